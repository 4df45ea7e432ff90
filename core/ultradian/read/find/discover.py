"""Turn the paths that a user gives into nights."""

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
    """A `Discovery` holds the nights under some paths, and the files there that are not nights."""

    nights: list[NightFiles] = field(default_factory=list)
    strays: Strays = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def absolute(path: Path) -> Path:
    """Make a path absolute without following links, since that would lose a link's name."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def discover(
    paths: Sequence[Path], hypnogram: Path | None = None, selection: Selection = EVERYTHING
) -> Discovery:
    """Find the nights in these files and folders, and pair each recording with its hypnograms.

    If a `hypnogram` is given, every night gets that one instead.
    """
    strays: Strays = []
    nights: dict[Path, NightFiles] = {}
    passed_over: list[Path] = []
    for given in map(absolute, paths):
        is_folder = given.is_dir()
        files = walk(given, strays) if is_folder else [given]
        for file in files:
            if not selection.takes(file, given):
                passed_over.append(file)
            elif not (is_folder and file in nights):
                subfolders = file.parts[len(given.parts) : -1]
                name = "/".join((*subfolders, stem_of(file)))
                nights[file] = NightFiles(name, file, given=given)
    if hypnogram is not None:
        chosen = absolute(hypnogram)
        nights.pop(chosen, None)
        paired = [
            replace(night, hypnograms=(chosen,), is_hypnogram_named=True)
            for night in nights.values()
        ]
    else:
        paired = _paired(nights, selection)
    used = {path for night in paired for path in (night.path, *night.hypnograms)}
    strays += [(file, about_study.not_selected()) for file in passed_over if file not in used]
    return Discovery(paired, strays)


def _paired(nights: dict[Path, NightFiles], selection: Selection) -> list[NightFiles]:
    """Give each recording its hypnograms, which then no longer count as nights of their own.

    A recording keeps a hypnogram that --only does not match, but loses one that --skip matches.
    """
    pairing = Pairing()
    taken: set[Path] = set()
    for path, night in nights.items():
        if recording_format(path):
            pairs = pairing.hypnograms_of(path)
            given = night.given or path
            sure = tuple(file for file in pairs.sure if not selection.skips(file, given))
            doubtful = tuple(file for file in pairs.doubtful if not selection.skips(file, given))
            nights[path] = replace(night, hypnograms=sure, doubtful_hypnograms=doubtful)
            taken.update(sure)
            if not night.from_folder:
                # A shell's *.fif names the later parts of a recording too.
                taken.update(companions_of(path))
    return [night for path, night in nights.items() if path not in taken]


def stem_of(path: Path) -> str:
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem
