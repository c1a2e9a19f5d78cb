"""Reads commands, and writes states. No error repeats what was sent."""

import json
from typing import Any, NamedTuple

from ..errors import PayloadError
from ..lights.state import Command, State
from ..simulator.leds import Wiring

MAX_SIZE = 4096
_LONGEST = 3600
_POWER = ("ON", "OFF", "TOGGLE")


class ScanRequest(NamedTuple):
    """A request for a full scan of one chain, or of all."""

    chain: str | None
    token: str | None


def read_command(payload: bytes) -> Command:
    """Read Home Assistant's JSON light schema, or a bare ON, OFF or TOGGLE."""
    text = _text(payload)
    if text.upper() in _POWER:
        return Command(text.upper())
    data = _object(text)
    if data.keys().isdisjoint(("state", "brightness", "color", "color_temp", "effect", "flash")):
        raise PayloadError("it asks for nothing; give at least `state`")
    power, effect = data.get("state", "ON"), data.get("effect")
    if not isinstance(power, str) or power.upper() not in _POWER:
        raise PayloadError("`state` must be ON, OFF or TOGGLE")
    if not isinstance(effect, str | None):
        raise PayloadError("`effect` must be text")
    brightness = _number(data, "brightness", 0, 255)
    color_temp = _number(data, "color_temp", 1, 100_000)
    return Command(
        "OFF" if brightness == 0 else power.upper(),
        max(1, round(brightness)) if brightness else None,
        _color(data.get("color")),
        round(color_temp) if color_temp else None,
        effect or None,
        _number(data, "transition", 0, _LONGEST),
        _number(data, "flash", 0, _LONGEST),
    )


def write_state(state: State, color_mode: str) -> dict[str, Any]:
    """Return a state in Home Assistant's JSON light schema."""
    payload: dict[str, Any] = {
        "state": "ON" if state.on else "OFF",
        "brightness": state.brightness,
        "color_mode": color_mode,
        "effect": state.effect,
    }
    if color_mode == "color_temp":
        payload["color_temp"] = state.color_temp
    elif color_mode != "brightness":
        # `rgb` and `rgbw` spell their own keys.
        payload["color"] = dict(zip(color_mode, state.color, strict=False))
    return payload


def read_scan_request(payload: bytes) -> ScanRequest:
    """Read a message on `scan/set`."""
    data = _object(_text(payload))
    request = ScanRequest(data.get("chain"), data.get("request"))
    if not all(
        value is None or (isinstance(value, str) and value.isprintable()) for value in request
    ):
        raise PayloadError("`chain` and `request` must be text")
    return request


def read_wiring(payload: bytes) -> Wiring:
    """Read an option of the simulated wiring."""
    try:
        return Wiring(_text(payload).lower())
    except ValueError:
        raise PayloadError(f"expected one of {', '.join(Wiring)}") from None


def _text(payload: bytes) -> str:
    if len(payload) > MAX_SIZE:
        raise PayloadError("it is longer than 4 KiB")
    return payload.decode(errors="replace").strip()


def _object(text: str) -> dict[str, Any]:
    try:
        data = json.loads(text)
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict):
        raise PayloadError("it is not a JSON object")
    return data


def _color(color: Any) -> tuple[int, ...] | None:
    if color is None:
        return None
    if not isinstance(color, dict) or any(color.get(key) is None for key in "rgb"):
        raise PayloadError("`color` must have `r`, `g` and `b`")
    return tuple(round(_number(color, key, 0, 255) or 0) for key in "rgbw")


def _number(data: dict[str, Any], key: str, low: float, high: float) -> float | None:
    value: float | None = data.get(key)
    # NaN fails the comparison.
    if value is not None and not (type(value) in (int, float) and low <= value <= high):
        raise PayloadError(f"`{key}` must be a number from {low} to {high}")
    return value
