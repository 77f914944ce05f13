"""Thermocouples in the wall's solid."""

from collections.abc import Iterator
from typing import Annotated

from transcool.case.entries import Entries, split_key
from transcool.case.keys import Key, Table, millimetres

_OTHER_COLUMNS = {
    *("time", "test", "pressure", "heat_flux", "heat_transfer_coefficient", "recovery_temperature", "pressure_drop"),
    *("peak_temperature", "heat_load", "mass_flow", "reservoir_pressure", "coolant_used", "converged", "failure"),
    *("iterations", "residual", "blowing_ratio", "peak_error", "hotter_state_peak", "peak_time", "mean_temperature"),
    *("cooling_effectiveness", "stanton_ratio"),
}
"""Of transient.csv, sweep.csv and the data of a fit, in which each probe has a column too."""


def _coordinate(meaning: str) -> Key:
    return Key(meaning, "m", at_least=-1e4, at_most=1e4)


class Probe(Table):
    """A place at which the solid's temperature is reported."""

    name: Annotated[str, Key("under which results and measurements list it")]
    x: Annotated[float, _coordinate("its place on the hot face, counted as for `sample.start`")]
    y: Annotated[float | None, _coordinate("the same, on a 3D wall, or on a line that passes this x twice")] = None
    z: Annotated[float | None, _coordinate("the same, on a 3D wall")] = None
    depth: Annotated[float, Key("under the hot face", "m", at_least=0, below=1, mistake=millimetres(0.5))] = 0.0


def probe_contradictions(entries: Entries) -> Iterator[str]:
    """One line for each probe that lies too deep, or whose name is taken."""
    if "probe" in entries.tables and "sample" not in entries.tables:
        yield "probe: it reads the solid of a porous wall, and the case has none; add the wall, or remove [[probe]]"
    layers = [name for name in entries.materials if name != "material"]
    thickness = sum(entries.number(f"{name}.thickness") for name in layers or ["sample"])
    names = {key: name for key, name in entries.items() if key.startswith("probe.") and key.endswith(".name")}
    taken = _OTHER_COLUMNS | {f"{name}_error" for name in [*names.values(), *_OTHER_COLUMNS]}
    for key, name in names.items():
        depth = key.removesuffix("name") + "depth"
        if entries.number(depth) > thickness * (1 + 1e-12):
            yield f"{depth}: {entries[depth]:g} m lies behind the wall, which is {thickness:g} m thick; give it in m"
        if not isinstance(name, str):
            continue
        if not name or name != " ".join(name.split()):
            yield f"{key}: {name!r:.60} cannot head a column; give some text, with single blanks between its words"
        elif name in taken or ("." in name and split_key(name).table in entries.tables):
            yield f"{key}: {name!r:.60} is the name of another column in the results or the data; choose another"
        taken.add(name)
