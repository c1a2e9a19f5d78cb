"""How a light looks at one moment."""

from ..config.model import LightConfig
from .state import State

Look = tuple[float, tuple[float, ...]]
"""A level from 0 to 1 as the eye judges it, and each channel's share of the light.

A channel's output is level ** gamma * share. So a fade that moves both in straight lines is even to
the eye, and does not dip on the way from one colour to another.
"""


def look_of(state: State, light: LightConfig) -> Look:
    """Return the look of a state, without its effect."""
    if light.color_mode == "color_temp":
        # Equal steps in 1/K look equal, and the two shares always add up to one.
        warmest, coldest = light.kelvin
        cold = (1 / state.color_temp - 1 / warmest) / (1 / coldest - 1 / warmest)
        shares: tuple[float, ...] = (1 - cold, cold)
    elif light.color_mode == "brightness":
        shares = (1.0,) * len(light.channels)
    else:
        shares = tuple((part / 255) ** light.gamma for part in state.color[: len(light.channels)])
    return state.brightness / 255 if state.on else 0.0, shares


def blend(start: Look, end: Look, progress: float) -> Look:
    """Return the look part of the way through a fade."""
    (level, shares), (end_level, end_shares) = start, end
    # From darkness, a light comes up in its new colour.
    if level and shares != end_shares:
        end_shares = tuple(a + (b - a) * progress for a, b in zip(shares, end_shares, strict=True))
    return level + (end_level - level) * progress, end_shares
