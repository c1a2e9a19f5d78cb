"""A valid configuration, with every default filled in."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from ipaddress import IPv4Address, IPv4Network
from pathlib import Path
from typing import Any

from ..board.chips import Package
from ..board.hardware import Hardware
from ..effects.base import NO_EFFECT, Effect

Keys = dict[str, Any]
"""The keys that were given in one place, with valid values."""
COLORS: dict[str, tuple[str, ...]] = {
    "brightness": (),
    "rgb": ("red", "green", "blue"),
    "rgbw": ("red", "green", "blue", "white"),
    "color_temp": ("warm", "cold"),
}
PORTS = {"sacn": 5568, "artnet": 6454, "ddp": 4048}
LONGEST_HOLD = 86_400


def pick(raw: Keys, *keys: str) -> Keys:
    """Return those of the keys that were given, so that the others keep their defaults."""
    return {key: raw[key] for key in keys if key in raw}


@dataclass(frozen=True)
class TlsConfig:
    """Without `ca`, the system's certificate authorities are trusted."""

    ca: Path | None = None
    cert: Path | None = None
    key: Path | None = None


@dataclass(frozen=True)
class MqttConfig:
    """How to reach the broker."""

    host: str
    port: int
    keepalive: float = 30
    discovery_prefix: str = "homeassistant"
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: TlsConfig | None = None


@dataclass(frozen=True)
class ScanConfig:
    """When to scan."""

    interval: float = 60
    full_at: tuple[int, int] | None = (12, 0)


@dataclass(frozen=True)
class InputConfig:
    """A sensor or a button. One without a pin is set over MQTT."""

    id: str
    name: str
    pin: int | None = None
    pull: str = "down"
    invert: bool = False
    debounce: float = 0
    device_class: str | None = None
    stuck_after: float = 1800


@dataclass(frozen=True)
class MotionConfig:
    """How inputs switch a light or a sequence."""

    first: str | None = None
    last: str | None = None
    input: str | None = None
    hold: float = 20
    brightness: int = 255
    only_while: str | None = None
    glow_lights: frozenset[str] = frozenset()
    glow_brightness: int = 10

    @property
    def ends(self) -> dict[str, str]:
        """Return the inputs that see motion, by where they are."""
        ends = {"first": self.first, "last": self.last, "input": self.input}
        return {end: key for end, key in ends.items() if key}


@dataclass(frozen=True)
class Switchable:
    """A light or a sequence: one entity in Home Assistant."""

    id: str
    name: str
    _: KW_ONLY
    area: str | None = None
    effect: str = NO_EFFECT
    """What switching it on starts."""
    effects: Mapping[str, Effect] = field(default_factory=dict, compare=False, repr=False)
    """Those that it is offered. They follow from its chain's, which are compared only once."""
    motion: MotionConfig | None = None
    button: str | None = None
    auto_off: float | None = None

    @property
    def members(self) -> tuple[str, ...]:
        """Return the lights that a command to it reaches."""
        return (self.id,)


@dataclass(frozen=True)
class LightConfig(Switchable):
    """One or more channels that Home Assistant sees as one light."""

    channels: tuple[int, ...]
    gamma: float = 2.2
    min_output: float | None = None
    restore: str = "last"
    monitor: bool = True
    on_fault: str = "auto"
    transition: float = 0
    color_mode: str = "brightness"
    """In Home Assistant's words."""
    kelvin: tuple[int, int] = (2700, 6500)
    white_balance: tuple[float, ...] | None = None

    @property
    def colors(self) -> tuple[str, ...]:
        """Return the colour of each channel, or nothing for a plain light."""
        return COLORS[self.color_mode]

    @property
    def balance(self) -> tuple[float, ...]:
        """Return the factor on each channel's output."""
        return self.white_balance or (1.0,) * len(self.channels)


@dataclass(frozen=True)
class SequenceConfig(Switchable):
    """Lights in the order in which effects run along them."""

    lights: tuple[str, ...]
    step: float = 0.2
    step_given: bool = False
    transition: float | None = None

    @property
    def members(self) -> tuple[str, ...]:
        """Return the lights that a command to it reaches."""
        return self.lights


@dataclass(frozen=True)
class StreamConfig:
    """Where a chain's show comes from, and which part of it is the chain's."""

    protocol: str
    port: int
    universe: int
    listen: IPv4Address | None = None
    senders: tuple[IPv4Network, ...] | None = None
    start: int = 1
    slots: int = 512
    bits: int = 8
    gamma: float = 1
    timeout: float = 2.5

    def obeys(self, sender: str) -> bool:
        """Return whether `from` allows a sender."""
        if self.senders is None:
            return True
        address = IPv4Address(sender)
        return any(address in network for network in self.senders)


@dataclass(frozen=True)
class Layout:
    """A chain's lights, sequences and unused channels as they were given, without any default.

    Every light is here with its `id`, the unlisted ones too, in the order of their channels.
    """

    lights: tuple[Keys, ...] = ()
    sequences: tuple[Keys, ...] = ()
    unused: tuple[int, ...] = ()


@dataclass(frozen=True)
class Stored:
    """A layout that a request has stored, and the one in the file whose place it takes."""

    data: Keys
    file_layout: Layout
    based_on: str
    """The digest of the file's layout when that was last in step with this one."""
    file_ignored: bool
    """The file's layout has changed since."""
    left_out: tuple[str, ...]
    """The ids of the lights and sequences that the file no longer allows in full."""
    unused_leds: dict[int, Keys]
    """The keys that only the file can set, of the lights that edits have made unused."""


@dataclass(frozen=True)
class ChainConfig:
    """A run of chips on one set of wires."""

    id: str
    name: str
    hardware: Hardware
    lights: tuple[LightConfig, ...]
    unused: frozenset[int]
    sequences: tuple[SequenceConfig, ...] = ()
    r_ext: float | None = None
    """Only where the part's table turns it into a current."""
    max_current: float | None = None
    vdd: float | None = None
    level_shifter: str = "none"
    """The wires that pass through one: `none`, `inputs`, `sdo` or `both`."""
    package: Package | None = None
    ambient: float | None = None
    stream: StreamConfig | None = None
    unconnected: frozenset[int] = frozenset()
    """Outputs that keep their lights, but have no LEDs. Set by the running bridge, not the file."""
    layout: Layout = Layout()
    """What `lights`, `sequences` and `unused` are made from, with `light_defaults`."""
    light_defaults: Keys = field(default_factory=dict)
    effects: tuple[Effect, ...] = field(default=(), repr=False)
    """The built-in ones and the user's, the fast ones too."""
    fast_flashes: bool = False
    editable: bool = True
    stored: Stored | None = None
    layout_notes: tuple[str, ...] = ()
    """What the user should know of the layout in force, each with its cure."""


@dataclass(frozen=True)
class Config:
    """One bridge."""

    id: str
    name: str
    state_dir: Path
    mqtt: MqttConfig
    scan: ScanConfig
    chains: tuple[ChainConfig, ...]
    inputs: tuple[InputConfig, ...] = ()

    def chain(self, chain_id: str) -> ChainConfig:
        """Return one of the chains."""
        return {chain.id: chain for chain in self.chains}[chain_id]

    def with_chain(self, chain: ChainConfig) -> "Config":
        """Return this configuration with one of its chains changed."""
        return replace(self, chains=tuple(chain if c.id == chain.id else c for c in self.chains))
