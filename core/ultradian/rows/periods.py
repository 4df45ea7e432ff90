"""Build the periods table of a night."""

import math
from dataclasses import dataclass, fields
from typing import Any

from ultradian.analysis.analysis import Analysis
from ultradian.hypnogram import STAGE_KEYS
from ultradian.rules.base import Kind
from ultradian.rules.candidates import is_over_long
from ultradian.rules.periods import Period, rows_of
from ultradian.settings.model import BANDS
from ultradian.spectrum.bands import BandPower, power_rows


@dataclass(frozen=True)
class PeriodRow:
    """A `PeriodRow` is a row of a periods table. Its fields are the columns, in their order."""

    period: int
    kind: Kind
    cycle: int | None
    first_epoch: int
    last_epoch: int
    onset_sec: float
    duration_min: float
    complete: bool | None
    w_min: float
    n1_min: float
    n2_min: float
    n3_min: float
    r_min: float
    unscored_min: float
    from_split: bool
    swa_uv2: float | None = None
    theta_uv2: float | None = None
    alpha_uv2: float | None = None
    sigma_uv2: float | None = None
    beta_uv2: float | None = None
    swa_rel: float | None = None
    theta_rel: float | None = None
    alpha_rel: float | None = None
    sigma_rel: float | None = None
    beta_rel: float | None = None
    power_epochs: int | None = None
    number_in_kind: int = 1
    split_by: str | None = None
    left_out_pct: float | None = None
    swa_pct_night: float | None = None
    swe_uv2_min: float | None = None
    midpoint_min: float | None = None
    over_long: bool | None = None


PERIOD_COLUMNS = tuple(column.name for column in fields(PeriodRow))


def period_rows(analysis: Analysis) -> tuple[PeriodRow, ...]:
    return tuple(_period_row(period, analysis) for period in analysis.periods)


def is_split_between(first: PeriodRow, second: PeriodRow) -> bool:
    """Say whether a split parts these two periods.

    Under ssave and luna, two NREM periods that were each split may have only wake between them.
    That is no split, so the periods must also touch.
    """
    return first.from_split and second.from_split and first.last_epoch + 1 == second.first_epoch


def _period_row(period: Period, analysis: Analysis) -> PeriodRow:
    hypnogram = analysis.night.hypnogram
    rows = rows_of(period)
    stage_minutes: dict[str, Any] = {
        f"{key}_min": hypnogram.minutes(hypnogram.count([stage], rows.start, rows.stop))
        for stage, key in STAGE_KEYS.items()
    }
    power = _power_cells(period, analysis.bands, analysis) if analysis.bands else {}
    detection = analysis.detection
    is_long = is_over_long(detection.hypnogram, rows.start, rows.stop, detection.rules)
    return PeriodRow(
        period=period.number,
        kind=period.kind,
        cycle=period.cycle,
        first_epoch=period.first_epoch,
        last_epoch=period.last_epoch,
        onset_sec=analysis.night.onset(rows.start),
        duration_min=period.duration_min,
        complete=period.complete,
        from_split=period.from_split,
        number_in_kind=period.number_in_kind,
        split_by=analysis.split_by if period.from_split else None,
        midpoint_min=analysis.minutes_since_sleep_onset((rows.start + rows.stop) / 2),
        over_long=period.kind == "NREMP" and is_long,
        **stage_minutes,
        **power,
    )


def _power_cells(period: Period, bands: BandPower, analysis: Analysis) -> dict[str, Any]:
    hypnogram = analysis.night.hypnogram
    rows = power_rows(period, hypnogram)
    mean = bands.mean(rows)
    swa = float(mean.absolute[BANDS.index("swa")])
    left_out = len(rows) - len(bands.usable_rows(rows))
    cells = {
        "power_epochs": int(mean.epochs),
        "left_out_pct": round(100 * left_out / len(rows), 4) if len(rows) else None,
        "swa_pct_night": six_digits(analysis.percent_of_night_swa(swa)),
        # Epochs with artefact count with the period's mean, so that artefact costs no energy.
        "swe_uv2_min": six_digits(swa * hypnogram.minutes(len(rows))),
    }
    for band, absolute, relative in zip(BANDS, mean.absolute, mean.relative, strict=True):
        cells[f"{band}_uv2"] = six_digits(absolute)
        cells[f"{band}_rel"] = six_digits(relative)
    return cells


def six_digits(value: float) -> float | None:
    """Round a power to the digits that float32 spectra support. Return None if it is not finite."""
    return float(f"{value:.6g}") if math.isfinite(value) else None
