"""Where in a show a chain's channels are, who sets them, and the mix that results."""

import sys
from array import array
from dataclasses import dataclass
from functools import cached_property
from math import inf

from ..config.model import ChainConfig, StreamConfig
from .causes import Cause
from .packets import Ignored, Levels, SyncKey

_LATE = 20
"""A sequence number less than this far behind is a late packet. Any other is a fresh start."""
_LATEST = 0.5
"""Seconds. No packet is overtaken by more, so after that any number is a fresh start too."""


def spans(chain: ChainConfig) -> dict[int, range]:
    """Return the slots that a chain takes from each universe, in order and counted from 0."""
    stream = chain.stream
    assert stream
    first = stream.start - 1
    stop = first + chain.hardware.channels * stream.bits // 8
    if stream.protocol == "ddp":
        return {0: range(first, stop)}
    return {
        stream.universe + index: range(max(first - before, 0), min(stop - before, stream.slots))
        for index, before in enumerate(range(0, stop, stream.slots))
    }


def numbered(slots: range) -> str:
    """Return slots as a desk numbers them."""
    return f"{slots.start + 1} to {slots.stop}"


@dataclass
class Source:
    """What one sender last said."""

    slots: bytearray
    sender: str = ""
    heard: float = -inf
    priority: int = 0
    sequence: int | None = None
    sync: SyncKey | None = None

    def overtook(self, packet: Levels, now: float) -> bool:
        """Return whether a packet is older than the last. Some senders never count up."""
        if packet.sequence is None or self.sequence is None or now > self.heard + _LATEST:
            return False
        return 0 < (self.sequence - packet.sequence) % 256 < _LATE


class Universe:
    """Keeps only the slots that a chain uses, and only so many senders."""

    def __init__(self, span: range, most_sources: int) -> None:
        self.span = span
        self.sources: dict[object, Source] = {}
        self._most_sources = most_sources

    def winners(self) -> list[Source]:
        """Return the sources with the highest priority."""
        if len(sources := list(self.sources.values())) < 2:
            return sources
        top = max(source.priority for source in sources)
        return [source for source in sources if source.priority == top]

    def part(self, packet: Levels) -> bytes:
        """Return those of a packet's slots that are the chain's."""
        first, stop = self.span.start - packet.offset, self.span.stop - packet.offset
        return packet.data[max(first, 0) : max(stop, 0)]

    def put(self, packet: Levels, sender: str, now: float) -> bool | Ignored:
        """Take a packet, and return whether it bears on what is shown, or else why it cannot."""
        source = self.sources.get(packet.source)
        if source and source.overtook(packet, now):
            return False
        if packet.terminated:
            return self.sources.pop(packet.source, None) is not None
        if not (data := self.part(packet)):
            sent = range(packet.offset, packet.offset + len(packet.data))
            return Ignored(Cause.START, (numbered(sent), numbered(self.span)))
        if not (source := source or self._admit(packet)):
            return Ignored(Cause.CROWD, (packet.universe, self._most_sources))
        first = max(packet.offset - self.span.start, 0)
        source.slots[first : first + len(data)] = data
        rank = max(source.priority, packet.priority)
        source.sender, source.heard, source.priority = sender, now, packet.priority
        source.sequence, source.sync = packet.sequence, packet.sync
        top = self.winners()[0]
        if top.priority <= rank:
            return True
        return Ignored(Cause.PRIORITY, (packet.priority, top.sender, packet.universe, top.priority))

    def forget(self, heard_by: float) -> bool:
        """Drop the sources that have been silent since a time, and return whether there was one."""
        before = len(self.sources)
        self.sources = {key: each for key, each in self.sources.items() if each.heard > heard_by}
        return len(self.sources) < before

    def _admit(self, packet: Levels) -> Source | None:
        if len(self.sources) == self._most_sources:
            lowest = min(self.sources, key=lambda key: self.sources[key].priority)
            if self.sources[lowest].priority >= packet.priority:
                return None
            del self.sources[lowest]
        source = self.sources[packet.source] = Source(bytearray(len(self.span)))
        return source


class Mix:
    """What a stream shows. It costs little until it is read, as most in a flood never are."""

    def __init__(self, universes: list[list[bytes]], config: StreamConfig) -> None:
        """Take the slots of each universe, once for each source that is to be merged."""
        self._universes = universes
        self._config = config

    @cached_property
    def outputs(self) -> "list[float] | array[int]":
        """Return the highest level of each channel: in 16 bits, or after a gamma as a fraction."""
        # Whole levels are compared, or one source's coarse byte would get another's fine one.
        layers = [self._levels(n) for n in range(max(map(len, self._universes)))]
        levels = array("H", map(max, *layers)) if len(layers) > 1 else layers[0]
        gamma = self._config.gamma
        return levels if gamma == 1 else [(level / 65_535.0) ** gamma for level in levels]

    def _levels(self, layer: int) -> "array[int]":
        slots = b"".join(sources[layer % len(sources)] for sources in self._universes)
        if self._config.bits == 8:
            twice = bytearray(2 * len(slots))
            twice[::2] = twice[1::2] = slots
            return array("H", twice)
        levels = array("H", slots)
        if sys.byteorder == "little":
            levels.byteswap()
        return levels
