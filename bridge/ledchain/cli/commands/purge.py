"""`ledchain purge`."""

import asyncio
import secrets
from argparse import Namespace
from contextlib import suppress

import aiomqtt
from paho.mqtt.client import MQTTMessage

from ...config.loader import load_config
from ...errors import LedchainError
from ...mqtt.access import check_access
from ...mqtt.client import ANSWER_TIME, connect
from ...mqtt.outbox import REMOVAL_TIME
from ...mqtt.presence import CLAIM_TIME, PURGE_CLAIM
from ...mqtt.topics import Topics


async def main(arguments: Namespace) -> int:
    """Clear the bridge's retained topics, which takes its entities out of Home Assistant."""
    config = load_config(arguments.config)
    topics = Topics(config.id, config.mqtt.discovery_prefix)
    retained: set[str] = set()
    running = asyncio.Event()

    def receive(message: MQTTMessage) -> None:
        if message.topic == topics.claim:
            if message.payload.startswith(b"taken") and not message.retain:
                running.set()
        elif message.retain:
            retained.add(message.topic)

    async with connect(config.mqtt, f"ledchain-purge-{secrets.token_hex(4)}", receive) as client:
        async with asyncio.timeout(ANSWER_TIME):
            await client.subscribe(topics.claim)
            await client.publish(topics.claim, PURGE_CLAIM)
        with suppress(TimeoutError):
            await asyncio.wait_for(running.wait(), CLAIM_TIME)
            raise LedchainError(f"the bridge `{config.id}` is running; stop it first")
        if removed := await _clear(client, topics.discovery("+", "+"), retained):
            await asyncio.sleep(REMOVAL_TIME)
        removed += await _clear(client, topics.under("#"), retained)
    print(f"Removed {removed} retained topics of the bridge `{config.id}`.")
    # What an access list hides looks as if it were gone.
    await check_access(config.mqtt, topics)
    return 0


async def _clear(client: aiomqtt.Client, pattern: str, retained: set[str]) -> int:
    """Look again until nothing is left, as a broker may hand out only so many at once."""
    cleared: set[str] = set()
    while True:
        retained.clear()
        async with asyncio.timeout(ANSWER_TIME):
            await client.subscribe(pattern)
            # This is acknowledged after the retained messages.
            await client.unsubscribe(pattern)
        if not retained:
            return len(cleared)
        if retained <= cleared:
            raise LedchainError(f"the broker keeps {min(retained)}; let this user write to it")
        for topic in sorted(retained):
            await client.publish(topic, retain=True)
        cleared |= retained
