"""The refresh loop. It imports neither asyncio nor MQTT, and nothing there can hold it up."""

import gc
import pickle
import select
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import suppress

from .. import wire
from ..dimming.frames import build_frame
from ..dimming.planner import Plan, plan
from ..drivers.base import Driver
from ..drivers.choice import open_driver
from ..drivers.simulated import SimulatedDriver
from ..errors import DriverError
from ..hardware import Hardware
from .messages import MAX_SIZE, Ready, Rewire, Run, Show


def main() -> None:
    """Serve the bridge on the socket that is standard input."""
    with socket.socket(fileno=sys.stdin.fileno()) as bridge, suppress(EOFError, ConnectionError):
        # A signal reads as the bridge leaving, so it never cuts a frame or a scan short.
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: bridge.shutdown(socket.SHUT_RD))
        hardware = _receive(bridge)
        assert isinstance(hardware, Hardware)
        try:
            with open_driver(hardware) as driver:
                _drive(bridge, driver, hardware)
        except DriverError as error:
            bridge.send(pickle.dumps(error))


def _drive(bridge: socket.socket, driver: Driver, hardware: Hardware) -> None:
    driver.run(wire.reset())
    try:
        schedule = plan(hardware.chip, hardware.channels, driver.timing)
        bridge.send(pickle.dumps(Ready(driver.name, schedule)))
        # A collection would stretch whichever pulse it fell in, and the loop makes no cycles.
        gc.disable()
        _refresh(bridge, driver, schedule)
    finally:
        driver.run(wire.reset())


def _refresh(bridge: socket.socket, driver: Driver, schedule: Plan) -> None:
    inbox = select.poll()
    inbox.register(bridge, select.POLLIN)
    play: Callable[[], object] = lambda: None  # noqa: E731
    busy = False
    while True:
        # Of the frames that have piled up, only the last is built.
        codes = steps = None
        timeout = 0 if busy else None
        while steps is None and inbox.poll(timeout):
            timeout = 0
            match _receive(bridge):
                case Show() as show:
                    codes = show.codes
                case Run() as run:
                    steps = run.steps
                case Rewire(wiring):
                    assert isinstance(driver, SimulatedDriver)
                    driver.board.leds.wiring = wiring
        if codes is not None:
            frame = build_frame(codes, schedule)
            play, busy = driver.prepare(frame), frame.repeats and driver.real_time
        if steps is None:
            play()
        else:
            samples = driver.run(steps)
            play()
            bridge.send(pickle.dumps(samples))


def _receive(bridge: socket.socket) -> object:
    """Return the next message, or raise EOFError if there will be none."""
    return pickle.loads(bridge.recv(MAX_SIZE))
