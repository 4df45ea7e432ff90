"""A night, its signal, the settings and the reviewer's decision, brought together."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from ultradian.analysis.review import Basis, Decision, Review, basis_of
from ultradian.errors import about
from ultradian.hypnogram import UNSCORED, Hypnogram, Stage
from ultradian.marks import Marks
from ultradian.notices import periods as about_periods
from ultradian.notices import signal as about_signal
from ultradian.notices.notice import Notice
from ultradian.read.night import Night
from ultradian.rules.detection import Detection, detect
from ultradian.rules.estimates import Proposal, propose
from ultradian.rules.methods import METHODS
from ultradian.rules.periods import Period, choose_splits, split_periods, split_warnings
from ultradian.settings import Settings
from ultradian.spectrum.artefacts import Artefacts, with_marks
from ultradian.spectrum.bands import BandPower, band_power
from ultradian.spectrum.quality import Quality, assess
from ultradian.spectrum.spectrogram import REJECTION_CAUSES, Measurement

# "clear": no over-long period and no decision, so nothing to review.
State = Literal["clear", "needs_review", "accepted", "flagged", "stale", "failed", "excluded"]
AWAITING_REVIEW = ("needs_review", "stale")


def periods_need_signal(night: Night, settings: Settings) -> bool:
    return bool(night.channels) and settings.filter and not settings.count_rejected_stages


@dataclass(frozen=True, eq=False)
class MeasuredNight:
    """All that is known of a night before anyone decides on it."""

    night: Night
    settings: Settings
    measurement: Measurement | None = None

    @cached_property
    def rejected(self) -> list[bool]:
        if self.measurement is None:
            return [False] * len(self.night.hypnogram)
        return list(self.measurement.rejected.tolist())

    @cached_property
    def counted_stages(self) -> Hypnogram:
        """The stages the rules see. Wake before lights-off keeps the epochs' numbers."""
        hypnogram, lights = self.night.hypnogram, self.night.lights
        stages: list[Stage] = list(hypnogram.stages)
        if self.measurement and periods_need_signal(self.night, self.settings):
            pairs = zip(stages, self.rejected, strict=True)
            stages = [UNSCORED if rejected else stage for stage, rejected in pairs]
        stages[: lights.start] = ["W"] * lights.start
        seen = Hypnogram(tuple(stages[: lights.stop]), hypnogram.epoch_seconds)
        return hypnogram if seen == hypnogram else seen  # the same object keeps its runs

    @cached_property
    def detection(self) -> Detection:
        return self.detection_by(self.settings.method)

    def detection_by(self, method: str) -> Detection:
        return detect(self.counted_stages, METHODS[method], self.settings.rules_by_method[method])

    @cached_property
    def basis(self) -> Basis:
        return basis_of(self.counted_stages, self.settings)

    @cached_property
    def unscreened_bands(self) -> BandPower | None:
        if self.measurement is None or not self.settings.spectrogram:
            return None
        return band_power(self.measurement, self.night.hypnogram.epoch_seconds, self.settings)

    @property
    def rejected_counts(self) -> dict[str, int]:
        """An epoch with several causes counts under each, and once in the total."""
        by_cause = self.measurement.rejected_by if self.measurement else {}
        counts = {
            cause: int(by_cause[cause].sum()) if by_cause else 0 for cause in REJECTION_CAUSES
        }
        return {"total": sum(self.rejected), **counts}


@dataclass(frozen=True, eq=False)
class Analysis:
    """A measured night under its reviewer's decisions: what is written and drawn."""

    measured: MeasuredNight
    review: Review = field(default_factory=Review)

    @property
    def night(self) -> Night:
        return self.measured.night

    @property
    def settings(self) -> Settings:
        return self.measured.settings

    @property
    def detection(self) -> Detection:
        return self.measured.detection

    @cached_property
    def decision(self) -> Decision:
        return self.review.decision_for(self.measured.basis)

    @cached_property
    def marks(self) -> Marks:
        """Only those that were made on the signal as it is now."""
        found = self.review.marks_on(self.night.signal_digests) if self.review.marks else None
        return found or Marks()

    @property
    def has_stale_marks(self) -> bool:
        return bool(self.review.marks and self.night.recording and not self.marks.signal)

    @cached_property
    def stale_reason(self) -> str | None:
        return self.review.stale_reason(self.measured.basis)

    @cached_property
    def splits(self) -> tuple[int, ...]:
        decided = self.decision.splits
        with about(next(iter(self.night.inputs.values()), self.night.name)):
            return choose_splits(
                self.detection, self.settings.split if decided is None else decided
            )

    @property
    def split_by(self) -> str | None:
        """Who made the splits: the reviewer, a policy by its name, or epochs that were given."""
        if not self.splits:
            return None
        if self.decision.splits is not None:
            return "reviewer"
        return self.settings.split if isinstance(self.settings.split, str) else "given"

    @cached_property
    def proposal(self) -> Proposal:
        """For what is still over-long, given the splits."""
        detection = self.detection
        if not self.splits:
            return detection.proposal
        return propose(detection.hypnogram, detection.spans, detection.rules, self.splits)

    @cached_property
    def periods(self) -> tuple[Period, ...]:
        return split_periods(self.detection, self.splits)

    @cached_property
    def artefacts(self) -> Artefacts | None:
        """As the tests found them and the reviewer corrected them."""
        measurement = self.measured.measurement
        if measurement is None or not self.settings.spectrogram:
            return None
        return with_marks(measurement.artefacts, self.marks, self.night)

    @cached_property
    def bands(self) -> BandPower | None:
        bands = self.measured.unscreened_bands
        return bands.without(self.artefacts) if bands and self.artefacts else None

    @cached_property
    def quality(self) -> Quality | None:
        return assess(self.night, self.artefacts, self.settings) if self.artefacts else None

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
        return "needs_review" if self.detection.over_long or self.decision.splits else "clear"

    @property
    def urgent_warnings(self) -> list[Notice]:
        """Those of `warnings` that matter most to whoever is about to decide."""
        quality, reason = self.quality, self.stale_reason
        stale = [about_periods.stale_decision(reason)] if reason else []
        stale += [about_signal.stale_marks()] if self.has_stale_marks else []
        return [*stale, *(quality.doubts if quality else ())]

    @cached_property
    def warnings(self) -> list[Notice]:
        measured = self.measured
        warnings = list(self.night.notes.warnings)
        if self.night.has_stages:
            warnings += [*self.detection.warnings, *split_warnings(self.detection, self.periods)]
        if isinstance(self.settings.split, tuple) and self.settings.split != self.splits:
            warnings.append(about_periods.decision_wins())
        if total := (counts := measured.rejected_counts).pop("total"):
            warnings.append(about_signal.rejected_epochs(total, list(counts.items())))
        warnings += self.urgent_warnings
        marks, analysed = self.marks, {None, *(c.label for c in self.night.channels)}
        marked = {*marks.channels_left_out, *(mark.channel for mark in marks.stretches)}
        if self.artefacts and (unused := sorted(map(str, marked - analysed))):
            warnings.append(about_signal.marks_without_channel(unused))
        for part in (measured.measurement, self.bands):
            warnings += part.warnings if part else ()
        return warnings
