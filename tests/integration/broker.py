"""A broker's retained messages, behind the mocked MQTT client."""

from unittest.mock import Mock

from paho.mqtt.client import topic_matches_sub
from pytest_homeassistant_custom_component.common import MockMqttReasonCode, async_fire_mqtt_message


class Broker:
    """Keeps retained messages, and replays them when the test lets subscriptions through."""

    def __init__(self, hass, client):
        self.hass = hass
        self.client = client
        self.retained = {}
        self.connected = True
        client.disconnect.side_effect = self._close

    def publish(self, topic, payload):
        if payload:
            self.retained[topic] = payload
        else:
            self.retained.pop(topic, None)
        if self.connected:
            async_fire_mqtt_message(self.hass, topic, payload)

    async def replay(self, pattern="#"):
        """Deliver retained messages. MQTT drops them for subscribers that have had them."""
        for topic, payload in list(self.retained.items()):
            if topic_matches_sub(pattern, topic):
                async_fire_mqtt_message(self.hass, topic, payload, retain=True)
        await self.hass.async_block_till_done()

    async def disconnect(self):
        self.connected = False
        self._close()
        await self.hass.async_block_till_done()

    async def connect(self):
        self.connected = True
        self.client.on_connect(None, None, 0, MockMqttReasonCode())
        await self.hass.async_block_till_done()
        await self.replay()

    def _close(self):
        self.client.on_socket_close(self.client, None, Mock(fileno=Mock(return_value=-1)))
        self.client.on_disconnect(None, None, 0, MockMqttReasonCode())
