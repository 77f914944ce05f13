"""Which of the configured data is which physical field, and with what sign."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from transcool.errors import InputError
from transcool_adapters.config import AdapterConfig, Data

LOADS = ("pressure", "heat_flux")
ROBIN = ("sink_temperature", "heat_transfer_coefficient")
_RESPONSE = ("temperature", "mass_flux")
_DIRECTED = ("heat_flux", "mass_flux", "velocity")
_PER_NODE = re.compile(r"heatflow|heatrate|power|nodal")
_DERIVED = re.compile(r"change|coefficient|delta|derivative|difference|grad(ient)?|increment|jump|ratio")
"""Words that make a name another quantity's."""
_RELATED = re.compile(r"adiabatic|drop|dynamic|loss|rate|recovery|sink|stagnation|total")
"""Those that do so beside a pressure or a temperature. A total heat flux is still the heat flux."""
SWAP = (
    "the data go the wrong way: the wall takes the heat flux and gives the temperature. Swap the directions of the "
    "two, in precice-config.xml and in both adapters' configurations. The gas then needs a fixed temperature on the "
    "interface, which in OpenFOAM is fixedValue"
)


@dataclass(frozen=True)
class Field:
    """A field's name in preCICE, and the factor between its values there and here."""

    name: str
    sign: float


@dataclass(frozen=True)
class Fields:
    """What a participant reads and writes, by physical field."""

    read: dict[str, Field]
    written: dict[str, Field]


def wall_fields(config: AdapterConfig) -> Fields:
    """The wall needs a heat flux or Robin data. A partner may take the blowing as a mass flux or as a velocity."""
    read = _assign(config, "read_data", (*LOADS, *ROBIN))
    linearised = not read.keys().isdisjoint(ROBIN)
    if linearised and "heat_flux" in read:
        raise _refusal(config, "read_data", f"keep either Heat-Flux, or {' and '.join(map(title, ROBIN))}")
    _require(config, "read_data", read, ROBIN if linearised else ["heat_flux"])
    written = _assign(config, "write_data", (*_RESPONSE, "velocity"))
    _require(config, "write_data", written, ["temperature"])
    return Fields(read, written)


def gas_fields(config: AdapterConfig) -> Fields:
    """The mirror image of the wall's fields."""
    read = _assign(config, "read_data", _RESPONSE)
    _require(config, "read_data", read, _RESPONSE)
    written = _assign(config, "write_data", LOADS)
    _require(config, "write_data", written, ["heat_flux"])
    return Fields(read, written)


def title(role: str) -> str:
    """A physical field's usual name in preCICE."""
    return role.title().replace("_", "-")


def _assign(config: AdapterConfig, key: str, possible: Sequence[str]) -> dict[str, Field]:
    fields: dict[str, Field] = {}
    for data in getattr(config.interface, key):
        named = [role for role in possible if _holds(data, role)]
        matches = [role for role in named if _is_plain(data, role)]
        if named and not matches:
            raise _refusal(
                config,
                key,
                f"by its name, {data.name} is another quantity than {title(named[0])}. Exchange that instead; if it is "
                f'that already, give it "solver_name": "{title(named[0])}"',
            )
        if "heat_flux" in possible and _PER_NODE.search(_letters(data)) and matches in ([], ["heat_flux"]):
            raise _refusal(
                config,
                key,
                f"by its name, {data.name} is a heat flow per node, in W, and transcool exchanges a flux in W/m². Let "
                'the partner divide it by its areas; if it is a flux already, give it "solver_name": "Heat-Flux"',
            )
        if not matches and _is_plain(data, "temperature" if "heat_flux" in possible else "heat_flux"):
            raise _refusal(config, key, f"with {data.name} here, {SWAP}")
        if len(matches) != 1 or matches[0] in fields:
            options = ", ".join(title(role) for role in possible if role not in fields) or "nothing more"
            fault = f'it is unclear what {data.name} is; remove it, or give it a "solver_name" out of: {options}'
            raise _refusal(config, key, fault)
        if data.flip_normal and matches[0] not in _DIRECTED:
            raise _refusal(config, key, f"{data.name} has no direction; remove its flip-normal")
        if data.operation not in (None, "value"):
            raise _refusal(config, key, f'{data.name} is exchanged as a value; remove its "operation"')
        fields[matches[0]] = Field(data.name, -1.0 if data.flip_normal else 1.0)
    return fields


def _holds(data: Data, role: str) -> bool:
    return role.replace("_", "") in _letters(data)


def _is_plain(data: Data, role: str) -> bool:
    """Whether the name is that of the field itself, and not of its gradient or the like."""
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", data.solver_name or data.name)
    others = {*map(str.lower, words), *_letters(data).split(role.replace("_", ""))} - set(role.split("_"))
    kinds = (_DERIVED, _RELATED) if role in ("pressure", "temperature") else (_DERIVED,)
    return _holds(data, role) and not any(kind.fullmatch(word) for kind in kinds for word in others)


def _require(config: AdapterConfig, key: str, fields: dict[str, Field], required: Sequence[str]) -> None:
    for role in required:
        if role not in fields:
            raise _refusal(config, key, f'{title(role)} is missing; add {{"name": "{title(role)}"}}')


def _refusal(config: AdapterConfig, key: str, fault: str) -> InputError:
    return InputError(f"{config.path}: {key}: {fault}")


def _letters(data: Data) -> str:
    return re.sub(r"[\W_]", "", data.solver_name or data.name).lower()
