"""The lights of one chain, and the outputs that they add up to."""

from array import array
from collections.abc import Mapping
from math import ceil

from ..config.model import ChainConfig
from .state import Command, State


class Stage:
    """Plain logic, with no I/O."""

    def __init__(self, config: ChainConfig, saved: Mapping[str, State]) -> None:
        self.lights = {light.id: light for light in config.lights}
        self.states: dict[str, State] = {}
        self._outputs = [0.0] * config.hardware.channels
        for light in config.lights:
            self._set(light.id, saved.get(light.id, State()).restored(light.restore))

    def command(self, light_id: str, command: Command) -> None:
        """Carry out a command."""
        self._set(light_id, self.states[light_id].after(command))

    def lit(self) -> set[int]:
        """Return the channels that give light."""
        return {channel for channel, output in enumerate(self._outputs) if output}

    def codes(self, top_code: int) -> "array[int]":
        """Return the driver's code for each channel, rounded up so that no level is dark."""
        return array("H", [ceil(output * top_code) for output in self._outputs])

    def _set(self, light_id: str, state: State) -> None:
        light = self.lights[light_id]
        self.states[light_id] = state
        for channel in light.channels:
            self._outputs[channel] = (state.brightness / 255) ** light.gamma if state.on else 0
