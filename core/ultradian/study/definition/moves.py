"""Bring a study's inputs up to date with where a run has found its nights."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from ultradian.read.find.selection import EVERYTHING
from ultradian.study.definition.model import Definition, Input
from ultradian.study.fingerprint import Fingerprint


def after_moves(
    study: Definition, moves: Iterable[tuple[Fingerprint, Fingerprint]], before: Definition
) -> Definition:
    """Change the inputs so that nights that have moved are read as at their old place.

    Each move has a night's old and new fingerprint. A folder that `before` lacks, and to which a
    whole input has moved, takes that input's patterns and settings. Any other night that would be
    read differently at its new place becomes an input of its own.
    """
    old_paths: set[Path] = set()
    added = []
    successors = {}
    earlier = {given.path: given for given in before.inputs}
    for old, new in moves:
        was = None if old.part or old.place == new.place else study.input_of(old)
        if was is None:
            continue
        now = study.input_of(new) or Input(was.path)
        wanted = _as_at_old_place(was, now, earlier.get(now.path), new.contents >= old.contents)
        are_folders = str(was.path) != old.main.path and str(now.path) != new.main.path
        has_moved_whole = are_folders and old.below == new.below and not was.path.exists()
        if has_moved_whole and now.path not in earlier:
            selection = was.selection if was.selection.has_patterns else now.selection
            successors[now.path] = replace(now, selection=selection, reading=wanted.reading)
        elif (wanted.reading, wanted.hypnogram) != (now.reading, now.hypnogram):
            old_paths.update((Path(old.main.path), Path(new.main.path)))
            added.append(replace(wanted, path=Path(new.main.path), selection=EVERYTHING))
    kept = (given for given in study.inputs if given.path not in old_paths)
    return replace(study, inputs=(*(successors.get(one.path, one) for one in kept), *added))


def _as_at_old_place(
    was: Input, now: Input, now_before: Input | None, has_all_files: bool
) -> Input:
    """Return how a moved night is read. What has just been said of its new place wins."""
    before = now_before or Input(now.path)
    said = {key: value for key, value in now.reading.items() if before.reading.get(key) != value}
    # A hypnogram that has moved too is not named again if the recording has found it.
    has_found_it = was.hypnogram and has_all_files and not was.hypnogram.exists()
    is_named_anew = now.hypnogram and now.hypnogram != before.hypnogram
    hypnogram = now.hypnogram if has_found_it or is_named_anew else was.hypnogram
    return replace(was, hypnogram=hypnogram, reading={**was.reading, **said})


def in_use_by(study: Definition, nights: Sequence[Fingerprint]) -> Definition:
    """Keep only the inputs that these nights use, and those that may give other nights later.

    An input that names a hypnogram is forgotten once no night has that hypnogram.
    """
    file_paths = {file.path for night in nights for file in (night.main, *night.paired)}
    used = file_paths | {night.given for night in nights}
    kept = []
    for given in study.inputs:
        is_passed_over = not given.selection.takes(given.path, given.path) and given.path.exists()
        is_in_use = str(given.path) in used or given.path.is_dir() or is_passed_over
        if is_in_use and (not given.hypnogram or str(given.hypnogram) in file_paths):
            kept.append(given)
    return replace(study, inputs=tuple(kept))
