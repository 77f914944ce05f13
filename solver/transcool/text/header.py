"""Find a table's header beneath its titles, and how its rows are delimited."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, takewhile

from transcool.errors import InputError
from transcool.text.cells import DELIMITERS, SPACES, is_comment, records, split, width
from transcool.text.fields import Fields, columns_named, numbered_columns
from transcool.text.names import QUANTITIES, name_and_unit, readings, tidy
from transcool.text.numbers import is_number

_MOST_TITLE_ROWS = 1000
_FEWEST_NUMBERS = 3
_LONGEST_HEADER = 100_000
_LEAD = re.compile(r"^\s*(?:[#%]+|//)? *(?:(?:columns|variables|units) *[:=])?", re.IGNORECASE)
_ONLY_NUMBERS = re.compile(r"[-+.,;|\d\seE]+")
_BRACKETS = r"\[[^\]]{0,40}\]|\((?:[^()]|\([^()]{0,40}\)){0,40}\)"
_LEADING_WORDS = r"(?:(?:wall|static|absolute|heat|mass) (?=heat|flux|pressure)){0,3}"
_SPACED_NAME = re.compile(rf'"[^"]*"|{_LEADING_WORDS}(?:{_BRACKETS}|\S)(?: *(?:{_BRACKETS})| [/@] |\S)*', re.IGNORECASE)
_UNMISTAKABLE = (
    *("x", "pressure", "heat_flux", "mass_flux", "heat_transfer_coefficient"),
    *("speed", "mass flow", "conductivity", "specific heat", "viscosity", "volumetric heat transfer"),
)
"""The quantities whose units mark a row of units. K, C or s could be anything."""


@dataclass(frozen=True)
class Header:
    """What stands above a table's numbers."""

    labels: list[str]
    """Of all columns, each with its unit."""
    delimiter: str
    """Of the rows."""
    end: int
    """The index of the line of the first row."""
    preamble: list[str]
    """The other lines above that row."""
    numbered: bool = False
    """Whether the file names no columns, so that the labels are #1, #2 and so on. Words may then follow the numbers."""

    @cached_property
    def names(self) -> list[str]:
        """The labels without their units, sorted."""
        return _names(self.labels)


@dataclass(frozen=True)
class Sought:
    """What a header is recognised by."""

    quantities: Sequence[str]
    fields: Fields | None
    """None where the user has no `--field` to give."""
    option: str = "--field"
    """Where the user gave the fields."""
    example: str = ""
    """A header that would do, if it is not the first two quantities."""

    @property
    def numbered(self) -> list[int]:
        """The indices of the columns that the fields give by number."""
        return [match.indices[0] for match in numbered_columns(self.fields or {}).values()]

    def columns(self, labels: Sequence[str]) -> dict[str, int]:
        """For each quantity that the labels name, a column that does."""
        found = {
            quantity: index
            for index, label in enumerate(labels)
            for quantity in self.quantities
            if any(reading.plausible for reading in readings(label, quantity))
        }
        for quantity, text in (self.fields or {}).items():
            if "#" not in text and (match := columns_named(text, quantity, labels)):  # any line has a column #1
                found[quantity] = match.indices[0]
        return found

    def filled(self, labels: Sequence[str]) -> list[int]:
        """The columns that hold a number in every row."""
        return [index for quantity, index in self.columns(labels).items() if quantity != "time"]


def find_header(lines: Sequence[str], sought: Sought) -> Header:
    """The line above the numbers that names the most of our quantities, joined with a row of units beneath it."""
    rows = list(islice(records(lines), _MOST_TITLE_ROWS))
    texts = [text for _, _, text in rows]
    position = _header_among(texts, sought)
    if position is None:
        return _without_names(rows, sought)
    first_row = next(filter(_holds_values, texts[position + 1 :]), "")
    labels, delimiter = max(
        _ways_to_split(texts[position]),
        key=lambda way: (_fitting(way[0], way[1], first_row, sought) is not None, len(sought.columns(way[0]))),
    )
    preamble = texts[:position]
    if preamble and _ONLY_NUMBERS.fullmatch(preamble[-1]) and _count_of_numbers(preamble[-1]) == width(labels):
        raise InputError(f"row {rows[position - 1][0] + 1} holds numbers above the header; move the header to the top")
    if sum(text.strip(" \t,;").casefold() == "[data]" for text in preamble) > 1:
        raise InputError("it has several blocks of [Data]; export the whole wall as one location")
    for start, _, text in records(lines, rows[position][1]):
        if units := _units_in(text, labels, delimiter):
            labels = list(map(_with_unit, labels, units))
        elif is_comment(text):
            preamble.append(text)
        else:
            delimiter = _fitting(labels, delimiter, text, sought) or delimiter
            return Header(_labels_for(labels, delimiter), delimiter, start, preamble)
    raise InputError("it has a header, but no rows; add a row for each column of the wall")


