"""One UDP port, which any number of chains share."""

import asyncio
import socket
import struct
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from ipaddress import IPv4Address
from math import inf

from ...config.model import StreamConfig
from ..causes import Cause
from ..packets import Ignored, Query
from ..protocols import artnet, ddp, read
from ..receiver import Receiver

_IP_PKTINFO = 8
"""Python has a name for it from 3.12."""
_PKTINFO = struct.Struct("i4s4s")
"""The interface, our address on it, and the address to which the datagram went."""
_PKTINFO_SPACE = socket.CMSG_SPACE(_PKTINFO.size)
_LONGEST = 65_507
"""Of all UDP, as a DDP sender may put a whole show in one datagram."""
_KERNEL_BUFFER = 1 << 18
_BASE_RATE, _RATE_PER_UNIVERSE = 5000, 250
"""Datagrams a second. The first is for the universes of others, which a broadcast brings along."""
_BURST = 500
_BATCH = 32
"""Datagrams to read before the rest of the bridge has its turn."""
_PAUSE = 0.01
_REPLY_RATE, _REPLY_BURST = 20, 40


class Quota:
    """A token bucket: it allows a rate, after a burst of what has been saved up."""

    def __init__(self, rate: float, burst: float) -> None:
        self.rate = rate
        self._burst = burst
        self._spent_until = -inf

    def left(self, now: float) -> int:
        """Return how many are allowed now."""
        return int(self._burst - max(self._spent_until - now, 0) * self.rate)

    def spend(self, count: int, now: float) -> None:
        """Count some, even if that is more than are left."""
        self._spent_until = max(self._spent_until, now) + count / self.rate


class Port:
    """Reads only so fast, and leaves it to the kernel to drop the rest of a flood."""

    def __init__(self, address: tuple[str, int], warn: Callable[[str], None]) -> None:
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        try:
            self._socket.setsockopt(socket.IPPROTO_IP, _IP_PKTINFO, 1)
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _KERNEL_BUFFER)
            self._socket.bind(address)
        except OSError:
            self._socket.close()
            raise
        self._number = address[1]
        self._warn = warn
        self._receivers: Sequence[Receiver] = ()
        self._interfaces: Mapping[IPv4Address, int] = {}
        self._reading = Quota(_BASE_RATE, _BURST)
        self._replying = Quota(_REPLY_RATE, _REPLY_BURST)
        self._loop = asyncio.get_running_loop()
        self._resuming: asyncio.Handle = self._loop.call_soon(self._resume)

    def serve(self, receivers: Sequence[Receiver], interfaces: Mapping[IPv4Address, int]) -> None:
        """Pass packets on to these chains, which all have one protocol."""
        self._receivers, self._interfaces = receivers, interfaces
        universes = sum(len(each.stream.universes) for each in receivers)
        self._reading.rate = _BASE_RATE + _RATE_PER_UNIVERSE * universes

    def close(self) -> None:
        """Give the port up."""
        self._resuming.cancel()
        self._loop.remove_reader(self._socket)
        self._socket.close()

    def _resume(self) -> None:
        self._loop.add_reader(self._socket, self._read)

    def _read(self) -> None:
        now = time.monotonic()
        if self._reading.left(now) < _BATCH:
            self._loop.remove_reader(self._socket)
            self._resuming = self._loop.call_later(_PAUSE, self._resume)
            rate = f"{self._reading.rate:.0f} packets a second"
            self._warn(f"More than {rate} come to UDP port {self._number}, so some are dropped")
            return
        count = 0
        while count < _BATCH:
            try:
                datagram, [(*_, way)], _, sender = self._socket.recvmsg(_LONGEST, _PKTINFO_SPACE)
            except OSError:
                break
            count += 1
            self._deliver(datagram, sender, way, now)
        self._reading.spend(count, now)

    def _deliver(self, datagram: bytes, sender: tuple[str, int], way: bytes, now: float) -> None:
        # A chain that has just been given another port is still listed.
        receivers = [each for each in self._receivers if each.stream.config.port == self._number]
        host = sender[0]
        if not receivers or not (
            packets := read(receivers[0].stream.config.protocol, datagram, host)
        ):
            return
        obeying = []
        for receiver in receivers:
            if refusal := self._refusal(receiver.stream.config, host, way):
                receiver.receive(refusal, host, now)
            else:
                obeying.append(receiver)
        for packet in packets:
            if not isinstance(packet, Query):
                for receiver in obeying:
                    receiver.receive(packet, host, now)
            elif obeying and self._replying.left(now) > 0:
                self._answer(packet, obeying, sender, IPv4Address(_PKTINFO.unpack(way)[1]), now)

    def _refusal(self, config: StreamConfig, host: str, way: bytes) -> Ignored | None:
        """Return why `listen` or `from` keeps a datagram from a chain, if one does."""
        index, local, destination = _PKTINFO.unpack(way)
        if config.listen and config.listen.packed != destination:
            to_many = destination != local
            if not (to_many and self._interfaces.get(config.listen) == index):
                return Ignored(Cause.LISTEN, (IPv4Address(destination), config.listen))
        if not config.obeys(host):
            return Ignored(Cause.FROM)
        return None

    def _answer(
        self,
        query: Query,
        receivers: list[Receiver],
        sender: tuple[str, int],
        local: IPv4Address,
        now: float,
    ) -> None:
        chains, config = [each.chain for each in receivers], receivers[0].stream.config
        local, ports = config.listen or local, {sender[1]}
        if config.protocol == "ddp":
            replies = ddp.answer(chains, query)
        else:
            # A desk may poll from any port, and listen on Art-Net's own.
            replies, ports = artnet.answer(chains, local), ports | {self._number}
        self._replying.spend(len(replies) * len(ports), now)
        way = [(socket.IPPROTO_IP, _IP_PKTINFO, _PKTINFO.pack(0, local.packed, b""))]
        for port in ports:
            for reply in replies:
                with suppress(OSError):
                    self._socket.sendmsg([reply], way, 0, (sender[0], port))
