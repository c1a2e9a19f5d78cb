"""What the integration asks of a bridge. Internal."""

import asyncio
from typing import Any

from homeassistant.components import mqtt
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.json import json_dumps
from homeassistant.util.ulid import ulid_now

from .const import DOMAIN
from .coordinator import LedchainCoordinator
from .models import Chain, Report

# A scan takes well under a second, but it may queue behind others on a slow Pi.
SCAN_TIMEOUT_SECONDS = 30
IDENTIFY_SECONDS = 4


class BridgeError(HomeAssistantError):
    """A bridge has not done what it was asked. `reason` is a key of the translations."""

    def __init__(self, reason: str, bridge_id: str) -> None:
        super().__init__(
            translation_domain=DOMAIN,
            translation_key=reason,
            translation_placeholders={"bridge": bridge_id},
        )
        self.reason = reason


def require_available(coordinator: LedchainCoordinator) -> None:
    """Raise unless the bridge is there to hear a command."""
    if not coordinator.data.available:
        reason = "too_new" if coordinator.data.too_new else "offline"
        raise BridgeError(reason, coordinator.bridge_id)


async def _async_send(
    coordinator: LedchainCoordinator, topic: str, command: dict[str, Any]
) -> None:
    require_available(coordinator)
    topic = f"{DOMAIN}/{coordinator.bridge_id}/{topic}"
    try:
        await mqtt.async_publish(coordinator.hass, topic, json_dumps(command))
    except HomeAssistantError as error:
        raise BridgeError("offline", coordinator.bridge_id) from error


async def async_identify(coordinator: LedchainCoordinator, light_id: str) -> None:
    """Have a light blink, and then return to its state."""
    command = {"state": "ON", "flash": IDENTIFY_SECONDS}
    await _async_send(coordinator, f"light/{light_id}/set", command)


async def async_scan(coordinator: LedchainCoordinator, chain_id: str) -> tuple[Chain, Report]:
    """Have a chain tested, and return the result of that very test."""
    request = ulid_now()
    answer: asyncio.Future[tuple[Chain, Report] | None] = coordinator.hass.loop.create_future()

    @callback
    def bridge_changed() -> None:
        if answer.done():
            return
        # Only the token tells our result from that of a routine scan, or of someone else's.
        if (scanned := coordinator.data.scanned(chain_id)) and scanned[1].request == request:
            answer.set_result(scanned)
        elif not coordinator.data.available:
            answer.set_result(None)

    remove_listener = coordinator.async_add_listener(bridge_changed)
    try:
        async with asyncio.timeout(SCAN_TIMEOUT_SECONDS):
            await _async_send(coordinator, "scan/set", {"chain": chain_id, "request": request})
            result = await answer
    except TimeoutError as error:
        raise BridgeError("no_answer", coordinator.bridge_id) from error
    finally:
        remove_listener()
    if result is None:
        raise BridgeError("offline", coordinator.bridge_id)
    return result
