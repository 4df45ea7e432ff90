"""Record what was written for each night, so that a later run can skip it and still list it."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ultradian.analysis.review import Review
from ultradian.coding_fit import StageNumbers
from ultradian.digests import digest
from ultradian.errors import DamagedFileError, FileAccessError
from ultradian.hypnogram import Hypnogram
from ultradian.notices.notice import Notice
from ultradian.read.find.files import NightFiles
from ultradian.read.night_table.listed_lights import ListedLights
from ultradian.rows.nights import NightRow
from ultradian.rows.periods import PeriodRow
from ultradian.rows.power import ChannelPower, DecileSwa
from ultradian.rows.spectra import Spectra
from ultradian.settings.model import READING_GROUPS, Settings, names_in
from ultradian.study.folder import OutputFolder
from ultradian.study.migration.power_by_name import with_power_by_name
from ultradian.study.night_files import Written, file_stamp, remove_files
from ultradian.study.provenance import Provenance
from ultradian.study.stored import as_json, load_json
from ultradian.version import __version__

FORMAT_VERSION = 4
_HASHED_BYTES = 2**21


@dataclass(frozen=True)
class Keys:
    """`Keys` holds digests of all that a night's outputs depend on.

    `settings` covers the settings that change numbers. `selection` covers those that only choose
    which files are written.
    """

    inputs: str
    settings: str
    decision: str
    selection: str

    @property
    def numbers(self) -> tuple[str, str, str]:
        return self.inputs, self.settings, self.decision


@dataclass(frozen=True)
class Scored:
    """`Scored` holds a night's stages, as the last letter of each, to compare it with others."""

    stages: str = ""
    epoch_seconds: float = 30.0

    @classmethod
    def of(cls, hypnogram: Hypnogram) -> "Scored":
        return cls(hypnogram.letters, hypnogram.epoch_seconds)


@dataclass(frozen=True)
class Record:
    """A `Record` says what was last written for a night."""

    row: NightRow
    periods: tuple[PeriodRow, ...] = ()
    # The files on disk were made from what these keys cover. They are listed by their endings.
    keys: Keys | None = None
    files: dict[str, Written] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()
    assumptions: tuple[Notice, ...] = ()
    # This is a digest of the version and the settings that the nights of a study must share.
    analysed_by: str = ""
    sleep_onset_sec: float | None = None
    scored: Scored = Scored()
    # The stages were read from this file.
    scoring: str | None = None
    listed_lights: ListedLights | None = None
    # Releases before 0.5.0 did not record these.
    provenance: Provenance | None = None
    channel_power: tuple[ChannelPower, ...] = ()
    decile_swa: tuple[DecileSwa, ...] = ()
    # Releases before 0.7.0 did not record these.
    spectra: Spectra = Spectra()
    # Releases before 0.8.0 did not record these.
    stage_numbers: StageNumbers | None = None

    @property
    def changed_settings(self) -> Mapping[str, Any]:
        """Return the settings that were not the defaults, as far as they were recorded."""
        return self.provenance.changed_settings if self.provenance else {}

    def without_results(self, row: NightRow) -> "Record":
        """Return the record of a night that has failed, whose earlier files are still there."""
        emptied = replace(self, channel_power=(), decile_swa=(), spectra=Spectra())
        return replace(emptied, row=row, periods=(), scored=Scored())

    def is_current(self, folder: OutputFolder, keys: Keys) -> bool:
        if self.keys != keys or self.row.state == "failed":
            return False
        paths = {ending: folder.file_of(self.row.night, ending) for ending in self.files}
        return all(file_stamp(paths[ending]) == file.stamp for ending, file in self.files.items())


def keys_of(files: NightFiles, settings: Settings, review: Review) -> Keys:
    values = settings.in_effect
    paths = [path for path in files.dependencies() if not files.part or path != files.path]
    selection = {key: values.get(key) for key in (*names_in("Outputs"), *settings.rules_by_method)}
    inputs = [
        (str(files.path), files.part.digest) if files.part else None,
        (files.listed_lights, files.table_warnings),
        *((str(path), _content_or_stamp(path)) for path in paths),
    ]
    changing_numbers = {key: value for key, value in values.items() if key not in selection}
    return Keys(
        inputs=digest(inputs),
        settings=digest((__version__, changing_numbers)),
        decision=digest(review),
        selection=digest(selection),
    )


def analysed_by(settings: Settings) -> str:
    """Return a digest of the version and of the settings that a study's nights must share.

    How a file is read, and at which epochs it is split, may differ from night to night. So may a
    rule that a reviewer has changed.
    """
    if settings.rules_of_study:
        settings = replace(settings, rules_by_method=settings.rules_of_study)
    unshared = (*names_in(*READING_GROUPS, "Outputs"), *settings.rules_by_method, "split")
    shared = {key: value for key, value in settings.in_effect.items() if key not in unshared}
    policy = settings.split if isinstance(settings.split, str) else "none"
    return digest((__version__, shared, policy, settings.average))


def _content_or_stamp(path: Path) -> object:
    """Identify a small file by its content. A recording is too large, so it gets size and time."""
    stamp = file_stamp(path)
    if stamp and stamp[0] <= _HASHED_BYTES and path.is_file() and os.access(path, os.R_OK):
        return hashlib.sha256(path.read_bytes()).hexdigest()
    return stamp


def record_path(folder: OutputFolder, name: str) -> Path:
    return folder.bookkeeping / f"nights/{digest(name)}.json"


def stray_path(folder: OutputFolder, name: str) -> Path:
    """Return the empty file that stands in for the record of a file which holds no night."""
    return record_path(folder, name).with_suffix(".stray")


def record_text(record: Record) -> str:
    return as_json(record, FORMAT_VERSION)


def save_record(folder: OutputFolder, record: Record) -> None:
    folder.write({record_path(folder, record.row.night): record_text(record)})


def load_records(folder: OutputFolder, names: Iterable[str]) -> dict[str, Record]:
    return {name: record for name in names if (record := load_record(folder, name))}


def load_record(folder: OutputFolder, name: str) -> Record | None:
    """Return the night's record. If that is missing or damaged, the night is simply done again."""
    try:
        path = record_path(folder, name)
        return load_json(folder, path, Record, FORMAT_VERSION, "", upgrade=with_power_by_name)
    except (DamagedFileError, FileAccessError):
        return None


def has_left_traces(folder: OutputFolder, name: str) -> bool:
    """Say whether a night that has no readable record was written once."""
    return record_path(folder, name).exists() or folder.file_of(name, "_summary.json").exists()


def forget_outputs(folder: OutputFolder, name: str) -> list[Path]:
    """Remove a night's record and its files, and return those that stay since they were edited."""
    record = load_record(folder, name)
    edited = remove_files(folder, name, record.files) if record else {}
    for path in (record_path(folder, name), stray_path(folder, name)):
        folder.remove(path)
    return [folder.file_of(name, ending) for ending in edited]
