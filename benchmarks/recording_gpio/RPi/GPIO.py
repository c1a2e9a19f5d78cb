"""Spends the modelled cost of each call in real time, and saves the calls when the process ends.

Nothing watches the pins while a program runs, so nothing slows it down.
"""
# ruff: noqa: N999

import atexit
import os
import pickle
from pathlib import Path
from time import perf_counter_ns
from typing import Any

BCM, OUT, IN, LOW, HIGH = 11, 0, 1, 0, 1
PUD_OFF, PUD_DOWN, PUD_UP, RISING, FALLING, BOTH = 20, 21, 22, 31, 32, 33

_CALL_TIME, _WRITE_TIME = map(int, os.environ["STAND_IN_COSTS"].split())
_calls: list[tuple[int, list[int], list[int]]] = []


def output(pins: Any, levels: Any, /) -> None:
    """Write one level to one pin, or a list of levels to a list of pins."""
    start = perf_counter_ns()
    if isinstance(pins, int):
        pins, levels = [pins], [levels]
    _calls.append((start, pins, levels))
    end = start + _CALL_TIME + _WRITE_TIME * len(pins)
    while perf_counter_ns() < end:
        pass


def _ignore(*_: Any, **__: Any) -> None:
    pass


setwarnings = setmode = setup = input = cleanup = _ignore  # noqa: A001
atexit.register(lambda: Path(os.environ["STAND_IN_RECORD"]).write_bytes(pickle.dumps(_calls)))
