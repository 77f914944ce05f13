"""What a study of uncertainty adds to a result, beyond its summary."""

from dataclasses import dataclass, field

from transcool.coupling import Result
from transcool.interface import Array


@dataclass(frozen=True)
class Scatter:
    """Of the hot face's temperatures, in K."""

    peaks: Array
    """Equally likely ones; infinite where there is no solution."""
    axis: str
    positions: Array
    """Along that axis, m."""
    band: Array | None
    """(3, positions): the 5th, 50th and 95th percentile of the samples that have a solution, if any has."""


@dataclass(frozen=True)
class UncertainResult(Result):
    """The run of the case's own values."""

    _scatter: Scatter = field(repr=False)


def scatter_of(result: Result) -> Scatter | None:
    """None unless its uncertainty was studied."""
    return result._scatter if isinstance(result, UncertainResult) else None
