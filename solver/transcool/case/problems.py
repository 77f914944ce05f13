"""Pydantic's findings, reworded as a key, a fault and a remedy."""

from collections.abc import Iterator, Sequence
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from transcool.case.entries import LISTS
from transcool.case.keys import Curve
from transcool.errors import InputError, suggest

_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
_KINDS = {
    "float_type": "a number, without quotes or a unit",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "string_type": "text in quotes",
    "finite_number": "a finite number",
    "model_type": "a table of keys",
}


def refuse(problems: Sequence[str]) -> None:
    """Raise one error that lists all the problems, if there are any."""
    if len(problems) == 1:
        raise InputError(problems[0])
    if problems:
        raise InputError("\n  - ".join([f"{len(problems)} problems", *problems]))


def describe(error: ValidationError, root: type[BaseModel], prefix: str = "") -> list[str]:
    """One line for each fault that validating `root` found."""
    return [f"{prefix}{_dotted(fault['loc'])}: {_explain(fault, root)}".lstrip(": ") for fault in error.errors()]


def _dotted(location: Sequence[int | str]) -> str:
    if location and location[0] in LISTS:  # They count from 1, as in --set.
        location = [str(part + 1) if isinstance(part, int) else part for part in location]
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in location).lstrip(".")


def _explain(fault: Any, root: type[BaseModel]) -> str:
    kind = fault["type"]
    value = fault["input"]
    context = fault.get("ctx", {})
    shown = repr(value)[:60]
    if kind == "missing":
        return "missing; add it"
    if kind == "extra_forbidden":
        return f"unknown key; {_nearest_key(fault['loc'], root)}"
    if kind == "literal_error":
        return f"{shown} is not an option; choose {context['expected']}"
    if kind == "tuple_type":
        return f"{shown} must be a list of tables, each headed [[{fault['loc'][0]}]]"
    if kind in _KINDS:
        return f"{shown} must be {_KINDS[kind]}"
    for bound in _BOUNDS.keys() & context.keys():
        return f"{shown} must be {_BOUNDS[bound]} {context[bound]:g}"
    return str(fault["msg"]).removeprefix("Value error, ")


def _nearest_key(location: Sequence[int | str], root: type[BaseModel]) -> str:
    *parents, name = (part for part in location if isinstance(part, str))
    keys = list(key_paths(root))
    siblings = [key[-1] for key in keys if list(key[:-1]) == parents]
    elsewhere = [".".join(key) for key in keys if key[-1] == name and key[0] not in LISTS]
    if not elsewhere:
        return suggest(name, siblings)
    # A key of that very name in another table may be another thing's: the coolant's conductivity is not the solid's.
    longer = [sibling for sibling in siblings if f"_{name}_" in f"_{sibling}_"]
    return f"did you mean {' or '.join([*longer, *elsewhere])}?"


def key_paths(annotation: Any) -> Iterator[tuple[str, ...]]:
    """The path of every key in a model, through unions and lists."""
    if annotation is Curve:
        return
    for argument in get_args(annotation):
        yield from key_paths(argument)
    for name, field in getattr(annotation, "model_fields", {}).items():
        key = field.alias or name
        yield (key,)
        yield from ((key, *inner) for inner in key_paths(field.annotation))
