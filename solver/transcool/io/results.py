"""The result files of a run."""

from dataclasses import asdict
from os import PathLike
from pathlib import Path

import numpy as np

from transcool.case import Case, store_case, stored_names
from transcool.coupling import Result, domains_of
from transcool.hotgas import GasFlow
from transcool.interface import Array
from transcool.io.comparison import comparison_of, write_comparison
from transcool.io.fields import cut_layers, write_wall
from transcool.io.folder import REPORT, check_folder, publishing
from transcool.io.gas_files import write_gas_files
from transcool.io.layout import layout_of
from transcool.io.scatter import scatter_of
from transcool.io.tables import write_json, write_numbers, write_rows
from transcool.parallel import ALONE, Communicator
from transcool.porous import AssembledWall, Columns, findings_of, interior_of

_INTERFACE = ("pressure", "heat_flux", "mass_flux", "fluid_temperature", "solid_temperature", "reservoir_pressure")
_WALL_FILES = ("summary.json", "interface.csv", "porous.vtu", "porous.pvtu")
_GAS_FILES = ("wall.csv", "hot-gas.vtu")
_TRANSIENT_FILES = ("transient.csv", "porous.pvd")
_OTHER_FILES = ("case.toml", "contour.csv", "table-*.csv", "history.csv", "overview.png", "porous-*vtu")
_STUDY_FILES = ("fit.csv", "fit.png", "uncertainty.png", "layout.png")
_ALL_FILES = (*_STUDY_FILES, *_WALL_FILES, *_GAS_FILES, *_TRANSIENT_FILES, *_OTHER_FILES)


def check_results_folder(
    out: Path, case: Case, plots: bool, comm: Communicator = ALONE, *, gas: bool = True, history: bool = True
) -> None:
    """Refuse, before the run, a folder that could not take its results."""
    check_folder(
        out,
        [
            *_WALL_FILES,
            *stored_names(case),
            *_TRANSIENT_FILES * bool(case.transient),
            *_GAS_FILES * gas,
            *["history.csv"] * history,
            *["overview.png", REPORT] * plots,
        ],
        comm,
    )


def write_results(result: Result, out: str | PathLike[str], *, plots: bool = True) -> None:
    """Write a result's files, in SI units, in place of an earlier run's. Other files in the folder stay.

    Args:
        result: What `run`, `size`, `optimize`, `fit` or `uncertainty` returned.
        out: The folder. It is made if it is missing.
        plots: Whether to draw the plots, and to write report.html, which holds them.

    Raises:
        InputError: If the folder cannot be used, or a file in the way is not an earlier result.
        SolutionError: If writing fails, as on a full disk. The earlier results then stay.
    """
    wall = domains_of(result).wall
    flow = domains_of(result).flow
    columns = result.columns
    comm = wall.comm if wall else ALONE
    with publishing(Path(out), _ALL_FILES, comm) as staging:
        layers = None
        if wall and columns:
            write_numbers(staging / "interface.csv", _interface(wall, columns), comm)
            layers = cut_layers(wall, interior_of(columns), plots)
            write_wall(staging, wall, layers)
        if wall and (record := domains_of(result).record):
            from transcool.io.series import write_series

            write_series(staging, wall, record)
        if plots:
            from transcool.io.plots.overview import draw_overview

            draw_overview(staging / "overview.png", result, layers)
        with comm.together():
            if comm.leads:
                write_json(staging / "summary.json", result.summary)
                is_a_study = not result.summary.keys().isdisjoint({"fit", "sizing", "uncertainty", "optimization"})
                store_case(result.case, staging, resolved=not is_a_study)  # A study's case may feed the next.
                if plots and (scatter := scatter_of(result)):
                    from transcool.io.plots.uncertainty import draw_uncertainty

                    draw_uncertainty(staging / "uncertainty.png", scatter, result.summary["uncertainty"])
                if plots and (layout := layout_of(result)):
                    from transcool.io.plots.layout import draw_layout

                    draw_layout(staging / "layout.png", result, layout)
                if comparison := comparison_of(result):
                    write_comparison(staging, comparison, plots)
                if result.history:
                    write_rows(staging / "history.csv", [asdict(step) for step in result.history])
                if flow:
                    write_gas_files(staging, flow)
                if plots:  # Last, since it takes in every picture that is there.
                    from transcool.io.report import report_of, write_report

                    write_report(staging, report_of(result))


def _interface(wall: AssembledWall, columns: Columns) -> dict[str, Array]:
    """The columns of interface.csv."""
    table = {name: values[wall.share] for name, values in wall.surface.coordinates.items()}
    table |= {name: getattr(columns, name) for name in _INTERFACE}
    table["area"] = wall.areas
    if (inflow := findings_of(columns).inflow) is not None:
        table["inflow"] = inflow
    if wall.case.radiation:
        table["radiated_flux"] = np.asarray(interior_of(columns).heat_flows().radiated)
    return table


def write_flow(flow: GasFlow, out: Path) -> None:
    """Write the files of the built-in gas alone."""
    with publishing(out) as staging:
        write_gas_files(staging, flow)
