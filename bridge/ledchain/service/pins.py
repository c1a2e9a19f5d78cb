"""Tells of each edge at the inputs' pins."""

import asyncio
import logging
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from math import inf
from typing import NamedTuple, NoReturn

from ..board.inputs import bus_conflicts, open_input
from ..config.model import InputConfig
from ..errors import DriverError
from ..util.tasks import until_set

_LOGGER = logging.getLogger(__name__)
_RETRY_TIME = 5


class _Wire(NamedTuple):
    input: str
    pin: int
    pull: str
    invert: bool


class InputPins:
    """A pin that cannot be read is tried again, and never stops the lights."""

    def __init__(self, sense: Callable[[str, bool, bool], None]) -> None:
        """Call back with an input's id, its level, and whether that came with an edge."""
        self.unreadable: set[str] = set()
        self._sense = sense
        self._wanted: list[_Wire] = []
        self._open: dict[_Wire, ExitStack] = {}
        self._changed = asyncio.Event()

    def configure(self, inputs: Iterable[InputConfig]) -> None:
        """Read these inputs' pins, and leave alone those that are read already."""
        self._wanted = [
            _Wire(each.id, each.pin, each.pull, each.invert)
            for each in inputs
            if each.pin is not None
        ]
        self.unreadable &= {wire.input for wire in self._wanted}
        for wire in self._open.keys() - self._wanted:
            self._open.pop(wire).close()
        self._changed.set()

    async def run(self) -> NoReturn:
        """Keep the pins open until cancelled."""
        try:
            while True:
                self._changed.clear()
                for wire in self._wanted:
                    if wire not in self._open:
                        self._try(wire)
                await until_set(self._changed, _RETRY_TIME if self.unreadable else inf)
        finally:
            self.configure(())

    def _try(self, wire: _Wire) -> None:
        loop, stack = asyncio.get_running_loop(), ExitStack()

        def take_edge() -> None:
            try:
                # The library's types leave out the event's fields.
                high = line.read_event().edge == "rising"  # type: ignore[attr-defined]
            except OSError as error:
                self._open.pop(wire).close()
                self._failed(wire, error)
                self._changed.set()
            else:
                self._sense(wire.input, high != wire.invert, True)

        try:
            line = stack.enter_context(open_input(wire.pin, wire.pull))
            high = line.read()
        except (DriverError, OSError) as error:
            stack.close()
            self._failed(wire, error)
            return
        loop.add_reader(line.fd, take_edge)
        stack.callback(loop.remove_reader, line.fd)
        self._open[wire] = stack
        self.unreadable.discard(wire.input)
        for conflict in bus_conflicts(wire.pin):
            _LOGGER.warning("Input %s: %s", wire.input, conflict)
        self._sense(wire.input, high != wire.invert, False)

    def _failed(self, wire: _Wire, error: Exception) -> None:
        if wire.input not in self.unreadable:
            _LOGGER.error("Input %s counts as off until it can be read: %s", wire.input, error)
            self.unreadable.add(wire.input)
            self._sense(wire.input, False, False)
