"""The `ledchain` command."""

import argparse
import asyncio
import logging
import sys
from pathlib import Path

from . import __version__
from .commands import blank, run
from .config.loader import DEFAULT_PATH
from .errors import LedchainError

_COMMANDS = {"run": run, "blank": blank}


def main(argv: list[str] | None = None) -> int:
    """Run a subcommand, and return its exit status."""
    arguments = _parser().parse_args(argv)
    logging.basicConfig(level=logging.INFO, format="%(levelname)s %(message)s")
    try:
        status: int = asyncio.run(_COMMANDS[arguments.command].main(arguments))
    except LedchainError as error:
        print(error, file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        return 1
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ledchain",
        description="Dimmable MQTT lights, with LED fault detection, from chains of ST drivers.",
        epilog="Exit status: 0 for success, 1 for faults or failure, 2 for a bad file or call.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"ledchain {__version__}")
    _add_config_option(parser, DEFAULT_PATH)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in _COMMANDS.items():
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        _add_config_option(command, argparse.SUPPRESS)
    return parser


def _add_config_option(parser: argparse.ArgumentParser, default: object) -> None:
    text = f"the configuration file (default: {DEFAULT_PATH})"
    parser.add_argument("--config", type=Path, default=default, metavar="FILE", help=text)
