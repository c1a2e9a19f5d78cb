"""Composes a chain's outputs from its lights and its stream, and publishes the lights' states."""

import asyncio
import time
from collections.abc import Callable, Mapping, Set
from typing import NoReturn

from ...lights.budget import Allowance, allow
from ...lights.keyframes import Keyframes
from ...lights.outputs import Outputs, forced
from ...lights.renderer import Renderer
from ...lights.state import Command, State
from ...mqtt.payloads import write_state
from ...streams.trail import Trail
from ...streams.universes import Mix
from ...util.tasks import until_set
from .context import Context

_MERGING_TIME = 0.004
"""Seconds after a frame in which further commands are gathered into the next, at the least."""
_LONGEST_SILENCE = 0.25
"""Seconds for which a stream of commands may hold back the states, which would slow it down."""
_HALF_BLINK = 0.5
_LONGEST_REST = 1
"""Seconds, since a step also seems costly when the whole bridge was held up in it."""
_STEP_TIME = 0.014
"""Seconds between the steps of a fade. Timers run late, and this still makes 60 a second."""
_COVERED_STEP_TIME = 0.1
"""The same behind a stream, where only the states of a cascade show."""


class Compositor:
    """Serves the pins first, and publishes states after."""

    def __init__(self, context: Context) -> None:
        self.renderer = Renderer(context.board.dimming.floor)
        self._context = context
        self._keyframes = Keyframes()
        self._commanded = True
        self._woken = asyncio.Event()
        self._unpublished: dict[str, None] = {}
        self._singled_out: int | None = None
        self._blinking: dict[int, bool] = {}
        self._next_blink: asyncio.TimerHandle | None = None
        self._streamed: Mix | None = None
        self._trail = Trail()
        self._switched_off: Set[int] = frozenset()

    def configure(self, states: Mapping[str, State]) -> None:
        """Take the chain's lights, of which those that are new start from `states`."""
        self.renderer.configure(self._context.config, states, now := time.monotonic())
        changed = [*self._unpublished, *self.renderer.advance(now)]
        self._unpublished = dict.fromkeys(filter(self.renderer.has, changed))
        self._publish()
        self._wake()

    def command(self, light_id: str, command: Command, *, may_be_scene: bool) -> None:
        """Obey a command. Those of a scene share the start of their fades."""
        start = now = time.monotonic()
        if may_be_scene:
            transition = self.renderer.transition(light_id, command)
            start = self._context.bursts.start_of(light_id, transition, now)
        self.renderer.command(light_id, command, now, start)
        self._wake()
        self._context.save_soon()

    def single_out(self, channel: int | None) -> None:
        """Light one channel alone, until called with None. No light's state changes."""
        self._singled_out = channel
        self._wake()

    def blink(self, channels: Set[int], seconds: float, lit: bool = True) -> None:
        """Blink these channels and no others, over whatever else they would show."""
        if self._next_blink:
            self._next_blink.cancel()
        self._blinking = dict.fromkeys(channels, lit) if seconds > 0 else {}
        if self._blinking:
            self._next_blink = asyncio.get_running_loop().call_later(
                min(seconds, _HALF_BLINK), self.blink, channels, seconds - _HALF_BLINK, not lit
            )
        self._wake()

    def cover(self, mix: Mix | None) -> None:
        """Show a stream's mix in place of the lights, until called with None."""
        if mix is not self._streamed:
            self._streamed = mix
            self._wake()

    def switch_off(self, channels: Set[int]) -> None:
        """Keep these channels dark whatever is asked of them, and no others."""
        if channels != self._switched_off:
            self._switched_off = channels
            self._wake()

    def lit(self) -> set[int]:
        """Return the channels that are asked to give light, or that have just flickered."""
        asked = {channel for channel, output in enumerate(self._asked()) if output}
        lately = self._trail.lit(time.monotonic())
        return asked | (lately if self._streamed else lately & self.renderer.in_effects())

    async def run(self, on_frame: Callable[[Allowance], None]) -> NoReturn:
        """Send a frame whenever the outputs change."""
        shown, cost = None, 0.0
        while True:
            commanded, self._commanded = self._commanded, False
            self._woken.clear()
            now = time.monotonic()
            if not self._unpublished:
                burst_start = now
            allowance = self._render(now, commanded)
            earlier_cost, cost = cost, time.monotonic() - now
            if allowance != shown:
                await self._context.board.show(allowance.codes)
                on_frame(shown := allowance)
                self._trail.add(allowance.codes, now)
            # One slow step may only have been held up, and a rest would double its gap.
            rest = self._rest(min(cost, earlier_cost), commanded, now - burst_start)
            rested_at = time.monotonic() + rest
            if self._unpublished:
                await _sleep_until(rested_at)
                if not self._commanded or now > burst_start + _LONGEST_SILENCE:
                    self._publish()
            await self._next_step(now)
            await _sleep_until(rested_at)

    def _render(self, now: float, commanded: bool) -> Allowance:
        """Work a command out for the present, and a fade up to its next keyframe."""
        context, keyframes = self._context, self._keyframes
        if commanded or now >= keyframes.end:
            until = now if commanded else max(now, self.renderer.horizon(keyframes.end))
            self._unpublished |= dict.fromkeys(self.renderer.advance(until))
            outputs = forced(self._asked(), dict.fromkeys(self._switched_off, False))
            keyframes.add(until, allow(outputs, context.config, context.board.dimming))
        return keyframes.at(now)

    def _rest(self, cost: float, commanded: bool, burst: float) -> float:
        """Return the seconds to leave to the other chains, the scans and the broker."""
        rest = cost * self._context.chains * (4 if self._context.outbox.crowded else 1)
        if commanded or cost + rest > _STEP_TIME:
            # A long scene is done sooner with no more frames than a fade has.
            return min(max(rest, _MERGING_TIME, min(burst / 2, _STEP_TIME)), _LONGEST_REST)
        return 0

    async def _next_step(self, last: float) -> None:
        """Wait for a command, or for the next step in which anything moves."""
        due = last + (_COVERED_STEP_TIME if self._streamed else _STEP_TIME)
        if not self.renderer.moving and last >= self._keyframes.end:
            due = max(due, self.renderer.wakes_at)
        await until_set(self._woken, due - time.monotonic())

    def _wake(self) -> None:
        self._commanded = True
        self._woken.set()

    def _asked(self) -> Outputs:
        config = self._context.config
        if self._singled_out is not None:
            return [float(each == self._singled_out) for each in range(config.hardware.channels)]
        outputs: Outputs = self.renderer.outputs
        if self._streamed:
            outputs = forced(self._streamed.outputs, dict.fromkeys(config.unused, False))
        return forced(outputs, self._blinking)

    def _publish(self) -> None:
        for light_id in self._unpublished:
            mode = self.renderer.color_mode(light_id)
            topic = self._context.topics.under("light", light_id, "state")
            self._context.outbox.retain(topic, write_state(self.renderer.state(light_id), mode))
        self._unpublished = {}


async def _sleep_until(moment: float) -> None:
    if (left := moment - time.monotonic()) > 0:
        await asyncio.sleep(left)
