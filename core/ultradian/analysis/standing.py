"""How much of a night's stored decisions holds for its periods as they are now.

A decision holds for the stages, the method and the rules that it was made with. Under other
lights, a split holds if its period is unchanged, and an acceptance if all over-long periods are.
"""

from dataclasses import dataclass, replace

from ultradian.analysis.lights import between_lights
from ultradian.analysis.measured import MeasuredNight
from ultradian.analysis.review import Decision, Review, basis_of
from ultradian.errors import listed
from ultradian.notices import lights as about_lights
from ultradian.notices.notice import Notice
from ultradian.rules.base import Span
from ultradian.rules.detection import Detection, detect
from ultradian.rules.methods import METHODS


@dataclass(frozen=True)
class Standing:
    """The decision that is in force, and why any that was stored is not."""

    decision: Decision
    stale_reason: str | None = None
    warnings: tuple[Notice, ...] = ()


def standing_of(review: Review, measured: MeasuredNight) -> Standing:
    """Return the latest decision that holds whole, or else what is left of the latest."""
    what_is_left = None
    for decision in reversed(review.decisions):
        standing = _standing(decision, measured)
        if standing.stale_reason is None:
            return standing
        what_is_left = what_is_left or standing
    return what_is_left or Standing(Decision(measured.basis))


def _standing(stored: Decision, measured: MeasuredNight) -> Standing:
    whole = replace(stored, basis=measured.basis)
    if not (differences := stored.basis.differences(measured.basis)):
        return Standing(whole)
    if (then := _detection_as_reviewed(stored, measured)) is None:
        return Standing(Decision(measured.basis), listed(differences))
    now, splits = measured.detection, stored.splits or ()
    kept = tuple(
        e for e in splits if _extent(then.span_to_split(e)) == _extent(now.span_to_split(e))
    )
    same_over_long = list(map(_extent, then.over_long)) == list(map(_extent, now.over_long))
    if kept == splits and same_over_long:
        return Standing(whole)
    if _predates_markers(stored, measured, then) and all(map(now.span_to_split, splits)):
        return Standing(whole, warnings=(about_lights.reviewed_without_markers(),))
    if kept == splits and kept and not stored.accepted:
        return Standing(whole)
    lost = sorted(set(splits) - set(kept))
    which = f"the period of the split at epoch {listed(lost)}" if lost else "an over-long period"
    return Standing(Decision(measured.basis, kept or None), f"other lights, which changed {which}")


def _extent(span: Span | None) -> range | None:
    return range(span.start, span.stop) if span else None


def _detection_as_reviewed(stored: Decision, measured: MeasuredNight) -> Detection | None:
    """Return the periods that the reviewer saw, if nothing but the lights has changed since."""
    settings, lights = measured.settings, measured.lights
    if stored.basis.lights:
        candidates = [range(*stored.basis.lights)]
    else:
        # Earlier releases did not store the lights, and knew none but those that were set.
        as_set = lights.without("table", "marker", "main_sleep").epochs
        candidates = [as_set, range(lights.night_epochs)]
    for epochs in candidates:
        stages = between_lights(measured.usable_stages, epochs)
        if not stored.basis.differences(basis_of(stages, epochs, settings)):
            return detect(stages, METHODS[settings.method], settings.rules)
    return None


def _predates_markers(stored: Decision, measured: MeasuredNight, then: Detection) -> bool:
    """Say whether the decision is an earlier release's, and only the markers are new to it."""
    unmarked = between_lights(measured.usable_stages, measured.lights.without("marker").epochs)
    return stored.basis.lights is None and then.hypnogram == unmarked
