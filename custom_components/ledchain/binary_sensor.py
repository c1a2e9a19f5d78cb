"""A problem sensor for each monitored light. Internal."""

from collections.abc import Iterable
from typing import Any, NamedTuple, override

from homeassistant.components.binary_sensor import BinarySensorEntity
from homeassistant.components.binary_sensor.const import BinarySensorDeviceClass
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .coordinator import LedchainConfigEntry, LedchainCoordinator
from .models import BridgeState, Info

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: LedchainConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Give a light its sensor once the bridge lists it and MQTT has made its device."""
    coordinator = entry.runtime_data
    registries = coordinator.registries
    info: Info | None = None
    added: set[str] = set()

    @callback
    def add(light_ids: Iterable[str]) -> None:
        sensors = {
            light_id: LightProblemSensor(coordinator, light_id, device)
            for light_id in light_ids
            if info and light_id in info.monitored_lights and light_id not in added
            if (device := registries.async_light_device(light_id))
        }
        added.update(sensors)
        async_add_entities(sensors.values())

    @callback
    def bridge_changed() -> None:
        nonlocal info
        if coordinator.data.info is not None and coordinator.data.info is not info:
            info = coordinator.data.info
            added.intersection_update(info.monitored_lights)
            add(info.monitored_lights)

    async def device_removed(light_id: str) -> None:
        added.discard(light_id)
        registries.async_remove_sensor(light_id)
        # Discovery may have brought the device back already.
        add([light_id])

    @callback
    def device_changed(event: Event[dr.EventDeviceRegistryUpdatedData]) -> None:
        if event.data["action"] == "remove":
            if light_id := registries.light_id(event.data["device"]["identifiers"]):
                # Not eagerly: the sensor has yet to hear that it was taken off the device.
                entry.async_create_task(hass, device_removed(light_id), eager_start=False)
        elif (device := dr.async_get(hass).async_get(event.data["device_id"])) and (
            light_id := registries.light_id(device.identifiers)
        ):
            add([light_id])

    entry.async_on_unload(coordinator.async_add_listener(bridge_changed))
    entry.async_on_unload(hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, device_changed))


class _Reading(NamedTuple):
    """All that a sensor shows."""

    problem: bool | None
    faults: dict[str, str]


def _read(state: BridgeState, light_id: str) -> _Reading | None:
    """Return a light's reading, or None while nothing vouches for one."""
    if not state.online or state.info is None or light_id not in state.info.monitored_lights:
        return None
    chain, light = state.info.monitored_lights[light_id]
    if (report := state.reports.get(chain.id)) is None:
        return _Reading(None, {})
    if faults := report.faults_of(light):
        return _Reading(True, {str(channel): f.kind.value for channel, f in faults.items()})
    # One bad channel proves a problem, but it takes every channel to prove there is none.
    return _Reading(False if report.untested.isdisjoint(light.monitored) else None, {})


class LightProblemSensor(CoordinatorEntity[LedchainCoordinator], BinarySensorEntity):
    """On while any of a light's channels is faulty."""

    _attr_device_class = BinarySensorDeviceClass.PROBLEM
    _attr_has_entity_name = True

    def __init__(
        self, coordinator: LedchainCoordinator, light_id: str, device: dr.DeviceEntry
    ) -> None:
        super().__init__(coordinator)
        self._light_id = light_id
        self._reading: _Reading | None = None
        self._attr_unique_id = coordinator.registries.sensor_unique_id(light_id)
        # Device info would make a second device, as a device belongs to one config entry.
        self.device_entry = device

    @override
    async def async_added_to_hass(self) -> None:
        """Take the first reading."""
        await super().async_added_to_hass()
        self._reading = _read(self.coordinator.data, self._light_id)

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        # Every scan brings a report, and nearly all of them say nothing new of this light.
        if (reading := _read(self.coordinator.data, self._light_id)) != self._reading:
            self._reading = reading
            self.async_write_ha_state()

    @property
    @override
    def available(self) -> bool:
        """Whether the bridge is there to watch the light."""
        return self._reading is not None

    @property
    @override
    def is_on(self) -> bool | None:
        """Whether the light is faulty, or None until it has been tested."""
        return self._reading.problem if self._reading else None

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        """The kind of each faulty channel."""
        return {"faults": self._reading.faults if self._reading else {}}
