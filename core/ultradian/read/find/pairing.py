"""Which hypnogram files belong to which recording.

A recording is paired by what lies around it on disk, so alike however it was named or found.
"""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ultradian.placeholders import download_command
from ultradian.read.find.names import holds_scorings, night_key, subject_of
from ultradian.read.find.walk import may_be_a_night
from ultradian.read.formats.registry import FORMATS, recording_format

_MOST_WORDS = 2  # a folder whose name has more, beside "scoring", is about something else
_TWIN_LEVELS = 3  # NSRR's deepest is edfs/visit/site/X.edf


_DOTTED_WORD = re.compile(r"\.[^\W\d]\w*(?=\.\w+$)")


class Pairs(NamedTuple):
    sure: tuple[Path, ...]
    doubtful: tuple[Path, ...]


class _Contents(NamedTuple):
    """Of one folder, by night key."""

    recordings: dict[str, list[Path]]
    hypnograms: dict[str, list[Path]]


class _Twin(NamedTuple):
    """A folder of scorings, and the path below it that it may share with a folder beside it."""

    top: Path
    below: Path


class Pairing:
    """Lists each folder once."""

    def __init__(self) -> None:
        self._contents, self._subfolders = cache(_contents), cache(_subfolders)
        self._scoring_folders = cache(self._list_scoring_folders)

    def of(self, recording: Path) -> Pairs:
        key, here = night_key(recording), self._contents(recording.parent)
        rivals = here.recordings.get(key) or [recording]
        sure = [
            path
            for path in here.hypnograms.get(key, ())
            if key and recording in _owners(path, rivals)
        ]
        if len(here.recordings) <= 1 and len(rivals) == 1:  # "Sleep profile.txt" can only mean it
            sure += here.hypnograms.get("", ())
        doubtful: list[Path] = []
        for twin in self._twins(recording.parent) if key else ():
            there = self._contents(twin.top / twin.below)
            for path in () if there.recordings else there.hypnograms.get(key, ()):
                verdict = (
                    self._belongs(twin, key, recording)
                    if recording in _owners(path, rivals)
                    else False
                )
                if verdict is not False:
                    (sure if verdict else doubtful).append(path)
        return Pairs(tuple(sorted(sure)), tuple(sorted(doubtful)))

    def _list_scoring_folders(self, parent: Path) -> list[Path]:
        return [path for path in self._subfolders(parent) if holds_scorings(path.name)]

    def _twins(self, folder: Path) -> Iterator[_Twin]:
        """NSRR keeps edfs/visit1/X.edf beside annotations-events-nsrr/visit1/X-nsrr.xml."""
        yield from (_Twin(top, Path()) for top in self._scoring_folders(folder))
        for own in (folder, *folder.parents)[:_TWIN_LEVELS]:
            tops = self._scoring_folders(own.parent)
            yield from (_Twin(top, folder.relative_to(own)) for top in tops if top != own)

    def _belongs(self, twin: _Twin, key: str, recording: Path) -> bool | None:
        """None if the folders leave it open."""
        tops = [
            *self._subfolders(twin.top.parent),
            *([] if twin.below.parts else [twin.top.parent]),
        ]
        claimants = [top for top in tops if key in self._contents(top / twin.below).recordings]
        named = subject_of(twin.top.name)
        fitting = [
            t for t in claimants if not named or "".join(subject_of(t.name)) == "".join(named)
        ]
        if not fitting and (len(claimants) > 1 or len(named) > _MOST_WORDS):
            return False  # the folder is named for something else
        if len(fitting) != 1:
            return None
        return fitting[0] / twin.below == recording.parent


def _owners(hypnogram: Path, recordings: list[Path]) -> list[Path]:
    for known in FORMATS:
        recordings = known.owners(hypnogram, recordings) if known.owners else recordings
    return recordings


def _entries(folder: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    return []


def _subfolders(folder: Path) -> list[Path]:
    with suppress(OSError), os.scandir(folder) as entries:
        return sorted(folder / e.name for e in entries if e.is_dir() and not e.name.startswith("."))
    return []


def _contents(folder: Path) -> _Contents:
    found = _Contents(defaultdict(list), defaultdict(list))
    hypnograms = []
    for path in _entries(folder):
        if may_be_a_night(path) and (path.is_file() or download_command(path)):
            if recording_format(path):
                found.recordings[night_key(path)].append(path)
            else:
                hypnograms.append(path)
    for path in hypnograms:
        # X.anything.txt belongs to X.edf, unless it has a recording of its own name.
        key = night_key(path)
        if key not in found.recordings and _DOTTED_WORD.search(path.name):
            shorter = night_key(path.with_name(_DOTTED_WORD.sub("", path.name)))
            key = shorter if shorter in found.recordings else key
        found.hypnograms[key].append(path)
    return _Contents(dict(found.recordings), dict(found.hypnograms))
