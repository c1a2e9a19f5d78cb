"""Reads YAML as it was typed.

Every scalar stays text, so `off`, `12:00` and `012345` mean what the schema says and not what YAML
guesses. Mappings and lists remember their lines. No message repeats a value: it may be a secret.
"""

import codecs
import os
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NoReturn

import yaml

from ..errors import ConfigError

MAX_SIZE = 1 << 20
_MAX_DEPTH = 16
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class Mapping(dict[str, Any]):
    """A mapping with the line of each key. Keys with nothing after them are left out."""

    def __init__(self) -> None:
        self.lines: dict[str, int] = {}


class Sequence(list[Any]):
    """A list with the line of each item."""

    def __init__(self) -> None:
        self.lines: dict[int, int] = {}


def line_of(document: Any, path: Iterable[Any]) -> int:
    """Return the line of a value, or of the nearest thing around it that exists."""
    line = 1
    for key in path:
        try:
            line = document.lines[key]
            document = document[key]
        except (AttributeError, KeyError):
            break
    return line


def read_document(path: Path) -> Any:
    """Return a file's content, with `!secret` and `!env_var` looked up."""
    return _Reader(path).read()


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_SIZE + 1)
    except OSError as error:
        raise ConfigError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > MAX_SIZE:
        raise ConfigError(f"{path}: larger than the limit of 1 MiB")
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        raise ConfigError(f"{path}: not in a known encoding; save it as UTF-8") from None
    for number, line in enumerate(text.splitlines(), 1):
        indent = line[: len(line) - len(line.lstrip())]
        if line.strip()[:1] not in ("", "#") and (odd := indent.strip(" ")):
            name = unicodedata.name(odd[0], "tab").lower()
            raise ConfigError(f"{path}:{number}: indented with a {name}; use plain spaces")
    return text.rstrip("\x1a")


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if 0 in data[:2]:
        return "utf-16-le" if data[0] else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        return "windows-1252"
    return "utf-8-sig"


class _Reader:
    """Builds from the parser's events, to refuse a huge or deep file before it costs anything."""

    def __init__(self, path: Path, *, may_have_secrets: bool = True) -> None:
        self._path = path
        self._may_have_secrets = may_have_secrets
        self._events: Iterator[yaml.Event] = yaml.parse(_read_text(path), _LOADER)
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._size = 0
        self._secrets: Any = None

    def read(self) -> Any:
        documents = []
        try:
            for event in self._events:
                if isinstance(event, yaml.NodeEvent):
                    if (value := self._node(event, 0)) is not None:
                        documents.append(value)
                    if len(documents) > 1:
                        self._fail(event, "a second document starts here; remove the `---` line")
        except yaml.MarkedYAMLError as error:
            # An unclosed quote or bracket is noticed later than the line that needs mending.
            opened = error.context_mark if "block" not in str(error.context) else None
            mark = opened or error.problem_mark
            raise ConfigError(
                f"{self._path}:{mark.line + 1 if mark else 1}: not valid YAML: {error.problem}; "
                "check the indentation, and put text with `:`, `#`, `@` or `%` in 'quotes'"
            ) from None
        except yaml.YAMLError:
            raise ConfigError(f"{self._path}: has control characters; save it as text") from None
        return documents[0] if documents else Mapping()

    def _node(self, event: yaml.Event, depth: int) -> Any:
        assert isinstance(event, yaml.NodeEvent)
        if depth > _MAX_DEPTH:
            self._fail(event, "nested too deeply")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                self._fail(event, "this alias has no anchor; put text that starts with * in quotes")
            value, size = self._anchors[event.anchor]
            self._grow(event, size)
            return value
        before = self._size
        self._grow(event, 2)
        if isinstance(event, yaml.ScalarEvent):
            value = self._scalar(event)
            self._grow(event, max(len(value or "") - 1, 0))
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(depth + 1)
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._size - before
        return value

    def _items(self) -> Iterator[yaml.Event]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _sequence(self, depth: int) -> Sequence:
        sequence = Sequence()
        for event in self._items():
            sequence.lines[len(sequence)] = _line(event)
            sequence.append(self._node(event, depth))
        return sequence

    def _mapping(self, depth: int) -> Mapping:
        mapping = Mapping()
        for event in self._items():
            key = self._node(event, depth)
            if not isinstance(key, str):
                self._fail(event, "expected a key here; put text that starts with { or [ in quotes")
            if key in mapping.lines:
                self._fail(event, f"`{key}` is already set on line {mapping.lines[key]}; keep one")
            mapping.lines[key] = _line(event)
            if (value := self._node(next(self._events), depth)) is not None:
                mapping[key] = value
        merged = mapping.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, Mapping):
                self._fail(event, "`<<` can only merge mappings")
            mapping.update(other | mapping)
            mapping.lines = other.lines | mapping.lines
        mapping.lines.pop("<<", None)
        return mapping

    def _scalar(self, event: yaml.ScalarEvent) -> str | None:
        if event.anchor and not (event.value or event.style):
            self._fail(event, "an anchor needs a value; put text that starts with & in quotes")
        if event.tag in (None, "tag:yaml.org,2002:str"):
            return event.value if event.value or event.style else None
        if event.tag == "!env_var":
            if event.value not in os.environ:
                self._fail(event, f"the environment variable {event.value} is not set")
            return os.environ[event.value]
        if event.tag != "!secret" or not self._may_have_secrets:
            self._fail(event, "unknown tag; put text that starts with ! in quotes")
        return self._secret(event)

    def _secret(self, event: yaml.ScalarEvent) -> str:
        path = self._path.with_name("secrets.yaml")
        if self._secrets is None:
            try:
                self._secrets = _Reader(path, may_have_secrets=False).read()
            except ConfigError as error:
                self._fail(event, f"`!secret` needs {error}")
        secret = self._secrets.get(event.value) if isinstance(self._secrets, Mapping) else None
        if not isinstance(secret, str):
            self._fail(event, f"add a line `{event.value}: …` to {path}")
        return secret

    def _grow(self, event: yaml.Event, size: int) -> None:
        self._size += size
        if self._size > MAX_SIZE:
            self._fail(event, "larger than the limit of 1 MiB once aliases are expanded")

    def _fail(self, event: yaml.Event, message: str) -> NoReturn:
        raise ConfigError(f"{self._path}:{_line(event)}: {message}") from None


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 1
