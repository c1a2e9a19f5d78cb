"""Decides who has each light: a hand, or motion."""

from collections.abc import Iterable, Mapping
from functools import partial
from math import inf
from typing import NamedTuple, Protocol

from msgspec import Struct, field
from msgspec.structs import replace

from ..config.model import Config, LightConfig, SequenceConfig
from ..effects.base import NO_EFFECT
from ..lights.state import Command, State
from .inputs import Button, Input
from .zone import Level, SavedZone, Zone

_Everything = list[LightConfig | SequenceConfig]


class Lights(Protocol):
    """All the lights and sequences of a bridge."""

    def states(self, light_id: str) -> Mapping[str, State]:
        """Return where a light is heading, or each member of a sequence."""

    def command(self, light_id: str, command: Command, *, by_hand: bool) -> None:
        """Carry out a command now."""


class SavedTimer(Struct):
    """The seconds for which a light has been on, and the `on_time` that it was given."""

    elapsed: float
    on_time: float | None = None


class SavedAutomation(Struct):
    """What outlasts a restart."""

    motion: dict[str, SavedZone] = field(default_factory=dict)
    timers: dict[str, SavedTimer] = field(default_factory=dict)
    inputs: list[str] = field(default_factory=list)
    """Those that are on and that only a message could tell of again, such as dusk."""


class _Timer(NamedTuple):
    since: float
    on_time: float | None
    commanded: str
    """The light itself, or the sequence through which it was switched on."""


class _Loan(NamedTuple):
    level: Level
    """What motion last asked for."""
    own_brightness: int
    """What the light had before."""


