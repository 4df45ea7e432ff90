"""What the night list and the cohort view know of each night."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ultradian.analysis import Analysis, MeasuredNight, periods_need_signal
from ultradian.analysis.review import Review
from ultradian.analysis.statistics import night_statistics
from ultradian.errors import describe
from ultradian.read.find.files import NightFiles
from ultradian.read.formats.registry import recording_format
from ultradian.read.night import read_night
from ultradian.settings import Settings
from ultradian.spectrum.measure import Progress, measure
from ultradian.study.folder import OutputFolder
from ultradian.study.records import digest, file_stamp, keys_of, load_record
from ultradian.study.reviews import decision_path, load_saved
from ultradian.study.rows import failed_row, night_row, with_review
from ultradian.write.tables import period_rows

STRAY = "no_night"


@dataclass(frozen=True, eq=False)
class Overview:
    """What the night list and the cohort view know of a night."""

    row: dict[str, Any]  # as in cohort_nights.tsv
    periods: tuple[tuple[str, float, float | None], ...] = ()  # kind, minutes, slow-wave power
    lacks_power: bool = False
    decision_stamp: list[int] = field(default_factory=list)
    unwritten: bool = False  # accepted, but its outputs do not show that

    @property
    def state(self) -> str:
        return str(self.row["state"])


def _brief(periods: Sequence[Mapping[str, Any]]) -> tuple[Any, ...]:
    """From rows of values, or of the cells they were written as."""
    cells = ((p["kind"], p["duration_min"], p.get("swa_uv2")) for p in periods)
    return tuple((k, float(m), None if swa in (None, "NA") else float(swa)) for k, m, swa in cells)


def overview_of(analysis: Analysis) -> Overview:
    measured = analysis.measured
    wanted = bool(analysis.night.channels) and analysis.settings.spectrogram
    return Overview(
        night_row(analysis, night_statistics(analysis)),
        _brief(period_rows(analysis)),
        lacks_power=wanted and measured.measurement is None,
    )


def overview_of_failure(files: NightFiles, error: Exception, saved: Review) -> Overview:
    row = with_review(failed_row(files.name, describe(error)), saved)
    return Overview(row | {"state": STRAY} if files.is_stray(error) else row)


def survey(
    nights: list[NightFiles],
    settings: Settings,
    folder: OutputFolder,
    with_power: bool,
    alive: Progress | None = None,
) -> list[Overview]:
    """From what an earlier run wrote if that still holds, else from each night's files."""
    overviews = []
    for files in nights:
        stamp = file_stamp(decision_path(folder, files.name))
        saved = Review()
        try:
            saved = load_saved(folder, files.name)
            overview = _survey(files, saved, settings, folder, with_power, alive)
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
    alive: Progress | None,
) -> Overview:
    record = load_record(folder, files.name)
    settings = files.settings_for(settings, saved.reading)
    written = record.keys if record and record.row["state"] != "failed" else None
    if record and written and written.numbers == keys_of(files, settings, saved).numbers:
        measurable = settings.spectrogram and recording_format(files.path) is not None
        lacks_power = measurable and record.row.get("signal_doubtful") is None
        if not (lacks_power and with_power):
            return Overview(record.row, _brief(record.period_cells()), lacks_power)
    night = read_night(files, settings)
    needed = with_power or periods_need_signal(night, settings)
    measurement = measure(night, settings, progress=alive) if needed else None
    analysis = Analysis(MeasuredNight(night, settings, measurement), saved)
    unwritten = analysis.decision.accepted and (not written or written.decision != digest(saved))
    return replace(overview_of(analysis), unwritten=unwritten)
