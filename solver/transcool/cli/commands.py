"""One function for each command. Each imports what it alone needs."""

import os
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from transcool.cli import printing
from transcool.cli.loads import read_if_given
from transcool.cli.progress import showing_progress
from transcool.errors import InputError, SolutionError
from transcool.gallery import example_files
from transcool.parallel import ALONE, Communicator

if TYPE_CHECKING:
    from transcool.case import Case
    from transcool.coupling import Result
    from transcool.io.loads import LoadFile


def _case(arguments: Namespace) -> "Case":
    from transcool.case import load_case

    return load_case(arguments.case, dict(arguments.overrides))


def init(arguments: Namespace) -> None:
    texts = {arguments.folder / name: text for name, text in example_files(arguments.example).items()}
    for path in texts:
        if os.path.lexists(path):
            raise InputError(f"{path} exists already; name another folder, or move it away")
    for path, text in texts.items():
        try:
            arguments.folder.mkdir(parents=True, exist_ok=True)
            with path.open("x", encoding="utf-8") as file:
                file.write(text)
        except OSError as error:
            raise InputError(f"{path}: cannot be written ({error.strerror}); name another folder") from None
    printing.show_new_case(arguments.folder / "case.toml", list(texts))


def run(arguments: Namespace) -> None:
    with showing_progress(log_into=arguments.out):
        case = _case(arguments)
        from transcool.io.results import check_results_folder, write_results
        from transcool.studies import running

        check_results_folder(arguments.out, case, arguments.plots)
        result = running.run(case)
        write_results(result, arguments.out, plots=arguments.plots)
    printing.conclude(result, arguments.out)


def wall(arguments: Namespace, comm: Communicator) -> None:
    def study(case: "Case", loads: "LoadFile | None") -> "Result":
        from transcool.studies.running import loads_for, solve_under

        assert loads is not None
        with comm.together():
            checked = loads_for(case, loads)
        return solve_under(case, checked, comm)

    _carry_out(study, arguments, comm)


def size(arguments: Namespace, comm: Communicator = ALONE) -> None:
    def study(case: "Case", loads: "LoadFile | None") -> "Result":
        from transcool.studies.sizing import size_on

        limit = arguments.max_temperature
        return size_on(comm, case, limit, loads, arguments.confidence, arguments.workers, arguments.out)

    _carry_out(study, arguments, comm, None if arguments.confidence is None else "uncertainty.png")


def uncertainty(arguments: Namespace, comm: Communicator) -> None:
    def study(case: "Case", loads: "LoadFile | None") -> "Result":
        from transcool.studies.uncertainty import uncertainty_on

        return uncertainty_on(comm, case, arguments.max_temperature, loads, arguments.workers, arguments.out)

    _carry_out(study, arguments, comm, "uncertainty.png")


def optimize(arguments: Namespace, comm: Communicator) -> None:
    def study(case: "Case", loads: "LoadFile | None") -> "Result":
        from transcool.studies.optimizing import optimize_on

        task = (arguments.max_temperature, _varied(arguments), arguments.points, arguments.max_pressure)
        return optimize_on(comm, case, *task, loads, arguments.workers, arguments.out)

    _carry_out(study, arguments, comm, "layout.png")


def _varied(arguments: Namespace) -> dict[str, tuple[float, float] | None]:
    vary = dict(arguments.vary)
    if len(vary) < len(arguments.vary):
        raise InputError("--vary names a key twice; give each one once")
    return vary


def _carry_out(
    study: Callable[["Case", "LoadFile | None"], "Result"],
    arguments: Namespace,
    comm: Communicator,
    picture: str | None = None,
) -> None:
    """A study that ends in one run. The ranks share the runs of one with its own `picture`, and each has that run."""
    with showing_progress(comm.leads, log_into=arguments.out):
        with comm.together():
            case = _case(arguments)
            loads = read_if_given(arguments)
        from transcool.io.folder import check_folder
        from transcool.io.provenance import traced
        from transcool.io.results import check_results_folder, write_results

        check_results_folder(arguments.out, case, arguments.plots, comm, gas=loads is None, history=loads is None)
        check_folder(arguments.out, [picture] if picture and arguments.plots else [], comm)
        result = traced(study)(case, loads)
        if picture:
            with comm.together():
                if comm.leads:
                    write_results(result, arguments.out, plots=arguments.plots)
        else:
            write_results(result, arguments.out, plots=arguments.plots)
    printing.conclude(result, arguments.out, speaks=comm.leads)


def sweep(arguments: Namespace, comm: Communicator) -> None:
    vary = dict(arguments.vary)
    if len(vary) < len(arguments.vary):
        raise InputError("--vary names a key twice; give all its values in one --vary")
    with showing_progress(comm.leads, log_into=arguments.out):
        with comm.together():
            case = _case(arguments)
            loads = read_if_given(arguments)
        from transcool.studies.sweeping import sweep_on

        rows = sweep_on(comm, case, vary, arguments.out, arguments.workers, arguments.plots, loads)
    if comm.leads:
        if loads:
            printing.show_origins(loads.path, loads.origins_on(case))
        printing.show_sweep(rows, list(vary), arguments.out)
    if not any(row["converged"] for row in rows):
        raise SolutionError(f"No point of the sweep has a solution. The first failed so: {rows[0]['failure']}")


def fit(arguments: Namespace) -> None:
    vary = _varied(arguments)

    def study(case: "Case", data: Path, loads: "LoadFile | None") -> "Result":
        from transcool.studies.fitting import fit_quietly

        return fit_quietly(case, data, vary, dict(arguments.errors), loads, arguments.workers)

    with showing_progress(log_into=arguments.out):
        case = _case(arguments)
        loads = read_if_given(arguments)
        from transcool.io.folder import check_folder
        from transcool.io.provenance import traced
        from transcool.io.results import check_results_folder, write_results

        has_gas = loads is None and case.hot_gas is not None
        check_results_folder(arguments.out, case, arguments.plots, gas=has_gas, history=has_gas)
        check_folder(arguments.out, ["fit.csv", *["fit.png"] * arguments.plots])
        result = traced(study)(case, arguments.data, loads)
        write_results(result, arguments.out, plots=arguments.plots)
    printing.show_fit(result, arguments.out)


def paper(arguments: Namespace) -> None:
    with showing_progress(log_into=arguments.out):
        from transcool.studies.paper import repeat_paper

        comparisons = repeat_paper(arguments.out, arguments.plots)
    printing.show_paper(comparisons, arguments.out)


def doctor(arguments: Namespace) -> None:
    with showing_progress():
        from transcool.cli.doctor import examine

        findings = examine()
    printing.show_findings(findings)
