"""Build a night's row of cohort_nights.tsv."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

from ultradian.analysis.analysis import Analysis
from ultradian.analysis.review import Review
from ultradian.analysis.short_rem import own_least_rem
from ultradian.analysis.statistics import STATISTICS, Statistics
from ultradian.rows.cycles import cycle_rows
from ultradian.rows.lights import LightsRow, lights_row
from ultradian.rows.periods import PeriodRow


@dataclass(frozen=True)
class NightRow:
    """A `NightRow` has the table's columns as its fields, in their order.

    The fields `statistics` and `lights` each stand for several columns.
    """

    night: str
    state: str
    method: str | None = None
    candidates: int | None = None
    splits: int | None = None
    epochs: int | None = None
    rejected_epochs: int | None = None
    statistics: Statistics = field(default_factory=dict)
    warnings: int | None = None
    note: str | None = None
    error: str | None = None
    channels_averaged: str | None = None
    artefact_pct: float | None = None
    signal_doubtful: bool | None = None
    estimates: int | None = None
    estimate_confidence: float | None = None
    split_by: str | None = None
    excluded_reason: str | None = None
    file: str | None = None
    resembles: str | None = None
    lights: LightsRow = field(default_factory=LightsRow)
    complete_cycle_mean_min: float | None = None
    own_least_rem_min: float | None = None

    def cells(self) -> dict[str, object]:
        return vars(self) | self.statistics | vars(self.lights)

    def with_review(self, review: Review) -> "NightRow":
        """Add what holds for a night whether or not it can be read, and whoever wrote it last."""
        state = self.state if review.excluded is None else "excluded"
        return replace(self, state=state, note=review.note or None, excluded_reason=review.excluded)


_GROUPS = {"statistics": STATISTICS, "lights": tuple(vars(LightsRow()))}
NIGHT_COLUMNS = tuple(
    column for member in fields(NightRow) for column in _GROUPS.get(member.name, [member.name])
)


def night_row(analysis: Analysis, statistics: Statistics, periods: Sequence[PeriodRow]) -> NightRow:
    quality = analysis.quality
    estimates = analysis.detection.proposal.estimates
    cycles = cycle_rows(periods, analysis.sleep_onset_sec)
    lengths = [cycle.duration_min for cycle in cycles if cycle.complete]
    return NightRow(
        night=analysis.night.name,
        state=analysis.state,
        method=analysis.settings.method,
        candidates=len(analysis.detection.candidates),
        splits=len(analysis.splits),
        epochs=len(analysis.night.hypnogram),
        rejected_epochs=sum(analysis.measured.rejected),
        statistics=statistics,
        note=analysis.review.note or None,
        channels_averaged=",".join(quality.averaged) if quality else None,
        artefact_pct=quality.left_out_pct if quality else None,
        signal_doubtful=analysis.signal_doubtful,
        estimates=len(estimates),
        estimate_confidence=min((estimate.confidence for estimate in estimates), default=None),
        split_by=analysis.split_by,
        lights=lights_row(analysis),
        complete_cycle_mean_min=round(sum(lengths) / len(lengths), 4) if lengths else None,
        own_least_rem_min=own_least_rem(analysis.review.reading, analysis.settings),
    )


def failed_row(name: str, error: str) -> NightRow:
    return NightRow(name, "failed", error=error)
