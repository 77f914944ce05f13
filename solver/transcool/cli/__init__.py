"""The `transcool` command. It is thin: arguments in, one library call, a report out."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from transcool.cli.arguments import build_parser

if TYPE_CHECKING:
    from transcool.parallel import Communicator


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0 when done, 2 for bad input, and 1 without a converged solution."""
    arguments = build_parser().parse_args(argv)

    from transcool.cli.guard import guarded

    def command(comm: "Communicator") -> None:
        from transcool.cli import commands

        shares_a_size = arguments.command == "size" and (arguments.loads or arguments.confidence is not None)
        if shares_a_size or arguments.command in ("wall", "sweep", "uncertainty", "optimize"):
            getattr(commands, arguments.command)(arguments, comm)
            return
        with comm.together():
            if comm.leads:
                getattr(commands, arguments.command)(arguments)

    return guarded(command)
