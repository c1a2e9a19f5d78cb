"""How the bridge describes itself: to Home Assistant's MQTT discovery, and to our integration."""

from collections.abc import Iterator
from typing import Any

from .. import __version__
from ..config.model import ChainConfig, Config, LightConfig
from ..electrical import monitored_channels
from ..simulator.leds import Wiring
from .topics import Topics

SCHEMA = 1
Announcement = tuple[str, dict[str, Any]]


def announcements(config: Config, topics: Topics) -> Iterator[Announcement]:
    """Yield each topic and payload that follows from the configuration alone."""
    for chain in config.chains:
        for light in chain.lights:
            yield _light(topics, chain, light)
            if chain.hardware.driver == "simulated":
                yield _wiring(topics, chain, light)
    chains = [_chain_info(chain) for chain in config.chains]
    info = {"schema": SCHEMA, "name": config.name, "version": __version__, "chains": chains}
    yield topics.under("info"), info


def _chain_info(chain: ChainConfig) -> dict[str, Any]:
    monitored = monitored_channels(chain)
    return {
        "id": chain.id,
        "name": chain.name,
        "chip": chain.hardware.chip.name,
        "chips": chain.hardware.chips,
        "monitored": chain.hardware.pins.sdo is not None,
        "unused": sorted(chain.unused),
        "lights": [
            {
                "id": light.id,
                "name": light.name,
                "channels": light.channels,
                "monitored": [channel for channel in light.channels if channel in monitored],
            }
            for light in chain.lights
        ],
    }


def _on_light_device(topics: Topics, chain: ChainConfig, light: LightConfig) -> dict[str, Any]:
    unique_id = f"ledchain-{topics.bridge}-{light.id}"
    device = {
        "identifiers": [unique_id],
        "name": light.name,
        "manufacturer": "ledchain",
        "model": chain.hardware.chip.name,
    }
    return {
        "unique_id": unique_id,
        "device": device | ({"suggested_area": light.area} if light.area else {}),
        "origin": {"name": "ledchain", "sw_version": __version__},
        "availability_topic": topics.status,
    }


def _light(topics: Topics, chain: ChainConfig, light: LightConfig) -> Announcement:
    return topics.discovery("light", light.id), {
        **_on_light_device(topics, chain, light),
        "name": None,
        "schema": "json",
        "state_topic": topics.under("light", light.id, "state"),
        "command_topic": topics.under("light", light.id, "set"),
        "brightness": True,
        "supported_color_modes": ["brightness"],
        "flash": False,
        "transition": False,
    }


def _wiring(topics: Topics, chain: ChainConfig, light: LightConfig) -> Announcement:
    common = _on_light_device(topics, chain, light)
    return topics.discovery("select", f"{light.id}-wiring"), {
        **common,
        "unique_id": f"{common['unique_id']}-wiring",
        "name": "Simulated wiring",
        "icon": "mdi:content-cut",
        "options": list(Wiring),
        "state_topic": topics.under("light", light.id, "wiring"),
        "command_topic": topics.under("light", light.id, "wiring", "set"),
    }
