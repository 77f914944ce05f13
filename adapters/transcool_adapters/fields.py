"""Which of the configured data is which physical field, and with what sign."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from transcool.errors import InputError
from transcool_adapters.config import AdapterConfig, Data

LOADS = ("pressure", "heat_flux")
RESPONSE = ("temperature", "mass_flux")
_DIRECTED = ("heat_flux", "mass_flux", "velocity")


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
    """The wall needs both loads. A partner may take the blowing as a mass flux or as a velocity."""
    return Fields(
        _assign(config, "read_data", LOADS, LOADS), _assign(config, "write_data", (*RESPONSE, "velocity"), RESPONSE[:1])
    )


def gas_fields(config: AdapterConfig) -> Fields:
    """The mirror image of the wall's fields."""
    return Fields(_assign(config, "read_data", RESPONSE, RESPONSE), _assign(config, "write_data", LOADS, LOADS))


def _assign(config: AdapterConfig, key: str, possible: Sequence[str], required: Sequence[str]) -> dict[str, Field]:
    def refusal(fault: str) -> InputError:
        return InputError(f"{config.path}: {key}: {fault}")

    fields: dict[str, Field] = {}
    for data in getattr(config.interface, key):
        matches = [role for role in possible if _stands_for(data, role)]
        if len(matches) != 1 or matches[0] in fields:
            options = ", ".join(_title(role) for role in possible if role not in fields) or "nothing more"
            raise refusal(f'it is unclear what {data.name} is; remove it, or give it a "solver_name" out of: {options}')
        if data.flip_normal and matches[0] not in _DIRECTED:
            raise refusal(f"{data.name} has no direction; remove its flip-normal")
        if data.operation not in (None, "value"):
            raise refusal(f'{data.name} is exchanged as a value; remove its "operation"')
        fields[matches[0]] = Field(data.name, -1.0 if data.flip_normal else 1.0)
    if missing := [_title(role) for role in required if role not in fields]:
        raise refusal(f'{missing[0]} is missing; add {{"name": "{missing[0]}"}}')
    return fields


def _stands_for(data: Data, role: str) -> bool:
    return role.replace("_", "") in re.sub(r"[\W_]", "", data.solver_name or data.name).lower()


def _title(role: str) -> str:
    return role.title().replace("_", "-")
