"""report.html: a run or a study in one file, to be handed on.

A new study needs an entry in `lines.STUDIES`, and `@traced` on its function. Every picture that is written with its
results goes into the report by itself.
"""

import platform
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from transcool.case import Case, library_versions, variant
from transcool.coupling import Result, domains_of
from transcool.coupling.result import Provenance, provenance_in
from transcool.io.comparison import comparison_of
from transcool.io.report.inputs import case_table, uncertainty_table
from transcool.io.report.lines import Table, paper_table, residual_table, run_table, study_tables, sweep_table
from transcool.io.report.models import Source, models_table
from transcool.io.report.page import Report, fragment, write_report
from transcool.io.report.verdict import Verdict, verdict_of, verdict_of_sweep
from transcool.version import __version__

__all__ = ["notebook_html", "report_of", "report_of_paper", "report_of_sweep", "write_report"]

Row = Mapping[str, Any]


def report_of(result: Result) -> Report:
    """Of a run, or of the study that ended in it."""
    provenance = provenance_in(result)
    case = result.case
    studies = study_tables(result)
    comparison = comparison_of(result)
    source = _source_of(result)
    inputs = _inputs(case, source, provenance)
    if case.uncertainty and (comparison or "uncertainty" in result.summary):
        inputs.append(uncertainty_table(case))
    as_solved = variant(case, {"model.lateral_conduction": result.summary.get("lateral_conduction")})
    return Report(
        title=f"transcool: {' and '.join(study.title.lower() for study in studies) or 'run'}",
        subtitle=_subtitle(provenance),
        verdict=verdict_of(result),
        warnings=_warnings(result),
        results=[*studies, *([residual_table(comparison)] if comparison else []), run_table(result)],
        inputs=inputs,
        models=models_table([as_solved], source, provenance.origins),
        versions=_versions([case], source),
    )


def notebook_html(result: Result) -> str:
    """The report's opening and its lines."""
    return fragment(verdict_of(result), _warnings(result), [*study_tables(result), run_table(result)])


def report_of_sweep(
    case: Case, keys: Sequence[str], rows: Sequence[Row], too_hot: int, provenance: Provenance
) -> Report:
    """`too_hot` counts the points that break a layer's limit."""
    source = _source_in(provenance) or "built-in gas"
    solved = [variant(case, {key: row[key] for key in keys}) for row in rows if row["converged"]] or [case]
    failures = [(", ".join(f"{key} = {row[key]}" for key in keys), row["failure"]) for row in rows if row["failure"]]
    failed = [Table("Points without a solution", failures, ("point", "reason"), "sweep.csv")] if failures else []
    return Report(
        title="transcool: sweep",
        subtitle=_subtitle(provenance),
        verdict=verdict_of_sweep(rows, too_hot),
        warnings=provenance.warnings,
        results=[sweep_table(keys, rows), *failed],
        inputs=_inputs(case, source, provenance, keys),
        models=models_table(solved, source, provenance.origins),
        versions=_versions(solved, source),
    )


def report_of_paper(
    results: Mapping[int, Mapping[int, Result]], rows: Sequence[Row], warnings: Sequence[str]
) -> Report:
    """Of the simulations by their case and number, and the rows of paper.csv."""
    cases = [result.case for simulations in results.values() for result in simulations.values()]
    varied = ("model.porous", "model.fluid_conduction", "coolant.conductivity")
    remark = "They repeat those of Müller and Rom, arXiv:2208.13502, on even columns, which understate the peak"
    return Report(
        title="transcool: the paper's simulations",
        subtitle=_subtitle(Provenance()),
        verdict=Verdict([], f"All {len(cases)} simulations have converged", [remark]),
        warnings=list(dict.fromkeys(warnings)),
        results=[paper_table(rows)],
        inputs=[
            case_table(f"Case {number}", simulations[1].case, varied, _idle_keys(simulations[1].case, "built-in gas"))
            for number, simulations in results.items()
        ],
        models=models_table(cases, "built-in gas"),
        versions=_versions(cases, "built-in gas"),
    )


def _warnings(result: Result) -> list[str]:
    """The command prints a fit's findings with its results, and does not log them."""
    comparison = comparison_of(result)
    return list(dict.fromkeys([*provenance_in(result).warnings, *(comparison.findings if comparison else ())]))


def _source_of(result: Result) -> Source:
    domains = domains_of(result)
    if "preCICE" in provenance_in(result).files:
        return "partner"
    if comparison_of(result) and domains.flow is None:  # A fit's data may give the loads.
        return "coefficient" if domains.uncooled else "heat flux"
    return _source_in(provenance_in(result)) or "built-in gas"


def _source_in(provenance: Provenance) -> Source | None:
    if not provenance.origins:
        return None
    return "heat flux" if "heat_flux" in provenance.origins else "coefficient"


def _inputs(case: Case, source: Source, provenance: Provenance, varied: Sequence[str] = ()) -> list[Table]:
    title = "Keys" if source == "built-in gas" or not case.hot_gas else "Keys; the gas of [hot_gas] was not solved here"
    tables = [case_table(title, case, varied, _idle_keys(case, source))]
    if provenance.origins:
        tables.append(Table(f"Loads from {provenance.files['Loads']}", list(provenance.origins.items())))
    return tables


def _idle_keys(case: Case, source: Source) -> tuple[str, ...]:
    """Defaults that played no part would only mislead."""
    idle = ["model.blowing_correction"] * (source != "coefficient")
    if source != "partner":
        idle.append("sample.columns_across")
    if source in ("heat flux", "coefficient"):
        idle += ["coupling.", "sample.columns"]
    elif case.transient or case.sample is None:
        idle.append("coupling.")
    return tuple(idle)


def _subtitle(provenance: Provenance) -> str:
    files = [f"{kind}: {path}" for kind, path in provenance.files.items()]
    return " · ".join([*files, f"{datetime.now().astimezone():%Y-%m-%d %H:%M %Z}"])


def _versions(cases: Sequence[Case], source: Source) -> dict[str, str]:
    from importlib import metadata  # It is slow to import, and the terminal's lines do without it.

    libraries = ["NumPy", "SciPy", "Numba", *["pyprecice"] * (source == "partner")]
    versions = {"transcool": __version__, "Python": platform.python_version()}
    for case in cases:
        versions |= library_versions(case)
    for name in libraries:
        with suppress(metadata.PackageNotFoundError):  # As of one that was built by hand.
            versions[name] = metadata.version(name)
    return versions
