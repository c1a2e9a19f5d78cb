"""Runs a chain's stream on the clock."""

import asyncio
import logging
import time
from collections.abc import Callable
from typing import NoReturn

from ..config.model import ChainConfig
from ..util.tasks import until_set
from .causes import Cause
from .packets import Ignored, Levels, Sync
from .stream import Stream
from .universes import Mix, spans

_LOGGER = logging.getLogger(__name__)


class Receiver:
    """A chain that takes a stream: all that the ports and the service know of one."""

    def __init__(self, chain: ChainConfig, accepting: bool) -> None:
        self.chain = chain
        self.stream = Stream(chain)
        self.accepting = accepting
        self._heard = asyncio.Event()

    @property
    def mix(self) -> Mix | None:
        """Return what to show, or None while no stream is live."""
        return self.stream.mix

    def configure(self, chain: ChainConfig) -> None:
        """Follow a new configuration. A live stream goes on unless its own keys have changed."""
        if chain.stream != self.stream.config or spans(chain) != spans(self.chain):
            self.stream = Stream(chain)
            self._heard.set()
        self.chain = chain

    def accept(self, accepting: bool) -> None:
        """Take streams, or end the live one and refuse any other."""
        self.accepting = accepting
        if not accepting:
            self.stream.end()
            self._heard.set()

    def receive(self, packet: Levels | Sync | Ignored, sender: str, now: float) -> None:
        """Take a packet from a port."""
        if isinstance(packet, Levels) and not self.accepting:
            packet = Ignored(Cause.REFUSED)
        self.stream.receive(packet, sender, now)
        self._heard.set()

    async def run(self, show: Callable[[Mix | None], None]) -> NoReturn:
        """Call `show` with the mix, at first and whenever it may have changed."""
        while True:
            self._heard.clear()
            for line in self.stream.advance(time.monotonic()):
                _LOGGER.warning("Chain %s: %s", self.chain.id, line)
            show(self.mix)
            await until_set(self._heard, self.stream.deadline - time.monotonic())
