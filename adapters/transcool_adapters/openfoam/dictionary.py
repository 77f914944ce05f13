"""Reading OpenFOAM's dictionaries. Its own foamDictionary resolves the includes, macros and binary formats."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from transcool_adapters.openfoam.programs import output_of

_TOKEN = re.compile(r'//[^\n]*|/\*.*?\*/|(#\{.*?#\}|"(?:\\.|[^"\\])*"|[{}();]|[^\s{}();"]+)', re.DOTALL)


@dataclass(frozen=True)
class Dictionary:
    """The entries between two braces. A key in quotes is a pattern."""

    values: dict[str, list[str]] = field(default_factory=dict)
    children: dict[str, "Dictionary"] = field(default_factory=dict)

    def words(self, key: str) -> list[str]:
        """The words of an entry, without quotes and brackets; none if it is absent."""
        return [token.strip('"') for token in self.values.get(key, [])]

    def word(self, key: str, default: str = "") -> str:
        """The first word of an entry."""
        return next(iter(self.words(key)), default)

    def number(self, key: str, default: float) -> float:
        """The number in an entry."""
        try:
            return float(self.word(key))
        except ValueError:
            return default

    def child(self, *names: str) -> "Dictionary":
        """The sub-dictionary of the first name that has one, else of the last pattern that fits the first name."""
        patterns = [key for key in reversed(self.children) if key.startswith('"') and _fits(key[1:-1], names[0])]
        return next((self.children[key] for key in (*names, *patterns) if key in self.children), Dictionary())


def read_dictionary(case: Path, file: str, entry: str | None = None) -> Dictionary:
    """A file of the case, or only one entry of it."""
    text = output_of("foamDictionary", [*(["-entry", entry] if entry else ["-expand"]), file], case)
    return parse(text)


def read_patches(case: Path, file: str) -> dict[str, Dictionary]:
    """The patches in a mesh's `boundary` file, which holds a list of dictionaries."""
    text = output_of("foamDictionary", ["-expand", file], case)
    return parse(text.partition("\n(")[2]).children


def parse(text: str) -> Dictionary:
    """The dictionary in a text that has no directives or macros left."""
    return _parse_entries(token for token in _TOKEN.findall(text) if token)


def _parse_entries(tokens: Iterator[str]) -> Dictionary:
    entries = Dictionary()
    pending: list[str] = []
    for token in tokens:
        if token == "}":
            break
        if token == "{":
            entries.children[pending[0] if pending else ""] = _parse_entries(tokens)
            pending = []
        elif token == ";" and pending:
            entries.values[pending[0]] = pending[1:]
            pending = []
        elif token not in "();":
            pending.append(token)
    return entries


def _fits(pattern: str, name: str) -> bool:
    try:
        return re.fullmatch(pattern, name) is not None
    except re.error:
        return False
