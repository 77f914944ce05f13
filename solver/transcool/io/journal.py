"""A record of finished work, from which an interrupted study resumes."""

import json
from pathlib import Path
from typing import Any


class Journal:
    """Entries by key, each appended to a file as one line of JSON. Without a path they are kept in memory alone."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self.entries: dict[str, Any] = {}
        for line in path.read_bytes().splitlines() if path and path.is_file() else ():
            try:
                key, entry = json.loads(line)
                self.entries[key] = entry
            except (ValueError, TypeError):
                continue  # A line that an interruption cut short is work to do again.

    def add(self, key: str, entry: Any) -> None:
        """Keep an entry."""
        self.entries[key] = entry
        if self._path:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="utf-8") as file:
                file.write("\n" + json.dumps([key, entry]))