def reorders(remark: str, header: Header) -> bool:
    """Whether a remark is the header again, but with its columns in another order or in other units."""
    if not all(name in remark for name in header.names):
        return False
    ways = [labels for labels, _ in _ways_to_split(remark) if _names(labels) == header.names]
    return bool(ways) and list(map(tidy, ways[0])) != list(map(tidy, header.labels))


def _names(labels: Sequence[str]) -> list[str]:
    return sorted(name_and_unit(label, "x").name for label in labels)


def _header_among(rows: list[str], sought: Sought) -> int | None:
    """Of equally good lines the last one is the header, but a remark does not displace a plain line."""
    found = None
    best = (2, False)
    for position, text in enumerate(rows):
        if (rank := (_score(text, sought), not is_comment(text))) >= best:
            found = position
            best = rank
        elif found is not None and not is_comment(text) and _count_of_numbers(text) >= _FEWEST_NUMBERS:
            break
    return _above_the_numbers(rows, sought) if found is None else found


def _above_the_numbers(rows: list[str], sought: Sought) -> int | None:
    """A header of unknown names is the line above the numbers, or above their units, with a name for each."""
    wanted = sought.numbered
    first = next((at for at, text in enumerate(rows) if _is_a_row(text) or _delimiter_between(text, wanted)), 0)
    for position in range(max(first - 2, 0), first):
        if any(is_number(split(rows[position][:_LONGEST_HEADER], mark)[0]) for mark in DELIMITERS):
            continue  # It is a row with a fault, or with a remark.
        for labels, delimiter in _ways_to_split(rows[position]):
            above_units = position == first - 1 or _units_in(rows[first - 1], labels, delimiter)
            if above_units and not any(map(is_number, labels)) and _fitting(labels, delimiter, rows[first], sought):
                return position
    return None


def _without_names(rows: list[tuple[int, int, str]], sought: Sought) -> Header:
    """A table needs no header if the fields give its columns by number. Its rows start where those hold numbers."""
    wanted = sought.numbered
    texts = [text for _, _, text in rows]
    for position, text in enumerate(texts):
        if delimiter := _delimiter_between(text, wanted):
            cells = split(text, delimiter)
            count = max(wanted) + len(list(takewhile(is_number, cells[max(wanted) :])))
            while position and _is_a_faulty_row(texts[position - 1], delimiter, len(cells), wanted):
                position -= 1
            labels = [f"#{index + 1}" for index in range(count)]
            return Header(labels, delimiter, rows[position][0], texts[:position], numbered=True)
    if wanted:
        raise InputError(
            f"no header was found, and no row has a number in each column that {sought.option} counts; check them"
        )
    if sought.fields and sought.option != "--field":
        names = ", ".join(sought.fields.values())
        raise InputError(f"no header was found; put the line `{names}` above the numbers, or count columns, as in #1")
    if sought.fields is None:
        names = sought.example or ", ".join(QUANTITIES[quantity].names[0] for quantity in sought.quantities[:2])
        raise InputError(f"no header was found; put a line such as `{names}` above the numbers")
    raise InputError(
        "no header was found; put a line such as `x, heat_flux, pressure` above the numbers (NumPy: savetxt(..., "
        "header=...); OpenFOAM's sets: setFormat csv), or give each column by its number, as in --field 'x=#1'"
    )


