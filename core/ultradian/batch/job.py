"""One night from its files to its outputs. The app, --no-tui and a cluster all run this."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from ultradian.analysis import Analysis, MeasuredNight, State
from ultradian.analysis.review import Review
from ultradian.analysis.statistics import sleep_onset_sec
from ultradian.errors import UltradianError, describe, kind_of
from ultradian.notices import periods as about_periods
from ultradian.notices.notice import Notice
from ultradian.read.find.files import NightFiles
from ultradian.read.night import read_night
from ultradian.settings import Settings
from ultradian.spectrum.measure import measure
from ultradian.study.folder import OutputFolder
from ultradian.study.records import (
    Keys,
    Record,
    analysed_by,
    file_stamp,
    keys_of,
    load_record,
    record_path,
    save_record,
)
from ultradian.study.reviews import load_saved
from ultradian.study.rows import failed_row, night_row
from ultradian.write.outputs import outputs_of


@dataclass(frozen=True)
class Job:
    files: NightFiles
    settings: Settings
    folder: OutputFolder
    force: bool = False
    threads: int = 1


@dataclass(frozen=True)
class Outcome:
    """How a job went, as the command reports it."""

    night: str
    status: Literal["done", "unchanged", "failed", "stray", "left out"]
    state: State = "failed"
    error: str = ""
    kind: str = ""  # of the error
    hint: str = ""  # the value that would likely settle the error
    file: str = ""  # of a stray
    scoring: str | None = None  # the hypnogram file that a recording took its stages from
    warnings: Sequence[Notice] = ()
    assumptions: Sequence[Notice] = ()
    signal_doubtful: bool = False


def process(job: Job) -> Outcome:
    """Never raises for a bad night: whatever goes wrong costs that night only."""
    try:
        return _process(job)
    except Exception as error:
        return _stray(job, error) if job.files.is_stray(error) else fail(job, error)


def _process(job: Job) -> Outcome:
    name, folder = job.files.name, job.folder
    saved = load_saved(folder, name)
    try:
        return _write_if_changed(job, saved)
    except UltradianError as error:
        if saved.excluded is None and not job.files.is_gone:
            raise
        if not job.files.is_gone:
            fail(job, error)  # which shows if the night is taken back
        return Outcome(name, "left out", "excluded")


def _write_if_changed(job: Job, saved: Review) -> Outcome:
    name, folder = job.files.name, job.folder
    settings = job.files.settings_for(job.settings, saved.reading)
    keys, earlier = keys_of(job.files, settings, saved), load_record(folder, name)
    if earlier and not job.force and earlier.is_current(folder, keys):
        return _outcome(earlier, "unchanged")
    night = read_night(job.files, settings)
    measured = MeasuredNight(night, settings, measure(night, settings, job.threads))
    return _outcome(write_night(Analysis(measured, saved), folder, keys, earlier), "done")


def _outcome(record: Record, status: Literal["done", "unchanged"]) -> Outcome:
    name, state = record.row["night"], record.row["state"]
    doubtful = bool(record.row.get("signal_doubtful")) and state != "excluded"
    return Outcome(
        name,
        status,
        state,
        scoring=record.scoring,
        warnings=record.warnings,
        assumptions=record.assumptions,
        signal_doubtful=doubtful,
    )


def write_night(
    analysis: Analysis, folder: OutputFolder, keys: Keys | None, earlier: Record | None
) -> Record:
    name, outputs = analysis.night.name, outputs_of(analysis)
    paths = {ending: folder.file_of(name, ending) for ending in outputs.files}
    folder.write({paths[ending]: content for ending, content in outputs.files.items()})
    files = {ending: file_stamp(path) for ending, path in paths.items()}
    still_right = earlier and earlier.keys and keys and earlier.keys.numbers == keys.numbers
    for ending, as_written in earlier.files.items() if earlier else ():
        path = folder.file_of(name, ending)
        if ending in files or not (stamp := file_stamp(path)):
            continue
        if still_right:
            files[ending] = stamp
        elif stamp[:1] == as_written[:1]:  # beside new tables, an old export would contradict them
            with suppress(OSError):
                path.unlink()
        else:
            outputs.warnings.append(about_periods.edited_file_kept(path.name))
    row = night_row(analysis, outputs.statistics) | {"warnings": len(outputs.warnings)}
    inputs = analysis.night.inputs
    is_paired = analysis.night.recording is not None or any(
        w.kind == "recording_not_downloaded" for w in outputs.warnings
    )
    record = Record(
        row,
        outputs.periods,
        keys,
        files,
        outputs.warnings,
        analysis.night.notes.assumptions,
        analysed_by(analysis.settings),
        sleep_onset_sec(analysis),
        str(inputs["hypnogram"]) if is_paired and "hypnogram" in inputs else None,
    )
    save_record(folder, record)
    return record


def fail(job: Job, error: Exception) -> Outcome:
    """The night's earlier files stay, but its rows leave the cohort tables."""
    name, message = job.files.name, describe(error)
    if not isinstance(error, UltradianError):
        message = f"{job.files.path}: {message}"
    with suppress(UltradianError):
        earlier = load_record(job.folder, name) or Record({})
        save_record(job.folder, replace(earlier, row=failed_row(name, message), periods=""))
    return Outcome(name, "failed", error=message, kind=kind_of(error), hint=_hint(error))


def _stray(job: Job, error: Exception) -> Outcome:
    with suppress(UltradianError):
        earlier = load_record(job.folder, job.files.name)
        if earlier and earlier.files:  # it was a night before, so something has happened to it
            return fail(job, error)
        record_path(job.folder, job.files.name).unlink(missing_ok=True)
    name, file = job.files.name, str(job.files.path)
    return Outcome(name, "stray", "failed", describe(error), kind_of(error), _hint(error), file)


def _hint(error: Exception) -> str:
    return error.hint if isinstance(error, UltradianError) else ""
