"""From outputs to the driver's codes, within a chain's current budget."""

from array import array
from collections.abc import Sequence
from math import ceil, inf
from typing import NamedTuple

from ..config.model import ChainConfig
from ..dimming.planner import Plan


class Allowance(NamedTuple):
    """What the chain gets to show."""

    codes: "array[int]"
    current: float
    """The average in mA, or 0 if `r_ext` is not known."""
    limited: bool


def allow(outputs: Sequence[float], chain: ChainConfig, plan: Plan) -> Allowance:
    """Return each channel's code, rounded up so that no level is dark."""
    top = plan.top_code
    codes = array("H", [ceil(output * top) for output in outputs])
    if chain.r_ext is None:
        return Allowance(codes, 0, limited=False)

    peak = chain.hardware.chip.current(chain.r_ext)
    per_code = peak * plan.duty / top
    total, lit = sum(codes), len(codes) - codes.count(0)
    held = plan.may_hold and total == lit * top
    current = lit * peak if held else total * per_code
    if current <= (budget := chain.max_current or inf) * (1 + 1e-9):
        return Allowance(codes, current, limited=False)

    # Rounding up costs each lit channel at most one code, and one below the top ends a hold.
    scale = min((budget / per_code - lit) / sum(outputs), top - 1)
    codes = array("H", [max(ceil(output * scale), output > 0) for output in outputs])
    return Allowance(codes, sum(codes) * per_code, limited=True)
