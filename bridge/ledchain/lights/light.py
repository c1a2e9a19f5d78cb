"""One light, as a function of time."""

from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from ..config.model import LightConfig
from ..errors import PayloadError
from .effects import Effect, blink, effects_of
from .look import Look, blend, look_of
from .state import NO_EFFECT, Command, State


class Playing(NamedTuple):
    """An effect, and when it began."""

    effect: Effect
    start: float


class Cue(NamedTuple):
    """A command that is waiting for its turn in a cascade."""

    time: float
    command: Command


@dataclass(slots=True)
class _Fade:
    origin: Look
    start: float
    duration: float


class _Flash(NamedTuple):
    look: Look
    start: float
    end: float


class Light:
    """Its state is where it is heading. Times are seconds on a clock that never jumps."""

    # A thousand lights may be painted seventy times a second, so each is kept compact.
    __slots__ = (
        "_fade",
        "_flash",
        "_gamma",
        "_leds",
        "_playing",
        "_target",
        "config",
        "cue",
        "state",
    )

    def __init__(self, config: LightConfig, state: State, now: float) -> None:
        self._configure(config)
        self.cue: Cue | None = None
        self.state = state
        self._fade: _Fade | None = None
        self._flash: _Flash | None = None
        self._playing: Playing | None = None
        self._aim(state, now)

    @property
    def final_state(self) -> State:
        """Return the state once a waiting cue has been carried out."""
        return self.state.after(self.cue.command) if self.cue else self.state

    def moving(self) -> bool:
        """Return whether the look can still change without a command."""
        return bool(self._fade or self._flash or self._playing or self.cue)

    def command(
        self, command: Command, now: float, start: float, shared: Playing | None = None
    ) -> None:
        """Take over from the present look. `shared` is the effect of a commanding sequence."""
        if command.effect not in (None, NO_EFFECT) and not shared:
            check_effect(command.effect, list(effects_of(self.config)))
        present = self.look(now)
        if command.flash:
            bright = self._in_range(self.state.after(command._replace(power="ON")))
            # Begin with the half of the blink that is a change.
            begin = start - 0.5 if present[0] else start
            self._flash = _Flash(look_of(bright, self.config), begin, start + command.flash)
            return
        duration = self.config.transition if command.transition is None else command.transition
        self._fade = _Fade(present, start, duration) if duration else None
        self._flash = self.cue = None
        self._aim(self.state.after(command), start, shared)

    def look(self, now: float) -> Look:
        """Return the look at a time, which must not be earlier than the last one asked for."""
        look = self._target
        if self._playing:
            look = self._playing.effect(now - self._playing.start, look)
        if fade := self._fade:
            if now < fade.start + fade.duration:
                look = blend(fade.origin, look, (now - fade.start) / fade.duration)
            else:
                self._fade = None
        if self._flash:
            if now < self._flash.end:
                return blink(now - self._flash.start, self._flash.look)
            self._flash = None
        return look

    def paint(self, outputs: list[float], now: float) -> None:
        """Set each of its channels to its share of full brightness."""
        level, shares = self.look(now)
        power = level**self._gamma
        for index, channel, balance in self._leds:
            outputs[channel] = power * shares[index] * balance

    def reconfigure(self, config: LightConfig) -> None:
        """Carry on under another configuration of the same channels."""
        self._configure(config)
        self.state = self._in_range(self.state)
        self._target = look_of(self.state, config)

    def _configure(self, config: LightConfig) -> None:
        self.config = config
        self._gamma = config.gamma
        self._leds = tuple(zip(count(), config.channels, config.balance))

    def _aim(self, state: State, start: float, shared: Playing | None = None) -> None:
        own = effects_of(self.config).get(state.effect) if state.effect != NO_EFFECT else None
        if shared:
            self._playing = shared
        elif not own:
            self._playing, state = None, state._replace(effect=NO_EFFECT)
        elif not self._playing or state.effect != self.state.effect:
            self._playing = Playing(own, start)
        self.state = self._in_range(state)
        self._target = look_of(self.state, self.config)

    def _in_range(self, state: State) -> State:
        warmest, coldest = self.config.kelvin
        if warmest <= state.color_temp <= coldest:
            return state
        return state._replace(color_temp=min(max(state.color_temp, warmest), coldest))


def check_effect(effect: str | None, known: list[str]) -> None:
    """Refuse an effect that is not in a list."""
    if effect not in (None, NO_EFFECT, *known):
        raise PayloadError(f"`effect` must be one of {', '.join((NO_EFFECT, *known))}")
