"""The record's SQLite file. docs/contribute/architecture.md has the format."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from msgspec import ValidationError, convert
from msgspec.structs import astuple

from ..errors import LedchainError
from ..util.files import Kept, set_aside
from .model import Contents, Event, Led, Query, Totals

T = TypeVar("T", Event, Led, Totals)
VERSION = 1
MOST_EVENTS = 50_000
_EVENT = (
    "at TEXT, type TEXT, kind TEXT, chain TEXT, channel INTEGER, light TEXT, chip INTEGER, "
    "lit_seconds INTEGER"
)
_TABLES = {
    "events": _EVENT,
    "standing": _EVENT,
    "leds": "light TEXT, chain TEXT, channel INTEGER, lit_seconds REAL, light_seconds REAL, "
    "faults INTEGER, passed_at TEXT",
    "chains": "chain TEXT, watt_hours REAL, succeeded_at TEXT, untested_seconds REAL",
}
_DAMAGE = (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


class UnusableError(LedchainError):
    """The file cannot be read or written just now."""


class DamagedError(UnusableError):
    """It never will be, by this version."""


class RecordFile:
    """Is open only for the length of a call, so any thread may make one."""

    def __init__(self, folder: Path, bridge_id: str) -> None:
        self.path = Kept.RECORD.path(folder, bridge_id)

    def load(self) -> Contents:
        """Return all but the events."""
        with self._open() as db:
            if not db:
                return Contents()
            standing, leds = _select(db, Event, "standing"), _select(db, Led, "leds")
            return Contents([], standing, leds, _select(db, Totals, "chains"))

    def events(self, query: Query) -> list[Event]:
        """Return events in the order in which they happened, whatever the clock said."""
        clauses = (
            "events WHERE chain = coalesce(?, chain) AND light IS coalesce(?, light) AND at >= ? "
            "ORDER BY rowid DESC LIMIT ?"
        )
        limit = -1 if query.limit is None else query.limit
        values = query.chain, query.light, query.since or "", limit
        with self._open() as db:
            return _select(db, Event, clauses, values)[::-1] if db else []

    def write(self, contents: Contents) -> None:
        """Add the events and replace all else, in one transaction.

        Only the rows that differ are written, so an event costs a few pages.
        """
        with self._open(create=True) as db:
            assert db
            for table in _TABLES:
                rows = [astuple(row) for row in getattr(contents, table)]
                if table == "events":
                    [(last,)] = db.execute("SELECT coalesce(max(rowid), 0) FROM events")
                    _put(db, table, list(enumerate(rows, last + 1)))
                    oldest = last + len(rows) - MOST_EVENTS
                    db.execute("DELETE FROM events WHERE rowid <= ?", [oldest])
                else:
                    there = {row[0]: row[1:] for row in db.execute(f"SELECT rowid, * FROM {table}")}
                    _put(db, table, [(n, row) for n, row in enumerate(rows) if there.get(n) != row])
                    db.execute(f"DELETE FROM {table} WHERE rowid >= ?", [len(rows)])
            db.commit()

    def set_aside(self) -> Path:
        """Make way for a new file, and return where this one is now."""
        try:
            kept = set_aside(self.path, "unreadable")
        except OSError as error:
            raise UnusableError(error.strerror) from None
        with suppress(OSError):
            Path(f"{self.path}-journal").rename(f"{kept}-journal")
        return kept

    @contextmanager
    def _open(self, *, create: bool = False) -> Iterator[sqlite3.Connection | None]:
        """Yield a connection in a transaction, or None if there is nothing to read."""
        try:
            if create:
                self.path.parent.mkdir(parents=True, exist_ok=True)
            elif not self.path.exists():
                yield None
                return
            with closing(sqlite3.connect(self.path, isolation_level=None)) as db:
                db.execute("BEGIN IMMEDIATE" if create else "BEGIN")
                [(version,)] = db.execute("PRAGMA user_version")
                if version not in (0, VERSION):
                    raise DamagedError(f"it has version {version}, and this bridge knows {VERSION}")
                if create and not version:
                    for table, columns in _TABLES.items():
                        db.execute(f"CREATE TABLE {table} ({columns})")
                    db.execute(f"PRAGMA user_version = {VERSION}")
                yield db if create or version else None
        except OSError as error:
            raise UnusableError(error.strerror) from None
        except (sqlite3.Error, ValidationError, UnicodeError) as error:
            # An error that is not SQLite's own is about what it has read.
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            raise (DamagedError if code in _DAMAGE else UnusableError)(error) from None


def _select(
    db: sqlite3.Connection, kind: type[T], source: str, values: Sequence[object] = ()
) -> list[T]:
    fields = kind.__struct_fields__
    rows = db.execute(f"SELECT {', '.join(fields)} FROM {source}", values)
    return [convert(dict(zip(fields, row, strict=True)), kind) for row in rows]


def _put(db: sqlite3.Connection, table: str, rows: list[tuple[int, tuple[Any, ...]]]) -> None:
    names = ["rowid", *(column.split()[0] for column in _TABLES[table].split(", "))]
    db.executemany(
        f"REPLACE INTO {table} ({', '.join(names)}) VALUES ({', '.join('?' * len(names))})",
        ((number, *row) for number, row in rows),
    )
