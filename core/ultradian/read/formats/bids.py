"""Read BIDS events.tsv files and their sidecars, and find a recording's channels.tsv.

A sidecar or a channels.tsv may lie beside the file that it describes, or in a folder above it.
"""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from ultradian.errors import DamagedFileError, UltradianError
from ultradian.labels import Vocabulary, code_of, number_of, stage_described, stage_of
from ultradian.light_switches import switch_of
from ultradian.limits import MAX_NUMBER
from ultradian.notices import refusals
from ultradian.phrases import quoted
from ultradian.placeholders import require_downloaded
from ultradian.read.epochs.scoring import Scoring
from ultradian.read.event import Event
from ultradian.read.folders import names_in
from ultradian.read.formats.base import Format, Source, score_cells
from ultradian.read.notes import Notes
from ultradian.read.patterns import most
from ultradian.read.tables.cells import split_text
from ultradian.read.tables.score import Layout, score_table
from ultradian.read.tables.table import Table
from ultradian.settings.model import Settings
from ultradian.text import read_text

_FOLDER_DEPTH = len(("eeg", "session", "subject", "root"))
ROOT_FILE = "dataset_description.json"
_RECORDING = re.compile(r"(sub-.+)_(eeg|ieeg|meg|psg)\.[\w.]+")
_ABOUT_THE_DATA = re.compile(
    r"participants\.\w+|dataset_description\.json|(.*_)?(channels|electrodes|scans|sessions)\.tsv"
    r"|(.*_)?(events|eeg|channels|scans|sessions|coordsystem)\.json"
)
_SCORING = r"(?:sleep)?(?:scoring|staging|stages|hypnogram)\d*"
_ACQUISITION = re.compile(r"_acq(?:-([^_]*))?")


def _inherited(path: Path, entities: str, ending: str) -> list[Path]:
    """Return the companions with this ending that apply to a file, the nearest first.

    Entities are the parts of a name, such as sub-1 and task-sleep. A companion applies to every
    file in or below its folder whose name has all of the companion's entities.
    """
    # Case should matter, but data sets spell acq-PSG as acq-psg in a sidecar's name.
    file_entities = set(entities.casefold().split("_"))
    found = []
    for folder in path.absolute().parents[:_FOLDER_DEPTH]:
        names = names_in(folder, ("events.json", "channels.tsv", ROOT_FILE))
        for name in sorted(names, key=len, reverse=True):
            *companion_entities, companion_ending = name.casefold().split("_")
            if companion_ending == ending and file_entities.issuperset(companion_entities):
                found.append(folder / name)
        if ROOT_FILE in names:
            break
    return found


def _companions(path: Path) -> list[Path]:
    """Return all sidecars of an events file, or the nearest channels.tsv of a recording."""
    if path.name.endswith("_events.tsv"):
        return _inherited(path, path.name.removesuffix("_events.tsv"), "events.json")
    table = channels_table(path)
    return [table] if table else []


def channels_table(recording: Path) -> Path | None:
    """Return the nearest channels.tsv that applies. Unlike sidecars, tables are never merged."""
    match = _RECORDING.fullmatch(recording.name)
    tables = _inherited(recording, match[1], "channels.tsv") if match else []
    return tables[0] if tables else None


def participants_table(folder: Path) -> Path | None:
    """Return the participants.tsv in this folder, or beside the sub-* folder that it lies in."""
    ancestors = (folder, *folder.parents)[:_FOLDER_DEPTH]
    roots = [ancestor.parent for ancestor in ancestors if ancestor.name.startswith("sub-")]
    tables = (place / "participants.tsv" for place in (folder, *roots))
    return next(filter(os.path.lexists, tables), None)


def _levels(events: Path) -> dict[str, dict[str, str]]:
    """Return what the sidecars say each value means, by column. The nearest sidecar wins."""
    found: dict[str, dict[str, str]] = {}
    for sidecar in _companions(events):
        require_downloaded(sidecar)
        try:
            for column, entry in json.loads(read_text(sidecar)).items():
                if not found.get(column):
                    found[column] = _column_levels(entry)
        except (ValueError, AttributeError, RecursionError, UltradianError):
            raise DamagedFileError(
                f"its sidecar {sidecar.name}, which may define the stage numbers, is not valid. "
                "Repair or remove it."
            ) from None
    return found


def _column_levels(entry: object) -> dict[str, str]:
    """Return the description of each value, from a sidecar's entry for one column."""
    levels = entry.get("Levels") if isinstance(entry, dict) else None
    if not isinstance(levels, dict):
        return {}
    return {
        value: str(text.get("Description") if isinstance(text, dict) else text)
        for value, text in levels.items()
    }


