"""What an optimisation adds to a result, beyond its summary."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from transcool.coupling import Result


@dataclass(frozen=True)
class Layout:
    """What the report and the plot show of it."""

    before: Result | None
    """The run of the merely sized case, if that can hold its limits."""
    bounds: Mapping[str, tuple[float, float]]
    """Of each varied key; infinite where it has none."""
    binding: Sequence[str]
    """The limits and the bounds that keep it from saving more, in words."""
    failure: str | None
    """Why it does not hold, if it does not."""
    is_interrupted: bool


@dataclass(frozen=True)
class OptimizedResult(Result):
    """The run of the best layout."""

    _layout: Layout = field(repr=False)


def layout_of(result: Result) -> Layout | None:
    """None unless it was optimised."""
    return result._layout if isinstance(result, OptimizedResult) else None
