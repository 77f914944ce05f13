"""Couplings that fail say why, and leave nothing in the way of the next."""

import signal
import subprocess
import time

import pytest

from support import needs_precice, summary

pytestmark = needs_precice


def test_a_gauge_pressure_is_refused_with_the_remedy(setup):
    assert "kinematic_pressure" in setup.couple(setup.partner(pressure=-3), status=1).stderr


@pytest.mark.parametrize(("ranks", "scheme"), [(1, "implicit"), (3, "implicit"), (2, "explicit")])
def test_a_killed_partner_gives_a_message_and_exit_1(setup, ranks, scheme):
    if scheme == "explicit":
        setup.use_scheme("serial-explicit", rules="", windows=9)
    wall = setup.couple(setup.partner(dies_in=3), ranks=ranks, status=1)
    assert wall.stderr.count("The coupling with Fluid broke off") == 1


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_coupling_that_does_not_converge_writes_what_it_has(setup, ranks):
    setup.edit_xml('"50"', '"7"')
    wall = setup.couple(setup.partner(noise=0.05), ranks=ranks, status=1)
    assert "raise max-iterations" in wall.stderr
    assert (summary(setup.output)["converged"], summary(setup.output)["iterations"]) == (False, 7)


@pytest.mark.parametrize("ranks", [1, 2])
def test_waiting_says_for_whom_warns_of_a_stale_folder_and_times_out(setup, ranks):
    stale = setup.folder / "precice-run/Other-Fluid/00/address"
    stale.parent.mkdir(parents=True)
    stale.touch()
    said = setup.run_wall("--timeout", "1", ranks=ranks, status=1).stderr
    assert f"waits for Fluid, through {setup.folder / 'precice-run'}" in said
    assert "stale" in said
    assert said.count("timed out after waiting 1 s for Fluid") == 1
    assert setup.leftovers() == [stale]


def test_an_empty_folder_gets_no_warning_and_a_timeout_leaves_no_address(setup):
    (setup.folder / "precice-run/Porous-Wall-Fluid").mkdir(parents=True)
    assert "Warning" not in setup.run_wall("--timeout", "0.5", status=1).stderr
    assert not setup.leftovers()
    assert "arning" not in setup.couple(setup.partner()).stderr
    assert not setup.leftovers()


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_partner_that_dies_in_its_first_solve_is_not_waited_for(setup, ranks):
    assert "Fluid broke off" in setup.couple(setup.partner(dies_in=1), ranks=ranks, status=1).stderr


@pytest.mark.parametrize(("launcher", "stall"), [(["nohup"], 0), ([], 3)], ids=["under nohup", "without CPU time"])
def test_the_watchdog_always_ends_the_wall_with_status_1(setup, launcher, stall):
    command = [*launcher, "transcool-precice", "wall", "--timeout=120"]
    with (
        subprocess.Popen(setup.partner(dies_in=1), cwd=setup.fluid),
        subprocess.Popen(command, cwd=setup.wall, stderr=subprocess.PIPE, text=True) as wall,
    ):
        assert any("Fluid broke off" in line for line in wall.stderr)
        wall.send_signal(signal.SIGSTOP)
        time.sleep(stall)
        wall.send_signal(signal.SIGCONT)
        assert wall.wait(60) == 1


@pytest.mark.parametrize("dies_in", [7, 16])
def test_a_death_in_the_last_iteration_or_a_later_window_is_no_lack_of_convergence(setup, dies_in):
    setup.edit_xml('"50"', '"7"')
    setup.edit_xml('windows value="1"', 'windows value="9"')
    said = setup.couple(setup.partner(dies_in=dies_in, noise=0.05 * (dies_in == 7)), status=1).stderr
    assert "broke off" in said
    assert "did not converge" not in said
