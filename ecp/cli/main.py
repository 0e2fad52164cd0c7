"""Parse the command line, run one subcommand, and turn mistakes into short messages."""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence

from ecp.cli import ablate, amend, asktell, exchange, explain, init, predict, report, run, status
from ecp.cli.text import noted
from ecp.version import __version__

# Each has `register(subparsers)`, which sets a default `run(arguments) -> int | None`.
COMMANDS = (
    init,
    run,
    asktell,
    status,
    explain,
    predict,
    amend,
    exchange,
    report,
    ablate,
)

# argparse takes -1e-3 for an option, but not if a space comes first.
_NEGATIVE = re.compile(r"-([\d.]|inf|nan)\S*", re.IGNORECASE)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    noted.clear()
    words = sys.argv[1:] if argv is None else argv
    arguments = _parse([f" {word}" if _NEGATIVE.fullmatch(word) else word for word in words])
    try:
        code: int = arguments.run(arguments) or 0
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python must not flush again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except Exception as error:
        if os.environ.get("ECP_DEBUG"):
            raise
        print(f"ecp: {_explain(error)}", file=sys.stderr)
        return 1
    return code


def _parse(words: list[str]) -> argparse.Namespace:
    """argparse ends a list of words at the first option. A command's `rest` names one to go on."""
    parser = _parser()
    arguments, extra = parser.parse_known_args(words)
    if extra:
        if "rest" not in arguments or any(word.startswith("--") for word in extra):
            parser.error(f"unrecognized arguments: {' '.join(extra)}")
        vars(arguments)[arguments.rest] = [*vars(arguments)[arguments.rest], *extra]
    return arguments


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ecp",
        description="Optimize a simulator or an experiment. Start with `ecp init`.",
    )
    parser.add_argument("--version", action="version", version=f"ecp {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.register(subparsers)
    return parser


def _explain(error: Exception) -> str:
    message = str(error)
    if isinstance(error, OSError) and error.strerror:
        message = f"{error.filename}: {error.strerror}." if error.filename else error.strerror
    elif not isinstance(error, OSError | ValueError | TypeError | RuntimeError | ImportError):
        message = f"{type(error).__name__}: {error}. Set ECP_DEBUG=1 to see where."
    return "\n".join([message, *getattr(error, "__notes__", ())])
