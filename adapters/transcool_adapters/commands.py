"""One function for each participant. Each imports what it alone needs."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from transcool.case import load_case
from transcool.cli.printing import conclude
from transcool.cli.progress import showing_progress
from transcool.logs import noting_warnings
from transcool.parallel import Communicator
from transcool_adapters.config import AdapterConfig, Settings, read_config
from transcool_adapters.flow import FlowSolver, couple_gas

S = TypeVar("S", bound=Settings)


def _configure(arguments: Namespace, solver: str, kind: type[S]) -> tuple[AdapterConfig, S]:
    """The configuration file, with the command line's options in place of its own."""
    config, settings = read_config(arguments.config, solver, kind)
    options = {key: value for key in ("timeout", "case") if (value := getattr(arguments, key, None))}
    return config, settings.model_copy(update=options)


def wall(arguments: Namespace, comm: Communicator) -> None:
    from transcool.io.provenance import provenance_of
    from transcool.io.results import check_results_folder, write_results
    from transcool_adapters.wall import WallSettings, couple_wall

    with showing_progress(comm.leads, live=False):
        config, settings = _configure(arguments, "transcool", WallSettings)
        with comm.together():
            case = load_case(settings.case, dict(arguments.overrides))
        check_results_folder(arguments.out, case, arguments.plots, comm, gas=False)
        with noting_warnings() as warnings:
            result = couple_wall(config, settings, case, comm)
        files = {"preCICE": config.precice_config, "Mesh": settings.mesh}
        result = replace(result, _provenance=provenance_of(case, None, warnings, files))
        write_results(result, arguments.out, plots=arguments.plots)
    conclude(result, arguments.out, speaks=comm.leads)


def builtin(arguments: Namespace, comm: Communicator) -> None:
    from transcool_adapters.builtin import BuiltinFlow, BuiltinSettings

    def open_solver(
        config: AdapterConfig, settings: BuiltinSettings, dimensions: int, comm: Communicator
    ) -> FlowSolver:
        return BuiltinFlow(load_case(settings.case, dict(arguments.overrides)), dimensions, comm)

    _gas(arguments, comm, "transcool", BuiltinSettings, open_solver)


def su2(arguments: Namespace, comm: Communicator) -> None:
    from transcool_adapters.su2 import Su2Settings, open_solver

    _gas(arguments, comm, "su2", Su2Settings, open_solver)


def openfoam(arguments: Namespace, comm: Communicator) -> None:
    from transcool_adapters.openfoam import OpenFoamSettings, open_solver

    _gas(arguments, comm, "openfoam", OpenFoamSettings, open_solver)


def _gas(
    arguments: Namespace,
    comm: Communicator,
    solver: str,
    kind: type[S],
    open_solver: Callable[[AdapterConfig, S, int, Communicator], FlowSolver],
) -> None:
    with showing_progress(comm.leads, live=False):
        config, settings = _configure(arguments, solver, kind)
        status = couple_gas(
            config,
            lambda dimensions: open_solver(config, settings, dimensions, comm),
            settings.timeout,
            arguments.out,
            arguments.plots,
            comm,
        )
    if comm.leads:
        print(f"The flow has converged ({status.residuals}). The largest y+ on the sample is {status.y_plus:.2g}.")
