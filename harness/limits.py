"""A bridge and a broker under other limits than the usual ones."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from .bridge import Bridge
from .mosquitto import Mosquitto


class ConfinedBridge(Bridge):
    """Runs under `wrapper`, a command such as `prlimit` that ends by executing its arguments."""

    wrapper: Sequence[str] = ()

    async def _spawn(self, *command: str | Path, env: Mapping[str, str] | None = None) -> None:
        await super()._spawn(*self.wrapper, *command, env=env)


class LosslessMosquitto(Mosquitto):
    """Never drops a message for a client that is behind, as Mosquitto does by default."""

    async def _spawn(self, *command: str | Path, env: Mapping[str, str] | None = None) -> None:
        with (self.directory / "mosquitto.conf").open("a") as config:
            config.write("max_queued_messages 0\n")
        await super()._spawn(*command, env=env)
