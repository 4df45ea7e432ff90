"""Tell which reviews a change to the study's definition makes stale, before it is made."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ultradian.analysis.measured import MeasuredNight, periods_need_signal
from ultradian.analysis.review import Review
from ultradian.analysis.standing import standing_of
from ultradian.errors import UltradianError
from ultradian.options import plain_values
from ultradian.read.assembly import read_night
from ultradian.read.find.files import NightFiles
from ultradian.read.night_table.listed_lights import ListedLights
from ultradian.settings.model import Settings
from ultradian.study.definition.model import Definition
from ultradian.study.fingerprint import Fingerprint
from ultradian.study.register import Register


class Stale(NamedTuple):
    """`Stale` names the nights whose decisions will no longer hold."""

    certain: tuple[str, ...] = ()
    # Whether these hold depends on the epochs that --filter rejects, which only a run can tell.
    possible: tuple[str, ...] = ()


class Conditions(NamedTuple):
    """`Conditions` are all that the nights are analysed under, before a change or after it."""

    definition: Definition
    lights: Mapping[str, ListedLights]
    # A night's place says which input it belongs to, and that may have changed too.
    nights: Register


class _Reading(NamedTuple):
    files: NightFiles
    settings: Settings

    @property
    def stages_depend_on(self) -> object:
        signal = ("Channels", "Filters") if self.settings.filter else ()
        return self.files, self.settings.in_groups("Stages", "Epochs", *signal)


def turning_stale(reviews: Mapping[str, Review], before: Conditions, after: Conditions) -> Stale:
    certain = []
    possible = []
    for name, review in sorted(reviews.items()):
        night = after.nights.get(name)
        if not (night and night.files.main.path and review.decisions and review.excluded is None):
            continue
        if night.is_gone or night.is_deselected:
            continue
        old = _reading(name, night.files, review, before)
        new = _reading(name, night.files, review, after)
        if not _has_decision_under(review, old.settings):
            continue
        if not _has_decision_under(review, new.settings):
            certain.append(name)
        elif old.stages_depend_on != new.stages_depend_on:
            # A night that cannot be read is reported as failed, and not as stale.
            with suppress(UltradianError):
                held = _holds(review, old)
                holds = _holds(review, new)
                if held and holds is False:
                    certain.append(name)
                elif held is not False and not holds:
                    possible.append(name)
    return Stale(tuple(certain), tuple(possible))


def _reading(name: str, known: Fingerprint, review: Review, conditions: Conditions) -> _Reading:
    placed = conditions.nights.get(name)
    given = conditions.definition.input_of(placed.files if placed else known)
    named = given.hypnogram if given else None
    files = NightFiles(
        name,
        Path(known.main.path),
        hypnograms=(named,) if named else tuple(Path(file.path) for file in known.paired),
        is_hypnogram_named=named is not None,
        listed_lights=conditions.lights.get(name),
    )
    own = {**review.reading, "pick_night": known.part} if known.part else review.reading
    with_reading = replace(files, reading=given.reading if given else {})
    return _Reading(files, with_reading.settings_for(conditions.definition.settings, own))


def _has_decision_under(review: Review, settings: Settings) -> bool:
    """Say whether a decision was made with this method and its rules. No file is read for it."""
    rules = plain_values(settings.rules)
    return any(
        not basis.differences(replace(basis, method=settings.method, settings=rules))
        for basis in (decision.basis for decision in review.decisions)
    )


def _holds(review: Review, reading: _Reading) -> bool | None:
    """Say whether a decision holds, or return None if the signal would have to be measured."""
    night = read_night(reading.files, reading.settings)
    if periods_need_signal(night, reading.settings):
        return None
    measured = MeasuredNight(night, reading.settings, own_settings=frozenset(review.reading))
    return standing_of(review, measured).stale_reason is None
