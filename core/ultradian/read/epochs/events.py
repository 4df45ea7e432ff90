"""Make a hypnogram from timed events, some of which are stages."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from ultradian.errors import UnclearCodingError
from ultradian.hypnogram import UNSCORED, Hypnogram, Stage
from ultradian.labels import code_of, is_also_an_event
from ultradian.limits import MAX_SECONDS, check_duration
from ultradian.notices import refusals
from ultradian.notices import stages as about_stages
from ultradian.read.epochs import look_alikes
from ultradian.read.epochs.grid import (
    TimedStage,
    grid_phase,
    is_on_grid,
    lie_on_a_grid,
    place,
    tolerance,
)
from ultradian.read.epochs.scoring import (
    DEFAULT_EPOCH_SECONDS,
    LONGEST_EPOCH,
    LONGEST_SAMPLE,
    SHORTEST_EPOCH,
    USUAL_EPOCHS,
    Declared,
    Scoring,
)
from ultradian.read.epochs.stage_rows import Rows, sort_rows
from ultradian.read.epochs.translate import unknown_events
from ultradian.read.event import Event
from ultradian.read.notes import Notes
from ultradian.read.patterns import lists_changes, repeats
from ultradian.settings.model import Settings

_GRIDS = (*USUAL_EPOCHS, DEFAULT_EPOCH_SECONDS / 2, SHORTEST_EPOCH)
# Programs cut long runs of a stage into pieces of up to this length. The limit stays below 3000,
# which is the spacing of 30 s epochs whose times count samples at 100 Hz.
_LONGEST_CHUNK_SECONDS = 1800
# Where marks come once an epoch, a mark that lasts longer than this many seconds is a slip.
_LONGEST_RUN_AMONG_EPOCHS = 6 * 3600


class _Grid(NamedTuple):
    epoch_seconds: float
    # Epochs begin this many seconds after each multiple of their length.
    phase: float
    # This is the spacing of marks that come once an epoch. It is None in a list of changes.
    step: float | None


def score_events(
    events: Sequence[Event],
    declared: Declared,
    settings: Settings,
    notes: Notes,
    *,
    all_are_stages: bool = False,
) -> Scoring:
    """Make a scoring from the events that are stages, and keep the other events beside it.

    With `all_are_stages`, the file is known to list only stages, so an unknown label is an error.
    """
    try:
        rows = sort_rows(events, declared, settings, notes, all_are_stages)
    except UnclearCodingError:
        # A log of spindles that notes their stages has no coding to ask about.
        numbered = sorted(event for event in events if code_of(event.label) is not None)
        look_alikes.refuse_scattered_events(numbered, regular_step(numbered))
        raise
    step = regular_step(rows.scored)
    look_alikes.refuse_scattered_events(rows.scored, step)
    if all_are_stages and rows.unknown:
        raise unknown_events(rows.unknown, declared)
    scored = rows.scored or (rows.staged if all_are_stages else [])
    if not scored:
        raise refusals.no_stage_events()
    _refuse_absurd_times(rows.staged, step)

    grid = _find_grid(scored, step, declared, settings, notes)
    staged = rows.staged if all_are_stages else _without_brief_unscored(rows, grid)
    marks = _marks(staged, rows.meanings, grid, notes)
    night, origin = _on_grid(marks, grid, notes)

    is_missed = partial(look_alikes.is_missed_stage, night, origin, marks, step)
    if missed := list(filter(is_missed, rows.unknown)):
        raise unknown_events(missed, declared)
    lost = tuple(
        row
        for row in rows.naming_a_stage
        if not _is_in_night(night, origin, row, rows.meanings[row.label], step)
    )
    used = [row.line for row in {*rows.naming_a_stage, *staged}.difference(lost)]
    used += (row.line for row in rows.overruled)
    return Scoring(night, onset=origin, events=rows.others, used_lines=used, lost_rows=lost)


def _is_in_night(
    night: Hypnogram, origin: float, row: Event, stage: Stage, step: float | None
) -> bool:
    """Tell whether a row made it into the night: an epoch that it reaches has its stage."""
    seconds = night.epoch_seconds
    if step and step < seconds and row.duration <= seconds:
        # Several rows make an epoch, and the epochs in which they differ are reported anyway.
        return True
    onset = row.onset - origin + tolerance(seconds)
    stop = onset + (row.duration if row.duration > 1 else seconds) - 2 * tolerance(seconds)
    first = int(onset // seconds)
    last = int(max(onset, stop) // seconds)
    return first >= len(night) or stage in night.stages[max(first, 0) : last + 1]


def regular_step(scored: Sequence[Event]) -> float | None:
    """Return the seconds between marks that come once an epoch, or None if they do not come so."""
    # Of several marks with one onset, only the first counts.
    apart = list(scored[:1])
    apart += (later for earlier, later in pairwise(scored) if later.onset > earlier.onset)
    labels = [event.label for event in apart]
    if repeats(labels) <= 1 or lists_changes(labels):
        return None
    steps = [later.onset - earlier.onset for earlier, later in pairwise(apart)]
    rounded = Counter(round(seconds) if seconds > 1 / 2 else seconds for seconds in steps)
    ((step, count),) = rounded.most_common(1)
    is_chunk = LONGEST_EPOCH < step <= _LONGEST_CHUNK_SECONDS and step % DEFAULT_EPOCH_SECONDS == 0
    if count < len(steps) / 2 or is_chunk:
        return None
    if not 1 <= step <= LONGEST_EPOCH:
        raise refusals.odd_spacing(step)
    return float(step)


def _refuse_absurd_times(staged: Sequence[Event], step: float | None) -> None:
    longest = max(staged, key=lambda event: event.duration)
    if longest.duration > MAX_SECONDS or (step and longest.duration > _LONGEST_RUN_AMONG_EPOCHS):
        raise refusals.endless_stage(longest.place, longest.label, longest.duration)
    check_duration(max(abs(staged[0].onset), abs(staged[-1].onset)), "the hypnogram")


def _find_grid(
    scored: list[Event], step: float | None, declared: Declared, settings: Settings, notes: Notes
) -> _Grid:
    """Decide how long the epochs are and where they begin, and note the reason for the length."""
    changes = [scored[0].onset]
    changes += (later.onset for earlier, later in pairwise(scored) if earlier.label != later.label)
    if settings.epoch_seconds:
        seconds = settings.epoch_seconds
        reason = "as set"
    elif step and step > LONGEST_SAMPLE:
        seconds = step
        reason = "from the spacing of the stages"
    elif declared.epoch_seconds and declared.epoch_seconds > LONGEST_SAMPLE:
        seconds = declared.epoch_seconds
        reason = "as stated"
    elif fitting := [grid for grid in _GRIDS if lie_on_a_grid(changes, grid)]:
        seconds = fitting[0]
        reason = "from the times of the stage changes"
    else:
        seconds = DEFAULT_EPOCH_SECONDS
        reason = "assumed"
    notes.assumptions.append(about_stages.epoch_length(seconds, reason))
    return _Grid(seconds, grid_phase(changes, seconds), step)


def _without_brief_unscored(rows: Rows, grid: _Grid) -> list[Event]:
    is_list_of_changes = grid.step is None and not rows.scored[0].duration
    return [
        row
        for row in rows.staged
        if rows.meanings[row.label] != UNSCORED or _is_epoch(row, grid, is_list_of_changes)
    ]


def _is_epoch(unscored: Event, grid: _Grid, is_list_of_changes: bool) -> bool:
    """Tell whether an event such as a movement or an artefact stands for unscored epochs.

    It does so only where it takes the place of epochs. Otherwise it is an event within a stage.
    """
    if grid.step and grid.step <= LONGEST_SAMPLE:
        return True
    if is_list_of_changes and is_also_an_event(unscored.label):
        # Taken as a stage, it would end the stage that it lies in.
        return False
    is_brief = 1 < unscored.duration < grid.epoch_seconds / 2
    return not is_brief and bool(is_on_grid(unscored.onset, grid.phase, grid.epoch_seconds))


def _marks(
    staged: list[Event], meanings: Mapping[str, Stage], grid: _Grid, notes: Notes
) -> list[TimedStage]:
    """Give each stage its end: by its duration, by the marks' spacing, or at the next stage."""
    # Some formats give every mark the length of one sample.
    are_instants = all(event.duration <= 1 for event in staged) and grid.step != 1
    next_onset = dict(pairwise(sorted({event.onset for event in staged})))
    marks: list[TimedStage] = []
    for event in staged:
        onset = event.onset
        stage = meanings[event.label]
        if event.duration and not are_instants:
            stop = event.end
        elif grid.step:
            stop = onset + grid.step
        elif onset in next_onset:
            stop = next_onset[onset]
        elif marks and stage in (UNSCORED, marks[-1].stage):
            # This last mark only closes the night.
            stop = onset
        else:
            stop = onset + grid.epoch_seconds
            notes.assumptions.append(about_stages.last_stage_open(stage))
        marks.append(TimedStage(onset, stop, stage))
    return marks


def _on_grid(marks: list[TimedStage], grid: _Grid, notes: Notes) -> tuple[Hypnogram, float]:
    """Return the hypnogram, and the onset of its first epoch.

    The hypnogram begins at time zero, or at the first mark if that is earlier.
    """
    seconds = grid.epoch_seconds
    first = min(0.0, marks[0].onset) - tolerance(seconds) / 2
    origin = grid.phase + math.ceil((first - grid.phase) / seconds) * seconds
    hypnogram = place(marks, origin, seconds, notes)
    if marks[0].onset - origin > seconds / 2:
        notes.assumptions.append(about_stages.first_stage_late(marks[0].onset))
    return hypnogram, origin
