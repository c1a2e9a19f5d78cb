"""Checks of the hottest chip, with the lights set so as to heat it most."""

from collections import defaultdict
from math import floor, inf
from typing import NamedTuple

from ..chips import OUTPUTS
from ..config.model import ChainConfig
from .channels import missing_voltages, output_voltages, used_channels
from .logic import PI_HIGH
from .result import Result, missing

_ROOM = 25
"""The °C that are assumed without `ambient`."""


class _Load(NamedTuple):
    volts: float
    current: float
    """The highest average, in mA."""


def dissipation(chain: ChainConfig) -> Result:
    """Give the power that the hottest chip turns into heat."""
    name = "Dissipation"
    if not (loads := _loads(chain)):
        return Result(name, needs=_needs(chain))
    watts, hottest = _hottest(chain, loads)
    return Result(name, f"{watts:.2f} W, chip {hottest}", needs=_needs(chain))


def junction(chain: ChainConfig) -> Result:
    """Check that chip's temperature. Without `package`, only what holds for all is a problem."""
    chip = chain.hardware.chip
    _, highest, absolute = chip.junction
    name, limit = "Junction", f"up to {highest:g} °C"
    needs = _needs(chain) + missing(package=chain.package, ambient=chain.ambient)
    if not (loads := _loads(chain)):
        return Result(name, limit=limit, needs=needs)
    package = chain.package or min(chip.packages, key=lambda each: each.thermal_resistance)
    ambient = _ROOM if chain.ambient is None else chain.ambient
    watts, hottest = _hottest(chain, loads)
    degrees = round(ambient + watts * package.thermal_resistance)
    if degrees <= highest:
        known = chain.package and chain.ambient is not None
        return Result(name, f"{degrees} °C" if known else "", limit, needs)

    result = Result(name, f"{degrees} °C", limit, needs)
    housing = f"in {package.name}" if chain.package else "even in the coolest package"
    heats = f"chip {hottest} can reach {degrees} °C {housing}, in air of {ambient:g} °C"
    cure = "Lower the LED supply, raise `r_ext`, or set a lower `max_current`"
    spare_watts = (highest - ambient) / package.thermal_resistance - _own_watts(chain)
    volts = max(load.volts for each in loads.values() for load in each)
    if not needs and volts and (budget := floor(1000 * spare_watts / volts)) > 0:
        cure = f"Lower the LED supply, raise `r_ext`, or set `max_current` to {budget} or less"
    if degrees > absolute:
        return result.error(f"{heats}, past the absolute maximum of {absolute:g} °C. {cure}")
    return result.warning(f"{heats}, more than the rated {highest:g} °C. {cure}")


def _needs(chain: ChainConfig) -> tuple[str, ...]:
    return missing(r_ext=chain.r_ext) + missing_voltages(chain, used_channels(chain))


def _loads(chain: ChainConfig) -> dict[int, list[_Load]]:
    """Return what each chip's outputs can carry, as far as that is known, at a duty of 100 %."""
    if chain.r_ext is None:
        return {}
    current = chain.hardware.chip.current(chain.r_ext)
    loads: dict[int, list[_Load]] = defaultdict(list)
    for light in chain.lights:
        volts = output_voltages(chain, light.channels)
        own: dict[int, list[_Load]] = defaultdict(list)
        for channel, balance in zip(light.channels, light.balance, strict=True):
            if channel in volts:
                own[channel // OUTPUTS].append(_Load(max(volts[channel], 0), current * balance))
        for chip, each in own.items():
            if light.color_mode == "color_temp":
                # Warm and cold white share one output's worth.
                each = [_Load(max(a.volts for a in each), max(a.current for a in each))]
            loads[chip] += each
    return loads


def _hottest(chain: ChainConfig, loads: dict[int, list[_Load]]) -> tuple[float, int]:
    """Return the most watts on any chip, and the first chip that has them."""
    watts = {chip: _output_watts(loads[chip], chain.max_current or inf) for chip in sorted(loads)}
    hottest = max(watts, key=watts.__getitem__)
    return watts[hottest] + _own_watts(chain), hottest


def _output_watts(loads: list[_Load], budget: float) -> float:
    """Spend the whole chain's budget on one chip, on the outputs with the most volts first."""
    watts = 0.0
    for volts, current in sorted(loads, reverse=True):
        watts += volts * min(current, budget) / 1000
        budget = max(budget - current, 0)
    return watts


def _own_watts(chain: ChainConfig) -> float:
    return (chain.vdd or PI_HIGH) * chain.hardware.chip.supply_current / 1000
