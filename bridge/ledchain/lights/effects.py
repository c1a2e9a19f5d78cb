"""Effects, as functions from the seconds since one began and a steady look to the present look.

None makes a light flash more than three times a second, which can cause seizures.
"""

import colorsys
import math
import zlib
from collections.abc import Callable
from functools import partial

from ..config.model import LightConfig
from .look import Look

Effect = Callable[[float, Look], Look]

_SHORTEST_PERIOD = 0.35
_BLINK_PERIOD = 1
_BREATH_PERIOD = 4
_LOOP_PERIOD = 12


def effects_of(light: LightConfig) -> dict[str, Effect]:
    """Return the effects that a light can play by itself."""
    effects: dict[str, Effect] = {
        "breathe": _breathe,
        "candle": partial(_candle, light.id),
        "blink": blink,
    }
    if light.color_mode in ("rgb", "rgbw"):
        effects["color_loop"] = partial(_color_loop, light.gamma)
    return effects


def blink(seconds: float, look: Look) -> Look:
    """Show the look, and then darkness, once a second."""
    return look if seconds % _BLINK_PERIOD < _BLINK_PERIOD / 2 else (0.0, look[1])


def chase(position: int, members: int, step: float, seconds: float, look: Look) -> Look:
    """Run a bright head with a fading tail along a sequence, one member each step."""
    behind = (seconds / max(step, _SHORTEST_PERIOD / members) - position + 1) % members
    tail = min(3, members - 1)
    return look[0] * max(0, min(behind, 1 - (behind - 1) / tail)), look[1]


def twinkle(seed: str, step: float, seconds: float, look: Look) -> Look:
    """Let a member glow faintly, and flare up now and then."""
    flare = _noise(seed, seconds / max(3 * step, _SHORTEST_PERIOD)) ** 3
    return look[0] * (0.15 + 0.85 * flare), look[1]


def _breathe(seconds: float, look: Look) -> Look:
    return look[0] * (0.6 + 0.4 * math.cos(math.tau * seconds / _BREATH_PERIOD)), look[1]


def _candle(seed: str, seconds: float, look: Look) -> Look:
    draught, flutter = _noise(seed, seconds * 0.7), _noise(seed, 1000 + seconds * 4)
    return look[0] * (1 - 0.2 * draught - 0.25 * flutter**2), look[1]


def _color_loop(gamma: float, seconds: float, look: Look) -> Look:
    parts = (*colorsys.hsv_to_rgb(seconds / _LOOP_PERIOD % 1, 1, 1), 0.0)
    return look[0], tuple(part**gamma for part in parts[: len(look[1])])


def _noise(seed: str, time: float) -> float:
    """Glide between values from 0 to 1, with a new one at each whole time."""
    # Each light keeps a beat of its own.
    knot, fraction = divmod(time + _scatter(seed, 0), 1)
    start, end = _scatter(seed, int(knot)), _scatter(seed, int(knot) + 1)
    return start + (end - start) * fraction * fraction * (3 - 2 * fraction)


def _scatter(seed: str, number: int) -> float:
    """Return a value from 0 to 1 that looks random. Squaring breaks up the checksum's patterns."""
    return (zlib.crc32(f"{seed} {number}".encode()) ** 2 >> 20 & 0xFFFF) / 0xFFFF
