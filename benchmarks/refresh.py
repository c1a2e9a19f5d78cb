"""What the refresh loop costs the host, in real time."""

import asyncio
import ctypes
import random
import socket
import statistics
import struct
import threading
import time
import timeit
from array import array
from collections import deque
from unittest.mock import patch

from harness.stand_ins.rp1.interface import IOCTLS
from harness.stand_ins.rp1.kernel import Kernel
from ledchain.board.dimming.frames import build_frame
from ledchain.board.drivers.pio import program
from ledchain.board.hardware import Hardware
from ledchain.board.refresh import worker
from ledchain.board.refresh.messages import MAX_SIZE, Open, Ready, Show, encode, read_answer
from ledchain.board.simulator.board import SimulatedBoard

from .common import CHIP, Row
from .dimming import gpio, pio

_CYCLE = 5
_STEADY_TIME = 5
_TOP_PLANE = 40
"""The bytes with which a frame begins. Its sub-plane changes from one write to the next."""
[_XFER_DATA] = (request for request, call in IOCTLS.items() if call.__name__ == "xfer_data")
_REPORT = program.encode([], _CYCLE, report=True).data


class PacedKernel(Kernel):
    """Takes frames as fast as they would be played, and emulates only what waits for an answer."""

    def __init__(self) -> None:
        super().__init__()
        self.seconds_a_byte = 0.0
        self.changes: list[float] = []
        """When each write with another top plane than the one before begins to play."""
        self.underruns = 0
        self._ends: deque[float] = deque()
        self._last = b""

    def ioctl(self, file: int, request: int, buffer: bytearray) -> int:
        """Copy frames and wait for room, as the kernel does. The emulator would cost more."""
        if request != _XFER_DATA:
            return super().ioctl(file, request, buffer)
        machine, _, size, _, address = struct.unpack("4HP", buffer)
        data = ctypes.string_at(address, size)
        if data.endswith(_REPORT):
            return super().ioctl(file, request, buffer)
        ends = self._ends
        if len(ends) == self._channels[machine].buffer_count:
            time.sleep(max(0.0, ends.popleft() - time.monotonic()))
        start = time.monotonic()
        if ends and start <= ends[-1]:
            start = ends[-1]
        elif ends:
            self.underruns += 1
        ends.append(start + size * self.seconds_a_byte)
        if data[:_TOP_PLANE] != self._last:
            self._last = data[:_TOP_PLANE]
            self.changes.append(start)
        return 0


async def measure() -> list[Row]:
    """Return the rows for building frames and for feeding the PIO."""
    return [*_frame_building(), *await asyncio.to_thread(_feeding)]


def _scene(channels: int, top: int) -> "array[int]":
    return array("H", [random.randint(0, top) for _ in range(channels)])


def _frame_building() -> list[Row]:
    rows = []
    for opener in (pio, gpio):
        with opener(1024) as bench:
            codes = _scene(1024, bench.plan.top_code)
            times = timeit.repeat(
                lambda: bench.driver.prepare(build_frame(codes, bench.plan)),  # noqa: B023
                number=1,
                repeat=500,
            )
        took = statistics.median(times) * 1000
        what = f"{bench.driver.name}: building a 1024-channel frame"
        rows.append(Row(what, f"{took:.2f} ms", "1 ms", took <= 1))
    return rows


def _feeding() -> list[Row]:
    hardware, kernel = Hardware(CHIP, 16, driver="pio"), PacedKernel()
    kernel.connect(SimulatedBoard(CHIP, hardware.chips), hardware.pins)
    bridge, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    thread = threading.Thread(target=worker.serve, args=(theirs,))
    # With real time, the thread could starve the one that holds Python's lock.
    with kernel.installed(), theirs, patch.object(worker, "raise_priority", lambda *_: ""):
        with bridge:
            thread.start()
            bridge.send(encode(Open(hardware, 1)))
            ready = read_answer(bridge.recv(MAX_SIZE))
            assert isinstance(ready, Ready)
            plan = ready.plan
            scenes = [_scene(hardware.channels, plan.top_code) for _ in range(101)]
            words = program.encode(build_frame(scenes[0], plan).steps, _CYCLE)
            kernel.seconds_a_byte = words.cycles * _CYCLE / 1e9 / len(words.data)

            bridge.send(encode(Show(scenes[0])))
            clock = time.pthread_getcpuclockid(thread.ident or 0)
            used = time.clock_gettime(clock)
            time.sleep(_STEADY_TIME)
            load, gaps = (time.clock_gettime(clock) - used) / _STEADY_TIME, kernel.underruns

            sent = []
            for scene in scenes[1:]:
                sent.append(time.monotonic())
                bridge.send(encode(Show(scene)))
                time.sleep(random.uniform(0.04, 0.05))
            shown = kernel.changes[1:]
        thread.join()
    waits = [
        (end - start) * 1e3 + plan.period / 1e6 for start, end in zip(sent, shown, strict=True)
    ]
    return [
        Row(
            "pio, 256 channels: host cost of a steady scene",
            f"{load:.1%} of a core, {gaps} gaps in {_STEADY_TIME} s",
            "5%",
            load <= 0.05,
        ),
        Row(
            "pio, 256 channels: until a change has shown for a frame",
            f"median {statistics.median(waits):.1f} ms, worst {max(waits):.1f} ms",
            "25 ms",
            max(waits) <= 25,
        ),
    ]
