"""From outputs to the driver's codes, within a chain's current budget."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from ..board.base import Codes, Dimming
from ..config.model import ChainConfig
from .outputs import Outputs, Rounded, count_lit, full_light, packed, rounded


class Allowance(NamedTuple):
    """What the chain gets to show."""

    codes: Codes
    current: float
    """The average in mA, or 0 if `r_ext` is not known."""
    limited: bool


def allow(outputs: Outputs, chain: ChainConfig, dimming: Dimming) -> Allowance:
    """Return each channel's code. Only a weak part of a colour is ever rounded to darkness."""
    top = float(dimming.top_code)
    if chain.r_ext is None:
        return Allowance(packed(_codes(outputs, top, chain)), 0, limited=False)

    peak = chain.hardware.chip.current(chain.r_ext)
    per_code, budget = peak * dimming.duty / top, (chain.max_current or inf) * (1 + 1e-9)
    demand, lit = _drawn(outputs, chain) / full_light(outputs), count_lit(outputs)
    connected = lit - sum(outputs[channel] > 0 for channel in chain.unconnected)
    if demand * top * per_code <= budget:
        codes = _codes(outputs, top, chain)
        held = dimming.may_hold and sum(codes) == lit * top
        if (current := connected * peak if held else _drawn(codes, chain) * per_code) <= budget:
            return Allowance(packed(codes), current, limited=False)

    # Rounding costs each lit channel at most one code, and one below the top ends a hold.
    scale = min((budget / per_code - connected) / demand, top - 1)
    codes = _codes(outputs, max(scale, 1), chain)
    return Allowance(packed(codes), _drawn(codes, chain) * per_code, limited=True)


def _drawn(values: Outputs | Rounded, chain: ChainConfig) -> float:
    """Return the sum over the outputs that have something on them."""
    return sum(values) - sum(values[channel] for channel in chain.unconnected)


def _codes(outputs: Outputs, top: float, chain: ChainConfig) -> Rounded:
    """Round to the nearest code, but not to 0 unless the lowest would spoil a colour."""
    codes = rounded(outputs, top)
    ganged = len(chain.lights) + len(chain.unused) < len(codes)
    if ganged and 1 in codes:
        lowest = {channel for channel, code in enumerate(codes) if code == 1}
        for light in chain.lights:
            if not lowest.isdisjoint(light.channels) and light.colors:
                _drop_weak(codes, outputs, light.channels)
    return codes


def _drop_weak(codes: Rounded, outputs: Outputs, channels: Sequence[int]) -> None:
    """Darken each channel of a colour to which the lowest code gives over twice its share."""
    strongest = max(channels, key=outputs.__getitem__)
    # The shortest pulse may be a tenth too long. A share of one half stays lit in any case.
    least = outputs[strongest] * min(0.55 / codes[strongest], 0.5 - 1e-9)
    for channel in channels:
        if outputs[channel] < least:
            codes[channel] = 0
