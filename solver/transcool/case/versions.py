"""The libraries whose data a case rests on. Another version of one may give another result."""

from functools import cache

from transcool.case.case import Case


def library_versions(case: Case) -> dict[str, str]:
    """Of those that the case uses, by their names. None of them is loaded for this."""
    is_used = {
        "CoolProp": case.coolant is not None and case.coolant.fluid is not None,
        "Cantera": case.hot_gas is not None and bool(case.hot_gas.composition or case.hot_gas.fuel),
    }
    return {name: _installed(name) for name, used in is_used.items() if used}


@cache
def _installed(name: str) -> str:
    from importlib.metadata import version  # It is slow to import, and most cases use neither library.

    return version(name)
