"""A text table as named columns of numbers."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from transcool.errors import InputError
from transcool.interface import Array
from transcool.limits import MAX_COLUMNS, MAX_DATA_BYTES
from transcool.text.body import chunks, rows_alone
from transcool.text.cells import SPACES, is_comment, is_empty, records, split, width
from transcool.text.columns import Chooser, Source
from transcool.text.fields import numbered_columns
from transcool.text.files import naming, read_text
from transcool.text.foreign import refuse_foreign_format
from transcool.text.header import Header, Sought, find_header
from transcool.text.names import tidy
from transcool.text.numbers import is_number, shown_mark, to_numbers

_log = logging.getLogger(__name__)

_ROOM_FOR_TITLES = 1000
_GAPS = ("", "-", "nan", "na", "n/a", "#n/a")
_SWAPPED_MARKS = str.maketrans(",.", ".,")


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows beneath a header, still as text."""

    body: str
    header: Header

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        """The number that an editor shows beside each row, and its cells."""
        for start, _, text in records(self.body.split("\n")):
            if not is_comment(text):
                yield self.header.end + start + 1, split(text, self.header.delimiter)

    def number(self, index: int) -> int:
        """The number that an editor shows beside a row of values."""
        return next(islice(self, index, None))[0]

    def read(self, indices: Sequence[int]) -> Array:
        """The numbers in some of the columns."""
        numbers = _read_quickly(self, indices)
        if numbers is None:
            numbers = _read_carefully(self, indices)
        if not len(numbers):
            raise InputError("it has a header, but no rows; add a row for each column of the wall")
        _check_length(len(numbers))
        return numbers

    def read_with_gaps(self, indices: Sequence[int]) -> Array:
        """The same, with NaN for an empty cell."""
        return _read_carefully(self, indices, gaps=True)

    @property
    def source(self) -> Source:
        """Its named columns."""
        return Source(self.header.labels, self.read, lambda index: f"row {self.number(index)}", self.header.preamble)


@dataclass(frozen=True, eq=False)
class Table:
    """Some quantities of a table, in SI units."""

    values: dict[str, Array]
    _rows: Rows
    unused: list[str]
    """The names of the other columns."""
    without_unit: list[str]
    """The quantities whose unit the file does not state."""

    def row(self, index: int) -> int:
        """The number that an editor shows beside a row of values."""
        return self._rows.number(index)


def read_quantities(path: Path, required: Sequence[str], optional: Sequence[str] = (), note: str = "") -> Table:
    """A table's finite values of these quantities. Errors name the file; that of a missing one ends in the `note`."""
    with naming(path):
        refuse_foreign_format(path)
        rows = read_rows(path, Sought((*required, *optional), None))
        chooser = Chooser(path, rows.source)
        choices = chooser.choose(*required, *optional)
        chooser.require(choices, required, note)
        taken = {each.index for choice in choices.values() for each in (choice, *choice.rivals)}
        unused = [tidy(label) for index, label in enumerate(rows.source.labels) if index not in taken and tidy(label)]
        without_unit = [quantity for quantity, choice in choices.items() if not choice.reading.spelled_unit]
        return Table(_finite(chooser.values(choices), rows), rows, unused, without_unit)


def read_columns(path: Path, columns: Mapping[str, tuple[str, str]]) -> Table:
    """The finite values of the columns that a case names: for each of its keys, the quantity and the column."""
    keys = {quantity: key for key, (quantity, _) in columns.items()}
    fields = dict(columns.values())
    with naming(path):
        refuse_foreign_format(path)
        rows = read_rows(path, Sought(list(fields), fields, "the case"))
        chooser = Chooser(path, rows.source, fields, "the case", lambda quantity, name: f'{keys[quantity]} = "{name}"')
        choices = chooser.choose(*fields)
        if "pressure" in choices and choices["pressure"].datum == "gauge":
            raise InputError(f"{choices['pressure'].label!r} is a gauge pressure; give absolute ones")
        values = {keys[quantity]: column for quantity, column in chooser.values(choices).items()}
        return Table(_finite(values, rows), rows, [], [])


def _finite(columns: dict[str, Array], rows: Rows) -> dict[str, Array]:
    for name, values in columns.items():
        if not np.isfinite(values).all():
            raise InputError(f"row {rows.number(int(np.isfinite(values).argmin()))}: {name} is not finite")
    return columns


def read_rows(path: Path, sought: Sought) -> Rows:
    """Find a table's header and its rows. Errors do not name the file."""
    text = read_text(path, MAX_DATA_BYTES)
    _check_length(text.count("\n") - _ROOM_FOR_TITLES, at_least=True)
    opening = next(chunks(text), "").split("\n")
    header = find_header(opening, sought)
    body = text[sum(len(line) + 1 for line in opening[: header.end]) :]
    if header.numbered and header.preamble:
        _warn_of_unread_titles(path, sought)
    return Rows(rows_alone(path, body, header), header)


