"""Tell a night from the summaries, logs and notes that hold stage words or small numbers too."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ultradian.hypnogram import SLEEP, UNSCORED
from ultradian.labels import Vocabulary, number_of, says_stage
from ultradian.notices import refusals
from ultradian.read.epochs.evidence import (
    comes_in_blocks,
    fills_a_nap,
    is_a_run_of_epochs,
    is_stage_word,
    mostly_repeats,
    spells_stages,
)
from ultradian.read.epochs.grid import lie_on_a_grid
from ultradian.read.epochs.look_alikes import are_only_notes
from ultradian.read.epochs.regular_rows import labels_at_regular_times
from ultradian.read.epochs.scoring import LONGEST_EPOCH, SHORTEST_EPOCH
from ultradian.read.event import Event
from ultradian.read.patterns import NEARLY_ALL, most, repeats
from ultradian.read.tables.cells import SAMPLED_ROWS
from ultradian.read.tables.table import Table
from ultradian.read.tables.time_columns import Columns, find_time_columns, is_time
from ultradian.read.tables.times import times_if_readable


def refuse_a_night_a_row(table: Table, vocabulary: Vocabulary) -> None:
    """Refuse a wide table whose stages run along its rows, and not down its columns."""
    across = [column[len(column) // 2] for column in table.columns]
    down = table.columns[len(across) // 2]
    is_wide = sum(map(vocabulary.is_stage, across)) > SAMPLED_ROWS
    if is_wide and repeats(across) / len(across) > repeats(down) / len(down):
        raise refusals.night_a_row()


def refuse_summary(table: Table, columns: Columns) -> None:
    """Refuse a table without times that has a row for each person, or measures each stage once."""
    rows = len(table.lines)
    labels = table.columns[columns.stage]
    first_onset = None if columns.seconds is None else number_of(table.columns[columns.seconds][0])
    has_lengths = first_onset is not None and table.named("duration") + table.named("end")
    is_timed = first_onset == 0 or has_lengths or columns.clock is not None
    if is_timed or rows < len(SLEEP) or mostly_repeats(labels):
        return
    others = [
        column
        for index, column in enumerate(table.columns)
        if index not in (columns.stage, columns.epoch)
    ]
    groups = (column for column in others if len(set(column)) <= rows / 2)
    is_by_stage = len(set(zip(labels, *groups, strict=True))) == rows
    is_by_person = any(len(set(table.columns[index])) == rows for index in table.named("night"))
    if is_by_person or (is_by_stage and any(most(map(is_time, column)) for column in others)):
        raise refusals.summary_table()


def refuse_notes(table: Table, events: Sequence[Event], vocabulary: Vocabulary) -> None:
    """Refuse stage words amid other text that have no length, and are few or timed by hand."""
    stages = [event for event in events if vocabulary.is_stage(event.label)]
    scored = [event for event in stages if vocabulary.word(event.label) != UNSCORED]
    is_bare = len(stages) == len(events) and table.is_plain
    if is_bare or any(event.duration or says_stage(event.label) for event in stages):
        return
    steps = [later.onset - earlier.onset for earlier, later in pairwise(events)]
    by_hand = all(step % 60 == 0 for step in steps) and most(step > LONGEST_EPOCH for step in steps)
    are_notes = by_hand or are_only_notes(scored, vocabulary, signal_seconds=0)
    if are_notes and not labels_at_regular_times(events, {}):
        raise refusals.only_notes()


def is_timed_as_stages(table: Table, index: int) -> bool:
    """Tell whether the labels of a column fill the time and change over it as stages do.

    In evenly spaced rows, a stage stays for several rows. Otherwise it changes only at the edge
    of an epoch.
    """
    column = table.columns[index]
    times = times_if_readable(table, find_time_columns(table, index))
    if not times:
        # A column that the table is sorted by, such as a group, never comes back to a value.
        comes_back = repeats(column) < len(column) - len(set(column))
        return mostly_repeats(column) and (comes_back or table.is_plain)
    steps = [later - earlier for earlier, later in pairwise(times.onsets)]
    lengths = zip(times.durations, steps, strict=False)
    if most(0 < duration < max(1, step / 2) for duration, step in lengths):
        return False
    is_regular = max(Counter(map(round, steps)).values(), default=0) >= NEARLY_ALL * len(steps)
    return mostly_repeats(column) if is_regular else lie_on_a_grid(times.onsets, SHORTEST_EPOCH / 2)


def shows_a_night(table: Table, columns: Columns) -> bool:
    """Tell whether the stage column shows a night by itself, whatever options were given."""
    column = table.columns[columns.stage]
    if table.roles[columns.stage] == "stage" or spells_stages(column):
        return True
    times = times_if_readable(table, columns)
    is_like_stages = is_timed_as_stages(table, columns.stage) and not comes_in_blocks(column)
    if times is None:
        return is_like_stages and is_a_run_of_epochs(column)
    rows = list(map(Event, times.onsets, times.durations, column))
    if is_like_stages and fills_a_nap(rows) and len(set(column)) > 2:
        return True
    # A few long stages may stand among many other events, and so may stages in unknown words.
    worded = [row for row in rows if is_stage_word(row.label)]
    is_scoring = not are_only_notes(worded, Vocabulary({}), signal_seconds=rows[-1].end)
    return (len({row.label for row in worded}) > 1 and is_scoring) or bool(
        labels_at_regular_times(rows, {})
    )
