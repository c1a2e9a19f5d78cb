"""What is known of a bridge, as immutable values. Internal."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple, Self

OUTPUTS_PER_CHIP = 16
# All four chips share one pinout, with the outputs on consecutive pins.
_PIN_OF_OUT0 = 5


class Position(NamedTuple):
    """Where a channel is on the board."""

    chip: int
    output: int

    @classmethod
    def of(cls, channel: int) -> Self:
        """Locate a channel."""
        return cls(*divmod(channel, OUTPUTS_PER_CHIP))

    @property
    def pin(self) -> int:
        """The output's package pin."""
        return _PIN_OF_OUT0 + self.output


@dataclass(frozen=True, kw_only=True)
class Light:
    """One or more channels that Home Assistant shows as a light."""

    id: str
    name: str
    channels: list[int]
    monitored: list[int]


@dataclass(frozen=True, kw_only=True)
class Chain:
    """A run of chips on one set of wires."""

    id: str
    name: str
    chip: str
    chips: int
    monitored: bool
    lights: list[Light]

    @cached_property
    def light_of(self) -> Mapping[int, Light]:
        """The light of each monitored channel."""
        return {channel: light for light in self.lights for channel in light.monitored}


@dataclass(frozen=True, kw_only=True)
class Info:
    """A bridge's description of itself."""

    name: str
    version: str
    chains: list[Chain]

    @cached_property
    def light_ids(self) -> frozenset[str]:
        """The ids of all lights."""
        return frozenset(light.id for chain in self.chains for light in chain.lights)

    @cached_property
    def monitored_lights(self) -> Mapping[str, tuple[Chain, Light]]:
        """Each light that scans test, with its chain, by the light's id."""
        return {
            light.id: (chain, light)
            for chain in self.chains
            if chain.monitored
            for light in chain.lights
            if light.monitored
        }


class Link(StrEnum):
    """Whether data makes it through a chain and back."""

    OK = "ok"
    BROKEN = "broken"
    WRONG_LENGTH = "wrong_length"
    UNMONITORED = "unmonitored"


class Supply(StrEnum):
    """What the scans suggest of the LED supply."""

    OK = "ok"
    SUSPECT = "suspect"


class FaultKind(StrEnum):
    """What is wrong with an output, as far as the hardware can tell."""

    OPEN_OR_SHORT = "open_or_short"
    OPEN = "open"
    SHORT = "short"


@dataclass(frozen=True, kw_only=True)
class Fault:
    """A confirmed fault on one channel."""

    kind: FaultKind
    since: datetime
    intermittent: bool


@dataclass(frozen=True, kw_only=True)
class Report:
    """All that a bridge's scans have found on one chain."""

    link: Link
    chips_found: int | None
    detects: bool
    supply: Supply
    failed_chips: list[int]
    scanned_at: datetime | None
    request: str | None
    faults: Mapping[int, Fault]
    untested: frozenset[int]

    @property
    def link_trouble(self) -> bool:
        """Whether the link keeps the LEDs from being tested."""
        return self.link in (Link.BROKEN, Link.WRONG_LENGTH)

    def faults_of(self, light: Light) -> dict[int, Fault]:
        """Return a light's faults, by channel."""
        return {ch: self.faults[ch] for ch in light.monitored if ch in self.faults}


@dataclass(frozen=True, kw_only=True)
class BridgeState:
    """The last word on each of a bridge's topics, which arrive in any order."""

    online: bool = False
    info: Info | None = None
    reports: Mapping[str, Report] = field(default_factory=dict)
