"""Decides when a chain's stream begins, shows a frame, and ends."""

from math import inf

from ..config.model import ChainConfig
from .causes import Cause, Explainer
from .packets import FULL_UNIVERSE, Ignored, Levels, Sync, SyncKey
from .universes import Mix, Universe, numbered, spans

_MOST_SOURCES = {"sacn": 8, "artnet": 2, "ddp": 1}
_GATHERING_TIME = 0.003
"""Seconds for which a frame without sync waits for the rest of its universes."""
_RECENT = 0.2
"""Seconds. A universe that has been silent for longer is not waited for."""
_SYNC_TIME = 2
"""Seconds for which a frame waits for its sync, before the stream goes on without."""
_PAUSE = 30
"""Seconds beyond the timeout within which a sender that comes back had only paused."""
_WHOLE_RGB = 510
_ROUTINE = {
    *(Cause.UNIVERSE, Cause.START, Cause.PREVIEW, Cause.START_CODE),
    *(Cause.DESTINATION, Cause.EMPTY),
}
"""What any large show sends beside the levels for one chain."""


class Stream:
    """Plain logic: the time is passed in. Only levels that are obeyed keep a stream alive."""

    def __init__(self, chain: ChainConfig) -> None:
        assert chain.stream
        self.config = config = chain.stream
        self.universes = {
            number: Universe(span, _MOST_SOURCES[config.protocol])
            for number, span in spans(chain).items()
        }
        self.mix: Mix | None = None
        """What to show, or None while the stream is not live."""
        self.sync: SyncKey | None = None
        """The last sync that levels have asked for, whether or not it comes."""
        self._synced: SyncKey | None = None
        self._awaited: set[int] = set()
        self._gathered_at = self._sync_lost_at = self._expires_at = inf
        self._explainer = Explainer(self._excuses)
        first, last = min(self.universes), max(self.universes)
        self._taken = f"universe {first}" if first == last else f"universes {first} to {last}"
        self._ever_lit = False
        self._latest: tuple[Levels, str, float] | None = None

    @property
    def deadline(self) -> float:
        """Return when `advance` may have something to do."""
        return min(self._shown_at, self._expires_at, self._explainer.deadline)

    def receive(self, packet: Levels | Sync | Ignored, sender: str, now: float) -> None:
        """Take a packet."""
        if isinstance(packet, Sync):
            self._synchronise(packet.key)
            return
        ignored = packet if isinstance(packet, Ignored) else self._put(packet, sender, now)
        if ignored:
            self._explainer.note(ignored.cause, sender, now, *ignored.facts)

    def advance(self, now: float) -> list[str]:
        """Do what is due, and return what the log should say."""
        if now >= self._sync_lost_at:
            self._synced = None
        left = []
        if now >= self._expires_at:
            timeout, universes = self.config.timeout, self.universes
            left = [number for number in universes if universes[number].forget(now - timeout)]
            self._expires_at = min(self._heard(), default=inf) + timeout
        if left or now >= self._shown_at:
            self._show()
        if left and self._recent(now - self.config.timeout / 2):
            for number in left:
                if not self.universes[number].sources:
                    self._explainer.note(Cause.STOPPED, "", now, number)
        return self._explainer.tell(now)

    def end(self) -> None:
        """Forget every sender."""
        for universe in self.universes.values():
            universe.sources.clear()
        self._latest = None
        self._show()

    @property
    def _shown_at(self) -> float:
        """Return when the levels that are waiting will be shown at the latest."""
        return min(self._gathered_at, self._sync_lost_at)

    def _put(self, packet: Levels, sender: str, now: float) -> Ignored | None:
        if not (packet.data or packet.terminated):
            return Ignored(Cause.EMPTY)
        if not (universe := self.universes.get(packet.universe)):
            elsewhere = Ignored(Cause.UNIVERSE, (packet.universe, self._taken))
            return None if packet.terminated else elsewhere
        if (outcome := universe.put(packet, sender, now)) is not True:
            return outcome or None
        self._expires_at = min(self._expires_at, now + self.config.timeout)
        self.sync = packet.sync or self.sync
        if packet.terminated:
            self._latest = None
            self._show()
            return None
        self._check_keys(packet, universe, sender, now)
        if packet.sync is not None and packet.sync == self._synced:
            self._sync_lost_at = min(self._sync_lost_at, now + _SYNC_TIME)
        else:
            self._gather(packet.universe, now)
        return None

    def _check_keys(self, packet: Levels, universe: Universe, sender: str, now: float) -> None:
        """Note the signs, in levels that are obeyed, of a wrong `slots`, `start` or `timeout`."""
        note, data, config = self._explainer.note, packet.data, self.config
        if packet.universe + 1 in self.universes:
            if config.slots == FULL_UNIVERSE and len(data) == _WHOLE_RGB:
                note(Cause.SLOTS, sender, now, _WHOLE_RGB, packet.universe)
            elif config.slots == _WHOLE_RGB and any(data[_WHOLE_RGB:]):
                note(Cause.SLOTS, sender, now, FULL_UNIVERSE, packet.universe)

        self._ever_lit = self._ever_lit or any(universe.part(packet))
        if not self._ever_lit and (from_first_lit := len(data.lstrip(b"\0"))):
            slot = packet.offset + len(data) - from_first_lit + 1
            note(Cause.DARK, sender, now, slot, numbered(universe.span))

        if self._latest:
            before, its_sender, then = self._latest
            paused = its_sender == sender and 0 < now - then - config.timeout < _PAUSE
            # A sender that stops on purpose blacks out first.
            if paused and any(before.data):
                note(Cause.TIMEOUT, sender, now, now - then)
        self._latest = packet, sender, now

    def _excuses(self, cause: Cause, sender: str) -> bool:
        """Return whether the chain has its show from a sender in spite of a cause."""
        if cause is Cause.DARK:
            return self._ever_lit
        universes = self.universes.values()
        return (
            cause in _ROUTINE
            and all(each.sources for each in universes)
            and any(one.sender == sender for each in universes for one in each.sources.values())
        )

    def _synchronise(self, key: SyncKey) -> None:
        winners = (source for each in self.universes.values() for source in each.winners())
        if any(source.sync == key for source in winners):
            self._synced = key
            if self._shown_at < inf:
                self._show()

    def _gather(self, number: int, now: float) -> None:
        if self._gathered_at == inf:
            self._gathered_at, self._awaited = now + _GATHERING_TIME, self._recent(now - _RECENT)
        self._awaited.discard(number)
        if not self._awaited:
            self._show()

    def _recent(self, since: float) -> set[int]:
        return {
            number
            for number, universe in self.universes.items()
            for source in universe.sources.values()
            if source.heard > since
        }

    def _heard(self) -> list[float]:
        return [each.heard for one in self.universes.values() for each in one.sources.values()]

    def _show(self) -> None:
        self._gathered_at = self._sync_lost_at = inf
        universes = self.universes.values()
        if any(universe.sources for universe in universes):
            slots = [
                [bytes(source.slots) for source in each.winners()] or [bytes(len(each.span))]
                for each in universes
            ]
            self.mix = Mix(slots, self.config)
        else:
            self.mix = self._synced = None
            self._expires_at = inf
