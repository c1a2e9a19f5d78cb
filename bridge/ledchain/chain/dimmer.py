"""Carries commands to the pins, and states back to the broker."""

import asyncio
from collections.abc import Callable, Mapping
from typing import NoReturn

from ..lights.stage import Stage
from ..lights.state import Command, State
from ..mqtt.payloads import write_state
from ..refresh.messages import Show
from .context import Context

_MERGING_TIME = 0.004
"""Seconds after a frame in which further commands are gathered into the next."""


class Dimmer:
    """Serves the pins first, and publishes states after."""

    def __init__(self, context: Context, saved: Mapping[str, State]) -> None:
        self.stage = Stage(context.config, saved)
        self._context = context
        self._commanded: set[str] = set()
        self._stale = asyncio.Event()
        for light_id in self.stage.states:
            self._publish(light_id)

    def command(self, light_id: str, command: Command) -> None:
        """Carry out a command."""
        self.stage.command(light_id, command)
        self._commanded.add(light_id)
        self._stale.set()
        self._context.save_soon()

    async def run(self, on_frame: Callable[[], None]) -> NoReturn:
        """Send a frame whenever the outputs change."""
        refresher = self._context.refresher
        while True:
            self._stale.clear()
            commanded, self._commanded = self._commanded, set()
            await refresher.send(Show(self.stage.codes(refresher.ready.plan.top_code)))
            for light_id in commanded:
                self._publish(light_id)
            on_frame()
            await asyncio.sleep(_MERGING_TIME)
            await self._stale.wait()

    def _publish(self, light_id: str) -> None:
        topic = self._context.topics.under("light", light_id, "state")
        self._context.outbox.retain(topic, write_state(self.stage.states[light_id]))
