"""The paths that a user gives -> nights."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.read.find.files import NightFiles
from ultradian.read.find.pairing import Pairing
from ultradian.read.find.selection import EVERYTHING, Selection
from ultradian.read.find.walk import Strays, walk
from ultradian.read.formats.registry import companions_of, recording_format


@dataclass(frozen=True)
class Discovery:
    """The nights under some paths, and the files that are none."""

    nights: list[NightFiles] = field(default_factory=list)
    strays: Strays = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def absolute(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100  resolve() would lose a link's name


def discover(
    paths: Sequence[Path], hypnogram: Path | None = None, selection: Selection = EVERYTHING
) -> Discovery:
    strays: Strays = []
    nights: dict[Path, NightFiles] = {}
    passed_over: list[Path] = []
    for given in map(absolute, paths):
        is_folder = given.is_dir()
        for file in walk(given, strays) if is_folder else [given]:
            if not selection.takes(file, given):
                passed_over.append(file)
            elif not (is_folder and file in nights):
                name = "/".join((*file.parts[len(given.parts) : -1], _stem(file)))
                nights[file] = NightFiles(name, file, given=given)
    if hypnogram is not None:
        nights.pop(chosen := absolute(hypnogram), None)
        paired = [replace(n, hypnograms=(chosen,), chosen=True) for n in nights.values()]
    else:
        paired = _paired(nights, selection)
    used = {path for night in paired for path in (night.path, *night.hypnograms)}
    strays += [(file, about_study.not_selected()) for file in passed_over if file not in used]
    return Discovery(paired, strays)


def _paired(nights: dict[Path, NightFiles], selection: Selection) -> list[NightFiles]:
    """A recording keeps its hypnograms under --only, and loses those that --skip matches."""
    pairing = Pairing()
    taken: set[Path] = set()
    for path, night in nights.items():
        if recording_format(path):
            sure, doubtful = (
                tuple(file for file in files if not selection.skips(file, night.given or path))
                for files in pairing.of(path)
            )
            nights[path] = replace(night, hypnograms=sure, doubtful=doubtful)
            # A shell's *.fif names the later parts of a recording too.
            taken.update(sure, () if night.from_folder else companions_of(path))
    return [night for path, night in nights.items() if path not in taken]


def _stem(path: Path) -> str:
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem
