"""Keep names.json, the register of the nights that an output folder knows and has named."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from ultradian.study.fingerprint import File, Fingerprint, RealFolder, place_of
from ultradian.study.folder import OutputFolder
from ultradian.study.stored import as_json, load_json

FORMAT_VERSION = 4


@dataclass(frozen=True)
class KnownNight:
    """A `KnownNight` is a night that the study has named, with its files as last seen."""

    files: Fingerprint
    # These copies lie at the same path below other inputs.
    copies: tuple[Fingerprint, ...] = ()
    # A night is replaced if its file is still there, but no longer holds it.
    is_replaced: bool = False
    # A night is deselected while it lies in no input, or while a pattern leaves it out.
    is_deselected: bool = False
    # These nights were already excluded when this one got its stages.
    excluded_before: tuple[str, ...] = ()
    # This is a digest of the files that the night first had. A variant knows the night by it.
    first_contents: str = ""
    # The night had results in the folder that this study was copied from.
    had_results: bool = False
    # The fields from here on are looked up anew whenever the folder is opened for a run.
    # A night "is there" if its main file is unchanged, and "has rows" if a record of it is stored.
    is_there: bool = True
    has_rows: bool = False
    is_reviewed: bool = False
    is_excluded: bool = False

    @property
    def is_gone(self) -> bool:
        """Say whether the night's main file is missing, or no longer holds the night."""
        path = self.files.main.path
        return self.is_replaced or (bool(path) and not os.path.lexists(path))


Register = dict[str, KnownNight]


@dataclass(frozen=True)
class StoredRegister:
    nights: Register = field(default_factory=dict)
    # Each input also has its path relative to the output folder, since the two may move together.
    ways: dict[str, str] = field(default_factory=dict)


def register_path(folder: OutputFolder) -> Path:
    return folder.bookkeeping / "names.json"


def load_register(folder: OutputFolder) -> Register:
    remedy = "Remove it, and it is made again from the folder's other files."
    stored = load_json(folder, register_path(folder), StoredRegister, FORMAT_VERSION, remedy)
    if stored is None:
        return {}
    input_paths = {given: str(folder.find(way, given)) for given, way in stored.ways.items()}
    real_folder = cache(os.path.realpath)
    return {
        name: replace(
            night,
            files=_moved(night.files, input_paths, real_folder),
            copies=tuple(_moved(copy, input_paths, real_folder) for copy in night.copies),
        )
        for name, night in stored.nights.items()
    }


def register_text(folder: OutputFolder, register: Register) -> str:
    inputs = {files.given for night in register.values() for files in (night.files, *night.copies)}
    ways = {given: folder.relative_path(Path(given)) for given in sorted(inputs) if given}
    return as_json(StoredRegister(register, ways), FORMAT_VERSION)


def _moved(
    files: Fingerprint, input_paths: Mapping[str, str], real_folder: RealFolder
) -> Fingerprint:
    """Return the files where they lie now. `input_paths` maps each input's old path to its new."""
    old = files.given
    new = input_paths.get(old, old)

    def follow(file: File) -> File:
        path = file.path
        if old != new and Path(path).anchor == Path(old).anchor:
            path = os.path.normpath(Path(new, os.path.relpath(path, old)))
        return File(path, file.content, file.stamp, place_of(path, real_folder)) if path else file

    return replace(
        files, main=follow(files.main), paired=tuple(map(follow, files.paired)), given=new
    )
