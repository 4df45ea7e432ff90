"""What was written for each night, so that a later run can skip it and still list it."""

import hashlib
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ultradian.analysis.review import Review
from ultradian.errors import UltradianError
from ultradian.notices.notice import Notice
from ultradian.read.find.files import NightFiles
from ultradian.settings import READING_GROUPS, Settings, names_in
from ultradian.study.folder import OutputFolder
from ultradian.version import __version__

FORMAT_VERSION = 2  # 1 has no analysed_by or sleep_onset_sec
_HASHED_BYTES = 2**21


@dataclass(frozen=True)
class Keys:
    """Digests of what a night's outputs depend on."""

    inputs: str
    settings: str  # those that change numbers
    decision: str
    selection: str  # the settings that only choose which files are written

    @property
    def numbers(self) -> tuple[str, str, str]:
        return self.inputs, self.settings, self.decision


@dataclass(frozen=True)
class Record:
    """What was last written for a night."""

    row: dict[str, Any]  # of cohort_nights.tsv
    periods: str = ""  # its periods table, as written
    keys: Keys | None = None  # of the files on disk
    files: dict[str, list[int]] = field(default_factory=dict)  # by ending: size, time of change
    warnings: list[Notice] = field(default_factory=list)
    assumptions: list[Notice] = field(default_factory=list)
    analysed_by: str = ""  # a digest of the version and the settings that nights must share
    sleep_onset_sec: float | None = None
    scoring: str | None = None  # the hypnogram file that a recording took its stages from

    def period_cells(self) -> list[dict[str, str]]:
        header, *rows = [row.split("\t") for row in self.periods.splitlines() or [""]]
        return [dict(zip(header, row, strict=False)) for row in rows]

    def is_current(self, folder: OutputFolder, keys: Keys) -> bool:
        if self.keys != keys or self.row["state"] == "failed":
            return False
        name = self.row["night"]
        return all(file_stamp(folder.file_of(name, end)) == s for end, s in self.files.items())


def file_stamp(path: Path) -> list[int]:
    try:
        status = path.stat()
    except OSError:
        return []
    return [status.st_size, status.st_mtime_ns]


def digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode(errors="replace")).hexdigest()[:32]


def keys_of(files: NightFiles, settings: Settings, saved: Review) -> Keys:
    values = settings.in_effect
    paths = [path for path in files.dependencies() if not files.part or path != files.path]
    selection = {key: values.get(key) for key in (*names_in("Outputs"), *settings.rules_by_method)}
    return Keys(
        digest(
            [
                files.part and (str(files.path), files.part.digest),
                *((str(p), _fingerprint(p)) for p in paths),
            ]
        ),
        digest((__version__, {key: v for key, v in values.items() if key not in selection})),
        digest(saved),
        digest(selection),
    )


def analysed_by(settings: Settings) -> str:
    """How a file is read, and at which epochs it is split, is each night's own business."""
    own = (*names_in(*READING_GROUPS, "Outputs"), *settings.rules_by_method, "split")
    shared = {key: value for key, value in settings.in_effect.items() if key not in own}
    policy = settings.split if isinstance(settings.split, str) else "none"
    return digest((__version__, shared, policy, settings.average))


def _fingerprint(path: Path) -> object:
    """Hypnograms by their content; recordings, too large to read for this, by size and time."""
    stamp = file_stamp(path)
    if stamp and stamp[0] <= _HASHED_BYTES and path.is_file() and os.access(path, os.R_OK):
        return hashlib.sha256(path.read_bytes()).hexdigest()
    return stamp


def record_path(folder: OutputFolder, name: str) -> Path:
    return folder.state / f"nights/{digest(name)}.json"


def save_record(folder: OutputFolder, record: Record) -> None:
    keys = record.keys and vars(record.keys)
    document = {"format_version": FORMAT_VERSION, **vars(record), "keys": keys}
    document["night"] = document.pop("row")
    folder.write({record_path(folder, record.row["night"]): json.dumps(document, default=vars)})


def load_record(folder: OutputFolder, name: str) -> Record | None:
    return _load(record_path(folder, name))


def all_records(folder: OutputFolder) -> Iterator[Record]:
    return filter(None, map(_load, (folder.state / "nights").glob("*.json")))


def _load(path: Path) -> Record | None:
    """None for a missing or damaged record: the night is simply done again."""
    try:
        document = json.loads(path.read_bytes())
        if document.pop("format_version") not in (1, FORMAT_VERSION):
            raise UltradianError(
                f"{path}: it is from a newer ultradian. Upgrade to use this folder."
            )
        keys = document.pop("keys")
        for key in ("warnings", "assumptions"):
            stored = (own for own in document[key] if isinstance(own, dict))
            document[key] = [Notice(own["kind"], tuple(own["values"])) for own in stored]
        return Record(document.pop("night"), **document, keys=keys and Keys(**keys))
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None
