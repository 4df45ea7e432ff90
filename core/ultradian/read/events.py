"""The second shape of hypnogram: timed events, some of which are stages."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ultradian.errors import NoStagesError, UltradianError
from ultradian.hypnogram import UNSCORED, Hypnogram, Stage
from ultradian.read.grid import Mark, grid_phase, place, share_on_grid, tolerance
from ultradian.read.labels import Vocabulary, code_of, simplified
from ultradian.read.limits import check_duration
from ultradian.read.scoring import DEFAULT_EPOCH_SECONDS, Event, Notes, Scoring
from ultradian.read.translate import Declared, translate, unknown_label
from ultradian.settings import Settings

_GRIDS = (30.0, 20.0, 15.0, 10.0)
_NO_STAGES = "none of its events is a sleep stage. If some are, name them with --map LABEL=STAGE."


def score_annotations(events: Sequence[Event], settings: Settings, notes: Notes) -> Scoring:
    """Events of any kind, where a bare number is as likely a trigger as a stage."""
    vocabulary = Vocabulary(settings.label_map)
    worded = [e for e in events if vocabulary.word(e.label) not in (None, UNSCORED)]
    stages: list[Event] = []
    others: list[Event] = []
    for event in events:
        is_trigger = code_of(event.label) is not None and not (
            vocabulary.mapped(event.label)
            or event.duration >= 10
            or (settings.coding and not worded)
        )
        (others if is_trigger else stages).append(event)
    coded = [event for event in stages if vocabulary.is_code(event.label)]
    if len(worded + coded) < 3 and not any(event.duration for event in worded):
        # A technician's remark such as "awake" is no hypnogram.
        _refuse_unknown_scoring(events)
        raise NoStagesError(_NO_STAGES)
    scoring = score_events(stages, Declared(), settings, notes)
    return replace(scoring, events=(*scoring.events, *others))


def _refuse_unknown_scoring(events: Sequence[Event]) -> None:
    epochs = [event for event in events if event.duration in _GRIDS[:2]]
    labels = list(dict.fromkeys(event.label for event in epochs))
    back_to_back = sum(abs(b.onset - a.onset - a.duration) < 0.5 for a, b in pairwise(epochs))
    if back_to_back >= 20 and 1 < len(labels) <= 8:
        raise unknown_label(labels[0], _where(epochs[0]), labels[1:])


def score_events(
    events: Sequence[Event],
    declared: Declared,
    settings: Settings,
    notes: Notes,
    *,
    all_are_stages: bool = False,
) -> Scoring:
    events = sorted(events, key=lambda event: event.onset)
    meanings = translate([event.label for event in events], declared, settings, notes)
    others = [event for event in events if event.label and event.label not in meanings]
    if all_are_stages and others:
        raise _unknown(others)
    scored = [event for event in events if meanings.get(event.label, UNSCORED) != UNSCORED]
    staged = [event for event in events if event.label in meanings]
    if not (scored := scored or (staged if all_are_stages else [])):
        raise NoStagesError(_NO_STAGES)
    step = _regular_step(scored)
    check_duration(max(abs(scored[0].onset), abs(scored[-1].onset)), "the hypnogram")
    changes = [scored[0].onset] + [b.onset for a, b in pairwise(scored) if a.label != b.label]
    epoch_seconds = _epoch_seconds(changes, step, declared, settings, notes)
    phase, share = grid_phase(changes, epoch_seconds)
    if share < 0.5 and step is None and all(code_of(e.label) is not None for e in scored):
        raise NoStagesError("its numbers do not change on a grid of epochs, so they are no stages.")

    def is_epoch(event: Event) -> bool:
        """Movement and artefact are stages only when they fill epochs."""
        if meanings[event.label] != UNSCORED or all_are_stages or (step or 30) <= 2:
            return True
        brief = 1 < event.duration < epoch_seconds / 2
        return not brief and share_on_grid([event.onset], phase, epoch_seconds) == 1

    marks = _marks(list(filter(is_epoch, staged)), meanings, step, epoch_seconds)
    first = min(0.0, marks[0].onset) - tolerance(epoch_seconds) / 2
    origin = phase + math.ceil((first - phase) / epoch_seconds) * epoch_seconds
    night = place(marks, origin, epoch_seconds, notes)
    if meanings[scored[0].label] != UNSCORED and night.count([UNSCORED]) == len(night):
        raise UltradianError("none of its stages fills an epoch. Check the unit of its times.")
    if marks[0].onset - origin > epoch_seconds / 2:
        notes.assumptions.append(
            f"The first stage is at {marks[0].onset:g} s; unscored until then."
        )
    if missed := [e for e in others if _is_missed_stage(e, night, origin, marks, step)]:
        raise _unknown(missed)
    rest = [event for event in events if meanings.get(event.label, UNSCORED) == UNSCORED]
    return Scoring(night, origin, events=tuple(rest))


def _where(event: Event) -> str:
    return f"line {event.line}" if event.line else f"at {event.onset:g} s"


def _unknown(events: list[Event]) -> UltradianError:
    first, *rest = dict.fromkeys(event.label for event in events)
    return unknown_label(first, _where(events[0]), rest)


def _regular_step(scored: list[Event]) -> float | None:
    """The spacing of marks that come once an epoch. A list of changes does not repeat itself."""
    pairs = [(a, b) for a, b in pairwise(scored) if b.onset > a.onset]
    if not pairs or sum(a.label == b.label for a, b in pairs) < max(2, len(pairs) / 5):
        return None
    steps = (b.onset - a.onset for a, b in pairs)
    step, count = Counter(round(s, 0 if s > 0.9 else 3) for s in steps).most_common(1)[0]
    if count < len(pairs) / 2 or (step > 60 and step <= 1800 and step % 30 == 0):
        return None
    if not 1 <= step <= 60:
        raise UltradianError(
            f"its stages come every {step:g} s, which is no epoch length; its times may be "
            "samples, minutes or milliseconds. To read one stage a row, --set row_seconds=30."
        )
    return float(step)


def _epoch_seconds(
    changes: list[float], step: float | None, declared: Declared, settings: Settings, notes: Notes
) -> float:
    if settings.epoch_seconds:
        seconds, reason = settings.epoch_seconds, "as set"
    elif step and step > 2:
        seconds, reason = step, "from the spacing of the stages"
    elif declared.epoch_seconds and declared.epoch_seconds > 2:
        seconds, reason = declared.epoch_seconds, "as stated"
    else:
        # A first mark at the very start of the recording may lie off the scorer's grid.
        later = changes[1:] if len(changes) > 4 else changes
        fitting = [grid for grid in _GRIDS if grid_phase(later, grid)[1] >= 0.9]
        seconds = next(iter(fitting), DEFAULT_EPOCH_SECONDS)
        reason = "from the times of the stage changes" if fitting else "assumed"
    notes.assumptions.append(f"Epochs of {seconds:g} s, {reason}.")
    return seconds


def _marks(
    staged: list[Event], meanings: dict[str, Stage], step: float | None, epoch_seconds: float
) -> list[Mark]:
    # Some formats give every mark the length of one sample.
    instants = all(event.duration <= 1 for event in staged) and step != 1
    onsets = sorted({event.onset for event in staged})
    following = dict(pairwise(onsets))
    marks: list[Mark] = []
    for onset, duration, label, _ in staged:
        stage = meanings[label]
        if duration and not instants:
            stop = onset + duration
        elif step:
            stop = onset + step
        elif onset in following:
            stop = following[onset]
        else:
            closes_night = bool(marks) and stage in (UNSCORED, marks[-1].stage)
            stop = onset if closes_night else onset + epoch_seconds
        marks.append(Mark(onset, stop, stage))
    return marks


def _is_missed_stage(
    event: Event, night: Hypnogram, origin: float, marks: list[Mark], step: float | None
) -> bool:
    """An unknown label that takes a stage's place must not pass as some other event."""
    seconds = night.epoch_seconds
    position = (event.onset - origin) / seconds
    if not abs(position) < 1e7 or abs(position - round(position)) * seconds > 0.1:
        return False
    index = round(position)
    whole_epochs = event.duration >= seconds - 0.1 and (event.duration + 0.1) % seconds < 0.2
    word = simplified(event.label)
    sounds_like_stage = code_of(event.label) is not None or any(
        part in word for part in ("stage", "sleep", "nrem", "deep")
    )
    if 0 <= index < len(night) and night.stages[index] != UNSCORED:
        # In a list of changes, the stage before it has already run on over its place.
        is_change = step is None and not event.duration and sounds_like_stage
        return is_change and all(abs(mark.onset - event.onset) > 0.1 for mark in marks)
    if any(mark.onset - 0.1 <= event.onset < mark.stop - 0.1 for mark in marks):
        return False
    if marks[0].onset < event.onset < marks[-1].stop - 0.1:
        return whole_epochs or (not event.duration and step is not None)
    touches = min(
        abs(event.onset + event.duration - marks[0].onset), abs(event.onset - marks[-1].stop)
    )
    return whole_epochs and touches < 0.1 and (sounds_like_stage or event.duration == seconds)
