"""The refresh loop. It imports neither asyncio nor MQTT, and nothing there can hold it up."""

import select
import socket
from array import array
from collections.abc import Callable
from typing import NoReturn

from msgspec import MsgspecError

from ...errors import DriverError
from .. import wire
from ..dimming.frames import build_frame
from ..dimming.planner import Plan
from ..drivers.base import Driver
from ..hardware import Hardware
from .messages import (
    MAX_SIZE,
    LowerSupply,
    MeasureRate,
    Reconfigure,
    Run,
    SensePins,
    Show,
    TimePulses,
    encode,
    read_request,
)

_SHORTEST_MEASUREMENT = 500_000_000
"""Nanoseconds. Over less, the frames that a driver has queued but not shown would count."""
_SENSINGS = 8
_TIMED_FRAMES = 96
_MALFORMED = "the refresh process was sent a message that the bridge should never send"


def receive(bridge: socket.socket) -> object:
    """Return the next message, or raise EOFError if there will be none."""
    if not (data := bridge.recv(MAX_SIZE)):
        raise EOFError
    try:
        return read_request(data)
    except (MsgspecError, RecursionError):
        raise DriverError(_MALFORMED) from None


class Loop:
    """Repeats the current frame, and serves requests between two frames."""

    def __init__(
        self, bridge: socket.socket, driver: Driver, plan: Plan, hardware: Hardware
    ) -> None:
        self._channels, self._pins = hardware.channels, hardware.pins
        self._bridge = bridge
        self._driver = driver
        self._plan = plan
        self._codes: array[int] | None = None
        self._play: Callable[[], int] = lambda: 0
        self._repeats = False
        self._frames = self._time = 0
        self._rate = 0.0

    def run(self) -> NoReturn:
        """Run until the bridge leaves."""
        inbox = select.poll()
        inbox.register(self._bridge, select.POLLIN)
        while True:
            if not (self._repeats and self._driver.real_time):
                inbox.poll()
            start = self._driver.clock()
            answer = None
            # Of the frames that have piled up, also during a scan, only the last is built.
            # There is one answer at most, because the bridge waits for it before it asks again.
            while inbox.poll(0):
                if (served := self._serve(receive(self._bridge))) is not None:
                    answer = served
            frames = self._show(interrupted=isinstance(answer, bytes | list))
            if self._repeats:
                self._frames += frames
                self._time += self._driver.clock() - start
            if answer is not None:
                self._bridge.send(encode(answer))

    def _serve(self, request: object) -> bytes | float | list[int] | None:
        match request:
            case Show(codes) if len(codes) == self._channels:
                self._codes = codes
            case Run(steps):
                return self._driver.run(steps)
            case MeasureRate():
                return self._measure_rate()
            case SensePins():
                return self._sense_pins()
            case TimePulses():
                return self._time_pulses()
            case LowerSupply(lowered):
                self._driver.lower_supply(lowered)
            case Reconfigure(hardware):
                self._driver.reconfigure(hardware)
            case _:
                raise DriverError(_MALFORMED)
        return None

    def _show(self, *, interrupted: bool) -> int:
        if self._codes is not None:
            frame = build_frame(self._codes, self._plan)
            self._play, self._repeats = self._driver.prepare(frame), frame.repeats
            self._codes = None
        elif not (interrupted or (self._repeats and self._driver.real_time)):
            return 0
        return self._play()

    def _sense_pins(self) -> bytes:
        # With zeros in the registers and the latches, no level on any pin can light an output.
        self._driver.run(wire.reset())
        return bytes(
            self._driver.sense(pin, (name == "oe") != away)
            for name, pin in self._pins.in_use().items()
            for away in (True, False) * _SENSINGS
        )

    def _time_pulses(self) -> list[int]:
        codes = array("H", [1] + [0] * (self._channels - 1))
        frame = build_frame(codes, self._plan)
        dark = [step._replace(bits=bytes(len(step.bits))) for step in frame.steps]
        return self._driver.overruns(dark * (_TIMED_FRAMES // len(frame.endings)))

    def _measure_rate(self) -> float:
        if (rate := self._driver.frame_rate()) is not None:
            return float(rate)
        if self._time > (_SHORTEST_MEASUREMENT if self._driver.real_time else 0):
            self._rate = self._frames / self._time * 1e9
            self._frames = self._time = 0
        return self._rate if self._repeats else 0.0
