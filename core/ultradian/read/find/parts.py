"""Make a night of each part of a file that holds several, reading the file only once."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ultradian.digests import digest
from ultradian.errors import SeveralNightsError, UltradianError, errors_naming
from ultradian.read.epochs.parts import EACH, LIST_NIGHTS
from ultradian.read.epochs.scoring import Scoring
from ultradian.read.find.files import NightFiles, PickedPart
from ultradian.read.formats.registry import read_hypnogram, recording_format
from ultradian.read.notes import Notes
from ultradian.settings.model import Settings


def picked_nights(files: NightFiles, settings: Settings) -> Iterator[NightFiles]:
    """Yield the nights of a file that --pick-night asks for.

    A file that cannot be read, or that is not a table of several nights, is yielded whole.
    """
    wanted = settings.pick_night
    if wanted in (None, "all") or recording_format(files.path) or not files.path.is_file():
        yield files
        return
    notes = Notes(needs_evidence=files.from_folder)
    state = _state(files.path, settings)
    parts = {}
    is_only_night = False
    try:
        # Asking for a night that no file has makes the reader list its nights in the error.
        read_hypnogram(files.path, replace(settings, pick_night=LIST_NIGHTS), notes)
    except SeveralNightsError as error:
        parts = {name: part for name, part in error.parts.items() if wanted in (EACH, name)}
        is_only_night = len(error.parts) == 1
    except UltradianError:
        pass
    for name, part in parts.items():
        picked = PickedPart(
            name=name,
            digest=digest(part.content),
            read_with=state,
            with_all_others=wanted == EACH,
            is_only_night=is_only_night,
            read_as=notes.read_as["hypnogram"],
            part=part,
        )
        night_name = files.name
        if wanted == EACH and not is_only_night:
            night_name += f"/{picked.file_name}"
        yield replace(files, name=night_name, part=picked)
    if not parts:
        yield files


def read_part(files: NightFiles, settings: Settings, notes: Notes) -> Scoring:
    """Read a night from its hypnogram file, reusing the earlier reading if that is still valid."""
    with errors_naming(files.path):
        if files.part and files.part.read_with == _state(files.path, settings):
            notes.read_as["hypnogram"] = files.part.read_as
            return files.part.part.score(settings, notes)
    notes.needs_evidence = files.from_folder
    return read_hypnogram(files.path, settings, notes)


def _state(path: Path, settings: Settings) -> tuple[object, ...]:
    """Return what must stay the same for an earlier reading of a file to be valid."""
    status = path.stat()
    return status.st_size, status.st_mtime_ns, settings.stage_column, settings.map
