"""Arithmetic on all channels at once, each in its own lane of one long integer.

That is several times quicker than a Python loop over the channels.
"""

import sys
from array import array
from functools import cache

from ..board.base import Codes

FULL = 0xFFFF
"""The most that a value can be."""


class Lanes:
    """A lane has a value's 16 bits, and room for it to be multiplied."""

    def __init__(self, count: int, words: int) -> None:
        self._size = 2 * words * count
        low, high = slice(0, None, words), slice(words - 1, None, words)
        self._low, self._high = (low, high) if sys.byteorder == "little" else (high, low)
        self.ones = self.spread(array("H", [1]) * count)
        self.fulls = self.ones * FULL

    def spread(self, values: Codes) -> int:
        """Put each value at the bottom of its lane."""
        words = array("H", bytes(self._size))
        words[self._low] = values
        return int.from_bytes(words, sys.byteorder)

    def gather(self, spread: int) -> Codes:
        """Return the top 16 bits of each lane."""
        return array("H", spread.to_bytes(self._size, sys.byteorder))[self._high]

    def above(self, these: int, those: int) -> int:
        """Return 1 in each lane where the first value is the greater, and 0 in the others."""
        return (these + self.fulls - those) >> 16 & self.ones


@cache
def lanes_for(count: int, *, bits: int) -> Lanes:
    """Return so many lanes of so many bits, which are a multiple of 16."""
    return Lanes(count, bits // 16)
