"""A case as a table of keys, values and units."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from transcool.case import Case, Curve, declaration, unit_of
from transcool.case.contour import Contour
from transcool.case.entries import Entries
from transcool.case.keys import ARGUMENT_UNITS
from transcool.case.uncertainty import Distribution
from transcool.io.report.lines import Table

_MOST_POINTS_LISTED = 12


def case_table(title: str, case: Case, varied: Collection[str] = (), idle: tuple[str, ...] = ()) -> Table:
    """Every key that has a value, defaults included, but for those that start with an `idle` name."""
    values = Entries(case.model_dump(exclude_none=True)) | dict.fromkeys(varied, "varied")
    rows = [
        (key, _in_words(value), unit_of(key), _meaning(key))
        for key, value in values.items()
        if not key.startswith(idle)
    ]
    return Table(title, rows, ("key", "value", "unit", "meaning"))


def uncertainty_table(case: Case) -> Table:
    """The case's [uncertainty]."""
    assert case.uncertainty is not None
    lines = [(key, _spread(each, unit_of(key))) for key, each in case.uncertainty.distributions]
    lines += [("Correlation", f"{r:+.3f} of {one} and {other}") for one, other, r in case.uncertainty.correlations]
    return Table("How well the values are known", lines)


def _spread(distribution: Distribution, unit: str) -> str:
    if distribution.range:
        return f"uniform from {distribution.range[0]:.6g} to {distribution.range[1]:.6g} {unit}"
    if distribution.absolute is not None:
        return f"normal, with a deviation of {distribution.absolute:.3g} {unit}"
    return f"log-normal, with a deviation of {distribution.relative:.3g} in its logarithm"


def _meaning(key: str) -> str:
    """Without the parts that tell how to write the key, and not what it is."""
    declared = declaration(key)
    assert declared is not None
    return re.split(r";|, in place of", declared.meaning)[0].replace("`", "")


def _in_words(value: Any) -> str:
    if isinstance(value, Contour):
        return "\n".join(_contour_lines(value))
    if isinstance(value, Mapping) and "value" in value:
        return "\n".join(_curve_lines(Curve(**value)))
    if isinstance(value, Mapping):
        return ", ".join(f"{species} {fraction:.6g}" for species, fraction in value.items())
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def _curve_lines(curve: Curve) -> Iterator[str]:
    """A long table is summed up by its ends and its extremes."""
    points = list(zip(curve.points, curve.value, strict=True))
    if curve.file:
        yield f"from {curve.file}"
    if len(points) > _MOST_POINTS_LISTED:
        yield f"{len(points):,} points, whose ends and extremes are"
        kept = {0, len(points) - 1, curve.value.index(min(curve.value)), curve.value.index(max(curve.value))}
        points = [points[index] for index in sorted(kept)]
    symbol = {"temperature": "T", "time": "t", "mass_flux": "G"}.get(curve.argument, curve.argument)
    for point, value in points:
        yield f"{value:.6g} at {symbol} = {point:.6g} {ARGUMENT_UNITS[curve.argument]}"


def _contour_lines(contour: Contour) -> Iterator[str]:
    yield f"{len(contour.x):,} points from {contour.path}"
    for name, unit in {"x": "m", "y": "m", "pressure": "Pa", "mach": "", "wall_temperature": "K"}.items():
        if (column := getattr(contour, name)) is not None:
            yield f"{name} from {column.min():.6g} to {column.max():.6g} {unit}"
