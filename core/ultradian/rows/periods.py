"""Build the periods table of a night."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from ultradian.analysis.analysis import Analysis
from ultradian.hypnogram import STAGE_KEYS
from ultradian.rules.base import Kind
from ultradian.rules.periods import Period, rows_of
from ultradian.settings.parsers import BANDS
from ultradian.spectrum.bands import BandPower, power_rows

ByBand = dict[str, float | None]


@dataclass(frozen=True)
class PeriodRow:
    """A `PeriodRow` is a row of a periods table. Its fields are the columns, in their order.

    The fields `power_uv2` and `power_rel` each stand for a column per band.
    """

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
    power_uv2: ByBand = field(default_factory=dict)
    power_rel: ByBand = field(default_factory=dict)
    power_epochs: int | None = None
    number_in_kind: int = 1
    split_by: str | None = None
    left_out_pct: float | None = None
    swa_pct_night: float | None = None
    swe_uv2_min: float | None = None
    midpoint_min: float | None = None
    over_long: bool | None = None

    @property
    def swa_uv2(self) -> float | None:
        return self.power_uv2.get("swa")

    def cells(self) -> dict[str, Any]:
        """Return the cells by their column. A night without signal has none for the bands."""
        absolute = {f"{band}_uv2": value for band, value in self.power_uv2.items()}
        return vars(self) | absolute | {f"{band}_rel": one for band, one in self.power_rel.items()}


_GROUPS = {f"power_{unit}": [f"{band}_{unit}" for band in BANDS] for unit in ("uv2", "rel")}
PERIOD_COLUMNS = tuple(
    column for member in fields(PeriodRow) for column in _GROUPS.get(member.name, [member.name])
)


def period_columns(bands: Iterable[str]) -> tuple[str, ...]:
    """Return the columns of a periods table with these bands. The user's own come last."""
    own = [band for band in dict.fromkeys(bands) if band not in BANDS]
    return (*PERIOD_COLUMNS, *(f"{band}_{unit}" for band in own for unit in ("uv2", "rel")))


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
        over_long=analysis.is_over_long(period),
        **stage_minutes,
        **power,
    )


def _power_cells(period: Period, bands: BandPower, analysis: Analysis) -> dict[str, Any]:
    hypnogram = analysis.night.hypnogram
    rows = power_rows(period, hypnogram)
    mean = bands.mean(rows)
    swa = float(mean.absolute[BANDS.index("swa")])
    left_out = len(rows) - len(bands.usable_rows(rows))
    return {
        "power_uv2": by_band(bands, mean.absolute),
        "power_rel": by_band(bands, mean.relative),
        "power_epochs": int(mean.epochs),
        "left_out_pct": round(100 * left_out / len(rows), 4) if len(rows) else None,
        "swa_pct_night": six_digits(analysis.percent_of_night_swa(swa)),
        # Epochs with artefact count with the period's mean, so that artefact costs no energy.
        "swe_uv2_min": six_digits(swa * hypnogram.minutes(len(rows))),
    }


def by_band(bands: BandPower, values: np.ndarray) -> ByBand:
    return dict(zip(bands.names, map(six_digits, values.tolist()), strict=True))


def six_digits(value: float) -> float | None:
    """Round a power to the digits that float32 spectra support. Return None if it is not finite."""
    return float(f"{value:.6g}") if math.isfinite(value) else None
