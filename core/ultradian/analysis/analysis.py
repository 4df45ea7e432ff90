"""Bring a night, its signal, the settings and the reviewer's decisions together."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from ultradian.analysis.lights import Lights
from ultradian.analysis.measured import MeasuredNight
from ultradian.analysis.review import Decision, Review
from ultradian.analysis.standing import Standing, standing_of
from ultradian.errors import errors_naming
from ultradian.hypnogram import SLEEP
from ultradian.marks import Marks
from ultradian.notices import band_power as about_power
from ultradian.notices import periods as about_periods
from ultradian.notices import signal as about_signal
from ultradian.notices.notice import Notice
from ultradian.read.night import Night
from ultradian.rules.candidates import is_over_long
from ultradian.rules.detection import Detection
from ultradian.rules.estimates import Proposal, propose
from ultradian.rules.periods import Period, choose_splits, rows_of, split_periods, split_warnings
from ultradian.settings.model import Settings
from ultradian.settings.parsers import BANDS
from ultradian.spectrum.artefacts import Artefacts
from ultradian.spectrum.bands import BandPower
from ultradian.spectrum.quality import Quality
from ultradian.spectrum.screening import Screened

# A night is "clear" if it has no over-long period, no doubt about its lights and no decision.
State = Literal["clear", "needs_review", "accepted", "flagged", "stale", "failed", "excluded"]
AWAITING_REVIEW = ("needs_review", "stale")


@dataclass(frozen=True, eq=False)
class Analysis:
    """An `Analysis` is a measured night under its review. All outputs and screens show one."""

    measured: MeasuredNight
    review: Review = field(default_factory=Review)

    @property
    def night(self) -> Night:
        return self.measured.night

    @property
    def settings(self) -> Settings:
        return self.measured.settings

    @property
    def lights(self) -> Lights:
        return self.measured.lights

    @property
    def detection(self) -> Detection:
        return self.measured.detection

    @cached_property
    def standing(self) -> Standing:
        return standing_of(self.review, self.measured)

    @property
    def decision(self) -> Decision:
        return self.standing.decision

    @cached_property
    def marks(self) -> Marks:
        """Return the reviewer's marks that were made on the signal as it is now."""
        if not self.review.marks:
            # This spares reading the signal for its digests.
            return Marks()
        return self.review.marks_on(self.night.signal_digests) or Marks()

    @property
    def has_stale_marks(self) -> bool:
        return bool(self.review.marks and self.night.recording and not self.marks.signal)

    @property
    def stale_reason(self) -> str | None:
        return self.standing.stale_reason

    @cached_property
    def splits(self) -> tuple[int, ...]:
        decided = self.decision.splits
        with errors_naming(self.night.source):
            return choose_splits(
                self.detection, self.settings.split if decided is None else decided
            )

    @property
    def split_by(self) -> str | None:
        """Say who made the splits: "reviewer", the name of a policy, or "given" for epochs."""
        if not self.splits:
            return None
        if self.decision.splits is not None:
            return "reviewer"
        return self.settings.split if isinstance(self.settings.split, str) else "given"

    @cached_property
    def proposal(self) -> Proposal:
        """Return the proposed splits for the periods that are still over-long."""
        detection = self.detection
        if not self.splits:
            return detection.proposal
        return propose(detection.hypnogram, detection.spans, detection.rules, self.splits)

    @cached_property
    def periods(self) -> tuple[Period, ...]:
        return split_periods(self.detection, self.splits)

    def is_over_long(self, period: Period) -> bool:
        """Say whether a period is over-long as it stands, after any splits."""
        rows = rows_of(period)
        detection = self.detection
        is_long = is_over_long(detection.hypnogram, rows.start, rows.stop, detection.rules)
        return period.kind == "NREMP" and is_long

    @cached_property
    def _screened(self) -> Screened | None:
        unscreened = self.measured.unscreened
        return unscreened.with_marks(self.marks) if unscreened else None

    @property
    def artefacts(self) -> Artefacts | None:
        """Return the artefacts as the tests found them and the reviewer corrected them."""
        return self._screened.artefacts if self._screened else None

    @property
    def bands(self) -> BandPower | None:
        return self._screened.bands if self._screened else None

    @property
    def quality(self) -> Quality | None:
        return self._screened.quality if self._screened else None

    @property
    def signal_doubtful(self) -> bool | None:
        """Say whether the band power may be wrong, or return None if there is none."""
        return self.quality.is_doubtful if self.quality else None

    @cached_property
    def sleep_onset_sec(self) -> float | None:
        """Return the seconds from the recording's start to the first sleep after lights-off."""
        stages = self.night.hypnogram.stages
        first = next((row for row in self.lights.epochs if stages[row] in SLEEP), None)
        return None if first is None else self.night.onset(first)

    def minutes_since_sleep_onset(self, position: float) -> float | None:
        """Return the time of a position that is given in epochs from the start of the first."""
        if self.sleep_onset_sec is None:
            return None
        return round((self.night.onset(position) - self.sleep_onset_sec) / 60, 6)

    @cached_property
    def night_swa(self) -> float:
        """Return the mean SWA of the sound N2 and N3 epochs between the lights, or else NaN."""
        if self.bands is None:
            return math.nan
        in_bed = self.lights.epochs
        is_n2_or_n3 = self.night.hypnogram.flags(["N2", "N3"], in_bed.start, in_bed.stop)
        mean = self.bands.mean(in_bed.start + np.flatnonzero(is_n2_or_n3))
        return float(mean.absolute[BANDS.index("swa")])

    def percent_of_night_swa(self, swa: float) -> float:
        return 100 * swa / self.night_swa if self.night_swa > 0 else math.nan

    @property
    def state(self) -> State:
        if self.review.excluded is not None:
            return "excluded"
        if self.review.flagged:
            return "flagged"
        if self.has_stale_marks:
            return "stale"
        if self.decision.accepted:
            return "accepted"
        if self.stale_reason:
            return "stale"
        is_open = self.detection.over_long or self.decision.splits or self.lights.doubts
        return "needs_review" if is_open else "clear"

    @property
    def assumptions(self) -> list[Notice]:
        return [*self.night.notes.assumptions, *self.lights.assumptions]

    @property
    def urgent_warnings(self) -> list[Notice]:
        """Return those of `warnings` that matter most to a reviewer who is about to decide."""
        warnings = []
        if self.stale_reason:
            warnings.append(about_periods.stale_decision(self.stale_reason))
        if self.has_stale_marks:
            warnings.append(about_signal.stale_marks())
        warnings += self.lights.doubts
        if self.quality:
            warnings += (*self.quality.doubts, *self.quality.warnings)
        return warnings

    @cached_property
    def warnings(self) -> list[Notice]:
        measured = self.measured
        warnings = [*self.night.notes.warnings, *self.lights.warnings, *self.standing.warnings]
        if self.night.has_stages:
            warnings += [*self.detection.warnings, *split_warnings(self.detection, self.periods)]
        if isinstance(self.settings.split, tuple) and self.settings.split != self.splits:
            warnings.append(about_periods.decision_wins())
        rejected_by_cause = measured.rejected_counts
        if total := rejected_by_cause.pop("total"):
            warnings.append(about_signal.rejected_epochs(total, list(rejected_by_cause.items())))
        warnings += self.urgent_warnings
        if self.artefacts:
            warnings += self._warnings_about_marks()
        if measured.measurement:
            warnings += measured.measurement.warnings
        if self.bands:
            warnings += self.bands.warnings
        return warnings

    def _warnings_about_marks(self) -> Iterator[Notice]:
        marks = self.marks
        analysed = {channel.label for channel in self.night.channels}
        marked = {mark.channel for mark in marks.stretches if mark.channel is not None}
        if unused := sorted({*marks.channels_left_out, *marked} - analysed):
            yield about_signal.marks_without_channel(unused)
        if left_out := [label for label in marks.channels_left_out if label in analysed]:
            yield about_power.leads_left_out_by_reviewer(left_out)
