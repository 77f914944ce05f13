"""Tasks are shared with other processes, and come back in their order."""

import os
import signal
import time
from typing import Annotated

import pytest
from pydantic import PlainSerializer, TypeAdapter

from transcool import SolutionError
from transcool.studies.workers import Workers, plain_interruptions


def until_shared(workers, work):
    """Nobody waits for another process to start, so it takes part only after a while."""
    for _ in range(300):
        numbers, processes = zip(*workers.map(work, range(8)), strict=True)
        assert numbers == tuple(range(8))
        if len(set(processes)) > 1:
            return set(processes)
    return None


def test_this_process_and_another_share_the_tasks_and_a_killed_one_is_reported():
    def work(number):
        time.sleep(0.03)
        return number, os.getpid()

    with Workers(2) as workers:
        (other,) = until_shared(workers, work) - {os.getpid()}
        os.kill(other, signal.SIGKILL)
        with pytest.raises(SolutionError, match="A worker process was killed"):
            until_shared(workers, work)


def test_ctrl_c_within_pydantics_compiled_code_stays_itself():
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), plain_interruptions():
        TypeAdapter(Annotated[int, PlainSerializer(interrupt)]).dump_python(1)


def test_a_journal_spares_the_tasks_that_it_names(tmp_path):
    Workers(1, journal=tmp_path / "journal").recorded(abs, [-1, -2], "ab")
    assert Workers(1, journal=tmp_path / "journal").recorded(str, [1, 2, 3], "abc") == [1, 2, "3"]
