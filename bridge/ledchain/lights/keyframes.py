"""Fills in the steps of a fade between keyframes, with no Python loop over the channels."""

from array import array
from dataclasses import dataclass
from functools import cached_property
from math import inf

from .budget import Allowance
from .lanes import FULL, Lanes, lanes_for

_WHOLE = 1 << 16


@dataclass
class _Keyframe:
    time: float
    allowance: Allowance

    @cached_property
    def lanes(self) -> Lanes:
        return lanes_for(len(self.allowance.codes), bits=32)

    @cached_property
    def packed(self) -> int:
        return self.lanes.spread(self.allowance.codes)


class Keyframes:
    """Moves each code in a straight line.

    A code is rounded towards where it comes from, or a command's exact frame would turn it back.
    At the budget all are rounded down, so that it holds.
    """

    def __init__(self) -> None:
        self._earlier = self._later = _Keyframe(-inf, Allowance(array("H"), 0, limited=False))
        self._rounding: int | None = None

    @property
    def end(self) -> float:
        """Return the time of the latest keyframe."""
        return self._later.time

    def add(self, time: float, allowance: Allowance) -> None:
        """Head for an allowance. Only once the last is reached may its time lie ahead."""
        self._earlier, self._later = self._later, _Keyframe(time, allowance)
        self._rounding = None

    def at(self, now: float) -> Allowance:
        """Return what to show, with the current of the keyframe that is ahead."""
        earlier, later = self._earlier, self._later
        _, current, limited = later.allowance
        if now >= later.time:
            return later.allowance
        weight = int(_WHOLE * (now - earlier.time) / (later.time - earlier.time))
        if self._rounding is None:
            self._rounding = 0 if limited or earlier.allowance.limited else _falling(earlier, later)
        mixed = earlier.packed * (_WHOLE - weight) + later.packed * weight + self._rounding
        return Allowance(later.lanes.gather(mixed), current, limited)


def _falling(earlier: _Keyframe, later: _Keyframe) -> int:
    """Return what rounds up each packed code that falls, and no other."""
    return later.lanes.above(earlier.packed, later.packed) * FULL
