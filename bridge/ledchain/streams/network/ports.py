"""Keeps a bridge's ports open and its groups joined, while networks come and go."""

import asyncio
import errno
import logging
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from ipaddress import IPv4Address
from math import inf
from typing import NoReturn

from ...util.tasks import until_set
from ..protocols import sacn
from ..receiver import Receiver
from .interfaces import Groups, interfaces
from .port import Port

_LOGGER = logging.getLogger(__name__)
_PERIOD = 1
"""Seconds between looks for a new interface, a port that has come free, or a sync universe."""


class Ports:
    """Outlasts a reload, so that a stream loses no packet. Its trouble never stops the lights."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._receivers: Sequence[Receiver] = ()
        self._ports: dict[tuple[str, int], Port] = {}
        self._groups = Groups()
        self._changed = asyncio.Event()

    def serve(self, receivers: Sequence[Receiver]) -> None:
        """Have packets passed on to these chains. No port is open except during `run`."""
        self._receivers = receivers
        self._changed.set()

    async def run(self) -> NoReturn:
        """Run until cancelled, and log each problem once."""
        logged: set[str] = set()
        addresses: dict[IPv4Address, int] = {}
        try:
            while True:
                self._changed.clear()
                with suppress(OSError):
                    addresses = interfaces() if self._receivers else {}
                problems = {*self._open(addresses), *self._groups.join(self._wanted(addresses))}
                for problem in sorted(problems - logged):
                    _LOGGER.error("%s", problem)
                if logged and not problems and self._receivers:
                    _LOGGER.info("Streams can be received now")
                logged = problems
                await until_set(self._changed, _PERIOD if self._receivers else inf)
        finally:
            self._groups.join({})
            while self._ports:
                self._ports.popitem()[1].close()

    def _open(self, addresses: Mapping[IPv4Address, int]) -> Iterator[str]:
        by_number = defaultdict(list)
        for receiver in self._receivers:
            by_number[receiver.stream.config.port].append(receiver)
            listen = receiver.stream.config.listen
            if listen and not listen.is_loopback and listen not in addresses:
                yield (
                    f"Chain {receiver.chain.id}: no stream can arrive until this machine has the "
                    f"address {listen}. Wait for the network, or correct `listen`"
                )
        wanted = {(_host(sharing), number): sharing for number, sharing in by_number.items()}
        for address in self._ports.keys() - wanted.keys():
            self._ports.pop(address).close()
        for address, receivers in wanted.items():
            try:
                if address not in self._ports:
                    self._ports[address] = Port(address, self._warn)
            except OSError as error:
                reason = error.strerror
                if error.errno == errno.EADDRINUSE:
                    reason = "it is in use. Stop the program that has it, or set another `port`"
                chain = receivers[0].chain.id
                yield f"Chain {chain}: cannot take streams on UDP port {address[1]}: {reason}"
            else:
                self._ports[address].serve(receivers, addresses)

    def _wanted(self, addresses: Mapping[IPv4Address, int]) -> dict[IPv4Address, set[int]]:
        """Return the interfaces on which to be in each multicast group."""
        groups: dict[IPv4Address, set[int]] = defaultdict(set)
        for stream in (each.stream for each in self._receivers):
            listen = stream.config.listen
            if stream.config.protocol == "sacn" and not (listen and listen.is_loopback):
                indexes = {addresses[each] for each in addresses if listen in (None, each)}
                for universe in (*stream.universes, stream.sync):
                    if isinstance(universe, int):
                        groups[sacn.group(universe)] |= indexes
        return groups


def _host(receivers: list[Receiver]) -> str:
    """Return the address to bind to, which is every one unless all chains stay on loopback.

    A socket that is bound to one address hears no broadcast or multicast, and several sockets
    would lose the order of levels and their sync. So the port itself applies `listen`.
    """
    first, *others = {each.stream.config.listen for each in receivers}
    return str(first) if first and first.is_loopback and not others else "0.0.0.0"
