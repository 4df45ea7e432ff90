"""BIDS companion files, which may lie beside a file or higher up."""

import csv
import os
import re
import time
from functools import lru_cache
from pathlib import Path

from ultradian.errors import UltradianError
from ultradian.text import read_text

_LEVELS = 4  # eeg/, ses-1/, sub-1/ and the root
_SETTLED_NANOSECONDS = 2 * 10**9  # the coarsest time stamps, FAT's
_COMPANION_ENDINGS = ("events.json", "channels.tsv")
_RECORDING = re.compile(r"(sub-.+)_(eeg|ieeg|meg|psg)\.\w+")


def event_sidecars(path: Path) -> list[Path]:
    if not path.name.endswith("_events.tsv"):
        return []
    return _inherited(path, path.name.removesuffix("_events.tsv"), "events.json")


def channel_tables(path: Path) -> list[Path]:
    """Only the nearest table counts."""
    match = _RECORDING.fullmatch(path.name)
    return _inherited(path, match[1], "channels.tsv")[:1] if match else []


def bad_channels(path: Path) -> set[str]:
    """The labels that a recording's channels.tsv gives the status bad, without case."""
    bad = set()
    for table in channel_tables(path):
        try:
            for row in csv.DictReader(read_text(table).lower().split("\n"), delimiter="\t"):
                cells = {(key or "").strip(): str(cell).strip() for key, cell in row.items()}
                if cells.get("status") == "bad":
                    bad.add(cells["name"])
        except (UltradianError, OSError, csv.Error, KeyError):
            raise UltradianError(
                f"{table.name}, which says which channels are bad, is no readable table with a "
                "column 'name'. Repair or remove it."
            ) from None
    return bad


def _inherited(path: Path, entities: str, ending: str) -> list[Path]:
    """Nearest first. A companion covers every file below it that has all of its entities."""
    own = set(entities.split("_"))
    found = []
    for folder in path.absolute().parents[:_LEVELS]:
        companions, is_root = _companions_in(folder)
        fitting = [(len(theirs), name) for name, theirs in companions.items() if theirs <= own]
        found += [folder / n for _, n in sorted(fitting, reverse=True) if n.endswith(ending)]
        if is_root:
            break
    return found


def _companions_in(folder: Path) -> tuple[dict[str, set[str]], bool]:
    """A root has a folder for each subject, so it is listed again only when it has changed."""
    try:
        changed = folder.stat().st_mtime_ns
        is_settled = abs(time.time_ns() - changed) > _SETTLED_NANOSECONDS
        return (_listed if is_settled else _listed.__wrapped__)(folder, changed)
    except OSError:
        return {}, False


@lru_cache(maxsize=64)
def _listed(folder: Path, changed: int) -> tuple[dict[str, set[str]], bool]:
    names = os.listdir(folder)  # noqa: PTH208  thousands of Path objects would cost ten times more
    companions = {
        name: set(name.split("_")[:-1])
        for name in names
        if name.endswith(_COMPANION_ENDINGS) and name.rpartition("_")[2] in _COMPANION_ENDINGS
    }
    return companions, "dataset_description.json" in names
