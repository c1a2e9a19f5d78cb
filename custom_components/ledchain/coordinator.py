"""Carry each new state of a bridge to everything that shows it. Internal."""

from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator

from .announcer import Announcer
from .const import CONF_BRIDGE, DOMAIN, LOGGER
from .issues import async_delete_issues, async_sync_issues
from .memory import Memory
from .models import BridgeState
from .reader import BridgeReader
from .registries import Registries

LedchainConfigEntry = ConfigEntry["LedchainCoordinator"]


class LedchainCoordinator(DataUpdateCoordinator[BridgeState]):
    """Holds one bridge's state, which is pushed and never polled."""

    config_entry: LedchainConfigEntry

    def __init__(self, hass: HomeAssistant, entry: LedchainConfigEntry, memory: Memory) -> None:
        self.bridge_id: str = entry.data[CONF_BRIDGE]
        super().__init__(hass, LOGGER, config_entry=entry, name=f"{DOMAIN} {self.bridge_id}")
        self.data = BridgeState()
        self.registries = Registries(hass, entry.entry_id, self.bridge_id)
        self._memory = memory
        self._announcer = Announcer(hass, self.bridge_id, self.registries, memory)
        self._reader = BridgeReader(hass, self.bridge_id, self._async_apply)

    async def async_start(self) -> None:
        """Start listening to the bridge."""
        self._announcer.async_start()
        await self._reader.async_start()

    @override
    async def async_shutdown(self) -> None:
        """Stop listening, and withdraw the repairs that nothing would clear now."""
        self._reader.async_stop()
        self._announcer.async_stop()
        async_delete_issues(self.hass, self.bridge_id)
        # A reload reads the file straight away.
        await self._memory.async_flush()
        await super().async_shutdown()

    @callback
    def _async_apply(self, state: BridgeState) -> None:
        if state.info is not None and state.info is not self.data.info:
            self.registries.async_sync(state.info, self._memory.lights - state.info.light_ids)
            self._memory.async_set_lights(state.info.light_ids)
        self.async_set_updated_data(state)
        async_sync_issues(self.hass, self.bridge_id, state)
        # Last, so that an automation finds the sensors and repairs agreeing with its event.
        self._announcer.async_update(state)
