"""A report as one page of HTML that needs no other file.

It is built as a tree, never from strings, so that no text can become markup.
"""

import re
from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

from transcool.io.folder import REPORT
from transcool.io.report.lines import Table, counted
from transcool.io.report.verdict import Verdict

_MOST_ROWS = 200
_LONGEST_WORD = 36
_LONGEST_UNBROKEN = 18
_PIXELS_ACROSS = 1320
_LOADS_NOTHING = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_NUMBER = re.compile(r"[-+.\d][-+.\de ±or]*|failed|")
_NOT_VALIDATED = (
    "transcool is checked against exact solutions and other solvers, and in parts of its gas against measurements. "
    "No cooled wall's temperature has been compared with a measurement. The material's values are the user's."
)


@dataclass(frozen=True)
class Report:
    """What a report says, in its order. Its plots come from the folder."""

    title: str
    subtitle: str
    verdict: Verdict
    warnings: Sequence[str]
    results: Sequence[Table]
    inputs: Sequence[Table]
    models: Table
    versions: Mapping[str, str]


def write_report(folder: Path, report: Report) -> None:
    """Write report.html, with every picture of the folder in it. A study's come before the run's overview."""
    pictures = sorted(folder.glob("*.png"), key=lambda path: (path.name == "overview.png", path.name))
    sections = {
        "Plots": list(map(_figure, pictures)),
        "Results": list(map(_table, report.results)),
        "The case": list(map(_table, report.inputs)),
        "The models, and what they leave out": [_tag("p", _NOT_VALIDATED), _table(report.models)],
        "Versions": [_tag("p", ", ".join(f"{name} {version}" for name, version in report.versions.items()))],
    }
    faults = [fault.word for fault in report.verdict.faults]
    head = _tag(
        "head",
        Element("meta", charset="utf-8"),
        Element("meta", {"http-equiv": "Content-Security-Policy", "content": _LOADS_NOTHING}),
        Element("meta", name="viewport", content="width=device-width, initial-scale=1"),
        _tag("title", ". ".join([*faults, report.title, report.subtitle])),
        _tag("style", (resources.files(__package__) / "style.css").read_text(encoding="utf-8")),
    )
    body = _tag(
        "body",
        _tag("header", _tag("h1", report.title), _tag("p", report.subtitle)),
        *_opening(report.verdict, report.warnings),
        *(_tag("section", _tag("h2", title), *parts) for title, parts in sections.items() if parts),
    )
    page = _html(_tag("html", head, body, lang="en"))
    (folder / REPORT).write_text(f"<!DOCTYPE html>\n{page}\n", encoding="utf-8")


def fragment(verdict: Verdict, warnings: Sequence[str], tables: Sequence[Table]) -> str:
    """The opening and the results, for a page that has its own style, such as a notebook."""
    whole = _tag("div", *_opening(verdict, warnings), *map(_table, tables))
    for element in whole.iter():
        if element.tag in ("th", "td"):
            element.set("style", "text-align: left")
        elif element.tag == "h2":
            element.tag = "h3"
    return _html(whole)


def _html(element: Element) -> str:
    """A file's name may hold bytes that are no text."""
    return tostring(element, "unicode", method="html").encode(errors="replace").decode()


def _tag(name: str, *content: Element | str, **attributes: str) -> Element:
    """An element with some text, some children, or the one and then the other."""
    element = Element(name, {key.rstrip("_"): value for key, value in attributes.items()})
    element.text = "".join(part for part in content if isinstance(part, str))
    element.extend([part for part in content if isinstance(part, Element)])
    element.tail = "\n" * (name not in ("th", "td"))
    return element


def _opening(verdict: Verdict, warnings: Sequence[str]) -> Iterator[Element]:
    parts = []
    for word, reason in verdict.faults:
        parts += [_tag("h2", word), _tag("p", _sentence(reason))]
    parts.append(_tag("p", _sentence(verdict.outcome)) if verdict.faults else _tag("h2", verdict.outcome))
    parts += [_tag("p", _sentence(remark)) for remark in verdict.remarks]
    yield _tag("section", *parts, id="verdict", class_="failed" if verdict.faults else "solved")
    if warnings:
        title = _tag("h2", counted(len(warnings), "warning"))
        yield _tag("section", title, _tag("ol", *(_tag("li", warning) for warning in warnings)), id="warnings")
    else:
        yield _tag("p", "There were no warnings.")


def _sentence(text: str) -> str:
    return f"{text.rstrip('. ')}."


def _figure(path: Path) -> Element:
    """All pictures get one scale, so that their letters have one size."""
    png = path.read_bytes()
    pixels = int.from_bytes(png[16:20])  # Its width, from the header.
    source = f"data:image/png;base64,{b64encode(png).decode()}"
    image = Element("img", src=source, alt=path.stem, style=f"width: {min(pixels / _PIXELS_ACROSS, 1):.0%}")
    return _tag("figure", image, _tag("figcaption", path.name))


def _kind(column: Sequence[str]) -> dict[str, str]:
    """Numbers stand to the right. A word that could push the table off the page may break anywhere."""
    if all(map(_NUMBER.fullmatch, column)):
        return {"class_": "number"}
    if max(map(len, column)) <= _LONGEST_UNBROKEN:
        return {"class_": "short"}
    return {"class_": "long"} if any(len(word) > _LONGEST_WORD for cell in column for word in cell.split()) else {}


def _table(table: Table) -> Element:
    rows = table.rows[:_MOST_ROWS] if table.file else table.rows
    columns = zip(*rows, strict=True)
    kinds = list(map(_kind, columns))

    def row(cells: Sequence[str], first: str, others: str) -> Element:
        tags = [first, *[others] * (len(cells) - 1)]
        return _tag("tr", *(_tag(tag, cell, **kind) for tag, cell, kind in zip(tags, cells, kinds, strict=True)))

    parts = [_tag("caption", table.title)] if table.title else []
    if table.header:
        parts.append(_tag("thead", row(table.header, "th", "th")))
    parts.append(_tag("tbody", *(row(cells, "th", "td") for cells in rows)))
    rest = f"These are the first {len(rows)} of {len(table.rows):,} rows; {table.file} has all."
    return _tag("div", _tag("table", *parts), *[_tag("p", rest)] * (len(rows) < len(table.rows)), class_="table")
