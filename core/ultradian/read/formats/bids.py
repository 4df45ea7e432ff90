"""BIDS: events.tsv, its sidecars and channels.tsv, which may lie beside a file or higher up."""

import csv
import json
import re
from pathlib import Path

from ultradian.errors import DamagedFileError, UltradianError
from ultradian.labels import code_of
from ultradian.read.epochs.scoring import Scoring
from ultradian.read.folders import names_in
from ultradian.read.formats.base import Format, Source, score_text
from ultradian.read.notes import Notes
from ultradian.read.tables.score import Layout
from ultradian.settings import Settings
from ultradian.text import read_text

_LEVELS = len(("eeg", "session", "subject", "root"))
_ROOT = "dataset_description.json"
_RECORDING = re.compile(r"(sub-.+)_(eeg|ieeg|meg|psg)\.[\w.]+")
_ABOUT_THE_DATA = re.compile(
    r"participants\.\w+|dataset_description\.json|(.*_)?(channels|electrodes|scans|sessions)\.tsv"
    r"|(.*_)?(events|eeg|scans|sessions|coordsystem)\.json"
)
_ACQUISITION = re.compile(r"_acq(?:-([^_]*))?")


def _inherited(path: Path, entities: str, ending: str) -> list[Path]:
    """Nearest first. A companion covers every file below it that has all of its entities."""
    own, found = set(entities.split("_")), []
    for folder in path.absolute().parents[:_LEVELS]:
        names = names_in(folder, ("events.json", "channels.tsv", _ROOT))
        parts = (name.split("_") for name in sorted(names, key=len, reverse=True))
        found += [folder / "_".join(p) for p in parts if p[-1] == ending and own.issuperset(p[:-1])]
        if _ROOT in names:
            break
    return found


def _companions(path: Path) -> list[Path]:
    if path.name.endswith("_events.tsv"):
        return _inherited(path, path.name.removesuffix("_events.tsv"), "events.json")
    match = _RECORDING.fullmatch(path.name)
    return _inherited(path, match[1], "channels.tsv")[:1] if match else []


def bad_channels(recording: Path) -> set[str]:
    """The labels that its channels.tsv gives the status bad, in lower case."""
    bad = set()
    for table in _companions(recording):
        try:
            for row in csv.DictReader(read_text(table).lower().split("\n"), delimiter="\t"):
                cells = {(key or "").strip(): str(cell).strip() for key, cell in row.items()}
                if cells.get("status") == "bad":
                    bad.add(cells["name"])
        except (UltradianError, OSError, csv.Error, KeyError):
            raise DamagedFileError(
                f"{table.name}, which says which channels are bad, is no readable table with a "
                "column 'name'. Repair or remove it."
            ) from None
    return bad


def _legends(events: Path) -> dict[str, dict[int, str]]:
    legends: dict[str, dict[int, str]] = {}
    for sidecar in _companions(events):
        try:
            for column, entry in json.loads(read_text(sidecar)).items():
                levels = entry.get("Levels") if isinstance(entry, dict) else None
                legend = {
                    code: str(text.get("Description") if isinstance(text, dict) else text)
                    for key, text in (levels.items() if isinstance(levels, dict) else ())
                    if (code := code_of(key)) is not None
                }
                legends[column] = legends.get(column) or legend
        except (ValueError, AttributeError, RecursionError, UltradianError):
            raise DamagedFileError(
                f"its sidecar {sidecar.name}, which may define the stage numbers, is not valid. "
                "Repair or remove it."
            ) from None
    return legends


def _read_stages(source: Source, settings: Settings, notes: Notes) -> Scoring:
    return score_text(source.text, Layout(legends=_legends(source.path)), settings, notes)


def _acquisition(path: Path) -> str:
    return "".join(_ACQUISITION.findall(path.stem.casefold()))


def _owners(events: Path, recordings: list[Path]) -> list[Path]:
    """acq-PSG and acq-PSGScoring go with acq-PSG. One that no recording has goes with all."""
    acquisition = _acquisition(events)
    scored = re.sub(r"(sleep)?(scoring|staging|stages|hypnogram)\d*$", "", acquisition)
    own = [
        path for path in recordings if _acquisition(path) in (acquisition, scored or acquisition)
    ]
    return own if own or scored not in ("", acquisition) else recordings


BIDS = Format(
    "BIDS events",
    recognises=lambda source: source.name.endswith("_events.tsv"),
    read_stages=_read_stages,
    companions=_companions,
    is_companion=lambda path: _ABOUT_THE_DATA.fullmatch(path.name.lower()),
    night_name=lambda _, name: _ACQUISITION.sub("", name) if name.startswith("sub-") else None,
    owners=_owners,
)
