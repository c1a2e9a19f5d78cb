"""The names of a bridge's topics."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Topics:
    """Built from ids alone, so no name can break a topic."""

    bridge: str
    discovery_prefix: str

    def under(self, *levels: str) -> str:
        """Return a topic in the bridge's own tree."""
        return "/".join(("ledchain", self.bridge, *levels))

    @property
    def status(self) -> str:
        """Return the topic that says `online` or `offline`."""
        return self.under("status")

    @property
    def claim(self) -> str:
        """Return the topic on which bridges with this id find each other."""
        return f"ledchain/claim-{self.bridge}"

    def discovery(self, platform: str, name: str) -> str:
        """Return the topic that announces an entity to Home Assistant."""
        return f"{self.discovery_prefix}/{platform}/ledchain-{self.bridge}/{name}/config"

    @property
    def commands(self) -> list[str]:
        """Return filters for all that the bridge obeys."""
        return [
            self.under("light", "+", "set"),
            self.under("light", "+", "wiring", "set"),
            self.under("scan", "set"),
        ]

    @property
    def leftovers(self) -> list[str]:
        """Return filters for all that the bridge retains about particular lights and chains."""
        return [
            self.under("light", "+", "state"),
            self.under("light", "+", "wiring"),
            self.under("chain", "+", "+"),
            self.discovery("+", "+"),
        ]
