"""Tells stages from the remarks, events and tables that only look like them."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from ultradian.hypnogram import NREM, UNSCORED, Hypnogram
from ultradian.labels import Vocabulary, code_of, says_stage, simplified
from ultradian.limits import MAX_SECONDS
from ultradian.notices import refusals
from ultradian.read.epochs.grid import TimedStage, grid_phase, is_on_grid, lie_on_a_grid, tolerance
from ultradian.read.epochs.scoring import DEFAULT_EPOCH_SECONDS, LONGEST_SAMPLE, SHORTEST_EPOCH
from ultradian.read.event import Event
from ultradian.read.patterns import FEW, most, nearly_all

_SAME_MOMENT = 0.1  # seconds; one program writes a file's stages, so they differ only by rounding


def remarks_among(scored: Sequence[Event]) -> set[Event]:
    """Notes such as "awake" amid the scoring: brief, and inside a stage or unlike the others."""
    ends = accumulate((e.end if e.duration >= SHORTEST_EPOCH else e.onset for e in scored), max)
    slack = tolerance(SHORTEST_EPOCH)
    inside = (e for e, end in zip(scored, ends, strict=True) if end > e.onset + slack)
    remarks = {event for event in inside if event.duration < SHORTEST_EPOCH}
    instants = [event for event in scored[1:-1] if not event.duration]
    if not instants or len(scored) < FEW:
        return remarks
    if nearly_all(says_stage(event.label) for event in scored):
        remarks |= {event for event in instants if not says_stage(event.label)}
    onsets = [event.onset for event in scored]
    if lie_on_a_grid(onsets, SHORTEST_EPOCH):  # which epochs of 20 s and of 30 s both do
        phase = grid_phase(onsets, SHORTEST_EPOCH)
        remarks |= {e for e in instants if not is_on_grid(e.onset, phase, SHORTEST_EPOCH)}
    return remarks


def refuse_scattered_events(scored: Sequence[Event], step: float | None) -> None:
    """A log of apnoeas, spindles or stimuli may note the stage that each of them fell in."""
    pairs = [(a, b) for a, b in pairwise(scored) if b.onset - a.onset > LONGEST_SAMPLE]
    if step and step < SHORTEST_EPOCH and 2 * len(scored) * step < scored[-1].end - scored[0].end:
        raise refusals.scattered_events()  # they come in bursts, and leave most of the time empty
    if step or len(pairs) < max(2, len(scored) / 2):
        return
    leave_holes = most(0 < a.duration < (b.onset - a.onset) / 2 for a, b in pairs)
    # Marks without a length come once an epoch, or else only where the stage changes.
    changes = [a.duration >= SHORTEST_EPOCH or a.label != b.label for a, b in pairs]
    on_grid = lie_on_a_grid([event.onset for event in scored], SHORTEST_EPOCH / 2)
    repeat = len(pairs) >= FEW and not (most if on_grid else nearly_all)(changes)
    if repeat or (leave_holes and not on_grid):
        raise refusals.scattered_events()


def are_only_notes(stages: Sequence[Event], vocabulary: Vocabulary, signal_seconds: float) -> bool:
    """A technician's few notes, such as "awake" and "REM", are no hypnogram."""
    if len(stages) >= FEW or sum(event.duration for event in stages) > signal_seconds / 2:
        return False
    if any(event.duration and says_stage(event.label) for event in stages):
        return False
    has_nrem = any(vocabulary.word(event.label) in (*NREM, None) for event in stages)
    onsets = [event.onset for event in stages]
    return not (has_nrem and len(onsets) > 1 and lie_on_a_grid(onsets, DEFAULT_EPOCH_SECONDS))


def is_missed_stage(
    event: Event, hypnogram: Hypnogram, origin: float, marks: list[TimedStage], step: float | None
) -> bool:
    """An unknown label that takes a stage's place must not pass as some other event."""
    seconds = hypnogram.epoch_seconds
    if not abs(event.onset - origin) < MAX_SECONDS or not _is_whole(event.onset - origin, seconds):
        return False
    index = round((event.onset - origin) / seconds)
    if 0 <= index < len(hypnogram) and hypnogram.stages[index] != UNSCORED:
        # In a list of changes, the stage before it has already run on over its place.
        is_change = step is None and not event.duration and _sounds_like_a_stage(event.label)
        return is_change and not any(_coincide(mark.onset, event.onset) for mark in marks)
    onset = event.onset + _SAME_MOMENT
    if any(mark.onset <= onset < mark.stop for mark in marks):
        return False
    whole_epochs = event.duration > seconds / 2 and _is_whole(event.duration, seconds)
    if marks[0].onset < event.onset and onset < marks[-1].stop:
        return whole_epochs or (not event.duration and step is not None)
    touches = _coincide(event.end, marks[0].onset) or _coincide(event.onset, marks[-1].stop)
    is_like_a_stage = _sounds_like_a_stage(event.label) or event.duration == seconds
    return whole_epochs and touches and is_like_a_stage


def _coincide(one: float, other: float) -> bool:
    return abs(one - other) <= _SAME_MOMENT


def _is_whole(seconds: float, epoch_seconds: float) -> bool:
    return _coincide((seconds + epoch_seconds / 2) % epoch_seconds, epoch_seconds / 2)


def _sounds_like_a_stage(label: str) -> bool:
    word = simplified(label)
    return code_of(label) is not None or any(p in word for p in ("stage", "sleep", "nrem", "deep"))
