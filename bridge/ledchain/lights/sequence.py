"""An ordered group of lights that is itself a light."""

from functools import partial

from ..config.model import SequenceConfig
from .effects import chase, twinkle
from .light import Cue, Light, Playing, check_effect
from .state import CASCADES, NO_EFFECT, Command, State

SHARED_EFFECTS = ("chase", "twinkle")
EFFECTS = [*CASCADES, *SHARED_EFFECTS]


class Sequence:
    """Has no outputs of its own: it commands its members, so their states stay true."""

    def __init__(self, config: SequenceConfig, members: list[Light], state: State) -> None:
        self.config = config
        self.members = members
        self.state = state if state.effect in EFFECTS else state._replace(effect=NO_EFFECT)
        self._began = 0.0

    def command(self, command: Command, now: float, start: float) -> None:
        """Pass a command on to the members, at once or as a cascade."""
        check_effect(command.effect, EFFECTS)
        if command.flash:
            for member in self.members:
                member.command(command._replace(effect=None), now, start)
            return
        before, self.state = self.state, self.state.after(command)
        on, effect = self.state.on, self.state.effect
        if effect != before.effect:
            self._began = start
        order = Command(
            "ON" if on else "OFF",
            self.state.brightness if on else None,
            effect=effect if effect in SHARED_EFFECTS else NO_EFFECT,
            transition=self.config.transition if command.transition is None else command.transition,
        )
        only_dimmed = before.on and on and command.brightness and not command.effect
        if effect in CASCADES and not only_dimmed:
            members = self.members if effect == "cascade_up" else reversed(self.members)
            for turn, member in enumerate(members):
                member.cue = Cue(start + turn * self.config.step, order)
        else:
            for position, member in enumerate(self.members):
                member.command(order, now, start, self._share(position))

    def resume(self, playing: set[str], now: float) -> None:
        """After a restart, put back into the effect those members that were in it."""
        self._began = now
        for position, member in enumerate(self.members):
            if member.config.id in playing and member.state.on and (part := self._share(position)):
                member.command(
                    Command("ON", effect=self.state.effect, transition=0), now, now, part
                )

    def follow_members(self) -> bool:
        """Be on while any member is, and return whether that changed the state."""
        before = self.state
        states = [member.final_state for member in self.members]
        self.state = before._replace(on=any(state.on for state in states))
        if before.effect in SHARED_EFFECTS and all(
            state.effect != before.effect for state in states
        ):
            self.state = self.state._replace(effect=NO_EFFECT)
        return self.state != before

    def _share(self, position: int) -> Playing | None:
        step = self.config.step
        if self.state.effect == "chase":
            return Playing(partial(chase, position, len(self.members), step), self._began)
        if self.state.effect == "twinkle":
            return Playing(partial(twinkle, self.members[position].config.id, step), self._began)
        return None
