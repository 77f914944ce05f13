"""One function for each command. Each imports what it alone needs."""

import os
from argparse import Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING

from transcool.cli import report
from transcool.cli.loads import read_given, read_if_given, show_origins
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
    report.show_new_case(arguments.folder / "case.toml", list(texts))


def run(arguments: Namespace) -> None:
    with showing_progress():
        case = _case(arguments)
        from transcool import coupling
        from transcool.io.results import check_results_folder, write_results

        check_results_folder(arguments.out, case, arguments.plots)
        result = coupling.run(case)
        write_results(result, arguments.out, plots=arguments.plots)
    report.conclude(result, arguments.out)


def wall(arguments: Namespace, comm: Communicator) -> None:
    with showing_progress(comm.leads):
        from transcool.io.results import check_results_folder, write_results
        from transcool.studies.running import loads_for, solve_under

        with comm.together():
            case = _case(arguments)
            loads = loads_for(case, read_given(arguments))
        check_results_folder(arguments.out, case, arguments.plots, comm, gas=False, history=False)
        result = solve_under(case, loads, comm)
        write_results(result, arguments.out, plots=arguments.plots)
    if comm.leads:
        show_origins(loads, case)
    report.conclude(result, arguments.out, speaks=comm.leads)


def size(arguments: Namespace, comm: Communicator = ALONE) -> None:
    def study(case: "Case", loads: "LoadFile | None") -> "Result":
        from transcool.studies.sizing import size_on

        limit = arguments.max_temperature
        return size_on(comm, case, limit, loads, arguments.confidence, arguments.workers, arguments.out)

    _carry_out(study, arguments, comm, samples=arguments.confidence is not None)


def uncertainty(arguments: Namespace, comm: Communicator) -> None:
    def study(case: "Case", loads: "LoadFile | None") -> "Result":
        from transcool.studies.uncertainty import uncertainty_on

        return uncertainty_on(comm, case, arguments.max_temperature, loads, arguments.workers, arguments.out)

    _carry_out(study, arguments, comm, samples=True)


def _carry_out(
    study: Callable[["Case", "LoadFile | None"], "Result"], arguments: Namespace, comm: Communicator, *, samples: bool
) -> None:
    """A study that ends in one run. Where the ranks share `samples`, each has the whole of that run."""
    with showing_progress(comm.leads):
        with comm.together():
            case = _case(arguments)
            loads = read_if_given(arguments)
        from transcool.io.folder import check_folder
        from transcool.io.results import check_results_folder, write_results

        check_results_folder(arguments.out, case, arguments.plots, comm, gas=loads is None, history=loads is None)
        check_folder(arguments.out, ["uncertainty.png"] * (samples and arguments.plots), comm)
        result = study(case, loads)
        if samples:
            with comm.together():
                if comm.leads:
                    write_results(result, arguments.out, plots=arguments.plots)
        else:
            write_results(result, arguments.out, plots=arguments.plots)
    if comm.leads:
        show_origins(loads, case)
    report.conclude(result, arguments.out, speaks=comm.leads)


def sweep(arguments: Namespace, comm: Communicator) -> None:
    vary = dict(arguments.vary)
    if len(vary) < len(arguments.vary):
        raise InputError("--vary names a key twice; give all its values in one --vary")
    with showing_progress(comm.leads):
        with comm.together():
            case = _case(arguments)
            loads = read_if_given(arguments)
        from transcool.studies.sweeping import sweep_on

        rows = sweep_on(comm, case, vary, arguments.out, arguments.workers, arguments.plots, loads)
    if comm.leads:
        show_origins(loads, case)
        report.show_sweep(rows, list(vary), arguments.out)
    if not any(row["converged"] for row in rows):
        raise SolutionError(f"No point of the sweep has a solution. The first failed so: {rows[0]['failure']}")


def fit(arguments: Namespace) -> None:
    vary = dict(arguments.vary)
    if len(vary) < len(arguments.vary):
        raise InputError("--vary names a key twice; give each one once")
    with showing_progress():
        case = _case(arguments)
        loads = read_if_given(arguments)
        from transcool.io.folder import check_folder
        from transcool.io.results import check_results_folder, write_results
        from transcool.studies.fitting import fit_quietly

        has_gas = loads is None and case.hot_gas is not None
        check_results_folder(arguments.out, case, arguments.plots, gas=has_gas, history=has_gas)
        check_folder(arguments.out, ["fit.csv", *["fit.png"] * arguments.plots])
        result = fit_quietly(case, arguments.data, vary, dict(arguments.errors), loads, arguments.workers)
        write_results(result, arguments.out, plots=arguments.plots)
    show_origins(loads, case)
    report.show_fit(result, arguments.out)


def paper(arguments: Namespace) -> None:
    with showing_progress():
        from transcool.studies.paper import repeat_paper

        comparisons = repeat_paper(arguments.out, arguments.plots)
    report.show_paper(comparisons, arguments.out)


def doctor(arguments: Namespace) -> None:
    with showing_progress():
        from transcool.cli.doctor import examine

        findings = examine()
    report.show_findings(findings)
