"""The `transcool-precice` command."""

from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path

from transcool.cli.arguments import EXIT_STATUS, add_output_options, add_override_option
from transcool.version import __version__

_PARTICIPANTS = {
    "wall": "the porous wall; also under mpiexec",
    "builtin": "the built-in hot gas",
    "su2": "SU2 as the hot gas; also under mpiexec",
    "openfoam": "OpenFOAM as the hot gas",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one participant, and return its exit status."""
    parser = ArgumentParser(
        prog="transcool-precice",
        description="One side of a transpiration-cooling simulation that is coupled through preCICE.",
        epilog=EXIT_STATUS,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"transcool {__version__}")
    commands = parser.add_subparsers(dest="participant", required=True, metavar="PARTICIPANT")
    for name, purpose in _PARTICIPANTS.items():
        command = commands.add_parser(name, help=purpose, description=purpose, epilog=EXIT_STATUS, allow_abbrev=False)
        default = Path("precice-adapter-config.json")
        command.add_argument(
            "config", type=Path, nargs="?", default=default, metavar="CONFIG", help=f"default: {default}"
        )
        command.add_argument("--timeout", type=float, metavar="SECONDS", help="how long to wait for the partner")
        add_output_options(command)
        if name in ("wall", "builtin"):
            command.add_argument("--case", type=Path, metavar="FILE", help="in place of the configuration's case")
            add_override_option(command)
    arguments = parser.parse_args(argv)
    if arguments.timeout is not None and not 0 < arguments.timeout <= 1e9:
        parser.error("--timeout must be a number of seconds above 0")

    from transcool.cli.guard import guarded
    from transcool_adapters import commands as participants

    return guarded(lambda comm: getattr(participants, arguments.participant)(arguments, comm))
