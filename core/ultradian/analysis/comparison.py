"""Several methods on one night, and where they disagree."""

from dataclasses import dataclass

from ultradian.analysis.measured import MeasuredNight
from ultradian.rules.periods import Period, period_by_epoch, split_periods


@dataclass(frozen=True)
class Comparison:
    """Without splits, which belong to one method."""

    periods: dict[str, tuple[Period, ...]]
    by_epoch: dict[str, list[Period | None]]
    agree: list[bool]  # all put the epoch in a NREMP, all in a REMP, or all in no period


def compare(measured: MeasuredNight) -> Comparison:
    count = len(measured.night.hypnogram)
    methods = measured.settings.compare_methods
    periods = {method: split_periods(measured.detection_by(method)) for method in methods}
    by_epoch = {method: period_by_epoch(found, count) for method, found in periods.items()}
    epochs = zip(*by_epoch.values(), strict=True)
    agree = [len({period and period.kind for period in epoch}) == 1 for epoch in epochs]
    return Comparison(periods, by_epoch, agree)
