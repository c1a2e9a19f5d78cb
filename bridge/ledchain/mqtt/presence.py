"""Keeps the bridge on the broker: reconnects, republishes, and clears what is out of date."""

import asyncio
import logging
import random
import secrets
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

import aiomqtt

from ..config.model import MqttConfig
from ..errors import ConfigError
from ..tasks import until_one_ends
from .client import ANSWER_TIME, BrokerError, connect
from .outbox import Outbox
from .topics import Topics

_LOGGER = logging.getLogger(__name__)
_FIRST_DELAY = 0.25
_LONGEST_DELAY = 20
_BATCH = 32
CLAIM_TIME = 1.5
PURGE_CLAIM = b"ask purge"


async def _disconnection(client: aiomqtt.Client) -> None:
    await anext(client.messages)


class Presence:
    """One bridge's place on the broker, across any number of connections."""

    def __init__(
        self,
        config: MqttConfig,
        topics: Topics,
        outbox: Outbox,
        on_command: Callable[[str, bytes], None],
    ) -> None:
        self._config = config
        self._topics = topics
        self._outbox = outbox
        self._on_command = on_command
        # New for each run, so that a second bridge with our id does not throw us off the broker.
        self._token = secrets.token_hex(4)
        self._claims: asyncio.Queue[bytes] = asyncio.Queue(maxsize=8)
        self._was_online = False
        self._announced = False
        self._rival: bytes | None = None

    async def run(self) -> NoReturn:
        """Stay connected, and say only once why that fails."""
        delay, complaint = _FIRST_DELAY, None
        while True:
            self._announced = self._was_online = False
            try:
                await self._connection()
            # A certificate that loaded at the start may be unreadable while it is renewed.
            except (BrokerError, ConfigError) as error:
                if self._announced:
                    delay, complaint = _FIRST_DELAY, None
                if str(error) != complaint:
                    _LOGGER.error("%s. Trying again in the background", complaint := str(error))
            await asyncio.sleep(delay * random.uniform(0.5, 1))
            delay = min(delay * 2, _LONGEST_DELAY)

    async def _connection(self) -> None:
        status = self._topics.status
        will = aiomqtt.Will(status, "offline", retain=True)
        name = f"ledchain-{self._topics.bridge}-{self._token}"
        self._claims = asyncio.Queue(maxsize=8)
        async with connect(self._config, name, self._receive, will) as client:
            async with asyncio.timeout(ANSWER_TIME):
                await self._claim_id(client)
                await client.subscribe([(topic, 0) for topic in self._topics.commands])
                await client.subscribe([(topic, 0) for topic in self._topics.leftovers])
                # The retained ones are on their way. Our own need not come back to us.
                await client.unsubscribe(self._topics.leftovers)
            _LOGGER.info("Connected to %s:%s", self._config.host, self._config.port)
            self._announced = True
            self._outbox.retain(status, "online")
            self._outbox.resend(last=status)
            try:
                await until_one_ends(
                    self._publish(client), self._defend_id(client), _disconnection(client)
                )
            finally:
                # A clean disconnection cancels the will.
                with suppress(aiomqtt.MqttError, TimeoutError):
                    async with asyncio.timeout(1):
                        await client.publish(status, "offline", retain=True)

    async def _publish(self, client: aiomqtt.Client) -> NoReturn:
        while True:
            # Started together, in order, they share one wait for the socket.
            calls = (client.publish(*each, retain=True) for each in await self._outbox.take(_BATCH))
            for error in filter(None, await asyncio.gather(*calls, return_exceptions=True)):
                raise error

    async def _claim_id(self, client: aiomqtt.Client) -> None:
        # The second subscription is acknowledged after the first one's retained message.
        await client.subscribe(self._topics.status)
        await client.subscribe(self._topics.claim)
        await client.publish(self._topics.claim, f"ask {self._token}")
        if self._was_online:
            # Either another bridge has our id, or the broker has yet to miss our last run.
            with suppress(TimeoutError):
                async with asyncio.timeout(CLAIM_TIME):
                    while not (await self._claims.get()).startswith(b"taken"):
                        pass
                raise BrokerError(self._clash())

    async def _defend_id(self, client: aiomqtt.Client) -> NoReturn:
        while (claim := await self._claims.get()).startswith(b"ask"):
            await client.publish(self._topics.claim, f"taken {self._token}")
            if claim not in (self._rival, PURGE_CLAIM):
                _LOGGER.error("%s", self._clash())
            self._rival = claim
        raise BrokerError(self._clash())

    def _clash(self) -> str:
        return f"Two bridges on this broker have the id `{self._topics.bridge}`. Change one `id`"

    def _receive(self, message: aiomqtt.Message) -> None:
        topic, payload = message.topic.value, message.payload
        if topic.endswith("/set"):
            if self._announced and not message.retain:
                self._on_command(topic, payload)
        elif topic == self._topics.status:
            if message.retain:
                self._was_online = payload == b"online"
            elif self._announced and payload != b"online":
                # The will of an earlier run, or of a rival that may have overwritten our topics.
                self._outbox.resend(last=topic)
        elif topic == self._topics.claim:
            ours = payload.endswith(self._token.encode())
            if payload.startswith((b"ask ", b"taken ")) and not (ours or message.retain):
                with suppress(asyncio.QueueFull):
                    self._claims.put_nowait(payload[:64])
        elif message.retain and topic not in self._outbox:
            self._outbox.clear(topic)
