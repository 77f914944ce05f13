"""The command line's grammar. It imports nothing heavy, so that `--help` is instant."""

import tomllib
from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path
from typing import Any

from transcool.gallery import EXAMPLES
from transcool.version import __version__

EXIT_STATUS = "Exit status: 0 done, 1 no solution or not converged, 2 bad input."


def build_parser() -> ArgumentParser:
    """The parser of `transcool`."""
    parser = ArgumentParser(
        prog="transcool",
        description="Transpiration cooling: a porous wall coupled to a hot turbulent gas.",
        epilog=f"Start with: transcool init, then: transcool run case.toml. {EXIT_STATUS}",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"transcool {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, purpose: str, *, with_case: bool = False) -> ArgumentParser:
        command = commands.add_parser(name, help=purpose, description=purpose, epilog=EXIT_STATUS, allow_abbrev=False)
        if with_case:
            command.add_argument("case", type=Path, metavar="CASE", help="the TOML case file")
            add_override_option(command)
            add_output_options(command)
        return command

    init = add("init", "write a commented case to start from")
    init.add_argument("folder", type=Path, nargs="?", default=Path(), metavar="DIR", help="where case.toml goes")
    init.add_argument("--example", metavar="NAME", help=f"a case of the gallery: {', '.join(EXAMPLES)}")

    add("run", "run the coupled simulation on the built-in hot gas", with_case=True)

    wall = add("wall", "solve the wall alone under given loads; also under mpiexec", with_case=True)
    _add_load_options(wall, required=True)

    size = add("size", "find the least coolant that holds the wall under a temperature", with_case=True)
    _add_limit_option(size)
    size.add_argument("--confidence", type=float, metavar="P", help="hold it with this probability, such as 0.95")
    _add_workers_option(size)
    _add_load_options(size, required=False)

    uncertainty = add("uncertainty", "find the peak's spread and its causes; also under mpiexec", with_case=True)
    uncertainty.add_argument("--max-temperature", type=float, metavar="K", help="give the probability that it holds")
    _add_workers_option(uncertainty)
    _add_load_options(uncertainty, required=False)

    optimize = add("optimize", "find the layout that needs the least coolant; also under mpiexec", with_case=True)
    _add_limit_option(optimize)
    optimize.add_argument(
        "--vary",
        type=_unknown,
        action="append",
        required=True,
        metavar="KEY=LOW:HIGH",
        help="a key and its bounds, which a supply or a zone's end may lack; may be repeated",
    )
    optimize.add_argument("--points", type=int, default=9, metavar="N", help="of each table (default: 9)")
    optimize.add_argument("--max-pressure", type=float, metavar="PA", help="the most that a reservoir may have")
    _add_workers_option(optimize)
    _add_load_options(optimize, required=False)

    sweep = add("sweep", "run every combination of some values; also under mpiexec", with_case=True)
    sweep.add_argument(
        "--vary", type=_variation, action="append", required=True, metavar="KEY=V1,V2,...", help="may be repeated"
    )
    _add_workers_option(sweep)
    _add_load_options(sweep, required=False)

    fit = add("fit", "find the values of some keys from measured pressures, flows and probes", with_case=True)
    fit.add_argument(
        "--data", type=Path, required=True, metavar="FILE", help="a table with a row for each test or time"
    )
    fit.add_argument(
        "--vary",
        type=_unknown,
        action="append",
        default=[],
        metavar="KEY[=LOW:HIGH]",
        help="a key to fit; may be repeated. Without any, the case is only compared with the data",
    )
    fit.add_argument(
        "--error",
        dest="errors",
        type=_deviation,
        action="append",
        default=[],
        metavar="NAME=SIGMA",
        help="one deviation of a measured column, in SI units; may be repeated",
    )
    _add_workers_option(fit)
    _add_load_options(fit, required=False)

    add_output_options(add("paper", "repeat the ten simulations of Müller and Rom, arXiv:2208.13502"))
    add("doctor", "say which of MPI, preCICE, SU2 and OpenFOAM work here")
    return parser


def add_output_options(command: ArgumentParser) -> None:
    """The options of every command that computes."""
    command.add_argument("--out", type=Path, default=Path("output"), metavar="DIR", help="default: output")
    command.add_argument("--no-plots", dest="plots", action="store_false", help="write no pictures and no report")


def _add_limit_option(command: ArgumentParser) -> None:
    meaning = "the hot face's limit; a case with a max_temperature of its own needs none"
    command.add_argument("--max-temperature", type=float, metavar="K", help=meaning)


def _add_workers_option(command: ArgumentParser) -> None:
    command.add_argument("--workers", type=int, metavar="N", help="local processes (default: one for each core)")


def _add_load_options(command: ArgumentParser, *, required: bool) -> None:
    """The options of every command that takes loads from a file."""
    group = command.add_argument_group("loads from a file")
    group.add_argument("--loads", type=Path, required=required, metavar="FILE", help="a table or a mesh with the loads")
    group.add_argument("--patch", metavar="NAME", help="the part of the mesh that is the wall")
    group.add_argument("--flip-normals", action="store_true", help="put the hot gas on the other side of the faces")
    group.add_argument(
        "--field",
        dest="fields",
        type=_field,
        action="append",
        default=[],
        metavar="QUANTITY=NAME",
        help="take a quantity from the column NAME, reversed after a -, or as a constant; may be repeated",
    )
    group.add_argument("--reference-pressure", type=float, metavar="PA", help="is added to a gauge pressure")


def add_override_option(command: ArgumentParser) -> None:
    """The option of every command that reads a case."""
    command.add_argument(
        "--set",
        dest="overrides",
        type=_override,
        action="append",
        default=[],
        metavar="TABLE.KEY=VALUE",
        help="override a key of the case; an empty value removes it; may be repeated",
    )


def _override(text: str) -> tuple[str, Any]:
    key, value = _split(text)
    return key, _value(value)


def _field(text: str) -> tuple[str, str]:
    return _split(text, "heat_flux=-q_total or pressure=101325")


def _variation(text: str) -> tuple[str, list[Any]]:
    key, values = _split(text)
    listed = [""]
    depth = 0
    for character in values:  # The commas within a table part no values.
        depth += (character in "{[") - (character in "}]")
        if character == "," and depth <= 0:
            listed.append("")
        else:
            listed[-1] += character
    return key, [_value(value) for value in listed]


def _unknown(text: str) -> tuple[str, tuple[float, float] | None]:
    key, equals, bounds = text.partition("=")
    low, _, high = bounds.partition(":")
    try:
        return key.strip(), (float(low), float(high)) if equals else None
    except ValueError:
        example = "material.permeability or material.permeability=1e-14:1e-11"
        raise ArgumentTypeError(f"{text!r} must be a key, perhaps with two bounds, like {example}") from None


def _deviation(text: str) -> tuple[str, Any]:
    name, _, deviation = text.rpartition("=")  # A probe's name may hold any sign.
    if not name.strip():
        raise ArgumentTypeError(f"{text!r} must be a measured name, = and a deviation, like pressure_drop=50")
    return name.strip(), _value(deviation)


def _split(text: str, example: str = "coolant.mass_flow=0.005") -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise ArgumentTypeError(f"{text!r} must be a key, = and a value, like {example}")
    return key.strip(), value


def _value(text: str) -> Any:
    """A value as TOML reads it. Words need no quotes, since the shell would take them away."""
    text = text.strip()
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        try:
            return float(text)
        except ValueError:
            return text or None
    return value
