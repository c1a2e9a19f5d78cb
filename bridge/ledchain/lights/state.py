"""What a light is asked to be."""

from typing import NamedTuple


class Command(NamedTuple):
    """One message to a light. What it leaves out stays as it is."""

    power: str
    """ON, OFF or TOGGLE."""
    brightness: int | None = None


class State(NamedTuple):
    """A light keeps its brightness while it is off, for the next plain ON."""

    on: bool = False
    brightness: int = 255

    def after(self, command: Command) -> "State":
        """Return the state that a command leads to."""
        on = not self.on if command.power == "TOGGLE" else command.power == "ON"
        return State(on, command.brightness or self.brightness)

    def restored(self, policy: str) -> "State":
        """Return the state to start in, if this was the last one."""
        return self if policy == "last" else self._replace(on=policy == "on")
