"""Reads commands, and writes states. No error repeats what was sent."""

import json
from typing import Any, NamedTuple

from ..errors import PayloadError
from ..lights.state import Command, State
from ..simulator.leds import Wiring

MAX_SIZE = 4096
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
    brightness = _number(data, "brightness", 0, 255)
    if "state" not in data and brightness is None:
        raise PayloadError("it has neither `state` nor `brightness`")
    power = data.get("state", "ON")
    if not isinstance(power, str) or power.upper() not in _POWER:
        raise PayloadError("`state` must be ON, OFF or TOGGLE")
    if brightness == 0:
        return Command("OFF")
    return Command(power.upper(), None if brightness is None else max(1, round(brightness)))


def write_state(state: State) -> dict[str, Any]:
    """Return a state in Home Assistant's JSON light schema."""
    return {
        "state": "ON" if state.on else "OFF",
        "brightness": state.brightness,
        "color_mode": "brightness",
        "effect": "off",
    }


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


def _number(data: dict[str, Any], key: str, low: float, high: float) -> float | None:
    value: float | None = data.get(key)
    # NaN fails the comparison.
    if value is not None and not (type(value) in (int, float) and low <= value <= high):
        raise PayloadError(f"`{key}` must be a number from {low} to {high}")
    return value
