"""Layouts that requests have stored, which take the place of the file's."""

import hashlib
from collections.abc import Set
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from msgspec import MsgspecError, Struct, field, json, structs

from ..util.files import Kept, set_aside, write_atomically
from .layout import channels_in, listed, spell_out, with_layout
from .mistakes import MistakesError
from .model import ChainConfig, Config, Keys, Layout, Stored
from .trimming import KINDS, by_id, drop, merge, trim_sequences

_MOST_ROUNDS = 200


class _Data(Struct):
    lights: list[Keys]
    sequences: list[Keys]
    unused: list[int]


class _File(Struct):
    """docs/contribute/architecture.md has the format."""

    version: Literal[1]
    file: str
    layout: _Data
    unused_leds: dict[int, Keys] = field(default_factory=dict)


def path_of(config: Config, chain_id: str) -> Path:
    """Return where a chain's layout is stored, if it is."""
    return Kept.LAYOUT.path(config.state_dir, config.id, chain_id)


def digest(chain: ChainConfig, layout: Layout) -> str:
    """Return a short text that changes with all that a layout says, and not with `chips`."""
    return hashlib.sha256(json.encode(listed(chain.id, layout), order="sorted")).hexdigest()[:16]


def with_stored(config: Config) -> Config:
    """Put the stored layouts in force, as far as they fit the file's chains."""
    found: dict[str, _File] = {}
    for chain in config.chains:
        try:
            if chain.editable:
                found[chain.id] = json.decode(path_of(config, chain.id).read_bytes(), type=_File)
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (OSError, ValueError, RecursionError, MsgspecError) as error:
            config = _unusable(config, chain.id, error)
    return _fit_all(config, found)


def store(before: Config, after: Config, chain_id: str, unused_leds: dict[int, Keys]) -> Config:
    """Store a chain's edited layout and return what is then in force, or raise OSError."""
    old, path = before.chain(chain_id), path_of(before, chain_id)
    file_layout = old.stored.file_layout if old.stored else old.layout
    data = edited = spell_out(after.chain(chain_id).layout)
    if old.stored and old.stored.data != (shown := spell_out(old.layout)):
        data = merge(old.stored.data, shown, edited)
    ignored = old.stored and old.stored.file_ignored
    based_on = old.stored.based_on if old.stored and ignored else digest(old, file_layout)
    file = _File(1, based_on, _Data(**data), unused_leds)
    config = (_marked if data is edited else _fit)(after, chain_id, file, file_layout)
    if not old.stored and path.exists():
        set_aside(path, "unreadable")
    write_atomically(path, json.encode(file).decode())
    return config


def _unusable(config: Config, chain_id: str, error: Exception) -> Config:
    note = f"the file's layout is in use, as {path_of(config, chain_id)} cannot be: {error}"
    return config.with_chain(replace(config.chain(chain_id), layout_notes=(note,)))


def _fit_all(from_file: Config, found: dict[str, _File]) -> Config:
    config = from_file
    for chain_id, file in found.items():
        # Its stored ids, and not the file's, are what the other chains must keep clear of.
        layout = Layout(tuple(file.layout.lights), tuple(file.layout.sequences))
        config = config.with_chain(
            replace(config.chain(chain_id), lights=(), sequences=(), layout=layout)
        )
    for chain_id, file in found.items():
        try:
            config = _fit(config, chain_id, file, from_file.chain(chain_id).layout)
        except (MistakesError, LookupError, TypeError) as error:
            others = {key: each for key, each in found.items() if key != chain_id}
            return _fit_all(_unusable(from_file, chain_id, error), others)
    return config


def _fit(config: Config, chain_id: str, file: _File, file_layout: Layout) -> Config:
    """Leave out what the file no longer allows, such as the lights of a chip that has gone."""
    whole, size = file.layout, config.chain(chain_id).hardware.channels
    layouts: list[Layout | _Data] = [whole]
    layouts += [each.layout for each in config.chains if each.id != chain_id]
    ids = {each.get("id") for layout in layouts for each in (*layout.lights, *layout.sequences)}
    # No stray channel may inherit an id, or become a light where part of one was.
    reserved = {channel for channel in range(size) if f"{chain_id}_{channel}" in ids}
    reserved.update(whole.unused, *map(channels_in, whole.lights))

    def lay_out(data: dict[str, Any], channels: Set[int]) -> Config:
        unused = channels - {channel for light in data["lights"] for channel in channels_in(light)}
        return with_layout(config, chain_id, data | {"unused": sorted(unused)})

    with suppress(MistakesError):
        config = lay_out(structs.asdict(whole), reserved)
        spelled = _Data(**spell_out(config.chain(chain_id).layout))
        return _marked(config, chain_id, structs.replace(file, layout=spelled), file_layout)
    sequences = [by_id(each, whole.lights) for each in whole.sequences]
    data = {
        "lights": [dict(each) for each in whole.lights if max(channels_in(each), default=0) < size],
        "sequences": [dict(each) for each in sequences],
    }
    for _ in range(_MOST_ROUNDS):
        try:
            config = lay_out(trim_sequences(data), reserved.intersection(range(size)))
            break
        except MistakesError as error:
            drop(data, error)
    else:
        raise LookupError("too little of it fits the file")
    kept = {each["id"]: each for kind in KINDS for each in data[kind]}
    wanted = listed(chain_id, Layout(tuple(whole.lights))).get("lights", [])
    taken = _ids_elsewhere(config, chain_id)
    wanted += [each for each in whole.lights if each["id"] in taken and each not in wanted]
    wanted += sequences
    left_out = tuple(each["id"] for each in wanted if kept.get(each["id"]) != each)
    return _marked(config, chain_id, file, file_layout, left_out)


def _ids_elsewhere(config: Config, chain_id: str) -> dict[str, str]:
    """Return the chain of each light and sequence that is in force in another."""
    others = (chain for chain in config.chains if chain.id != chain_id)
    return {each.id: chain.id for chain in others for each in chain.lights + chain.sequences}


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + (" and more" if names[5:] else "")


def _marked(
    config: Config, chain_id: str, file: _File, file_layout: Layout, left_out: tuple[str, ...] = ()
) -> Config:
    chain = config.chain(chain_id)
    ignored = digest(chain, file_layout) not in (file.file, digest(chain, chain.layout))
    notes = []
    if ignored:
        notes.append(
            "the file's `lights`, `sequences` or `unused` have changed, but are not in use, as the "
            "layout was edited from Home Assistant. To use the file's, run `ledchain layout "
            "reset`. To keep the edited one, paste what `ledchain layout export` prints"
        )
    taken = _ids_elsewhere(config, chain_id) if left_out else {}
    if clashes := [f"{key} (chain {taken[key]})" for key in left_out if key in taken]:
        notes.append(
            f"another chain has the id {_some(clashes)} too, and keeps it. The one in this chain "
            "is left out until the other is removed, or has another id"
        )
    if misfits := [key for key in left_out if key not in taken]:
        notes.append(
            f"the stored layout does not fit the file for {_some(misfits)}. What does not fit is "
            "left out, and comes back when it fits again"
        )
    stored = Stored(
        structs.asdict(file.layout), file_layout, file.file, ignored, left_out, file.unused_leds
    )
    return config.with_chain(replace(chain, stored=stored, layout_notes=tuple(notes)))
