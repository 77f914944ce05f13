"""Units that the lines above a header state, as in `Length unit: mm` or `x in mm, pressure in bar`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from transcool.errors import InputError
from transcool.text.names import QUANTITIES, name_and_unit, readings
from transcool.text.units import LENGTH

_LEAD = re.compile(r"^[\s#%/!*\"]*|[\s\",;]*$")
_UNITS_FOLLOW = re.compile(r"(?:all )?units?(?: are)?\s*(?:[:=,;]| in |\s)\s*", re.IGNORECASE)
_STATEMENT = re.compile(
    r"(?:all |the )?(?P<subject>.+?)(?P<unit_word>[ _-]?units?)?"
    r"(?:\s*[:=]\s*|(?: is| are)?(?: given)? in | (?:is|are) (?=gauge)"
    r"|(?(unit_word)(?: is| are)?\s+|\s*(?=[\[(])))(?P<unit>.+)",
    re.IGNORECASE,
)
_BETWEEN_CLAUSES = re.compile(r"[,;\t]|\. |\((?=[^()]* in )|(?<=\]) +(?=[^\[\]]+\[)")
_KEY_AND_VALUE = re.compile(r"(= ?\S+) +(?=\w+ ?=)")
_LENGTHS = re.compile(r"(?:axial )?(?:length|coordinate|position|distance)s?|dimensions|geometry|grid|mesh", re.I)
_LONGEST_LINE = 300


@dataclass(frozen=True)
class _Statement:
    subject: str
    """Empty where it speaks of whatever the unit fits."""
    unit: str
    certain: bool
    """Whether it says that it states a unit, so that an unknown one must not pass."""


def stated_unit(preamble: Iterable[str], quantity: str, name: str) -> str:
    """The unit that a preamble gives to a quantity, or to the column of this name; empty if it gives none."""
    kind = QUANTITIES[quantity].units
    found = {}
    for statement in (each for line in preamble for each in _statements(line)):
        if statement.subject and not _is_about(statement.subject, quantity, name):
            continue
        if statement.unit.startswith("gauge") and "abs" in name.casefold():
            continue
        spelling = next(filter(kind.find, _spellings(statement.unit)), None)
        if spelling or (statement.certain and statement.subject and statement.unit != "SI"):
            found[kind.find(spelling or statement.unit)] = spelling or statement.unit
    if len(found) > 1:
        both = " and in ".join(found.values())
        raise InputError(f"its titles give {quantity} in {both}; state the unit in the header, as in `{name} [unit]`")
    return next(iter(found.values()), "")


def _statements(line: str) -> Iterator[_Statement]:
    line = _LEAD.sub("", line[:_LONGEST_LINE])
    listed = _UNITS_FOLLOW.match(line)
    line = re.sub(r"(?i)(?<=unit)(s?:?)[,;\t]", r"\1 ", line[listed.end() :] if listed else line)
    line = _KEY_AND_VALUE.sub(r"\1,", line)
    clauses = list(filter(None, (clause.strip(' "') for clause in _BETWEEN_CLAUSES.split(line))))
    only_units = len(clauses) > 1 and all(map(_is_a_unit, clauses))
    for clause in clauses:
        if only_units or (listed and _is_a_unit(clause)):
            yield _Statement("", clause, certain=True)
        elif matches := list(filter(None, map(_STATEMENT.fullmatch, (clause, clause.rpartition(": ")[2])))):
            yield from (_Statement(each["subject"], each["unit"].strip(), bool(each["unit_word"])) for each in matches)
        elif listed:
            yield from (_Statement("", word, certain=True) for word in clause.split())


def _is_a_unit(text: str) -> bool:
    return any(quantity.units.find(text.strip("[]") or text) for quantity in QUANTITIES.values())


def _is_about(subject: str, quantity: str, name: str) -> bool:
    """A subject may have several parts, as `x and y` has."""
    for part in subject.split(" and "):
        spellings = (part, part.removesuffix("s"))
        usual = any(not reading.spelled_unit for word in spellings for reading in readings(word, quantity))
        length = QUANTITIES[quantity].units is LENGTH and _LENGTHS.fullmatch(part)
        if usual or length or name_and_unit(part, quantity).name.casefold() == name.casefold():
            return True
    return False


def _spellings(text: str) -> Iterator[str]:
    """The text, or its start, where an explanation follows the unit."""
    if bracketed := re.match(r"\[([^\]]+)\]", text):
        yield bracketed[1].strip()
    yield from filter(None, (text.rstrip("."), re.split(r" [-(]|:", text)[0]))
