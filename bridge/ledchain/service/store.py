"""What the bridge remembers across restarts. docs/contribute/architecture.md has the format."""

import asyncio
import logging
from collections.abc import Callable
from datetime import datetime
from math import inf
from pathlib import Path
from typing import Final, Literal, NoReturn

from msgspec import MsgspecError, Struct, field, json

from ..automation.automation import SavedAutomation
from ..faults.report import Report
from ..lights.state import State
from ..util.files import Kept, set_aside, write_atomically
from ..util.tasks import until_set

_LOGGER = logging.getLogger(__name__)
VERSION: Final = 1
_BATCHING_TIME = 1
_RETRY_TIME = 30


class SavedChain(Struct):
    """A chain's last report, the channels that it covers, and what its controls are set to."""

    monitored: list[int] = field(default_factory=list)
    report: Report = field(default_factory=Report)
    accept_stream: bool = True
    unconnected: list[int] = field(default_factory=list)
    daily_scan: datetime | None = None
    learned: dict[str, int] = field(default_factory=dict)
    damage: dict[int, str] = field(default_factory=dict)
    wiring: dict[str, str] = field(default_factory=dict)
    """The damage by light, as releases up to 0.2.0 saved it."""


class Saved(Struct):
    """The state file."""

    version: Literal[1]
    lights: dict[str, State] = field(default_factory=dict)
    chains: dict[str, SavedChain] = field(default_factory=dict)
    automation: SavedAutomation = field(default_factory=SavedAutomation)


class Store:
    """Saves in batches, to spare the SD card, and never lets the disk stop the lights."""

    def __init__(self, folder: Path, bridge_id: str) -> None:
        self._path = Kept.STATE.path(folder, bridge_id)
        self._changed = asyncio.Event()
        self._writing = asyncio.Lock()
        self._written: str | None = None
        self._failing = False

    def load(self, *, read_only: bool = False) -> Saved:
        """Return the saved state, or an empty one. A file that cannot be read is moved away."""
        try:
            return json.decode(self._path.read_bytes(), type=Saved)
        except (OSError, ValueError, RecursionError, MsgspecError) as error:
            if not read_only and not isinstance(error, FileNotFoundError | NotADirectoryError):
                self._set_aside(error)
            return Saved(VERSION)

    def changed(self) -> None:
        """Have the state saved soon."""
        self._changed.set()

    async def run(self, snapshot: Callable[[], Saved]) -> NoReturn:
        """Save after each change, and once more on the way out."""
        try:
            while True:
                await until_set(self._changed, _RETRY_TIME if self._failing else inf)
                await asyncio.sleep(_BATCHING_TIME)
                self._changed.clear()
                # Shielded, so that the last save waits for a write that is under way.
                await asyncio.shield(self._save(snapshot()))
        finally:
            await self._save(snapshot())

    async def _save(self, state: Saved) -> None:
        text = json.encode(state).decode()
        async with self._writing:
            if text == self._written:
                return
            try:
                await asyncio.to_thread(write_atomically, self._path, text)
            except OSError as error:
                if not self._failing:
                    _LOGGER.warning(
                        "Cannot save to %s: %s. The lights work, but a restart will forget their "
                        "states. Set `state_dir` to a folder that can be written",
                        self._path.parent,
                        error.strerror,
                    )
                self._failing = True
            else:
                self._written, self._failing = text, False

    def _set_aside(self, reason: Exception) -> None:
        try:
            kept = set_aside(self._path, "unreadable")
        except OSError:
            kept = self._path
        _LOGGER.warning("Starting afresh: cannot read the state (%s). It is in %s", reason, kept)