def _legend(levels: Mapping[str, str]) -> dict[int, str]:
    """Return the descriptions of those values that are whole numbers."""
    return {code: text for value, text in levels.items() if (code := code_of(value)) is not None}


def _read_stages(source: Source, settings: Settings, notes: Notes) -> Scoring:
    """Read the stages of an events.tsv.

    The specification says that the first line is the header, and that onset and duration are in
    seconds.
    """
    levels = _levels(source.path)
    legends = {column: _legend(descriptions) for column, descriptions in levels.items()}
    cells = split_text(source.text, Vocabulary(settings.label_map))
    header, *rows = cells.rows or [[]]
    if not {"onset", "duration"} <= set(header):
        # The file is only named like BIDS events, so it is read as any other table.
        return score_cells(cells, Layout(legends=legends), settings, notes)
    if not rows:
        raise refusals.no_stages()
    columns = list(zip_longest(header, *rows, fillvalue=""))[: len(header)]
    values = [_in_words(column[1:], levels.get(column[0], {})) for column in columns]
    table = Table(titles="", header=header, columns=values, lines=cells.lines[1:])
    layout = Layout(legends=legends, onset="onset", times_mark="start")
    return replace(score_table(table, layout, settings, notes), align_by_clock=False)


def _read_markers(source: Source) -> tuple[list[Event], None]:
    """Return the lights markers of an events.tsv.

    A marker may stand in any column, either in words or as a value that the sidecar defines.
    """
    levels = _levels(source.path)
    header, *rows = split_text(source.text, Vocabulary({})).rows or [[]]
    markers = []
    for cells in rows:
        row = dict(zip(header, cells, strict=False))
        described = (levels.get(column, {}).get(cell, "") for column, cell in row.items())
        if label := next(filter(switch_of, (*row.values(), *described)), None):
            onset = number_of(row.get("onset", ""))
            if onset is None or not abs(onset) < MAX_NUMBER:
                raise DamagedFileError(f"its row {quoted(label)} has no onset. Correct it.")
            markers.append(Event(onset, 0, label))
    return markers, None


def _marker_files(path: Path) -> list[Path]:
    """Return the events file that may hold the lights markers for this file.

    For a recording, that is the events file of the same name. For the events of a scoring, such as
    acq-PSGScoring, it is the events file of what was scored, acq-PSG.
    """
    if match := _RECORDING.fullmatch(path.name):
        return [path.with_name(f"{match[1]}_events.tsv")]
    if not path.name.endswith("_events.tsv"):
        return []
    scored_name = re.sub(f"(?i)(_acq-[^_]*?){_SCORING}(?=_)", r"\1", path.name)
    scored_name = scored_name.replace("_acq-_", "_")
    return [path.with_name(scored_name)] if scored_name != path.name else []


def _in_words(column: tuple[str, ...], levels: Mapping[str, str]) -> tuple[str, ...]:
    """Replace each word that the sidecar defines as a stage by that stage, and n/a by "".

    Words are replaced only if most of those that are defined for the column describe stages.
    """
    stages = {word: stage_described(text) for word, text in levels.items() if code_of(word) is None}
    meanings = {word: stage for word, stage in stages.items() if stage and stage != stage_of(word)}
    if not most(stages.values()):
        meanings = {}
    return tuple(meanings.get(cell, "" if cell == "n/a" else cell) for cell in column)


def _acquisition(path: Path) -> str:
    """Return the label after acq- in a file's name, in lower case, or "" if it has none."""
    return "".join(_ACQUISITION.findall(path.stem.casefold()))


def _owners(events: Path, recordings: list[Path]) -> list[Path]:
    """Return the recordings that an events file may belong to, judging by the acq- labels.

    Events of acq-PSG or acq-PSGScoring belong to the recording acq-PSG. If no recording has their
    label, they may belong to any, unless the label names what was scored, as PSGScoring does.
    """
    acquisition = _acquisition(events)
    scored_acquisition = re.sub(f"{_SCORING}$", "", acquisition) or acquisition
    matching = [
        path for path in recordings if _acquisition(path) in (acquisition, scored_acquisition)
    ]
    if matching or scored_acquisition != acquisition:
        return matching
    return recordings


BIDS = Format(
    "BIDS events",
    recognises=lambda source: source.name.endswith("_events.tsv"),
    read_stages=_read_stages,
    read_events=_read_markers,
    marker_files=_marker_files,
    companions=_companions,
    is_companion=lambda path: _ABOUT_THE_DATA.fullmatch(path.name.lower()),
    night_name=lambda _, name: _ACQUISITION.sub("", name) if name.startswith("sub-") else None,
    owners=_owners,
)
