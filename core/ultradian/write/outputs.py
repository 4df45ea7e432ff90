"""Build every file that a night's analysis is written as."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from ultradian.analysis.analysis import Analysis
from ultradian.analysis.statistics import Statistics, night_statistics
from ultradian.notices.notice import Notice
from ultradian.rows.periods import PeriodRow, period_columns, period_rows
from ultradian.rules.methods import METHODS
from ultradian.spectrum.artefacts import Artefacts
from ultradian.spectrum.spectrogram import Spectrogram
from ultradian.write.band_power import band_power_table
from ultradian.write.comparison import comparison_table
from ultradian.write.exports import sleepcycles, snooz, ssave
from ultradian.write.exports.common import export_warnings
from ultradian.write.listing import listing
from ultradian.write.summary import summary
from ultradian.write.tsv import table

# An array is too large to be copied, so its content is a function that writes it to a file.
Content = str | bytes | Callable[[BinaryIO], object]
# A picture is drawn in a thread, so that the arrays can go to disk meanwhile.
NightContent = Content | Future[bytes]
EXPORT_ENDINGS = frozenset(
    (
        "_st.txt",
        "_sc.txt",
        "_spec_2.npz",
        ".jpg",
        "_SCycles.txt",
        "_plot.png",
        "_stage_cycle.tsv",
        "_Cycle_WARNING.txt",
        ".png",
        "snooz_cohort_{}.pdf",
    )
)


@dataclass(frozen=True)
class Outputs:
    """`Outputs` holds a night's files by the endings of their names, and what they report."""

    files: dict[str, NightContent]
    periods: tuple[PeriodRow, ...]
    statistics: Statistics
    warnings: list[Notice]


def outputs_of(analysis: Analysis) -> Outputs:
    settings = analysis.settings
    night = analysis.night
    measurement = analysis.measured.measurement
    periods = period_rows(analysis)
    statistics = night_statistics(analysis)
    warnings = analysis.warnings + export_warnings(analysis)
    files: dict[str, NightContent] = {
        "_listing.tsv": listing(analysis),
        "_periods.tsv": table(period_columns(settings.own_bands), map(PeriodRow.cells, periods)),
    }
    picture_endings = [f"_figure.{settings.figure_format}"]
    if measurement and analysis.artefacts:
        arrays = _arrays(measurement.spectrogram, analysis.artefacts, night.hypnogram.stages)
        files["_spectrogram.npz"] = lambda file: np.savez(file, **arrays)
        if "ssave" in settings.export:
            files["_spec_2.npz"] = lambda file: np.savez(
                file, **ssave.ssave_arrays(analysis, arrays)
            )
    if night.has_stages:
        if analysis.bands:
            files["_band_power.tsv"] = band_power_table(analysis, analysis.bands)
        if settings.compare:
            files["_comparison.tsv"] = comparison_table(analysis)
        if "ssave" in settings.export:
            files |= ssave.ssave_tables(analysis)
            picture_endings.append(".jpg")
        if "sleepcycles" in settings.export and METHODS[settings.method].has_cycles:
            files["_SCycles.txt"] = sleepcycles.sleepcycles_table(analysis)
            picture_endings.append("_plot.png")
        if "snooz" in settings.export:
            files["_stage_cycle.tsv"] = snooz.snooz_table(analysis)
            picture_endings += [".png", "snooz_cohort_{}.pdf"]
            if cycle_warnings := snooz.snooz_warnings(analysis):
                files["_Cycle_WARNING.txt"] = cycle_warnings
    summary_text = summary(analysis, statistics, warnings)
    if settings.figure:
        files |= _pictures(analysis, picture_endings)
    files["_summary.json"] = summary_text
    return Outputs(files, periods, statistics, warnings)


def _pictures(analysis: Analysis, endings: list[str]) -> dict[str, Future[bytes]]:
    """Start drawing the night's figure for each ending. Each file type is drawn only once."""
    file_types = {ending: ending.rpartition(".")[2] for ending in endings}
    thread = ThreadPoolExecutor(1)
    pictures = {
        file_type: thread.submit(_picture, analysis, file_type)
        for file_type in set(file_types.values())
    }
    thread.shutdown(wait=False)
    return {ending: pictures[file_type] for ending, file_type in file_types.items()}


def _picture(analysis: Analysis, file_type: str) -> bytes:
    from ultradian.write.figures.night import draw_night
    from ultradian.write.figures.render import figure_bytes

    return figure_bytes(draw_night(analysis), file_type)


def _arrays(
    spectrogram: Spectrogram, artefacts: Artefacts, stages: tuple[str, ...]
) -> dict[str, Any]:
    columns = range(len(spectrogram.channels))
    return {
        "spec": spectrogram.power,
        "spec_freq": spectrogram.frequencies,
        "channels": np.array(spectrogram.channels),
        "epoch": np.arange(1, len(stages) + 1),
        "stage": np.array(stages),
        "artefact": artefacts.flags,
        "artefact_cause": artefacts.cause_names(),
        "averaged": np.array([column in artefacts.averaged for column in columns]),
    }
