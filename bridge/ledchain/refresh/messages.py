"""What the bridge and a refresh process say to each other.

Each is one pickled datagram on a socket pair that only these two hold. The process begins with
`Ready` or a `DriverError`, and ends when the bridge's side closes, for whatever reason.
"""

from array import array
from dataclasses import dataclass

from ..dimming.planner import Plan
from ..simulator.leds import Wiring
from ..wire import Step

MAX_SIZE = 1 << 16


@dataclass(frozen=True)
class Ready:
    """The chain is dark and in normal mode."""

    driver: str
    plan: Plan


@dataclass(frozen=True)
class Show:
    """Show these codes from the next frame on. There is no answer."""

    codes: "array[int]"


@dataclass(frozen=True)
class Run:
    """Play these steps between two frames, and answer with the bits read."""

    steps: list[Step]


@dataclass(frozen=True)
class Rewire:
    """Change the simulated LEDs. There is no answer."""

    wiring: dict[int, Wiring]


Request = Show | Run | Rewire
