"""From outputs to the driver's codes, within a chain's current budget."""

from array import array
from collections.abc import Mapping, Sequence
from math import floor, inf
from struct import pack
from typing import Any, NamedTuple

from ..board.base import Codes, Dimming
from ..config.model import ChainConfig
from .lanes import FULL, lanes_for

Outputs = list[float] | Codes
"""Each channel's share of the full light: a fraction, or a whole number of which `FULL` is all."""


class Allowance(NamedTuple):
    """What the chain gets to show."""

    codes: Codes
    current: float
    """The average in mA, or 0 if `r_ext` is not known."""
    limited: bool


def forced(outputs: Outputs, lit: Mapping[int, bool]) -> Outputs:
    """Return the outputs with some channels fully on or off."""
    if lit:
        outputs, full = outputs[:], _full(outputs)
        for channel, on in lit.items():
            outputs[channel] = on * full
    return outputs


def allow(outputs: Outputs, chain: ChainConfig, dimming: Dimming) -> Allowance:
    """Return each channel's code. Only a weak part of a colour is ever rounded to darkness."""
    top, full = float(dimming.top_code), _full(outputs)
    if chain.r_ext is None:
        return Allowance(_packed(_codes(outputs, top, chain)), 0, limited=False)

    peak = chain.hardware.chip.current(chain.r_ext)
    per_code, budget = peak * dimming.duty / top, (chain.max_current or inf) * (1 + 1e-9)
    demand, lit = _drawn(outputs, chain) / full, len(outputs) - outputs.count(0 * full)
    connected = lit - sum(outputs[channel] > 0 for channel in chain.unconnected)
    if demand * top * per_code <= budget:
        codes = _codes(outputs, top, chain)
        held = dimming.may_hold and sum(codes) == lit * top
        if (current := connected * peak if held else _drawn(codes, chain) * per_code) <= budget:
            return Allowance(_packed(codes), current, limited=False)

    # Rounding costs each lit channel at most one code, and one below the top ends a hold.
    scale = min((budget / per_code - connected) / demand, top - 1)
    codes = _codes(outputs, max(scale, 1), chain)
    return Allowance(_packed(codes), _drawn(codes, chain) * per_code, limited=True)


def _full(outputs: Outputs) -> Any:
    """Return full light in the outputs' own type, as mixing the two is slow."""
    return 1.0 if isinstance(outputs, list) else FULL


def _packed(codes: list[int] | Codes) -> Codes:
    """Go by way of bytes, as an array takes a list three times slower."""
    return array("H", pack(f"{len(codes)}H", *codes)) if isinstance(codes, list) else codes


def _drawn(values: Sequence[float], chain: ChainConfig) -> float:
    """Return the sum over the outputs that have something on them."""
    return sum(values) - sum(values[channel] for channel in chain.unconnected)


def _codes(outputs: Outputs, top: float, chain: ChainConfig) -> list[int] | Codes:
    """Round to the nearest code, but not to 0 unless the lowest would spoil a colour."""
    codes = _rounded(outputs, top)
    ganged = len(chain.lights) + len(chain.unused) < len(codes)
    if ganged and 1 in codes:
        lowest = {channel for channel, code in enumerate(codes) if code == 1}
        for light in chain.lights:
            if not lowest.isdisjoint(light.channels) and light.colors:
                _drop_weak(codes, outputs, light.channels)
    return codes


def _rounded(outputs: Outputs, top: float) -> list[int] | Codes:
    """Round to the nearest code, but never to 0 from above it."""
    if isinstance(outputs, list):
        return [(floor(output * top + 0.5) or 1) if output > 0.0 else 0 for output in outputs]
    lanes = lanes_for(len(outputs), bits=64)
    levels = lanes.spread(outputs)
    codes = (levels * round(top / FULL * 2**48) + (lanes.ones << 47)) >> 48 & lanes.fulls
    lost = lanes.above(levels, 0) - lanes.above(codes, 0)
    return lanes.gather((codes + lost) << 48)


def _drop_weak(codes: list[int] | Codes, outputs: Outputs, channels: Sequence[int]) -> None:
    """Darken each channel of a colour to which the lowest code gives over twice its share."""
    strongest = max(channels, key=outputs.__getitem__)
    # The shortest pulse may be a tenth too long. A share of one half stays lit in any case.
    least = outputs[strongest] * min(0.55 / codes[strongest], 0.5 - 1e-9)
    for channel in channels:
        if outputs[channel] < least:
            codes[channel] = 0