def _delimiter_between(text: str, wanted: Sequence[int]) -> str | None:
    """The one that gives a row numbers in the wanted columns. A comma comes last, since it may mark decimals."""
    if not wanted or is_comment(text):
        return None
    ways = {mark: split(text[:_LONGEST_HEADER], mark) for mark in sorted(DELIMITERS, key=lambda mark: mark == ",")}
    fitting = [
        mark
        for mark, cells in ways.items()
        if max(wanted) < len(cells) and all(is_number(cells[at]) and not cells[at].endswith(",") for at in wanted)
    ]
    return max(fitting, key=lambda mark: len(ways[mark]) > 1, default=None)


def _is_a_faulty_row(text: str, delimiter: str, count: int, wanted: Sequence[int]) -> bool:
    """Whether a line above the first good row is a row as well, which must not pass for a title."""
    cells = split(text[:_LONGEST_HEADER], delimiter)
    if is_comment(text) or max(wanted) >= len(cells):
        return False
    return is_number(cells[0]) or (len(cells) == count and any(is_number(cells[index]) for index in wanted))


def _ways_to_split(text: str) -> Iterator[tuple[list[str], str]]:
    text = _LEAD.sub("", text[:_LONGEST_HEADER])
    yield from (
        (split(text, delimiter), delimiter)
        for delimiter in DELIMITERS
        if delimiter in text.strip(SPACES) and delimiter != SPACES
    )
    yield re.split(r"\s{2,}", text.strip()), SPACES
    yield _SPACED_NAME.findall(text), SPACES
    yield re.findall(rf"{_BRACKETS}|\S+", text), SPACES  # units without their names


def _score(text: str, sought: Sought) -> int:
    """The number of our quantities that a line names."""
    if _ONLY_NUMBERS.fullmatch(text):  # spares the rows of a wide table without a header
        return 0
    return max(len(sought.columns(labels)) for labels, _ in _ways_to_split(text))


def _is_a_row(text: str) -> bool:
    """Whether a line holds numbers, and no more words than a row's name."""
    cells = re.split(r"[\s,;|]+", text[:_LONGEST_HEADER].replace('"', "").strip())
    return not is_comment(text) and sum(map(is_number, cells)) >= max(2, len(cells) / 2 + 0.5)


def _holds_values(text: str) -> bool:
    return not is_comment(text) and _count_of_numbers(text) >= 2


def _units_in(text: str, labels: list[str], delimiter: str) -> list[str] | None:
    """The cells of a row of units, one for each label. A remark counts if its units are known, or in brackets."""
    ways = sorted(_ways_to_split(text), key=lambda way: way[1] != delimiter)
    for cells, _ in ways:
        units = [re.sub(r"^[\[(](.*)[\])]$", r"\1", cell.strip('"')).strip() for cell in cells]
        bracketed = any(cells) and all(cell.startswith("[") for cell in filter(None, cells))
        known = bracketed or any(QUANTITIES[name].units.find(unit) for unit in units if unit for name in _UNMISTAKABLE)
        fits = width(units) <= len(labels) and len(units) >= width(labels)
        if known and fits and not any(is_number(unit) and unit != "1" for unit in units):
            return (units + [""] * len(labels))[: len(labels)]
    return None


def _with_unit(label: str, unit: str) -> str:
    return label if unit in ("", "-") or label.endswith((f"[{unit}]", f"({unit})")) else f"{label} [{unit}]"


def _count_of_numbers(text: str) -> int:
    """How many of a row's cells are numbers, with the delimiter that gives the most."""
    return max(sum(map(is_number, split(text[:_LONGEST_HEADER], delimiter))) for delimiter in DELIMITERS)


def _fitting(labels: list[str], delimiter: str, row: str, sought: Sought) -> str | None:
    """The delimiter that gives the row a cell for each label. It may differ from the header's, as NumPy's does."""
    for attempt in (delimiter, *DELIMITERS):
        names = _labels_for(labels, attempt)
        cells = split(row[:_LONGEST_HEADER], attempt)
        if 1 < width(cells) <= width(names) <= len(cells):
            ours = [cells[index] for index in sought.filled(names)]
            if all(map(is_number, ours)) and any(map(is_number, cells)):
                return attempt
    return None


def _labels_for(labels: list[str], delimiter: str) -> list[str]:
    return list(filter(None, labels)) if delimiter == SPACES else labels
