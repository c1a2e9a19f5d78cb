"""The triggers `ledchain.fault_raised` and `ledchain.fault_cleared`. Internal."""

from collections.abc import Iterator, Mapping
from typing import Any, override

import probatio
from homeassistant.const import ATTR_CONFIG_ENTRY_ID, CONF_OPTIONS, CONF_TARGET, Platform
from homeassistant.core import CALLBACK_TYPE, Event, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.target import TargetSelection, async_extract_referenced_entity_ids
from homeassistant.helpers.trigger import (
    Trigger,
    TriggerActionRunner,
    TriggerConfig,
    TriggerNotTriggeredReporter,
)
from homeassistant.helpers.typing import ConfigType

from .const import EVENT_FAULT, FAULT
from .coordinator import LedchainCoordinator, async_get_coordinator

_SCHEMA = probatio.Schema(
    {
        probatio.Optional(CONF_TARGET): cv.TARGET_FIELDS,
        probatio.Optional(CONF_OPTIONS): {probatio.Optional(ATTR_CONFIG_ENTRY_ID): cv.string},
    }
)


def _owners(coordinator: LedchainCoordinator, data: Mapping[str, Any]) -> Iterator[str | None]:
    """Yield the device and entity ids of a fault's chain, and of its light's sequences."""
    registries = coordinator.registries
    if (scanned := coordinator.data.scanned(data["chain"])) is None:
        return
    chain, _ = scanned
    yield registries.async_entity_id(Platform.EVENT, chain.id, FAULT)
    if device := registries.async_chain_device(chain.id):
        yield device.id
    if light := chain.light_of.get(data["channel"]):
        for sequence in chain.sequences:
            if light.id in sequence.lights and (
                entity := registries.async_light_entity(sequence.id)
            ):
                yield from (entity.entity_id, entity.device_id)


class _FaultTrigger(Trigger):
    """Passes on the `ledchain_fault` events of one type that concern a bridge and a target."""

    _type: str

    @classmethod
    @override
    async def async_validate_config(cls, hass: HomeAssistant, config: ConfigType) -> ConfigType:
        """Validate the target and the options, neither of which is required."""
        validated: ConfigType = _SCHEMA(config)
        return validated

    def __init__(self, hass: HomeAssistant, config: TriggerConfig) -> None:
        super().__init__(hass, config)
        self._target = config.target or {}
        self._entry_id = (config.options or {}).get(ATTR_CONFIG_ENTRY_ID)

    @override
    async def async_attach_runner(
        self,
        run_action: TriggerActionRunner,
        did_not_trigger: TriggerNotTriggeredReporter | None = None,
    ) -> CALLBACK_TYPE:
        """Listen on the bus, which outlasts any reload of a bridge's entry."""

        @callback
        def heard(event: Event) -> None:
            if event.data.get("type") == self._type and self._concerns(event.data):
                run_action({"event": event}, f"ledchain fault {self._type}", event.context)

        return self._hass.bus.async_listen(EVENT_FAULT, heard)

    def _concerns(self, data: Mapping[str, Any]) -> bool:
        coordinator = async_get_coordinator(self._hass, data.get("bridge", ""))
        if coordinator is None or self._entry_id not in (
            None,
            "",
            coordinator.config_entry.entry_id,
        ):
            return False
        # Resolved for each event, so that it follows changes to areas, labels and groups.
        selection = TargetSelection(self._target)
        if not selection.has_any_target:
            return True

        # Only a chain or sequence chosen by name stands for its lights. One that merely sits in
        # a chosen area may well have lights elsewhere.
        chosen = selection.entity_ids | selection.device_ids
        owner_chosen = not chosen.isdisjoint(_owners(coordinator, data))
        if (light := data["entity_id"]) and owner_chosen:
            # By way of the selection, which may yet exclude the light.
            selection.entity_ids.add(light)
        selected = async_extract_referenced_entity_ids(self._hass, selection)
        if light:
            return light in selected.referenced | selected.indirectly_referenced
        return owner_chosen or data["device_id"] in selected.referenced_devices


class FaultRaisedTrigger(_FaultTrigger):
    """Fires when an LED or a chain fails."""

    _type = "raised"


class FaultClearedTrigger(_FaultTrigger):
    """Fires when it passes its test again."""

    _type = "cleared"


async def async_get_triggers(hass: HomeAssistant) -> dict[str, type[Trigger]]:
    """Return the triggers, by the name that follows `ledchain.`."""
    return {"fault_raised": FaultRaisedTrigger, "fault_cleared": FaultClearedTrigger}
