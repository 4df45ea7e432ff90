"""Break the band power of a night's periods down by channel and by decile."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ultradian.analysis.analysis import Analysis
from ultradian.hypnogram import Hypnogram
from ultradian.rows.periods import ByBand, by_band, six_digits
from ultradian.rules.periods import Period, deciles
from ultradian.spectrum.bands import BandPower, power_rows


@dataclass(frozen=True)
class ChannelPower:
    """A `ChannelPower` holds one channel's power in one period, by the band's name."""

    period: int
    channel: str
    averaged: bool
    epochs: int
    power_uv2: ByBand
    power_rel: ByBand


@dataclass(frozen=True)
class DecileSwa:
    """A `DecileSwa` holds the SWA in a tenth of a period, as the mean of the night's channels."""

    period: int
    decile: int
    midpoint_min: float | None
    epochs: int
    swa_uv2: float | None
    swa_pct_night: float | None


def channel_power(analysis: Analysis, bands: BandPower) -> Iterator[ChannelPower]:
    """Yield each channel's power in each period, from the epochs in which that channel is sound."""
    night = analysis.night
    averaged = analysis.quality.averaged if analysis.quality else ()
    for period in analysis.periods:
        mean = bands.by_channel(power_rows(period, night.hypnogram))
        for column, channel in enumerate(night.channels):
            yield ChannelPower(
                period=period.number,
                channel=channel.label,
                averaged=channel.label in averaged,
                epochs=int(mean.epochs[column]),
                power_uv2=by_band(bands, mean.absolute[:, column]),
                power_rel=by_band(bands, mean.relative[:, column]),
            )


def decile_swa(analysis: Analysis, bands: BandPower) -> Iterator[DecileSwa]:
    swa_by_epoch = bands.slow_waves()
    for period in analysis.periods:
        decile_by_epoch = deciles(period)
        for decile, rows in power_rows_by_decile(period, analysis.night.hypnogram).items():
            values = swa_by_epoch[rows]
            sound = values[np.isfinite(values)]
            swa = float(sound.mean()) if len(sound) else np.nan
            start = period.first_epoch - 1 + decile_by_epoch.index(decile)
            middle = start + decile_by_epoch.count(decile) / 2
            yield DecileSwa(
                period=period.number,
                decile=decile,
                midpoint_min=analysis.minutes_since_sleep_onset(middle),
                epochs=len(sound),
                swa_uv2=six_digits(swa),
                swa_pct_night=six_digits(analysis.percent_of_night_swa(swa)),
            )


def power_rows_by_decile(period: Period, hypnogram: Hypnogram) -> dict[int, np.ndarray]:
    decile_by_epoch = deciles(period)
    rows = power_rows(period, hypnogram)
    decile_of_row = np.array(decile_by_epoch)[rows - (period.first_epoch - 1)]
    return {decile: rows[decile_of_row == decile] for decile in sorted(set(decile_by_epoch))}
