"""Starts the demo's three servers and joins them up."""

import asyncio
import shutil
from contextlib import AsyncExitStack
from pathlib import Path

import yaml

from ..bridge import Bridge
from ..homeassistant import Api, HomeAssistant
from ..mosquitto import Mosquitto
from ..network import LOOPBACK, free_port
from ..waiting import until
from . import dashboard

CONFIG = yaml.safe_load(Path(__file__).with_name("bridge.yaml").read_text())


async def run(directory: Path, port: int) -> None:
    """Run the demo until it is cancelled or a server exits."""
    _forget_last_run(directory)
    broker = Mosquitto(directory / "mosquitto")
    bridge = Bridge(directory / "bridge", broker.port, CONFIG)
    hass = HomeAssistant(directory / "homeassistant", port=free_port(port))
    if hass.port != port:
        print(f"Port {port} is busy, so Home Assistant gets {hass.port}")
    servers = (broker, bridge, hass)

    async with AsyncExitStack() as stack:
        for server in servers:
            print(f"==> Starting {server.name}")
            await stack.enter_async_context(server)
        if not bridge.running:
            raise bridge.failure("exited")

        print("==> Adding the bridge to Home Assistant")
        await hass.add_broker(broker.port)
        await hass.add_bridge(CONFIG["id"])
        lights = await until(lambda: _find_lights(hass.api))
        for index, light in enumerate(lights):
            percent = 100 * (len(lights) - index) // len(lights)
            await hass.api.call("light.turn_on", entity_id=light.light, brightness_pct=percent)
        await dashboard.install(hass.api, lights)

        print(f"\nOpen {hass.url}/{dashboard.PATH}\n")
        print(f"The broker is at {LOOPBACK}:{broker.port}, and the logs are in {directory}.")
        print("Ctrl-C stops everything.")
        exits = {asyncio.create_task(server.process.wait()): server for server in servers}
        done, _ = await asyncio.wait(exits, return_when=asyncio.FIRST_COMPLETED)
        raise exits[done.pop()].failure("exited")


def _forget_last_run(directory: Path) -> None:
    """Start afresh, except for the logins: a browser still holds its token from the last run."""
    logins = directory / "homeassistant/.storage/auth"
    kept = logins.read_bytes() if logins.exists() else None
    for server in ("mosquitto", "bridge", "homeassistant"):
        shutil.rmtree(directory / server, ignore_errors=True)
    if kept:
        logins.parent.mkdir(parents=True)
        logins.write_bytes(kept)


async def _find_lights(api: Api) -> list[dashboard.Light] | None:
    """Return the configured lights, once all of their entities exist."""
    entities = {key: entry["entity_id"] for key, entry in (await api.entities()).items()}
    bridge = CONFIG["id"]
    try:
        return [
            dashboard.Light(
                light=entities[f"ledchain-{bridge}-{light['id']}"],
                problem=entities[f"{bridge}-{light['id']}-problem"],
                wiring=entities[f"ledchain-{bridge}-{light['id']}-wiring"],
            )
            for chain in CONFIG["chains"]
            for light in chain["lights"]
        ]
    except KeyError:
        return None
