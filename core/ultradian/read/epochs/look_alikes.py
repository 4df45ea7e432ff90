"""Tell stages from the remarks, events and tables that only look like them."""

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

# One program writes all of a file's stages, so times that it means to be equal differ only by
# rounding.
_SAME_MOMENT_SECONDS = 0.1


def remarks_among(scored: Sequence[Event]) -> set[Event]:
    """Return the events that are remarks amid the scoring, such as "awake", and not stages.

    A remark is brief, and either lies inside a stage or is unlike the others in wording or timing.
    """
    ends = (event.end if event.duration >= SHORTEST_EPOCH else event.onset for event in scored)
    latest_ends = accumulate(ends, max)
    slack = tolerance(SHORTEST_EPOCH)
    inside = (
        event for event, end in zip(scored, latest_ends, strict=True) if end > event.onset + slack
    )
    remarks = {event for event in inside if event.duration < SHORTEST_EPOCH}
    instants = [event for event in scored[1:-1] if not event.duration]
    if not instants or len(scored) < FEW:
        return remarks
    if nearly_all(says_stage(event.label) for event in scored):
        remarks |= {event for event in instants if not says_stage(event.label)}
    onsets = [event.onset for event in scored]
    # Epochs of 20 s and of 30 s both lie on this grid.
    if lie_on_a_grid(onsets, SHORTEST_EPOCH):
        phase = grid_phase(onsets, SHORTEST_EPOCH)
        remarks |= {
            event for event in instants if not is_on_grid(event.onset, phase, SHORTEST_EPOCH)
        }
    return remarks


def refuse_scattered_events(scored: Sequence[Event], step: float | None) -> None:
    """Refuse a log of apnoeas, spindles or stimuli that notes the stage each of them fell in."""
    pairs = [
        (earlier, later)
        for earlier, later in pairwise(scored)
        if later.onset - earlier.onset > LONGEST_SAMPLE
    ]
    if step and step < SHORTEST_EPOCH and 2 * len(scored) * step < scored[-1].end - scored[0].end:
        # The events come in bursts, and leave most of the time empty.
        raise refusals.scattered_events()
    if step or len(pairs) < max(2, len(scored) / 2):
        return
    leave_holes = most(
        0 < earlier.duration < (later.onset - earlier.onset) / 2 for earlier, later in pairs
    )
    # Marks without a length come once an epoch, or else only where the stage changes.
    are_like_stages = [
        earlier.duration >= SHORTEST_EPOCH or earlier.label != later.label
        for earlier, later in pairs
    ]
    on_grid = lie_on_a_grid([event.onset for event in scored], SHORTEST_EPOCH / 2)
    enough_are_like_stages = most(are_like_stages) if on_grid else nearly_all(are_like_stages)
    if (len(pairs) >= FEW and not enough_are_like_stages) or (leave_holes and not on_grid):
        raise refusals.scattered_events()


def are_only_notes(stages: Sequence[Event], vocabulary: Vocabulary, signal_seconds: float) -> bool:
    """Tell whether the stages are only a technician's few notes, such as "awake" and "REM"."""
    if len(stages) >= FEW or sum(event.duration for event in stages) > signal_seconds / 2:
        return False
    if any(event.duration and says_stage(event.label) for event in stages):
        return False
    has_nrem = any(vocabulary.word(event.label) in (*NREM, None) for event in stages)
    onsets = [event.onset for event in stages]
    return not (has_nrem and len(onsets) > 1 and lie_on_a_grid(onsets, DEFAULT_EPOCH_SECONDS))


def is_missed_stage(
    hypnogram: Hypnogram, origin: float, marks: list[TimedStage], step: float | None, event: Event
) -> bool:
    """Tell whether an event with an unknown label takes the place of a stage.

    Such a label must not pass as some other event. `origin` is the onset of the first epoch.
    """
    seconds = hypnogram.epoch_seconds
    since_origin = event.onset - origin
    if not abs(since_origin) < MAX_SECONDS or not _is_whole_epochs(since_origin, seconds):
        return False
    index = round(since_origin / seconds)
    if 0 <= index < len(hypnogram) and hypnogram.stages[index] != UNSCORED:
        # In a list of changes, the stage before it has already run on over its place.
        is_change = step is None and not event.duration and _sounds_like_a_stage(event.label)
        return is_change and not any(_coincide(mark.onset, event.onset) for mark in marks)
    onset = event.onset + _SAME_MOMENT_SECONDS
    if any(mark.onset <= onset < mark.stop for mark in marks):
        return False
    whole_epochs = event.duration > seconds / 2 and _is_whole_epochs(event.duration, seconds)
    if marks[0].onset < event.onset and onset < marks[-1].stop:
        return whole_epochs or (not event.duration and step is not None)
    touches = _coincide(event.end, marks[0].onset) or _coincide(event.onset, marks[-1].stop)
    is_like_a_stage = _sounds_like_a_stage(event.label) or event.duration == seconds
    return whole_epochs and touches and is_like_a_stage


def _coincide(one: float, other: float) -> bool:
    return abs(one - other) <= _SAME_MOMENT_SECONDS


def _is_whole_epochs(seconds: float, epoch_seconds: float) -> bool:
    return _coincide((seconds + epoch_seconds / 2) % epoch_seconds, epoch_seconds / 2)


def _sounds_like_a_stage(label: str) -> bool:
    word = simplified(label)
    hints = ("stage", "sleep", "nrem", "deep")
    return code_of(label) is not None or any(hint in word for hint in hints)
