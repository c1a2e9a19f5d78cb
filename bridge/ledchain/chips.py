"""What ST's datasheets say about each supported chip."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace

OUTPUTS = 16
MAX_CHIPS = 128
"""The longest chain that is supported, and so the longest that is looked for on the wire."""


@dataclass(frozen=True)
class Chip:
    """One part. Times are in nanoseconds at VDD = 3.3 V, the slower case."""

    name: str
    short_from: float
    """An output at this voltage or more reads as shorted."""
    healthy_up_to: float
    """An output at this voltage or less does not. Between the two, either can happen."""
    r_ext_table: tuple[tuple[float, float], ...]
    """R-EXT in ohms against output current in mA, by rising current."""
    switch_on: int
    switch_off: int
    clock_to_sdo: int
    clock_pulse: int
    latch_pulse: int
    setup: int
    hold: int = 5
    enable_pulse: int = 100
    wake_up: int = 1053
    """A chip sleeps while its latch is all zero, and needs this long once it is not."""

    def current(self, r_ext: float) -> float:
        """Return the output current in mA, which is close to linear in 1/R."""
        return _interpolate(1 / r_ext, [(1 / ohms, ma) for ohms, ma in self.r_ext_table])


def _interpolate(x: float, points: Sequence[tuple[float, float]]) -> float:
    """Follow the straight lines between rising points, and the outer ones past the ends."""
    right = min(max(bisect(points, (x,)), 1), len(points) - 1)
    (x0, y0), (x1, y1) = points[right - 1], points[right]
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)


# fmt: off
_DPP05 = Chip(
    "STP16DPP05",
    short_from=2.6, healthy_up_to=2.3,
    r_ext_table=(
        (23700, 1), (11730, 2), (6930, 3), (4090, 5), (2025, 10), (1000, 20), (667, 30),
        (497, 40), (331, 60),
    ),
    switch_on=45, switch_off=13, clock_to_sdo=36, clock_pulse=10, latch_pulse=20, setup=8,
)
_DPS05 = Chip(
    "STP16DPS05",
    short_from=2.4, healthy_up_to=2.2,
    r_ext_table=(
        (4270, 5), (2056, 10), (976, 20), (780, 25), (652, 30), (560, 35), (488, 40), (433, 45),
        (389, 50), (354, 55), (325, 60), (300, 65), (278, 70), (259, 75), (241, 80), (229, 85),
    ),
    switch_on=49, switch_off=12, clock_to_sdo=38, clock_pulse=8, latch_pulse=6, setup=10,
)
# fmt: on

CHIPS = {
    chip.name: chip
    for chip in (
        _DPP05,
        replace(_DPP05, name="STP16DPPS05", switch_on=72, switch_off=24),
        _DPS05,
        replace(_DPS05, name="STAP16DPS05", switch_on=50, clock_to_sdo=40),
    )
}
