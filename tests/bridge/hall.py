"""The topics of the bridge in the `bridge` fixture, and ways to use it."""

import asyncio
import os

from harness.paths import ENVIRONMENTS

STATUS = "ledchain/hall/status"
INFO = "ledchain/hall/info"
FAULTS = "ledchain/hall/chain/main/faults"
SCAN = "ledchain/hall/scan/set"


def state(light):
    return f"ledchain/hall/light/main_{light}/state"


def discovery(light):
    return f"homeassistant/light/ledchain-hall/main_{light}/config"


async def start(bridge, mqtt):
    """Start a bridge, and wait until it is online and has scanned."""
    mqtt.latest.pop(STATUS, None)
    await bridge.start()
    await mqtt.expect(STATUS, "online")
    await mqtt.expect(FAULTS)


async def command(mqtt, light, **keys):
    """Send a command, and wait for its state."""
    await mqtt.send(f"ledchain/hall/light/main_{light}/set", keys)
    await mqtt.expect(state(light), **{k: v for k, v in keys.items() if k != "transition"})


async def ledchain(bridge, *arguments):
    """Run a subcommand on the bridge's configuration, and return its status and output."""
    process = await asyncio.create_subprocess_exec(
        *(ENVIRONMENTS / "bridge/bin/ledchain", *arguments),
        *("--config", bridge.directory / "config.yaml"),
        stdin=asyncio.subprocess.DEVNULL,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.STDOUT,
        env=os.environ | (bridge.env or {}),
    )
    output, _ = await process.communicate()
    return process.returncode, output.decode()
