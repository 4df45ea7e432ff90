"""Find the nights that lie in a study's inputs."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.read.find.discover import Discovery, discover
from ultradian.read.find.files import NightFiles
from ultradian.read.find.parts import picked_nights
from ultradian.settings.model import Settings
from ultradian.study.definition.model import Input, resolved


def find_nights(inputs: Sequence[Input], settings: Settings) -> Discovery:
    """Return the nights in the inputs, and the files there that are no nights.

    A night that lies in several inputs is read as the innermost of them says, but an input that
    names the hypnogram always wins.
    """
    nights: dict[tuple[object, ...], NightFiles] = {}
    strays: dict[Path, Notice] = {}
    for (hypnogram, selection, reading), group in groupby(
        inputs, lambda given: (given.hypnogram, given.selection, given.reading)
    ):
        found = discover([given.path for given in group], hypnogram, selection)
        strays |= dict(found.strays)
        input_settings = settings.changed(reading)
        for whole_file in found.nights:
            for files in picked_nights(whole_file, input_settings):
                part_name = files.one_of_several.name if files.one_of_several else None
                key = (files.path, files.part is not None, part_name, hypnogram)
                earlier = nights.get(key, files)
                if _depth(files) >= _depth(earlier):
                    # A night that an earlier input has found keeps the name that it got there.
                    nights[key] = replace(files, name=earlier.name, reading=reading)

    # An outer folder does not bring back what the patterns of an inner one leave out.
    choosing = [given for given in inputs if given.selection.has_patterns and given.path.is_dir()]
    for inner in choosing if len(inputs) > 1 else ():
        for its_key, night in list(nights.items()):
            is_inside = _depth(night) < len(inner.path.parts) and inner.path in night.path.parents
            if is_inside and not inner.selection.takes(night.path, inner.path):
                strays[nights.pop(its_key).path] = about_study.not_selected()

    # Inputs of different runs can find one file in two ways: whole and as one of its nights, or as
    # a night and as the hypnogram of a recording that came later. The more specific way is kept.
    paired = {path for night in nights.values() for path in night.hypnograms}
    specified = {night.path for night in nights.values() if night.part or night.is_hypnogram_named}
    kept = []
    for night in nights.values():
        is_most_specific = night.part or night.is_hypnogram_named or night.path not in specified
        if is_most_specific and night.path not in paired:
            kept.append(night)
    used = paired | {night.path for night in nights.values()}
    return Discovery(kept, [(path, reason) for path, reason in strays.items() if path not in used])


def _depth(files: NightFiles) -> int:
    return len((files.given or files.path).parts)


class Within(NamedTuple):
    """`Within` holds the nights that have a file under some paths, and the paths that have any."""

    nights: list[NightFiles]
    paths: set[Path]


def within(paths: Sequence[Path], nights: Sequence[NightFiles]) -> Within:
    by_place = {place: path for path in paths for place in (path, resolved(path))}
    real_folder = cache(Path.resolve)
    found = Within([], set())
    for night in nights:
        places: set[Path] = set()
        for file in (night.path, *night.hypnograms):
            real = real_folder(file.parent) / file.name
            places.update((file, *file.parents, real, *real.parents))
        if named := {by_place[place] for place in places if place in by_place}:
            found.nights.append(night)
            found.paths.update(named)
    return found
