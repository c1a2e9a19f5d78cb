"""Turn a ledchain bridge's fault reports into sensors, repairs and events.

Every module is internal: the package exports no Python API.
"""

from homeassistant.components import mqtt
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ConfigEntryNotReady

from .const import CONF_BRIDGE, DOMAIN
from .coordinator import LedchainConfigEntry, LedchainCoordinator
from .issues import async_delete_issues
from .memory import Memory

PLATFORMS = [Platform.BINARY_SENSOR]


async def async_setup_entry(hass: HomeAssistant, entry: LedchainConfigEntry) -> bool:
    """Start following a bridge, which need not be running yet."""
    if not await mqtt.async_wait_for_mqtt_client(hass):
        raise ConfigEntryNotReady(translation_domain=DOMAIN, translation_key="mqtt_unavailable")

    memory = Memory(hass, entry.data[CONF_BRIDGE])
    await memory.async_load()
    entry.runtime_data = LedchainCoordinator(hass, entry, memory)
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    await entry.runtime_data.async_start()
    return True


async def async_unload_entry(hass: HomeAssistant, entry: LedchainConfigEntry) -> bool:
    """Unload the entities. The coordinator shuts down with the entry."""
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: LedchainConfigEntry) -> None:
    """Forget a bridge."""
    async_delete_issues(hass, entry.data[CONF_BRIDGE])
    await Memory(hass, entry.data[CONF_BRIDGE]).async_remove()
