"""The paths that a user gives -> nights."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ultradian.read.find.files import NightFiles
from ultradian.read.find.pairing import Pairing
from ultradian.read.find.walk import Strays, walk
from ultradian.read.formats.registry import companions_of, recording_format


@dataclass(frozen=True)
class Discovery:
    """The nights under some paths, and the files that are none."""

    nights: list[NightFiles] = field(default_factory=list)
    strays: Strays = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def absolute(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100  resolve() would lose a link's name


def discover(paths: Sequence[Path], hypnogram: Path | None = None) -> Discovery:
    strays: Strays = []
    nights: dict[Path, NightFiles] = {}
    for path in map(absolute, paths):
        if not path.is_dir():
            nights[path] = NightFiles(_stem(path), path)
            continue
        for file in walk(path, strays):
            name = "/".join((*file.parts[len(path.parts) : -1], _stem(file)))
            nights.setdefault(file, NightFiles(name, file, from_folder=True))
    if hypnogram is not None:
        nights.pop(chosen := absolute(hypnogram), None)
        return Discovery(
            [replace(n, hypnograms=(chosen,), chosen=True) for n in nights.values()], strays
        )
    pairing = Pairing()
    pairs = {path: pairing.of(path) for path in nights if recording_format(path)}
    taken = {path for own in pairs.values() for path in own.sure}
    # A shell's *.fif names the later parts of a recording too.
    taken.update(
        other
        for path, n in nights.items()
        if not n.from_folder and path in pairs
        for other in companions_of(path)
    )
    for path, own in pairs.items():
        nights[path] = replace(nights[path], hypnograms=own.sure, doubtful=own.doubtful)
    return Discovery([night for path, night in nights.items() if path not in taken], strays)


def _stem(path: Path) -> str:
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem
