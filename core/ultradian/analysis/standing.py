"""Work out how much of a night's stored decisions holds for its periods as they are now.

A decision holds for the stages, the method and the rules that it was made with. Under other
lights, a split holds if its period is unchanged, and an acceptance if all over-long periods are.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ultradian.analysis.lights import Lights, between_lights
from ultradian.analysis.main_sleep import MUCH_SLEEP_MINUTES, sleep_minutes_outside
from ultradian.analysis.measured import MeasuredNight
from ultradian.analysis.review import Decision, Review, basis_of
from ultradian.notices import lights as about_lights
from ultradian.notices.notice import Notice
from ultradian.phrases import listed
from ultradian.rules.base import Span
from ultradian.rules.detection import Detection, detect
from ultradian.rules.methods import METHODS


@dataclass(frozen=True)
class Standing:
    """A `Standing` has the decision that is in force, and the reason if a stored one is stale."""

    decision: Decision
    stale_reason: str | None = None
    warnings: tuple[Notice, ...] = ()


def standing_of(review: Review, measured: MeasuredNight) -> Standing:
    """Return the latest decision that holds whole, or else what is left of the latest."""
    what_is_left = None
    for decision in reversed(review.decisions):
        standing = _standing_of_decision(decision, measured)
        if standing.stale_reason is None:
            return standing
        what_is_left = what_is_left or standing
    return what_is_left or Standing(Decision(measured.basis))


def _standing_of_decision(stored: Decision, measured: MeasuredNight) -> Standing:
    """Return how much of one stored decision holds now."""
    on_current_basis = replace(stored, basis=measured.basis)
    differences = stored.basis.differences(measured.basis)
    if not differences:
        return Standing(on_current_basis)
    reviewed = _epochs_reviewed(stored, measured)
    if reviewed is None:
        return Standing(Decision(measured.basis), stale_reason=listed(differences))
    # Only the lights have changed, so the periods that the reviewer saw can be found again.
    then = _detection_in(reviewed, measured)
    warnings: tuple[Notice, ...] = ()
    if stored.basis.lights is None:
        # Earlier releases read no markers. Their reviews count as if they had, and do not go stale.
        marked = _detection_in(_within_markers(reviewed, measured.lights), measured)
        if all(map(marked.span_to_split, stored.splits or ())):
            if _extents(then.over_long) != _extents(marked.over_long):
                warnings = (about_lights.reviewed_without_markers(),)
            then = marked
    standing = _under_other_lights(on_current_basis, then, measured.detection)
    if _leaves_out_much_more(then, measured):
        return replace(standing, decision=replace(standing.decision, accepted=False))
    return replace(standing, warnings=() if standing.stale_reason else warnings)


def _under_other_lights(decision: Decision, then: Detection, now: Detection) -> Standing:
    """Keep the whole decision if the periods that it rests on are unchanged.

    Otherwise it is stale, and keeps only the splits whose periods are unchanged.
    """
    splits = decision.splits or ()
    kept = splits_in_unchanged_periods(splits, then, now)
    is_only_splits = bool(splits) and not decision.accepted
    if kept == splits and (is_only_splits or _extents(then.over_long) == _extents(now.over_long)):
        return Standing(decision)
    lost = sorted(set(splits) - set(kept))
    which = f"the period of the split at epoch {listed(lost)}" if lost else "an over-long period"
    return Standing(Decision(decision.basis, kept or None), f"other lights, which changed {which}")


def splits_in_unchanged_periods(
    splits: Iterable[int], then: Detection, now: Detection
) -> tuple[int, ...]:
    return tuple(
        epoch
        for epoch in splits
        if _extents([then.span_to_split(epoch)]) == _extents([now.span_to_split(epoch)])
    )


def _leaves_out_much_more(then: Detection, measured: MeasuredNight) -> bool:
    """Say whether the main sleep cuts off much of the sleep that the reviewer saw.

    An acceptance does not cover such a cut.
    """
    lights = measured.lights
    stages = then.hypnogram
    minutes = sleep_minutes_outside(stages, range(len(stages)), lights.epochs)
    return bool(lights.doubts and lights.ends_from("main_sleep")) and minutes > MUCH_SLEEP_MINUTES


def _extents(spans: Iterable[Span | None]) -> list[range]:
    """Return the epochs of each period.

    A period is unchanged if it has the same epochs, whatever its number or its cycle.
    """
    return [range(span.start, span.stop) for span in spans if span]


def _epochs_reviewed(stored: Decision, measured: MeasuredNight) -> range | None:
    """Return the lights that the reviewer saw, if nothing else has changed since."""
    lights = measured.lights
    if stored.basis.lights:
        candidates = [range(*stored.basis.lights)]
    else:
        # Earlier releases did not store the lights, and knew none but those that were set.
        as_set = lights.without("table", "marker", "main_sleep").epochs
        candidates = [as_set, range(lights.night_epochs)]
    for epochs in candidates:
        stages = between_lights(measured.usable_stages, epochs)
        if not stored.basis.differences(basis_of(stages, epochs, measured.settings)):
            return epochs
    return None


def _within_markers(epochs: range, lights: Lights) -> range:
    """Move each end of `epochs` to that of the lights, if that end comes from a marker."""
    marked = lights.ends_from("marker")
    start = lights.epochs.start if "off" in marked else epochs.start
    stop = lights.epochs.stop if "on" in marked else epochs.stop
    return range(start, stop)


def _detection_in(epochs: range, measured: MeasuredNight) -> Detection:
    settings = measured.settings
    stages = between_lights(measured.usable_stages, epochs)
    return detect(stages, METHODS[settings.method], settings.rules)
