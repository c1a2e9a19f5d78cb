"""The id of a bridge that is not given one, which must outlive a change of host name."""

import json
import socket
from contextlib import suppress
from pathlib import Path

import voluptuous as vol

from ..util.files import Kept, write_atomically
from .validators import identifier, slug

_VERSION = 1


def default_id(state_dir: Path) -> str:
    """Return the remembered id, or else one made from the host name."""
    return _remembered(state_dir) or _from_host_name()


def remember_id(state_dir: Path, bridge_id: str) -> None:
    """Keep an id that came from the host name."""
    if bridge_id == _from_host_name() and not _remembered(state_dir):
        # The state file, in the same folder, warns of a disk that cannot be written.
        with suppress(OSError):
            write_atomically(
                Kept.IDENTITY.path(state_dir), json.dumps({"version": _VERSION, "id": bridge_id})
            )


def _remembered(state_dir: Path) -> str | None:
    try:
        return identifier(json.loads(Kept.IDENTITY.path(state_dir).read_bytes())["id"])
    except (OSError, ValueError, LookupError, TypeError, vol.Invalid):
        return None


def _from_host_name() -> str:
    return slug(socket.gethostname().partition(".")[0]) or "ledchain"
