"""The second shape of hypnogram: timed events, some of which are stages."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ultradian.errors import NoStagesError, UltradianError, counted, listed, quoted
from ultradian.hypnogram import NREM, UNSCORED, Stage
from ultradian.labels import Vocabulary, code_of, is_also_an_event, says_stage
from ultradian.limits import check_duration
from ultradian.read.epochs.grid import Mark, grid_phase, place, share_on_grid, tolerance
from ultradian.read.epochs.look_alikes import (
    check_is_hypnogram,
    is_missed_stage,
    refuse_unknown_scoring,
    remarks_among,
    unknown_event,
)
from ultradian.read.epochs.scoring import DEFAULT_EPOCH_SECONDS, Scoring
from ultradian.read.epochs.translate import Declared, translate
from ultradian.read.event import Event
from ultradian.read.notes import Notes
from ultradian.settings import Settings

_GRIDS = (30.0, 20.0, 15.0, 10.0)
_NO_STAGES = "none of its events is a sleep stage. If some are, name them with --map LABEL=STAGE."


def score_annotations(
    events: Sequence[Event], settings: Settings, notes: Notes, signal_seconds: float = 0
) -> Scoring:
    """Events of any kind, where a bare number is as likely a trigger as a stage."""
    vocabulary = Vocabulary(settings.label_map)
    worded = [e for e in events if vocabulary.word(e.label) not in (None, UNSCORED)]
    kept: list[Event] = []
    triggers: list[Event] = []
    for event in events:
        is_trigger = code_of(event.label) is not None and not (
            vocabulary.mapped(event.label)
            or event.duration >= 10
            or (settings.coding and not worded)
        )
        (triggers if is_trigger else kept).append(event)
    stages = worded + [event for event in kept if vocabulary.is_code(event.label)]
    if _are_only_remarks(stages, vocabulary, signal_seconds):
        refuse_unknown_scoring(events)
        raise NoStagesError(_NO_STAGES)
    scoring = score_events(kept, Declared(), settings, notes)
    return replace(scoring, events=(*scoring.events, *triggers))


def _are_only_remarks(stages: list[Event], vocabulary: Vocabulary, signal_seconds: float) -> bool:
    """A technician's few notes, such as "awake" and "REM", are no hypnogram."""
    if len(stages) >= 10 or sum(event.duration for event in stages) > signal_seconds / 2:
        return False
    if any(event.duration and says_stage(event.label) for event in stages):
        return False
    has_nrem = any(vocabulary.word(event.label) in (*NREM, None) for event in stages)
    return len(stages) < 3 or not has_nrem or grid_phase([e.onset for e in stages], 30)[1] < 0.7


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
    staged = [event for event in events if event.label in meanings]
    scored = [event for event in staged if meanings[event.label] != UNSCORED]
    if scored and not all_are_stages and (remarks := remarks_among(scored)):
        shown = listed((f"{quoted(e.label)} at {e.onset:g} s" for e in sorted(remarks)), 3)
        notes.warnings.append(f"{counted(len(remarks), 'remark')} not taken as a stage: {shown}.")
        staged, scored = ([e for e in group if e not in remarks] for group in (staged, scored))
    if scored:
        check_is_hypnogram(scored)
    if all_are_stages and others:
        raise unknown_event(others)
    if not (scored := scored or (staged if all_are_stages else [])):
        raise NoStagesError(_NO_STAGES)
    step = _regular_step(scored)
    check_duration(max(abs(scored[0].onset), abs(scored[-1].onset)), "the hypnogram")
    changes = [scored[0].onset] + [b.onset for a, b in pairwise(scored) if a.label != b.label]
    epoch_seconds = _epoch_seconds(changes, step, declared, settings, notes)
    phase, _ = grid_phase(changes, epoch_seconds)

    def is_epoch(event: Event) -> bool:
        """Movement and artefact are stages only where they take the place of epochs."""
        if meanings[event.label] != UNSCORED or all_are_stages or (step or 30) <= 2:
            return True
        if is_also_an_event(event.label) and step is None and not scored[0].duration:
            return False  # in a list of changes, it would end the stage that it lies in
        brief = 1 < event.duration < epoch_seconds / 2
        return not brief and share_on_grid([event.onset], phase, epoch_seconds) == 1

    marks = _marks(list(filter(is_epoch, staged)), meanings, step, epoch_seconds, notes)
    first = min(0.0, marks[0].onset) - tolerance(epoch_seconds) / 2
    origin = phase + math.ceil((first - phase) / epoch_seconds) * epoch_seconds
    night = place(marks, origin, epoch_seconds, notes)
    _check_time_unit(marks, night.count([UNSCORED]) == len(night), step, settings)
    if marks[0].onset - origin > epoch_seconds / 2:
        notes.assumptions.append(
            f"The first stage is at {marks[0].onset:g} s; unscored until then."
        )
    if missed := [e for e in others if is_missed_stage(e, night, origin, marks, step)]:
        raise unknown_event(missed)
    rest = [event for event in events if meanings.get(event.label, UNSCORED) == UNSCORED]
    return Scoring(night, origin, events=tuple(rest))


def _check_time_unit(
    marks: list[Mark], all_unscored: bool, step: float | None, settings: Settings
) -> None:
    """Minutes or epochs taken for seconds make most runs shorter than an epoch."""
    lengths = [mark.stop - mark.onset for mark in marks if mark.stage != UNSCORED]
    brief = sum(length < 0.9 * (settings.epoch_seconds or 20) for length in lengths)
    if (lengths and all_unscored) or (step is None and brief > max(3, len(lengths) / 3)):
        raise UltradianError(
            "many of its stages last less than an epoch, so its times may not be seconds. Head its "
            "columns 'onset' and 'duration', in seconds or with (min), or give --epoch-seconds."
        )


def _regular_step(scored: list[Event]) -> float | None:
    """The spacing of marks that come once an epoch. A list of changes does not repeat itself."""
    pairs = [(a, b) for a, b in pairwise(scored) if b.onset > a.onset]
    if not pairs or sum(a.label == b.label for a, b in pairs) < max(2, len(pairs) / 5):
        return None
    steps = (b.onset - a.onset for a, b in pairs)
    step, count = Counter(round(s, 0 if s > 0.9 else 3) for s in steps).most_common(1)[0]
    if count < len(pairs) / 2 or (60 < step <= 1800 and step % 30 == 0):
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
    staged: list[Event],
    meanings: dict[str, Stage],
    step: float | None,
    epoch_seconds: float,
    notes: Notes,
) -> list[Mark]:
    # Some formats give every mark the length of one sample.
    instants = all(event.duration <= 1 for event in staged) and step != 1
    following = dict(pairwise(sorted({event.onset for event in staged})))
    marks: list[Mark] = []
    for onset, duration, label, *_ in staged:
        stage = meanings[label]
        if duration and not instants:
            stop = onset + duration
        elif step:
            stop = onset + step
        elif onset in following:
            stop = following[onset]
        elif marks and stage in (UNSCORED, marks[-1].stage):
            stop = onset  # it only closes the night
        else:
            stop = onset + epoch_seconds
            notes.assumptions.append(f"The last stage, {stage}, has no end; it lasts one epoch.")
        marks.append(Mark(onset, stop, stage))
    return marks
