"""The integration's tests, against Home Assistant's own MQTT integration."""
