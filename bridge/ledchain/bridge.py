"""Starts the parts of a bridge, and stops them all when one ends."""

import logging
from contextlib import AsyncExitStack
from typing import Any

from . import electrical
from .chain.chain import Chain
from .chain.context import Context
from .config.model import ChainConfig, Config
from .identity import remember_id
from .mqtt.announcements import announcements
from .mqtt.client import tls_context
from .mqtt.outbox import Outbox
from .mqtt.presence import Presence
from .mqtt.topics import Topics
from .refresh.process import Refresher, refresher
from .router import Router
from .store import Store
from .tasks import until_one_ends

_LOGGER = logging.getLogger(__name__)
_FULL_DEPTH = 8


async def run_bridge(config: Config) -> None:
    """Run until cancelled, or until a refresh process ends. The outputs are left dark."""
    # A certificate that cannot be loaded is a mistake to report now, not a reason to retry.
    tls_context(config.mqtt.tls)
    topics = Topics(config.id, config.mqtt.discovery_prefix)
    outbox = Outbox()
    store = Store(config.state_dir, config.id)
    async with AsyncExitStack() as stack:
        contexts = []
        for chain in config.chains:
            process = await stack.enter_async_context(
                refresher(chain.id, chain.hardware, len(config.chains))
            )
            _introduce(chain, process)
            contexts.append(Context(chain, process, topics, outbox, store.changed))

        remember_id(config.state_dir, config.id)
        saved = store.load()
        for topic, payload in announcements(config, topics):
            outbox.retain(topic, payload)
        # After `info`, or the fault of a light that has left would seem to have been mended.
        chains = [Chain(context, config.scan, saved) for context in contexts]
        await until_one_ends(
            *(context.refresher.ended() for context in contexts),
            *(chain.run() for chain in chains),
            store.run(lambda: _snapshot(chains)),
            Presence(config.mqtt, topics, outbox, Router(chains).route).run(),
        )


def _introduce(chain: ChainConfig, process: Refresher) -> None:
    ready, hardware = process.ready, chain.hardware
    _LOGGER.info(
        "Chain %s: %d x %s on the %s driver, %d bits at %.0f Hz, %.0f %% duty, %s",
        *(chain.id, hardware.chips, hardware.chip.name, ready.driver),
        *(ready.plan.depth, ready.plan.rate, 100 * ready.plan.duty, ready.priority),
    )
    if ready.plan.depth < _FULL_DEPTH:
        _LOGGER.warning(
            "Chain %s: dimming is coarse. Lower `refresh_rate`, raise `clock_speed`, or split it",
            chain.id,
        )
    for warning in electrical.warnings(chain):
        _LOGGER.warning("Chain %s: %s", chain.id, warning)


def _snapshot(chains: list[Chain]) -> dict[str, Any]:
    states = (item for chain in chains for item in chain.stage.final_states().items())
    return {
        "lights": {light_id: state._asdict() for light_id, state in states},
        "chains": {chain.config.id: chain.snapshot() for chain in chains},
    }