class Automation:
    """Every command passes through here, and all that follows from it is an ordinary command.

    A light that a hand has switched on is held, until a hand or its timer switches it off. Any
    other is on loan to motion, which commands it only when the level that it wants changes.
    """

    def __init__(self, lights: Lights, saved: SavedAutomation, now: float) -> None:
        self.inputs: dict[str, Input] = {}
        self.zones: dict[str, Zone] = {}
        self._lights, self._saved = lights, saved
        self._buttons: dict[str, Button] = {}
        self._held: set[str] = set()
        self._loans: dict[str, _Loan] = {}
        self._auto_off: dict[str, float] = {}
        self._timers = {
            key: _Timer(now - each.elapsed, each.on_time, key) for key, each in saved.timers.items()
        }

    def configure(self, config: Config, states: Mapping[str, State], now: float) -> None:
        """Take a configuration that the lights have already, and carry on with all that stays."""
        everything = [each for chain in config.chains for each in chain.lights + chain.sequences]
        self._members = {each.id: each.members for each in everything}
        lights = {each.id: states[each.id] for chain in config.chains for each in chain.lights}
        self._loans = {key: loan for key, loan in self._loans.items() if key in lights}
        self._held = {key for key, state in lights.items() if state.on} - self._loans.keys()
        self._configure_inputs(config)
        self._configure_zones(everything, now)
        self._configure_buttons(everything)
        self._configure_timers(everything, now)
        self._saved = SavedAutomation()
        for key in list(self._loans):
            self._follow_motion(key)

    def snapshot(self, now: float) -> SavedAutomation:
        """Return what to remember."""
        fleeting = {button.source for button in self._buttons.values()}
        return SavedAutomation(
            {key: zone.snapshot() for key, zone in self.zones.items()},
            {
                key: SavedTimer(round(now - timer.since, 1), timer.on_time)
                for key, timer in self._timers.items()
            },
            [
                key
                for key, each in self.inputs.items()
                if each.on and each.config.pin is None
                if not (each.sees_motion or each in fleeting)
            ],
        )

    def without_motion(self, states: Mapping[str, State]) -> dict[str, State]:
        """Return states as they would be had motion lit nothing, so that no start finds it held."""
        own = dict(states)
        for key, members in self._members.items() if self._loans else ():
            if self._held.isdisjoint(members) and (brightness := self._own_brightness(members)):
                own[key] = replace(own[key], on=False, brightness=brightness, effect=NO_EFFECT)
        return own

    def command(self, light_id: str, command: Command, now: float) -> None:
        """Carry out a command from a hand. Call `advance` soon after."""
        lit = self._brightness(before := self._lights.states(light_id))
        any_on = any(state.on for state in before.values())
        asks_more = command.brightness or command.brightness_step or command.on_time
        tints = any_on and (command.color or command.color_temp) and not asks_more
        if command.power == "TOGGLE" and any_on and not lit:
            command = command._replace(power="ON")
        if command.power != "OFF" and (step := command.brightness_step) is not None:
            if not (start := command.brightness or lit) and step <= 0:
                return
            command = command._replace(brightness=min(max(start + step, 1), 255))
        elif command.power != "OFF" and not (lit or tints or command.brightness):
            command = command._replace(brightness=self._own_brightness(before))
        on_time = command.on_time
        if on_time is not None or command.brightness_step is not None:
            command = command._replace(on_time=None, brightness_step=None)
        self._lights.command(light_id, command, by_hand=True)
        if command.flash and command.power != "OFF":
            return
        for key, state in self._lights.states(light_id).items():
            # A scene brings a glow back as it was, and that must not keep the step from lighting.
            as_it_was = before[key].on and (tints or (self._glows(key) and state == before[key]))
            if not state.on:
                self._switched_off(key)
            elif not as_it_was:
                self._hold(key, _Timer(now, on_time, light_id))

    def advance(self, now: float) -> float:
        """Carry out all that is due, and return when to be called again, which may be never."""
        times = [each.advance(now) for each in self.inputs.values()]
        for key, button in self._buttons.items():
            if command := button.advance(partial(self._brightness_of, key), now):
                self.command(key, command, now)
            times.append(button.due)
        self._run_out(now)
        for zone in self.zones.values():
            lit_by_hand = any(key in self._held for key in zone.members)
            times.append(zone.advance(self.inputs, lit_by_hand, now))
        for key in self._zones_of:
            self._follow_motion(key)
        return min([*times, *map(self._deadline, self._timers)], default=inf)

    def _configure_inputs(self, config: Config) -> None:
        before, self.inputs = self.inputs, {}
        for each in config.inputs:
            kept = before.get(each.id)
            if not kept or kept.config.pin != each.pin:
                kept = Input(each, each.pin is None and each.id in self._saved.inputs)
            kept.config, kept.sees_motion = each, False
            self.inputs[each.id] = kept

    def _configure_zones(self, everything: _Everything, now: float) -> None:
        before, self.zones = self.zones, {}
        self._zones_of: dict[str, list[Zone]] = {}
        for each in (each for each in everything if each.motion):
            saved = self._saved.motion.get(each.id, SavedZone())
            self.zones[each.id] = zone = before.get(each.id) or Zone(each, saved, now)
            zone.configure(each)
            for key in each.members:
                self._zones_of.setdefault(key, []).append(zone)
            for key in zone.motion.ends.values():
                self.inputs[key].sees_motion = True

    def _configure_buttons(self, everything: _Everything) -> None:
        before, self._buttons = self._buttons, {}
        for each in everything:
            if each.button:
                old, source = before.get(each.id), self.inputs[each.button]
                self._buttons[each.id] = old if old and old.source is source else Button(source)

    def _configure_timers(self, everything: _Everything, now: float) -> None:
        """Let a timer run on. A light that is on and gets its first `auto_off` counts from now."""
        before, self._timers, self._auto_off = self._timers, {}, {}
        for each in everything:
            if each.auto_off:
                for key in each.members:
                    self._auto_off[key] = min(self._auto_off.get(key, inf), each.auto_off)
        for key in self._held:
            self._hold(key, before.get(key) or _Timer(now, None, key))

    def _hold(self, key: str, timer: _Timer) -> None:
        self._held.add(key)
        self._loans.pop(key, None)
        self._timers[key] = timer
        if self._deadline(key) == inf:
            del self._timers[key]

    def _deadline(self, key: str) -> float:
        since, on_time, _ = self._timers[key]
        return since + (on_time or self._auto_off.get(key, inf))

    def _run_out(self, now: float) -> None:
        """Switch off what has had its time, through its sequence if that is all of it."""
        over = {key: each for key, each in self._timers.items() if self._deadline(key) <= now}
        sources = {each.commanded for each in over.values()} & self._members.keys()
        whole = [key for key in sources if over.keys() >= set(self._members[key])]
        rest = over.keys() - {member for key in whole for member in self._members[key]}
        for key in (*whole, *rest):
            self._lights.command(key, Command("OFF"), by_hand=False)
        for key in over:
            self._held.remove(key)
            del self._timers[key]

    def _switched_off(self, key: str) -> None:
        """Let a lit light sink to its glow, and leave a glow out until motion wants another."""
        self._held.discard(key)
        self._timers.pop(key, None)
        for zone in self._zones_of.get(key, ()):
            zone.leave_out(key)
        if (loan := self._loans.get(key)) and loan.level.lit:
            self._loans[key] = loan._replace(level=Level())
        self._follow_motion(key)

    def _follow_motion(self, key: str) -> None:
        zones, loan = self._zones_of.get(key, ()), self._loans.get(key)
        level = max((zone.level(key) for zone in zones), default=Level())
        if key in self._held or level == (loan.level if loan else Level()):
            return
        own = loan.own_brightness if loan else self._lights.states(key)[key].brightness
        self._loans[key] = _Loan(level, own)
        transition = zones[0].transition if zones else None
        power = "ON" if level.brightness else "OFF"
        command = Command(power, level.brightness or None, transition=transition)
        self._lights.command(key, command, by_hand=False)

    def _glows(self, key: str) -> bool:
        return key in self._loans and not self._loans[key].level.lit

    def _brightness(self, states: Mapping[str, State]) -> int:
        """Return that of the brightest light. A glow counts as dark."""
        lit = [each.brightness for key, each in states.items() if each.on and not self._glows(key)]
        return max(lit, default=0)

    def _brightness_of(self, light_id: str) -> int:
        return self._brightness(self._lights.states(light_id))

    def _own_brightness(self, members: Iterable[str]) -> int | None:
        """Return the brightness that a hand last gave lights that motion has changed since."""
        loans = filter(None, map(self._loans.get, members))
        return max((loan.own_brightness for loan in loans), default=None)
