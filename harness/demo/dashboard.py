"""The demo's first view."""

from dataclasses import dataclass
from typing import Any

from ..homeassistant import Api

PATH = "ledchain-demo"

INTRODUCTION = """\
# Two simulated chips
Drag a slider to dim a light. Set its wiring to **open** or **short** to break an LED: the bridge
finds the fault, and a [repair](/config/repairs) says where it is. Set it to **ok** to mend it.
"""


@dataclass(frozen=True)
class Light:
    """A light's entity ids."""

    light: str
    problem: str
    wiring: str


async def install(api: Api, lights: list[Light]) -> None:
    """Create the dashboard, and make it the one that Home Assistant opens on."""
    view = {
        "title": "Lights",
        "type": "sections",
        "max_columns": 3,
        "header": {"card": {"type": "markdown", "text_only": True, "content": INTRODUCTION}},
        "sections": [_section(light) for light in lights],
    }
    await api.command(
        "lovelace/dashboards/create", url_path=PATH, title="Lights", icon="mdi:led-on"
    )
    await api.command("lovelace/config/save", url_path=PATH, config={"views": [view]})
    await api.command("frontend/set_system_data", key="core", value={"default_panel": PATH})


def _section(light: Light) -> dict[str, Any]:
    tile = {"type": "tile", "grid_options": {"columns": "full"}}
    return {
        "type": "grid",
        "cards": [
            tile | {"entity": light.light, "features": [{"type": "light-brightness"}]},
            tile | {"entity": light.problem, "name": "Fault detection", "color": "red"},
            tile
            | {
                "entity": light.wiring,
                "name": "Simulated wiring",
                "hide_state": True,
                "features": [{"type": "select-options"}],
                "features_position": "inline",
            },
        ],
    }
