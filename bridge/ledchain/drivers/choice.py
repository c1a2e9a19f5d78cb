"""Opens the driver that a chain asks for, with its pins to itself."""

import errno
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from ..errors import DriverError
from ..hardware import Hardware
from .base import Driver
from .gpio import GpioDriver
from .simulated import SimulatedDriver


@contextmanager
def open_driver(hardware: Hardware) -> Iterator[Driver]:
    """Claim the pins and open a driver on them."""
    if hardware.driver == "simulated":
        yield SimulatedDriver(hardware)
        return
    with ExitStack() as stack:
        for pin in hardware.pins.in_use().values():
            stack.enter_context(_lock(pin))
        yield GpioDriver(hardware)


@contextmanager
def _lock(pin: int) -> Iterator[None]:
    """Hold an abstract socket's name: it needs no permission, and no crash can leave it behind."""
    with socket.socket(socket.AF_UNIX) as lock:
        try:
            lock.bind(f"\0ledchain-gpio-{pin}")
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise
            raise DriverError(
                f"another ledchain process is driving GPIO {pin}; stop it first"
            ) from None
        yield
