"""names.json: the nights that an output folder knows, by the names that it has given them."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from ultradian.study.fingerprint import File, Fingerprint, RealFolder, place_of
from ultradian.study.folder import OutputFolder
from ultradian.study.stored import as_json, load_json

FORMAT_VERSION = 3


@dataclass(frozen=True)
class KnownNight:
    files: Fingerprint
    copies: tuple[Fingerprint, ...] = ()  # in the same place below other inputs
    is_replaced: bool = False  # its file is still there, but no longer holds it
    is_deselected: bool = False  # by --only or --skip
    excluded_before: tuple[str, ...] = ()  # nights that were excluded before it got its stages
    # Looked up anew whenever the folder is opened for a run.
    is_there: bool = True
    has_rows: bool = False
    is_reviewed: bool = False
    is_excluded: bool = False

    @property
    def is_gone(self) -> bool:
        path = self.files.main.path
        return self.is_replaced or (bool(path) and not os.path.lexists(path))


Register = dict[str, KnownNight]


@dataclass(frozen=True)
class StoredRegister:
    nights: Register = field(default_factory=dict)
    # For each input, the way to it from the output folder, since the two may move together.
    ways: dict[str, str] = field(default_factory=dict)


def register_path(folder: OutputFolder) -> Path:
    return folder.state / "names.json"


def load_register(folder: OutputFolder) -> Register:
    remedy = "Remove it, and it is made again from the folder's other files."
    stored = load_json(folder, register_path(folder), StoredRegister, FORMAT_VERSION, remedy)
    if stored is None:
        return {}
    now = {given: str(folder.find(way, given)) for given, way in stored.ways.items()}
    real = cache(os.path.realpath)
    return {
        name: replace(
            night,
            files=_moved(night.files, now, real),
            copies=tuple(_moved(copy, now, real) for copy in night.copies),
        )
        for name, night in stored.nights.items()
    }


def register_text(folder: OutputFolder, register: Register) -> str:
    inputs = {own.given for night in register.values() for own in (night.files, *night.copies)}
    ways = {given: folder.way_to(Path(given)) for given in sorted(inputs) if given}
    return as_json(StoredRegister(register, ways), FORMAT_VERSION)


def _moved(files: Fingerprint, inputs: Mapping[str, str], real: RealFolder) -> Fingerprint:
    """Return the files as they lie now, given where each input lies now."""
    old, new = files.given, inputs.get(files.given, files.given)

    def follow(file: File) -> File:
        path = file.path
        if old != new and Path(path).anchor == Path(old).anchor:
            path = os.path.normpath(Path(new, os.path.relpath(path, old)))
        return File(path, file.content, file.stamp, place_of(path, real)) if path else file

    return replace(
        files, main=follow(files.main), paired=tuple(map(follow, files.paired)), given=new
    )
