"""What follows from a chain's voltages and currents."""

from collections.abc import Iterable

from .config.model import ChainConfig


def output_voltage(chain: ChainConfig, channel: int) -> float | None:
    """Return the volts that a healthy, lit LED leaves on its output, if they are known."""
    supply, forward = chain.hardware.led_supply, chain.hardware.led_forward.get(channel)
    return None if supply is None or forward is None else round(supply - forward, 3)


def would_read_shorted(chain: ChainConfig) -> set[int]:
    """Return the channels that should be monitored but may read as shorted when healthy."""
    limit = chain.hardware.chip.healthy_up_to
    return {ch for ch in _to_monitor(chain) if (output_voltage(chain, ch) or 0) > limit}


def monitored_channels(chain: ChainConfig) -> set[int]:
    """Return the channels whose test results can be trusted."""
    return _to_monitor(chain) - would_read_shorted(chain)


def scan_group_size(chain: ChainConfig) -> int:
    """Return how many outputs a test may light at once."""
    if chain.max_current is None or chain.r_ext is None:
        return chain.hardware.channels
    return max(1, int(round(chain.max_current / chain.hardware.chip.current(chain.r_ext), 6)))


def warnings(chain: ChainConfig) -> list[str]:
    """Return what the user should know about the design."""
    if not (channels := would_read_shorted(chain)):
        return []
    limit = chain.hardware.chip.healthy_up_to
    supply = min(chain.hardware.led_forward[channel] for channel in channels) + limit
    return [
        f"channels {ranges(channels)} are not monitored: a healthy LED leaves more than {limit} V "
        f"on the output, which reads as a short. Lower the LED supply to {supply:.1f} V or less"
    ]


def ranges(channels: Iterable[int]) -> str:
    """Return channels as the configuration writes them, such as `1, 4-7`."""
    runs: list[list[int]] = []
    for channel in sorted(channels):
        if runs and runs[-1][-1] == channel - 1:
            runs[-1][1:] = [channel]
        else:
            runs.append([channel])
    return ", ".join("-".join(map(str, run)) for run in runs)


def _to_monitor(chain: ChainConfig) -> set[int]:
    if chain.hardware.pins.sdo is None:
        return set()
    return {channel for light in chain.lights if light.monitor for channel in light.channels}
