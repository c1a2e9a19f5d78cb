"""Decides when a chain is scanned, and scans until the results agree."""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Set
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from math import inf
from typing import NamedTuple

from ..board.base import Board
from ..config.model import ScanConfig
from .diagnosis import Diagnosis, Moment

_MOST_SCANS = 12
"""In a row. Whatever is still in doubt after these waits for the next occasion."""
_GATHERING_TIME = 0.5
"""Seconds for a scene to finish, so that one scan serves all of its lights."""
_LONGEST_WAIT = 20
"""Seconds. The daily scan goes by the wall clock, which may be set at any time."""
_HURRY_AFTER = 3600
"""Seconds for which scans keep to what works, before they try again whether a quicker test does."""
_LATEST = timedelta(hours=1)
"""A daily scan that the clock jumped over is made up for until then. Later, it may be night."""


def _system_clock() -> Moment:
    return Moment(datetime.now(UTC), time.monotonic())


class Request(NamedTuple):
    """Someone's wish for a full scan. The result repeats its token."""

    token: str | None


class Monitor:
    """Keeps one chain's diagnosis up to date."""

    def __init__(
        self,
        board: Board,
        diagnosis: Diagnosis,
        config: ScanConfig,
        lit: Callable[[], Set[int]],
        on_result: Callable[[Request | None], None],
        last_daily: datetime | None = None,
        clock: Callable[[], Moment] = _system_clock,
    ) -> None:
        self.diagnosis = diagnosis
        self.scanning = False
        """Meanwhile the diagnosis may hold a fault whose kind has yet to be found."""
        self.scanned_at: str | None = None
        self.passed: Set[int] = frozenset()
        """The channels that the last scan found healthy."""
        self.covered_all = False
        """Whether it was of every monitored channel."""
        self._board = board
        self._config = config
        self._lit = lit
        self._on_result = on_result
        self._clock = clock
        self.last_daily = last_daily or self._daily(clock()) or datetime.min  # noqa: DTZ901
        """When the last daily scan that ran to its end was due, in local time."""
        self._requests: deque[Request] = deque(maxlen=16)
        self._suspects: set[int] = set()
        self._tested_at: dict[int, float] = {}
        self._last_scan = -inf
        self._check_lit_at = inf
        self._hurried_at = clock().steady
        self._wake = asyncio.Event()
        self._news = False
        board.on_news = self._take_news

    def configure(self, config: ScanConfig, monitored: Set[int]) -> None:
        """Change when scans are due and what they cover. New channels are tested at once."""
        before, self._config = self._config, config
        if config.full_at != before.full_at:
            self.last_daily = self._daily(self._clock()) or self.last_daily
        if monitored != self.diagnosis.monitored:
            self.diagnosis.configure(monitored)
            self._suspects |= self.diagnosis.untested
        self._wake.set()

    def request(self, token: str | None) -> None:
        """Have every monitored channel tested."""
        if Request(token) not in self._requests:
            self._requests.append(Request(token))
        self._wake.set()

    def suspect(self, channel: int) -> None:
        """Have a channel looked at afresh now, lit or not."""
        if channel in self.diagnosis.monitored:
            self._suspects.add(channel)
            self._wake.set()

    def outputs_changed(self) -> None:
        """Have the channels that were just switched on tested soon."""
        if self._check_lit_at == inf:
            self._check_lit_at = self._clock().steady + _GATHERING_TIME
            self._wake.set()

    async def run(self) -> None:
        """Scan whenever it is due."""
        while True:
            self._wake.clear()
            await self.scan_if_due()
            if not (self._requests or self._suspects or self._news):
                due = min(self._routine_at, self._check_lit_at) - self._clock().steady
                with suppress(TimeoutError):
                    async with asyncio.timeout(min(due, _LONGEST_WAIT)):
                        await self._wake.wait()

    async def scan_if_due(self) -> None:
        """Carry out the most pressing scan, if there is one."""
        now, monitored = self._clock(), self.diagnosis.monitored
        if request := self._requests.popleft() if self._requests else None:
            self._reconsider(now)
            await self._confirm(monitored, afresh=monitored, requested=True)
        elif (daily := self._daily(now)) and daily != self.last_daily:
            self._reconsider(now)
            await self._confirm(monitored)
            self.last_daily = daily
        elif self._news or self._suspects or now.steady >= self._routine_at or self._newly_lit(now):
            if self.diagnosis.supply_suspect:
                # It may be back, on a board that needs a slower test than we know of.
                self._board.reconsider(hurry=False)
            suspects, self._suspects, self._news = self._suspects, set(), False
            await self._confirm(self.diagnosis.routine(self._lit()) | suspects, afresh=suspects)
        else:
            return
        self._last_scan = now.steady
        self._on_result(request)

    def _take_news(self) -> None:
        self._news = True
        self._wake.set()

    @property
    def _routine_at(self) -> float:
        return self._last_scan + self._config.interval

    def _reconsider(self, now: Moment) -> None:
        """Prepare a full scan, which alone has the outputs to prove a quicker test."""
        if hurry := now.steady - self._hurried_at >= _HURRY_AFTER:
            self._hurried_at = now.steady
        self._board.reconsider(hurry=hurry)

    def _daily(self, now: Moment) -> datetime | None:
        """Return the local date and time of the daily scan, if that has only just passed."""
        if self._config.full_at is None:
            return None
        local = now.wall.astimezone().replace(tzinfo=None)
        hour, minute = self._config.full_at
        today = local.replace(hour=hour, minute=minute, second=0, microsecond=0)
        late = (local - today) % timedelta(days=1)
        return local - late if late <= _LATEST else None

    def _newly_lit(self, now: Moment) -> bool:
        if now.steady < self._check_lit_at:
            return False
        self._check_lit_at = inf
        stale = now.steady - self._config.interval
        tested_at = self._tested_at.get
        due = {each for each in self.diagnosis.monitored if tested_at(each, stale) <= stale}
        # Finding what is lit costs the most, and a stream would ask for it twice a second.
        return bool(due and due & self._lit())

    async def _confirm(
        self, channels: Set[int], afresh: Set[int] = frozenset(), *, requested: bool = False
    ) -> None:
        """Scan until the results agree, and find the kind of each fault that is new or `afresh`."""
        diagnosis, self.scanning = self.diagnosis, True
        known = diagnosis.faults.keys() - afresh
        for attempt in range(_MOST_SCANS):
            scan = await self._board.scan(channels & diagnosis.monitored)
            now = self._clock()
            witnesses = diagnosis.record(scan, now, requested=requested)
            channels = channels | witnesses
            # A flipped bit leaves a channel without a result, and a dark one would wait a day.
            gaps = attempt == 0 and scan.silent
            if not (witnesses or gaps or diagnosis.in_doubt):
                break
        if unclear := diagnosis.plain_faults() - known - scan.kinds.keys():
            diagnosis.classify(await self._board.classify(unclear, scan.healthy))
        self._tested_at |= dict.fromkeys(channels, now.steady)
        self.passed, self.covered_all = scan.healthy, diagnosis.monitored <= channels
        self.scanned_at, self.scanning = now.stamp(), False
