"""Waiting for the first of several things."""

import asyncio
from collections.abc import Coroutine
from math import inf
from typing import Any, TypeVar

T = TypeVar("T")


async def until_set(event: asyncio.Event, seconds: float) -> None:
    """Wait for an event, and set it after a time, which may be infinite."""
    # A timeout would cost an exception at every step of a fade.
    timer = asyncio.get_running_loop().call_later(seconds, event.set) if seconds < inf else None
    try:
        await event.wait()
    finally:
        if timer:
            timer.cancel()


async def until_one_ends(*jobs: Coroutine[Any, Any, T]) -> T:
    """Run jobs until one returns or raises, cancel the rest, and do as that one did.

    Unlike Python 3.11's TaskGroup, this never loses a cancellation that coincides with an error.
    """
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
    results = [task.result() for task in tasks if task in done]
    return results[0]
