"""Tells stages from the remarks, events and tables that only look like them."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from statistics import median

from ultradian.errors import NoStagesError, UltradianError
from ultradian.hypnogram import UNSCORED, Hypnogram
from ultradian.labels import code_of, says_stage, simplified
from ultradian.read.epochs.grid import Mark, grid_phase, share_on_grid
from ultradian.read.epochs.translate import unknown_label
from ultradian.read.event import Event

_FINEST_GRID = 10.0  # 20 s and 30 s epochs both lie on it


def unknown_event(events: Sequence[Event]) -> UltradianError:
    first, *rest = dict.fromkeys(event.label for event in events)
    where = f"line {events[0].line}" if events[0].line else f"at {events[0].onset:g} s"
    return unknown_label(first, where, rest)


def refuse_unknown_scoring(events: Sequence[Event]) -> None:
    """A few labels, an epoch long and back to back, are stages in words we do not know."""
    epochs = [event for event in events if event.duration in (20, 30)]
    back_to_back = sum(abs(b.onset - a.onset - a.duration) < 0.5 for a, b in pairwise(epochs))
    if back_to_back >= 20 and 1 < len({event.label for event in epochs}) <= 8:
        raise unknown_event(epochs)


def remarks_among(scored: Sequence[Event]) -> set[Event]:
    """Notes such as "awake" amid the scoring: brief, and inside a stage or unlike the others."""
    ends = accumulate((e.onset + e.duration * (e.duration >= 10) for e in scored), max)
    remarks = {
        e for e, end in zip(scored, ends, strict=True) if e.duration < 5 and end > e.onset + 1
    }
    instants = [event for event in scored[1:-1] if not event.duration]
    if not instants or len(scored) < 8:
        return remarks
    if sum(says_stage(event.label) for event in scored) >= 0.8 * len(scored):
        remarks |= {event for event in instants if not says_stage(event.label)}

    onsets = [event.onset for event in scored]
    phase, share = grid_phase(onsets, _FINEST_GRID)
    if 0.8 <= share < 1:
        remarks |= {e for e in instants if not share_on_grid([e.onset], phase, _FINEST_GRID)}
    return remarks


def check_is_hypnogram(scored: Sequence[Event]) -> None:
    """A table of apnoeas or spindles may note the stage that each of them fell in."""
    pairs = [(a, b.onset - a.onset, b) for a, b in pairwise(scored) if b.onset - a.onset > 2]
    # Evenly spaced far apart, they are more likely stages with times in samples.
    if len(pairs) < max(7, len(scored) / 2) or min(gap for _, gap, _ in pairs) > 1000:
        return
    on_grid = grid_phase([event.onset for event in scored], 5)[1] >= 0.7
    usual = median(gap for _, gap, _ in pairs)
    if usual <= 61 and sum(abs(gap - usual) < 1.5 for _, gap, _ in pairs) >= len(pairs) / 2:
        return
    leave_holes = sum(0 < a.duration < gap / 2 for a, gap, _ in pairs) > len(pairs) / 2
    # Marks that come neither once an epoch nor only at changes.
    repeat = sum(a.duration < 10 and a.label == b.label for a, _, b in pairs) > len(pairs) / 2
    only_numbers = all(code_of(event.label) is not None and not event.duration for event in scored)
    if repeat or (not on_grid and (leave_holes or only_numbers)):
        raise NoStagesError("its rows are events at irregular times, not the stages of a night.")


def is_missed_stage(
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
