"""Makes lights that are commanded together move together."""

_LONGEST_GAP = 0.05
_LONGEST_BURST = 0.25


class Bursts:
    """A scene arrives as one message for each light. This gives them all the same start."""

    def __init__(self) -> None:
        self._start = self._last = -_LONGEST_BURST
        self._transition: float | None = None
        self._lights: set[str] = set()

    def start_of(self, light_id: str, transition: float | None, now: float) -> float:
        """Return the time from which a command that arrives now should count."""
        longest = min(_LONGEST_BURST, (transition or 1) / 4)
        if (
            transition != self._transition
            or light_id in self._lights
            or now - self._last > _LONGEST_GAP
            or now - self._start > longest
        ):
            self._start, self._transition, self._lights = now, transition, set()
        self._last = now
        self._lights.add(light_id)
        return self._start
