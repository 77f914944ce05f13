"""What the commands print on standard output. The words are those of `io.report.lines`, which is slow to import."""

import shlex
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table

from transcool.errors import SolutionError

if TYPE_CHECKING:
    from transcool.coupling import Result
    from transcool.studies.paper import Comparison

_MOST_ROWS_SHOWN = 30


def _show(rows: Iterable[Sequence[str]], header: Sequence[str] = ()) -> None:
    table = Table(*header, box=box.SIMPLE_HEAD if header else None, show_header=bool(header), pad_edge=False)
    for row in rows:
        table.add_row(*row)
    width = None if sys.stdout.isatty() else 10_000  # A log or a script wants each row on one line.
    for line in Console(markup=False, emoji=False, width=width).render_lines(table, pad=False):
        print("".join(segment.text for segment in line).rstrip())


def _where(out: Path) -> list[tuple[str, str]]:
    from transcool.io.folder import report_in

    report = report_in(out)
    return [("Results", str(out)), *([("Report", str(report))] if report else [])]


def show_new_case(path: Path, written: Sequence[Path]) -> None:
    """Say what to do with a new case file, which is among the files written."""
    files = " and ".join(map(str, written))
    print(f"Wrote {files}. Edit the case, or run it as it is:\n\n    transcool run {shlex.quote(str(path))}")


def show_origins(path: Path | str, origins: Mapping[str, str]) -> None:
    """Print which column, unit and sign each quantity of the loads was taken from."""
    print(f"Loads from {path}")
    width = max(map(len, origins))
    for quantity, origin in origins.items():
        print(f"  {quantity:{width}}  {origin}")


def _show_loads(result: "Result") -> None:
    from transcool.coupling.result import provenance_in

    provenance = provenance_in(result)
    if provenance.origins:
        show_origins(provenance.files["Loads"], provenance.origins)


def conclude(result: "Result", out: Path, *, speaks: bool = True) -> None:
    """Print the lines of a run and of its studies, then fail if it did not converge, or its layout does not hold."""
    from transcool.io.layout import layout_of
    from transcool.io.report.lines import run_table, study_tables

    if speaks:
        _show_loads(result)
        tables = [run_table(result), *study_tables(result)]
        _show([*(line for table in tables for line in table.rows), *_where(out)])
    if not result.converged:
        raise SolutionError(result.summary["failure"])
    if (layout := layout_of(result)) and layout.is_interrupted:
        raise KeyboardInterrupt
    if layout and layout.failure:
        raise SolutionError(layout.failure)


def show_sweep(rows: Sequence[Mapping[str, Any]], keys: Sequence[str], out: Path) -> None:
    """Print a sweep's table, or its start if it is long."""
    from transcool.io.report.lines import GRID_ERROR_ALONE, sweep_table

    table = sweep_table(keys, rows[:_MOST_ROWS_SHOWN])
    _show(table.rows, table.header)
    if any(row.get("peak_error") is not None for row in rows):
        print(f"At each peak, {GRID_ERROR_ALONE}.")
    failed = sum(not row["converged"] for row in rows)
    reasons = f"; {failed} failed, for the reasons in its last column" if failed else ""
    print(f"All {len(rows)} points are in {out / table.file}{reasons}.")
    _show(_where(out))


def show_fit(result: "Result", out: Path) -> None:
    """Print the residuals, or their start if they are many, then the values, and what speaks against them."""
    from transcool.io.comparison import comparison_of
    from transcool.io.report.lines import residual_table, study_tables

    comparison = comparison_of(result)
    assert comparison is not None
    _show_loads(result)
    residuals = residual_table(comparison)
    _show(residuals.rows[:_MOST_ROWS_SHOWN], residuals.header)
    (values,) = study_tables(result)
    _show([*values.rows, ("Residuals", f"all {len(residuals.rows)} are in {residuals.file}"), *_where(out)])
    for finding in comparison.findings:
        print(f"{finding.rstrip('.')}.")


def show_paper(comparisons: Sequence["Comparison"], out: Path) -> None:
    """Print our figures beside the paper's."""
    from transcool.io.report.lines import paper_table

    table = paper_table([asdict(row) for row in comparisons])
    _show(table.rows, table.header)
    _show(_where(out))


def show_findings(findings: Iterable[tuple[str, bool, str]]) -> None:
    """Print what `doctor` found."""
    _show([name, "works" if works else "missing", detail] for name, works, detail in findings)
