"""The files in `state_dir`, which survive a power cut."""

import os
from enum import Enum
from fnmatch import fnmatchcase
from itertools import count
from pathlib import Path


class Kept(Enum):
    """The name of each file, with a place for the ids that it is about."""

    IDENTITY = "identity.json"
    STATE = "state-{}.json"
    LAYOUT = "layout-{}-{}.json"
    RECORD = "record-{}.sqlite"
    DOCTOR = "doctor-{}.json"

    def path(self, folder: Path, *ids: str) -> Path:
        """Return where the file is."""
        return folder / self.value.format(*ids)


def is_ours(path: Path) -> bool:
    """Return whether a file is one that we keep, its draft or journal, or one set aside."""
    stems = (Path(each.value.format("*", "*")).stem for each in Kept)
    return any(fnmatchcase(path.name.lstrip("."), f"{stem}.*") for stem in stems)


def write_atomically(path: Path, text: str, mode: int = 0o644) -> None:
    """Replace a file so that either its old or its new content is always there, whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.new")
    draft.unlink(missing_ok=True)
    with open(draft, "x", encoding="utf-8", opener=lambda p, f: os.open(p, f, mode)) as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def set_aside(path: Path, why: str) -> Path:
    """Rename a file to `NAME.why-1`, or the next number that is free, and return its new path."""
    names = (path.with_suffix(f".{why}-{number}") for number in count(1))
    return path.rename(next(name for name in names if not name.exists()))
