"""The flags that give loads from a file, for every command that takes them."""

from argparse import Namespace
from typing import TYPE_CHECKING

from transcool.errors import InputError

if TYPE_CHECKING:
    from transcool.io.loads import LoadFile


def read_if_given(arguments: Namespace) -> "LoadFile | None":
    """The loads that `--loads` and its flags describe. Without it, those flags must not stand idle."""
    if arguments.loads is not None:
        from transcool.io.loads import read_loads

        fields = dict(arguments.fields)
        if len(fields) < len(arguments.fields):
            raise InputError("--field names a quantity twice; give each one once")
        return read_loads(
            arguments.loads, arguments.patch, arguments.flip_normals, fields, arguments.reference_pressure
        )
    given = {
        "--patch": arguments.patch is not None,
        "--flip-normals": arguments.flip_normals,
        "--field": arguments.fields,
        "--reference-pressure": arguments.reference_pressure is not None,
    }
    if idle := [flag for flag, is_given in given.items() if is_given]:
        raise InputError(f"{idle[0]} says how to read a file of loads; give that file with --loads, or remove the flag")
    return None
