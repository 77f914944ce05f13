"""Case files: reading them, and writing a case back with its defaults filled in."""

import json
import logging
import tomllib
from collections.abc import Iterator, Mapping
from importlib import resources
from os import PathLike
from pathlib import Path
from typing import Any

import tomli_w

from transcool.case.beside import stored_files, with_files_read
from transcool.case.case import Case, Reading, case_of, override
from transcool.case.entries import Entries
from transcool.case.hot_gas import CONSTANTS
from transcool.case.pasted import parse_toml
from transcool.case.plausibility import implausible_values
from transcool.errors import InputError
from transcool.limits import MAX_SETTINGS_BYTES
from transcool.logs import noting_warnings
from transcool.text import naming, read_text

_log = logging.getLogger(__name__)


def load_case(path: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> Case:
    """Read and check a case file.

    Args:
        path: The TOML file, whose values are in SI units. The paths in it count from its folder.
        overrides: Other values for some keys, as `Case.replace` takes them.

    Returns:
        The case. A value that looks like one in another unit is logged as a warning.

    Raises:
        InputError: If the file cannot be read, or has faults. The message lists them all.
    """
    with noting_warnings() as warnings:
        case = _read_case(path, overrides)
    case._reading = Reading(str(Path(path)), tuple(warnings))
    return case


def _read_case(path: str | PathLike[str], overrides: Mapping[str, Any] | None) -> Case:
    text = read_text(Path(path), MAX_SETTINGS_BYTES)
    with naming(Path(path)):
        tables = parse_toml(text)
    try:
        case = case_of(with_files_read(override(tables, overrides or {}), Path(path).parent, overrides or {}))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for warning in implausible_values(case, overrides or {}):
        _log.warning("%s: %s", path, warning)
    return case


def example_text(number: int) -> str:
    """The commented case file of the paper's case 1 or 2."""
    return (resources.files("transcool.case") / "examples" / f"case-{number}.toml").read_text(encoding="utf-8")


def example_case(number: int) -> Case:
    """The paper's case 1 or 2."""
    return Case(**tomllib.loads(example_text(number)))


def case_text(case: Case, *, resolved: bool = True, files: Mapping[str, Any] | None = None) -> str:
    """The case as TOML, with every default written out, so that no later default can change its result.

    Only the gas's constants stay out if the user left them out: written out, they would count as chosen.
    Unless `resolved`, the keys whose defaults follow other keys are left out, so that those can still be varied.
    `files` are the values to write for the dotted keys that name files. Without them, tables are written out.
    """
    tables = case.model_dump(exclude_none=True)
    for value in Entries(tables).values():
        if isinstance(value, dict):
            value.pop("file", None)
    if resolved and case.coolant:
        for material in tables.get("layer") or [tables["material"]]:
            _resolve_lateral_values(material)
        if any(supply.mass_flow is not None for supply in case.zone or (case.coolant,)):
            tables["coolant"].setdefault("distribution", "uniform")
    if gas := case.hot_gas:
        for key in set(CONSTANTS) - gas.model_fields_set:
            tables["hot_gas"].pop(key, None)
        if gas.contour:
            tables["hot_gas"]["contour"] = gas.contour.path
    tables["coupling"]["min_iterations"] = min(case.coupling.min_iterations, case.coupling.max_iterations)
    tables = override(tables, files or {}, displace=False)
    uncertainty = "".join(_uncertainty_lines(tables.pop("uncertainty"))) if "uncertainty" in tables else ""
    return f"# The case as transcool ran it, in SI units.\n\n{tomli_w.dumps(tables)}{uncertainty}"


def _uncertainty_lines(table: Mapping[str, Any]) -> Iterator[str]:
    """A line for each key, so that users can append theirs. The keys are checked ones, and JSON's lists are TOML's."""
    yield "\n[uncertainty]\n"
    for key, entry in table.items():
        if key == "correlations":
            yield from ("correlations = [\n", *(f"    {json.dumps(triple)},\n" for triple in entry), "]\n")
        else:
            yield from (f"{key} = {{ {kind} = {json.dumps(size)} }}\n" for kind, size in entry.items())


def stored_names(case: Case, prefix: str = "") -> list[str]:
    """Of the files that `store_case` writes."""
    return [f"{prefix}case.toml", *(name for _, _, name, _ in stored_files(case, prefix))]


def store_case(case: Case, folder: Path, prefix: str = "", *, resolved: bool = True) -> None:
    """Write case.toml, and a file for its contour and each table from a file, so that it runs again by itself."""
    files = {}
    for dotted, value, name, text in stored_files(case, prefix):
        files[dotted] = value
        (folder / name).write_text(text, encoding="utf-8")
    (folder / f"{prefix}case.toml").write_text(case_text(case, resolved=resolved, files=files), encoding="utf-8")


def _resolve_lateral_values(material: dict[str, Any]) -> None:
    """A table goes on following, since a lateral value cannot take every table that its leader can."""
    for lateral, leader in (("lateral_conductivity", "solid_conductivity"), ("lateral_permeability", "permeability")):
        if isinstance(material.get(leader), float):
            material.setdefault(lateral, material[leader])
