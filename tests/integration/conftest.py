import logging

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry, async_capture_events

# Imported before Home Assistant can find the test plugin's own `custom_components`.
from custom_components.ledchain.const import EVENT_FAULT

from .bridge import Bridge
from .broker import Broker
from .home import add_entry


@pytest.fixture(autouse=True)
def _clean_log(enable_custom_integrations, caplog):
    """Fail on a deprecation, and on an exception that Home Assistant caught and logged."""
    yield
    assert not [
        record.getMessage()
        for record in caplog.get_records("setup") + caplog.get_records("call")
        if record.levelno >= logging.ERROR
        or record.name == "homeassistant.helpers.frame"
        or "deprecated" in record.getMessage().lower()
    ]


@pytest.fixture
async def broker(hass, mock_hass_config, mqtt_client_mock):
    """Set up MQTT with only paho mocked. `mqtt_mock` would hide how it reloads."""
    broker = Broker(hass, mqtt_client_mock)
    mqtt_entry = MockConfigEntry(
        domain="mqtt",
        data={"broker": "mock-broker", "protocol": "5"},
        options={"birth_message": {}},
        minor_version=2,
    )
    mqtt_entry.add_to_hass(hass)
    assert await hass.config_entries.async_setup(mqtt_entry.entry_id)
    await hass.async_block_till_done()
    return broker


@pytest.fixture
async def bridge(broker):
    bridge = Bridge(broker)
    await bridge.listen()
    return bridge


@pytest.fixture
async def entry(hass, broker):
    return await add_entry(hass)


@pytest.fixture
async def running(entry, bridge):
    """Start a bridge whose lights have all passed their test."""
    await bridge.start()
    await bridge.report()


@pytest.fixture
async def events(hass):
    return async_capture_events(hass, EVENT_FAULT)
