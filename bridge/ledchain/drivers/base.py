"""The one interface to a chain's pins."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from ..dimming.frames import Frame
from ..dimming.planner import Timing
from ..wire import Step


class Driver(ABC):
    """Plays steps on the pins. Opening one takes OE high before it touches any other pin."""

    name: str
    timing: Timing
    real_time = True
    """False if the outputs keep their average without being refreshed."""

    @abstractmethod
    def run(self, steps: Sequence[Step]) -> bytes:
        """Play the steps once, and return the bits that they read."""

    @abstractmethod
    def prepare(self, frame: Frame) -> Callable[[], object]:
        """Return a function that shows the frame for a few milliseconds at most."""
