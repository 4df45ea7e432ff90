"""Sum up each night for the list of nights and for the cohort view."""

from dataclasses import dataclass, replace
from functools import cached_property

from ultradian.analysis.analysis import Analysis
from ultradian.analysis.measured import MeasuredNight, periods_need_signal
from ultradian.analysis.review import Review
from ultradian.analysis.statistics import night_statistics
from ultradian.batch.job import Outcome, outcome_of_error, outcome_of_record
from ultradian.digests import digest
from ultradian.errors import describe
from ultradian.read.assembly import read_night
from ultradian.read.find.files import NightFiles
from ultradian.read.formats.registry import recording_format
from ultradian.rows.nights import NightRow, failed_row, night_row
from ultradian.rows.periods import PeriodRow, period_rows
from ultradian.settings.model import Settings
from ultradian.spectrum.measure import Progress, measure
from ultradian.study.folder import OutputFolder
from ultradian.study.night_files import file_stamp
from ultradian.study.records import Record, Scored, keys_of, load_record
from ultradian.study.reviews import load_review, review_path
from ultradian_tui.review.reasons import worth_a_look

STRAY = "no_night"


@dataclass(frozen=True, eq=False)
class Overview:
    """An `Overview` is what the list of nights and the cohort view know of a night."""

    row: NightRow
    periods: tuple[PeriodRow, ...] = ()
    scored: Scored = Scored()
    lacks_power: bool = False
    decision_stamp: tuple[int, ...] = ()
    # The night is accepted, but its outputs do not show that yet.
    unwritten: bool = False
    # This is what a run would report of the night, from which the app's questions are made.
    outcome: Outcome = Outcome("", "stray")

    @property
    def state(self) -> str:
        return self.row.state

    @cached_property
    def oddities(self) -> list[str]:
        return worth_a_look(self.row, self.periods, self.scored.epoch_seconds)

    @cached_property
    def record(self) -> Record:
        """Return the night as the study's summary takes it. An excluded night has no periods."""
        return Record(
            self.row, () if self.state == "excluded" else self.periods, scored=self.scored
        )


def overview_of(analysis: Analysis) -> Overview:
    measured = analysis.measured
    wanted = bool(analysis.night.channels) and analysis.settings.spectrogram
    periods = period_rows(analysis)
    return Overview(
        night_row(analysis, night_statistics(analysis), periods),
        periods,
        Scored.of(analysis.night.hypnogram),
        lacks_power=wanted and measured.measurement is None,
        outcome=Outcome(
            analysis.night.name,
            "done",
            analysis.state,
            numbers=analysis.night.notes.stage_numbers,
            warnings=analysis.warnings,
        ),
    )


def overview_of_failure(files: NightFiles, error: Exception, saved: Review) -> Overview:
    row = failed_row(files.name, describe(error)).with_review(saved)
    if files.is_stray(error):
        return Overview(replace(row, state=STRAY))
    return Overview(row, outcome=replace(outcome_of_error(files, error), state=row.state))


def survey(
    nights: list[NightFiles],
    settings: Settings,
    folder: OutputFolder,
    with_power: bool,
    progress: Progress | None = None,
) -> list[Overview]:
    """Return an overview of each night, from its record if that still holds, else its files."""
    overviews = []
    for files in nights:
        stamp = file_stamp(review_path(folder, files.name))
        saved = Review()
        try:
            saved = load_review(folder, files.name)
            overview = _survey(files, saved, settings, folder, with_power, progress)
        except Exception as error:
            overview = overview_of_failure(files, error, saved)
        overviews.append(replace(overview, decision_stamp=stamp))
    return overviews


def _survey(
    files: NightFiles,
    saved: Review,
    settings: Settings,
    folder: OutputFolder,
    with_power: bool,
    progress: Progress | None,
) -> Overview:
    record = load_record(folder, files.name)
    settings = files.settings_for(settings, saved.reading)
    written = record.keys if record and record.row.state != "failed" else None
    if record and written and written.numbers == keys_of(files, settings, saved).numbers:
        measurable = settings.spectrogram and recording_format(files.path) is not None
        lacks_power = measurable and record.row.signal_doubtful is None
        if not (lacks_power and with_power):
            outcome = outcome_of_record(record, "unchanged")
            return Overview(record.row, record.periods, record.scored, lacks_power, outcome=outcome)
    night = read_night(files, settings)
    needed = with_power or periods_need_signal(night, settings)
    measurement = measure(night, settings, progress=progress) if needed else None
    measured = MeasuredNight(night, settings, measurement, frozenset(saved.reading))
    analysis = Analysis(measured, saved)
    unwritten = analysis.decision.accepted and (not written or written.decision != digest(saved))
    return replace(overview_of(analysis), unwritten=unwritten)
