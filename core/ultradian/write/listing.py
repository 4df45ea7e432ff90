"""Build the listing of a night, which has a row for each epoch.

A study has millions of these rows, so `listing` joins ready-made pieces of text. `listing_rows`
gives the library the same cells as values.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ultradian.analysis.analysis import Analysis
from ultradian.clock import format_time
from ultradian.read.night import Night
from ultradian.rows.periods import six_digits
from ultradian.rules.periods import deciles, rows_of
from ultradian.write.tsv import cell, line

_COLUMNS = (
    *("epoch", "onset_sec", "clock", "stage"),
    *("period", "kind", "cycle", "decile", "rejected", "artefact", "artefact_channels"),
    *("number_in_kind", "swa_uv2"),
)
# Nights without a clock have the same times. They share one cached list, made in such steps.
_CACHED_EPOCHS = 2048


def listing(analysis: Analysis) -> str:
    night = analysis.night
    count = len(night.hypnogram)
    places = ["NA\tNA\tNA\tNA"] * count
    numbers_in_kind = ["NA"] * count
    for period in analysis.periods:
        rows = rows_of(period)
        numbers_in_kind[rows] = [str(period.number_in_kind)] * (rows.stop - rows.start)
        place = f"{period.number}\t{period.kind}\t{cell(period.cycle)}"
        place_by_decile = [f"{place}\t{decile}" for decile in range(11)]
        places[rows] = map(place_by_decile.__getitem__, deciles(period))
    swa = map(cell, _swa_by_epoch(analysis)) if analysis.bands else ["NA"] * count
    pieces = zip(
        _time_cells(night),
        night.hypnogram.stages,
        places,
        _artefact_cells(analysis),
        numbers_in_kind,
        swa,
        strict=True,
    )
    return line(_COLUMNS) + "\n".join(map("\t".join, pieces)) + "\n"


def listing_rows(analysis: Analysis) -> list[dict[str, object]]:
    night = analysis.night
    swa = _swa_by_epoch(analysis)
    rows = [
        {
            **dict.fromkeys(_COLUMNS),
            "epoch": index + 1,
            "onset_sec": float(round(night.onset(index), 6)),
            "clock": night.clock(index),
            "stage": stage,
            "rejected": analysis.measured.rejected[index],
            "artefact": False,
            "swa_uv2": swa[index],
        }
        for index, stage in enumerate(night.hypnogram.stages)
    ]
    for period in analysis.periods:
        for row, decile in zip(rows[rows_of(period)], deciles(period), strict=True):
            row.update(period=period.number, kind=period.kind, cycle=period.cycle, decile=decile)
            row.update(number_in_kind=period.number_in_kind)
    for index, labels in _channels_with_artefact(analysis):
        rows[index].update(artefact=True, artefact_channels=labels)
    return rows


def _time_cells(night: Night) -> list[str]:
    """Return the cells epoch, onset_sec and clock of each row."""
    count = len(night.hypnogram)
    epoch_seconds = night.hypnogram.epoch_seconds
    if start := night.scoring.start:
        return _times_of_grid(night.onset(0), epoch_seconds, start.time, count)
    rounded_count = math.ceil(count / _CACHED_EPOCHS) * _CACHED_EPOCHS
    return _times_of_grid(night.onset(0), epoch_seconds, None, rounded_count)[:count]


@lru_cache(maxsize=2)
def _times_of_grid(
    first_onset: float, epoch_seconds: float, start_time: float | None, count: int
) -> list[str]:
    onsets = (round(first_onset + index * epoch_seconds, 6) for index in range(count))
    return [
        f"{epoch}\t{onset:.10g}\t{'NA' if start_time is None else format_time(start_time + onset)}"
        for epoch, onset in enumerate(onsets, 1)
    ]


def _artefact_cells(analysis: Analysis) -> list[str]:
    """Return the cells rejected, artefact and artefact_channels of each row."""
    cells = [
        "TRUE\tFALSE\tNA" if is_rejected else "FALSE\tFALSE\tNA"
        for is_rejected in analysis.measured.rejected
    ]
    # A rejected epoch has no spectrum, so it is never among those with artefact.
    for row, labels in _channels_with_artefact(analysis):
        cells[row] = f"FALSE\tTRUE\t{cell(labels)}"
    return cells


def _channels_with_artefact(analysis: Analysis) -> Iterator[tuple[int, str]]:
    """Yield each row in which averaged channels have artefact, with the labels of those."""
    artefacts = analysis.artefacts
    if artefacts is None:
        return
    for row in np.flatnonzero(artefacts.flagged_in_any).tolist():
        columns = (column for column in artefacts.averaged if artefacts.flags[row, column])
        yield row, ",".join(analysis.night.channels[column].label for column in columns)


def _swa_by_epoch(analysis: Analysis) -> list[float | None]:
    if analysis.bands is None:
        return [None] * len(analysis.night.hypnogram)
    return list(map(six_digits, analysis.bands.slow_waves().tolist()))