def _warn_of_unread_titles(path: Path, sought: Sought) -> None:
    numbered = numbered_columns(sought.fields or {})
    if bare := [quantity for quantity, match in numbered.items() if not match.spelled_unit]:
        _log.warning(
            "%s: the lines above its numbers are not read as a header, so a unit in them may be missed; give that of "
            "%s in %s, in brackets after the column's number",
            *(path, " and ".join(bare), sought.option),
        )


def _check_length(rows: int, at_least: bool = False) -> None:
    if rows > MAX_COLUMNS:
        count = f"{'over ' * at_least}{rows:,}"
        raise InputError(f"its {count} rows are past the limit of {MAX_COLUMNS:,} columns; give fewer")


def _usual_mark(header: Header) -> str | None:
    """Semicolons are at home where 1.234 means a thousand and more, so they leave the decimal mark open."""
    return None if header.delimiter == ";" else "."


def _read_quickly(rows: Rows, indices: Sequence[int]) -> Array | None:
    """A regular table at the speed of NumPy. None at the least doubt: the careful reader then has the word."""
    header = rows.header
    opening = [cells for _, cells in islice(Rows(next(chunks(rows.body), ""), header), 100)]
    counts = {len(cells) for cells in opening}
    if len(counts) != 1 or min(counts) < width(header.labels) or not indices:
        return None
    mark = shown_mark([cells[index] for cells in opening for index in indices]) or _usual_mark(header)
    if mark is None or (mark == "," and header.delimiter == ","):
        return None
    pieces = (chunk.translate(_SWAPPED_MARKS) if mark == "," else chunk for chunk in chunks(rows.body))
    try:
        numbers = np.concatenate(list(map(partial(_parse, header, indices, min(counts)), pieces)))
    except ValueError:
        return None
    return numbers if np.isfinite(numbers).all() else None


def _parse(header: Header, indices: Sequence[int], count: int, chunk: str) -> Array:
    """Raises ValueError unless each line is a remark, or a row of `count` cells."""
    lines = list(filter(None, chunk.split("\n")))
    if any(mark in chunk for mark in ("#", "%", "//")):
        lines = [line for line in lines if not is_comment(line)]
    while lines and is_empty(lines[-1]):
        lines.pop()
    if not lines:
        return np.empty((0, len(indices)))
    cells = np.loadtxt(
        lines,
        dtype=[(str(index), float if index in indices else "U1") for index in range(count)],
        delimiter=None if header.delimiter == SPACES else header.delimiter,
        comments=None,
        quotechar='"',
        ndmin=1,
    )
    surplus = any((cells[str(index)] != "").any() for index in range(width(header.labels), count))
    if surplus or len(cells) != len(lines):
        raise ValueError
    return np.column_stack([cells[str(index)] for index in indices])


def _read_carefully(rows: Rows, indices: Sequence[int], gaps: bool = False) -> Array:
    header = rows.header
    named = width(header.labels)
    row_numbers = []
    cells: list[str] = []
    for number, row in rows:
        if gaps and header.delimiter == "\t":  # Editors strip the tabs at the end of a line.
            row += [""] * (named - len(row))
        surplus = any(map(is_number, row[named : named + 1])) if header.numbered else any(row[named:])
        if len(row) < named or surplus:
            raise _misfit(number, row, header)
        row_numbers.append(number)
        cells += (row[index] for index in indices)

    def where(index: int) -> str:
        row, column = divmod(index, len(indices))
        return f"row {row_numbers[row]}, column {tidy(header.labels[indices[column]])!r}"

    if not gaps:
        return to_numbers(cells, _usual_mark(header), where).reshape(len(row_numbers), len(indices))
    filled = [index for index, cell in enumerate(cells) if cell.casefold() not in _GAPS]
    numbers = np.full(len(cells), np.nan)
    numbers[filled] = to_numbers([cells[index] for index in filled], _usual_mark(header), lambda n: where(filled[n]))
    return numbers.reshape(len(row_numbers), len(indices))


def _misfit(number: int, row: list[str], header: Header) -> InputError:
    named = width(header.labels)
    if header.numbered:
        return InputError(f"row {number}: it does not fill {named} columns, as the first row does; mend or remove it")
    if width(row) < named:
        remedy = "fill in the empty cells, or remove the row"
    elif header.delimiter == ",":
        remedy = "name every column, and write numbers with a decimal point and no commas"
    else:
        remedy = "name every column, and put quotes around text with blanks or delimiters in it"
    return InputError(f"row {number}: the header names {named} columns, and this row fills {width(row)}; {remedy}")
