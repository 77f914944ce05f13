"""What a native SU2 mesh declares about itself, read without holding its nodes and elements."""

import codecs
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from transcool.errors import InputError
from transcool.text import check_readable

_COUNTED = ("NPOIN", "NELEM", "MARKER_ELEMS")
_ANY_SIZE = 1 << 62  # the file is only streamed here, and it is SU2 that must hold it


@dataclass(frozen=True)
class Outline:
    """The dimensions of a mesh, and the names of its markers."""

    dimensions: int
    markers: tuple[str, ...]


@dataclass
class _Section:
    line: int
    keyword: str
    value: str
    rows: int = 0


def read_outline(path: Path) -> Outline:
    """The outline of a mesh. One that is cut short is refused, since SU2 would crash on it."""
    check_readable(path, _ANY_SIZE)
    sections = list(_sections(path))
    for section in sections:
        if section.keyword in _COUNTED and section.rows < _count(path, section):
            raise InputError(
                f"{path}, line {section.line}: {section.keyword}= announces {_count(path, section)} rows, "
                f"but {section.rows} follow; the mesh is cut short, so export it again"
            )
    by_keyword = {section.keyword: section for section in sections}
    for keyword in ("NDIME", "NMARK", *_COUNTED):
        if keyword not in by_keyword:
            raise InputError(f"{path}: no line starts with {keyword}=; export the mesh again in SU2's native format")
    markers = tuple(section.value for section in sections if section.keyword == "MARKER_TAG")
    complete = sum(section.keyword == "MARKER_ELEMS" for section in sections)
    if complete < _count(path, by_keyword["NMARK"]):
        raise InputError(f"{path}: it ends after {complete} of its markers; the mesh is cut short, so export it again")
    return Outline(_count(path, by_keyword["NDIME"]), markers)


def _sections(path: Path) -> Iterator[_Section]:
    """Each line `KEYWORD= value`, with the number of rows below it."""
    section = _Section(0, "", "")
    with path.open("rb") as file:
        if file.peek().startswith(codecs.BOM_UTF8):
            raise InputError(f"{path}: SU2 cannot read a mesh that starts with a byte-order mark; save it without")
        for number, line in enumerate(file, start=1):
            if line.startswith(b"%") or line.isspace():
                continue
            if b"=" in line:
                yield section
                keyword, _, value = line.decode(errors="replace").partition("=")
                section = _Section(number, keyword.strip(), value.strip())
            else:
                section.rows += 1
    yield section


def _count(path: Path, section: _Section) -> int:
    try:
        return int(section.value.split()[0])
    except (ValueError, IndexError):
        raise InputError(f"{path}, line {section.line}: {section.keyword}= must be followed by a count") from None
