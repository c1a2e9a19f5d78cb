"""The command line's arguments, and their help."""

from argparse import SUPPRESS, ArgumentParser
from pathlib import Path

from . import __version__
from .config.loader import DEFAULT_PATH


def parser() -> ArgumentParser:
    """Return the parser of `ledchain` and all its commands."""
    main = ArgumentParser(
        prog="ledchain",
        description="Dimmable MQTT lights, with LED fault detection, from chains of ST drivers.",
        epilog="Exit status: 0 for success, 1 for faults or failure, 2 for a bad file or call.",
        allow_abbrev=False,
    )
    main.add_argument("--version", action="version", version=f"ledchain {__version__}")
    _add_config(main, DEFAULT_PATH)
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, summary: str, details: str) -> ArgumentParser:
        description = f"{summary[0].upper()}{summary[1:]}. {details}"
        command = commands.add_parser(
            name, help=summary, description=description, allow_abbrev=False
        )
        _add_config(command, SUPPRESS)
        return command

    add(
        "run",
        "run the bridge",
        "It drives the chains, and publishes their lights and faults over MQTT. SIGHUP reloads "
        "the configuration. SIGTERM or Ctrl-C switches the outputs off and stops it.",
    )
    add(
        "check",
        "validate the configuration and the electrical design",
        "It touches neither pins nor network. It exits with 1 if the design exceeds one of the "
        "chips' absolute maximum ratings.",
    )
    add(
        "blank",
        "switch all outputs off at the pins",
        "Use it after a crash. The bridge must not be running.",
    )
    return main


def _add_config(command: ArgumentParser, default: object) -> None:
    text = f"the configuration file (default: {DEFAULT_PATH})"
    command.add_argument("--config", type=Path, default=default, metavar="FILE", help=text)
