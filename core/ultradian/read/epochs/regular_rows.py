"""Tell stages from other events by their times alone: stages begin at the edges of epochs."""

from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress, pairwise

from ultradian.hypnogram import UNSCORED, Stage
from ultradian.labels import code_of, simplified
from ultradian.limits import MAX_SECONDS
from ultradian.read.epochs.evidence import MOST_LABELS, comes_in_blocks, fills_a_nap, is_stage_word
from ultradian.read.epochs.grid import grid_phase, is_on_grid, tolerance
from ultradian.read.epochs.scoring import LONGEST_EPOCH, LONGEST_SAMPLE, USUAL_EPOCHS
from ultradian.read.event import Event
from ultradian.read.patterns import FEW, NEARLY_ALL, lists_changes, most, nearly_all, repeats

# Sleep systems export these once an epoch too.
_BODY_POSITIONS = ("supine", "prone", "left", "right", "upright", "rucken", "links", "rechts")


def _by_label(rows: Iterable[Event]) -> dict[str, list[Event]]:
    found = defaultdict(list)
    for row in sorted(rows):
        found[row.label].append(row)
    return found


def _usual_step(rows_by_label: dict[str, list[Event]]) -> int | None:
    """Return the seconds after which a label most often comes again, if that could be an epoch."""
    steps = Counter(
        round(later.onset - earlier.onset)
        for rows in rows_by_label.values()
        for earlier, later in pairwise(rows)
    )
    usable = Counter({step: count for step, count in steps.items() if 1 <= step <= LONGEST_EPOCH})
    return next((step for step, count in usable.most_common(1) if count > FEW), None)


def labels_off_the_grid(rows: Sequence[Event], staged: Sequence[Event]) -> set[str]:
    """Return the labels whose rows mostly begin inside the epochs that the other stages keep to.

    `staged` are the rows that would be read as stages. If they have no grid, the result is empty.
    """
    staged = sorted(staged)
    # Events may outnumber the stages once they are mapped, so stage words set the grid.
    worded = [row for row in staged if is_stage_word(row.label)]
    anchors = worded if len(worded) >= FEW else staged
    if len(anchors) < FEW:
        return set()
    step = (
        None if lists_changes([row.label for row in anchors]) else _usual_step(_by_label(anchors))
    )
    for seconds in dict.fromkeys([step, *USUAL_EPOCHS]):
        if not seconds or seconds <= LONGEST_SAMPLE:
            continue
        phase = grid_phase([row.onset for row in anchors], seconds)
        is_on = is_on_grid([row.onset for row in staged], phase, seconds)
        # A brief event that is on the grid by chance must not end the stage that it lies in.
        stages = [row for row in compress(staged, is_on) if not 1 < row.duration < seconds / 2]
        off_grid = compress(rows, ~is_on_grid([row.onset for row in rows], phase, seconds))
        inside = Counter(row.label for row in off_grid if _is_inside(row, stages, step, seconds))
        counts = Counter(row.label for row in rows)
        found = {label for label in inside if inside[label] > counts[label] / 2}
        found -= {label for label in found if _parts_two_runs(label, staged)}
        rest = [row.onset for row in staged if row.label not in found]
        if len(rest) >= FEW and nearly_all(is_on_grid(rest, phase, seconds)):
            return found
    return set()


def _is_inside(row: Event, stages: Sequence[Event], step: int | None, seconds: float) -> bool:
    """Tell whether a row begins while one of these stages lasts.

    A row that has its time to itself is a stage, such as wake that was scored to the second.
    """
    place = bisect(stages, row.onset, key=lambda stage: stage.onset)
    if not place:
        return False
    before = stages[place - 1]
    slack = tolerance(seconds)
    if before.duration > 1:
        return row.onset < before.end - slack / 2
    if place == len(stages):
        return False
    if step:
        return stages[place].onset <= before.onset + step + slack
    # In a list of changes, every row ends the one before, so only its label can speak against it.
    return not is_stage_word(row.label) and code_of(row.label) is None


def _parts_two_runs(label: str, staged: Sequence[Event]) -> bool:
    """Tell whether a list of changes needs this label, or else would name a stage twice running."""
    labels = [row.label for row in staged]
    if any(row.duration > 1 for row in staged) or not lists_changes(labels):
        return False
    return repeats([one for one in labels if one != label]) > repeats(labels) + 1


def labels_at_regular_times(rows: Sequence[Event], meanings: Mapping[str, Stage]) -> list[str]:
    """Return the labels without a meaning whose rows are epochs, in turn with the stages."""
    if not set(meanings.values()) - {UNSCORED}:
        rows = _epoch_by_epoch(rows)
    by_label = _by_label(row for row in rows if row.label)
    unknown = [label for label in by_label if label not in meanings]
    if sum(len(by_label[label]) for label in unknown) <= FEW or not (step := _usual_step(by_label)):
        return []

    def lasts_a_step(row: Event) -> bool:
        return not row.duration or abs(row.duration - step) <= tolerance(step)

    known = [row for label in by_label.keys() - unknown for row in by_label[label]]
    scored = [row for row in known if meanings[row.label] != UNSCORED]
    if len(scored) > FEW and not (
        _usual_step(_by_label(scored)) and most(map(lasts_a_step, scored))
    ):
        # The known stages are runs or changes, which leave no epoch to another label.
        return []
    commonest = max(by_label.values(), key=lambda own: _repeats_after(step, own))
    phase = grid_phase([row.onset for row in commonest], step)
    taken = {round((row.onset - phase) / step) for row in known}
    found = []
    for label in sorted(unknown, key=lambda label: -len(by_label[label])):
        own = by_label[label]
        epochs = [round((row.onset - phase) / step) for row in own]
        is_regular = most(is_on_grid([row.onset for row in own], phase, step))
        if is_regular and most(map(lasts_a_step, own)) and most(at not in taken for at in epochs):
            found.append(label)
            taken.update(epochs)
    series = [row for label in found for row in by_label[label]]
    if len(series) <= FEW or len(taken) < NEARLY_ALL * (max(taken) - min(taken)):
        return []
    is_position = any(word in simplified(label) for label in found for word in _BODY_POSITIONS)
    # Without one known stage, only the length and the number of labels speak for a night.
    is_other = is_position or comes_in_blocks([row.label for row in sorted(series)])
    is_like_a_night = fills_a_nap(series) and 2 < len(found) <= MOST_LABELS and not is_other
    return [label for label in by_label if label in found] if scored or is_like_a_night else []


def _epoch_by_epoch(rows: Sequence[Event]) -> Sequence[Event]:
    """Cut runs into their epochs, if there are runs of many lengths. A task's blocks have few."""
    for seconds in USUAL_EPOCHS:
        runs = [row for row in rows if row.duration and row.duration % seconds == 0]
        if (
            len({row.duration for row in runs}) > FEW / 2
            and sum(row.duration for row in runs) < MAX_SECONDS
        ):
            return [
                row._replace(onset=row.onset + epoch * seconds, duration=seconds)
                for row in runs
                for epoch in range(int(row.duration // seconds))
            ]
    return rows


def _repeats_after(step: int, rows: Sequence[Event]) -> int:
    return sum(round(later.onset - earlier.onset) == step for earlier, later in pairwise(rows))
