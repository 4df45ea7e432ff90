"""Take one night from its files to its outputs. The app, --no-tui and a cluster all run this."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from ultradian.analysis.analysis import Analysis
from ultradian.analysis.measured import MeasuredNight
from ultradian.analysis.review import Review
from ultradian.coding_fit import StageNumbers
from ultradian.errors import ChoiceError, UltradianError, UnclearCodingError, describe, kind_of
from ultradian.notices import periods as about_periods
from ultradian.notices.notice import Notice
from ultradian.read.assembly import read_night
from ultradian.read.find.files import NightFiles
from ultradian.rows.nights import failed_row, night_row
from ultradian.rows.power import channel_power, decile_swa
from ultradian.rows.spectra import period_spectra
from ultradian.settings.model import Settings
from ultradian.spectrum.measure import measure
from ultradian.study.folder import OutputFolder
from ultradian.study.night_files import keep_files, remove_files, write_files
from ultradian.study.provenance import provenance_of
from ultradian.study.records import (
    Keys,
    Record,
    Scored,
    analysed_by,
    keys_of,
    load_record,
    record_path,
    save_record,
    stray_path,
)
from ultradian.study.reviews import load_review
from ultradian.write.outputs import Outputs, outputs_of


@dataclass(frozen=True)
class Job:
    """A `Job` is all that a worker needs to analyse one night."""

    files: NightFiles
    settings: Settings
    folder: OutputFolder
    force: bool = False
    threads: int = 1


@dataclass(frozen=True)
class Outcome:
    """An `Outcome` says how a job went, for the report of a run."""

    night: str
    status: Literal["done", "unchanged", "failed", "stray", "left out"]
    state: str = "failed"
    error: str = ""
    error_kind: str = ""
    # This is the command that downloads the file.
    hint: str = ""
    # The error is about these columns, nights or labels.
    names: Sequence[str] = ()
    numbers: StageNumbers | None = None
    stray_file: str = ""
    # A recording took its stages from this file.
    hypnogram_file: str | None = None
    warnings: Sequence[Notice] = ()
    assumptions: Sequence[Notice] = ()


def process(job: Job) -> Outcome:
    """Analyse and write a night. This never raises, so a bad night costs no other."""
    try:
        return _process(job)
    except Exception as error:
        return _stray(job, error) if job.files.is_stray(error) else fail(job, error)


def _process(job: Job) -> Outcome:
    name = job.files.name
    review = load_review(job.folder, name)
    try:
        return _write_if_changed(job, review)
    except UltradianError as error:
        if review.excluded is None and not job.files.is_gone:
            raise
        if not job.files.is_gone:
            # The night is excluded, but its error should show if it is taken back.
            fail(job, error)
        return Outcome(name, "left out", "excluded")


def _write_if_changed(job: Job, review: Review) -> Outcome:
    folder = job.folder
    settings = job.files.settings_for(job.settings, review.reading)
    keys = keys_of(job.files, settings, review)
    earlier = load_record(folder, job.files.name)
    if earlier and not job.force and earlier.is_current(folder, keys):
        return outcome_of_record(earlier, "unchanged")
    night = read_night(job.files, settings)
    measurement = measure(night, settings, job.threads)
    measured = MeasuredNight(night, settings, measurement, frozenset(review.reading))
    return outcome_of_record(write_night(Analysis(measured, review), folder, keys, earlier), "done")


def outcome_of_record(record: Record, status: Literal["done", "unchanged"]) -> Outcome:
    row = record.row
    return Outcome(
        row.night,
        status,
        row.state,
        numbers=record.stage_numbers,
        hypnogram_file=record.scoring,
        warnings=record.warnings,
        assumptions=record.assumptions,
    )


def write_night(
    analysis: Analysis, folder: OutputFolder, keys: Keys | None, earlier: Record | None
) -> Record:
    """Write a night's files and its record, and clear away those that are now out of date."""
    name = analysis.night.name
    outputs = outputs_of(analysis)
    before = earlier.files if earlier else {}
    files, file_warnings = write_files(folder, name, outputs.files, before)
    not_rewritten = {ending: written for ending, written in before.items() if ending not in files}
    if earlier and earlier.keys and keys and earlier.keys.numbers == keys.numbers:
        files |= keep_files(folder, name, not_rewritten)
    else:
        # An old export would contradict the new tables, so only an edited one stays.
        edited = remove_files(folder, name, not_rewritten)
        files |= edited
        for ending in edited:
            file_warnings.append(about_periods.edited_file_kept(folder.file_of(name, ending).name))
    warnings = outputs.warnings + file_warnings
    record = _record(analysis, outputs, warnings)
    record = replace(record, keys=keys, files=files)
    save_record(folder, record)
    return record


def _record(analysis: Analysis, outputs: Outputs, warnings: Sequence[Notice]) -> Record:
    night = analysis.night
    bands = analysis.bands
    hypnogram_file = night.inputs.get("hypnogram")
    row = night_row(analysis, outputs.statistics, outputs.periods)
    return Record(
        row=replace(row, warnings=len(warnings)),
        periods=outputs.periods,
        warnings=tuple(warnings),
        assumptions=tuple(analysis.assumptions),
        analysed_by=analysed_by(analysis.settings),
        sleep_onset_sec=analysis.sleep_onset_sec,
        scored=Scored.of(night.hypnogram),
        scoring=str(hypnogram_file) if hypnogram_file and not night.scoring.is_picked else None,
        listed_lights=night.listed_lights,
        provenance=provenance_of(analysis),
        channel_power=tuple(channel_power(analysis, bands)) if bands else (),
        decile_swa=tuple(decile_swa(analysis, bands)) if bands else (),
        spectra=period_spectra(analysis),
        stage_numbers=night.notes.stage_numbers,
    )


def fail(job: Job, error: Exception) -> Outcome:
    """Record a failure. The night's earlier files stay, but its rows leave the cohort tables."""
    name = job.files.name
    outcome = outcome_of_error(job.files, error)
    with suppress(UltradianError):
        row = failed_row(name, outcome.error)
        earlier = load_record(job.folder, name) or Record(row)
        save_record(job.folder, earlier.without_results(row))
    return outcome


def outcome_of_error(files: NightFiles, error: Exception) -> Outcome:
    outcome = Outcome(files.name, "failed", error=describe(error), error_kind=kind_of(error))
    if isinstance(error, ChoiceError):
        return replace(outcome, names=error.names)
    if isinstance(error, UnclearCodingError):
        # A coding that fits one night may be wrong for its folder, so the run offers its own.
        cause = outcome.error.removesuffix(error.own_advice)
        return replace(outcome, error=cause, numbers=error.numbers)
    if not isinstance(error, UltradianError):
        return replace(outcome, error=f"{files.path}: {outcome.error}")
    return outcome


def _stray(job: Job, error: Exception) -> Outcome:
    """Pass over a file that has turned out to hold no night."""
    with suppress(UltradianError, OSError):
        earlier = load_record(job.folder, job.files.name)
        if earlier and earlier.files:
            # It was a night before, so something has happened to it.
            return fail(job, error)
        record_path(job.folder, job.files.name).unlink(missing_ok=True)
        job.folder.write({stray_path(job.folder, job.files.name): ""})
    return Outcome(
        job.files.name,
        "stray",
        error=describe(error),
        error_kind=kind_of(error),
        hint=error.hint if isinstance(error, UltradianError) else "",
        stray_file=str(job.files.path),
    )
