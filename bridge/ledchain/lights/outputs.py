"""What a chain is asked to show, in the fractions of lights or the whole numbers of a stream."""

from array import array
from collections.abc import Mapping
from math import floor
from struct import pack
from typing import Any

from ..board.base import Codes
from .lanes import FULL, lanes_for

Outputs = list[float] | Codes
"""Each channel's share of the full light: from 0 to 1 in a list, and to `FULL` in an array."""
Rounded = list[int] | Codes


def full_light(outputs: Outputs) -> Any:
    """Return the most that one of the outputs can be, in their own type."""
    return 1.0 if isinstance(outputs, list) else FULL


def forced(outputs: Outputs, lit: Mapping[int, bool]) -> Outputs:
    """Return the outputs with some channels fully on or off."""
    if lit:
        outputs, full = outputs[:], full_light(outputs)
        for channel, on in lit.items():
            outputs[channel] = on * full
    return outputs


def count_lit(outputs: Outputs) -> int:
    """Return how many are above 0."""
    if isinstance(outputs, list):
        return len(outputs) - outputs.count(0.0)
    lanes = lanes_for(len(outputs), bits=32)
    return lanes.above(lanes.spread(outputs), 0).bit_count()


def rounded(outputs: Outputs, top: float) -> Rounded:
    """Return the nearest codes, where full light is `top`. Only darkness gets 0."""
    if isinstance(outputs, list):
        return [(floor(output * top + 0.5) or 1) if output > 0.0 else 0 for output in outputs]
    lanes = lanes_for(len(outputs), bits=48)
    levels = lanes.spread(outputs)
    codes = (levels * round(top / FULL * 2**32) + (lanes.ones << 31)) >> 32 & lanes.fulls
    lost = lanes.above(levels, 0) - lanes.above(codes, 0)
    return lanes.gather((codes + lost) << 32)


def packed(codes: Rounded) -> Codes:
    """Go by way of bytes, as an array takes a list three times slower."""
    return array("H", pack(f"{len(codes)}H", *codes)) if isinstance(codes, list) else codes
