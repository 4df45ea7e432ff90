"""Read a table whose rows have times."""

from dataclasses import replace
from itertools import accumulate, groupby, pairwise

from ultradian.clock import Start, seconds_until
from ultradian.labels import Vocabulary, number_of
from ultradian.light_switches import switch_of
from ultradian.notices import refusals
from ultradian.read.epochs.clock_change import on_a_steady_clock
from ultradian.read.epochs.events import score_events
from ultradian.read.epochs.regular_rows import labels_off_the_grid
from ultradian.read.epochs.scoring import USUAL_EPOCHS, Declared, Scoring, SourceRows
from ultradian.read.event import Event
from ultradian.read.notes import Notes
from ultradian.read.patterns import FEW, NEARLY_ALL, lists_changes
from ultradian.read.tables.markers import at_their_rows, markers_in
from ultradian.read.tables.not_nights import refuse_notes
from ultradian.read.tables.table import Table
from ultradian.read.tables.time_columns import Columns, mostly
from ultradian.read.tables.times import Times, read_times, seconds_in, times_if_readable
from ultradian.settings.model import Settings

# At a row a second this is 50 min. No night has that many epochs or minutes.
_FEWEST_ROWS_OF_SECONDS = 3000


def find_times(table: Table, columns: Columns, times_mark: str | None) -> Times | None:
    """Return the onset and duration of each row, or None if the rows are simply epochs.

    `times_mark` says whether a row's only time is its "start" or its "end".
    """
    end_columns = _numeric_columns(table, "end")
    duration_columns = _numeric_columns(table, "duration")
    if columns.onset is not None and (table.named("onset") or not end_columns):
        times = read_times(table, columns)
        if times.start or any(times.durations):
            return times
        onsets = times.onsets
        labels = table.columns[columns.stage]
        # Ends do not begin at 0. If the rows are equally long, the second end is twice the first.
        may_be_ends = min(onsets) > 0 and (lists_changes(labels) or onsets[1:2] == [2 * onsets[0]])
        if may_be_ends and times_mark is None and not table.header[columns.onset]:
            raise refusals.starts_or_ends()
        return Times.from_ends(times.onsets) if times_mark == "end" else times
    if columns.epoch is not None or not (end_columns or duration_columns):
        return None
    seconds = seconds_in(table, (end_columns or duration_columns)[0])
    if end_columns or times_mark == "end":
        return Times.from_ends(seconds)
    # Durations that only ever rise may really be ends.
    if (
        times_mark is None
        and len(seconds) > FEW
        and all(earlier < later for earlier, later in pairwise(seconds))
    ):
        raise refusals.starts_or_ends()
    return Times.from_ends(list(accumulate(seconds)))


def with_events_set_apart(
    table: Table, columns: Columns, vocabulary: Vocabulary
) -> tuple[Table, set[str]]:
    """Find the labels that are events, whatever --map or the stage column says of their rows.

    Some tables repeat the current stage beside each event. Such a row gets its event's label.
    """
    named = [index for index in table.named("event") if index != columns.stage]
    stages = table.columns[columns.stage]
    # Otherwise, the events are found when the night is read, which spares reading its times twice.
    has_repeats = columns.onset is not None and len(set(table.columns[columns.onset])) < len(stages)
    if not (named or has_repeats):
        return table, set()
    if not (times := times_if_readable(table, columns)):
        return table, set()
    found: set[str] = set()
    for index in (*named, columns.stage):
        labels = table.columns[index]
        rows = list(map(Event, times.onsets, times.durations, labels))
        staged = [
            row for row, stage in zip(rows, stages, strict=True) if vocabulary.is_stage(stage)
        ]
        events = labels_off_the_grid(rows, staged) - {""}
        stages = tuple(
            own if own in events else stage for own, stage in zip(labels, stages, strict=True)
        )
        found |= events
    relabelled = [stages if at == columns.stage else one for at, one in enumerate(table.columns)]
    return replace(table, columns=relabelled), found


def _numeric_columns(table: Table, role: str) -> list[int]:
    return [index for index in table.named(role) if mostly(table.columns[index], number_of)]


def score_by_time(
    table: Table,
    columns: Columns,
    times: Times,
    declared: Declared,
    settings: Settings,
    notes: Notes,
) -> Scoring:
    """Make a scoring from the rows as timed events, with the lights markers among them."""
    stage = columns.stage
    vocabulary = Vocabulary(settings.label_map)
    labels = table.columns[stage]
    start = times.start
    counts_up = times.onsets[:3] in ([0, 1, 2], [1, 2, 3])
    if counts_up and len(labels) < _FEWEST_ROWS_OF_SECONDS and not settings.epoch_seconds:
        raise refusals.times_that_count()
    only_stages = table.other_types is not None or table.roles[stage] == "stage"
    if only_stages and not table.named("event"):
        labels = tuple(label or "?" for label in labels)
    events = list(map(Event, times.onsets, times.durations, labels, table.lines))
    if not columns.are_declared:
        refuse_notes(table, events, vocabulary)
    if start is not None and columns.seconds is None:
        # With nothing but clock times, the hypnogram begins at its first stage.
        events = on_a_steady_clock(events, start, vocabulary.is_stage, notes)
        zero = min((event.onset for event in events if vocabulary.is_stage(event.label)), default=0)
        zero -= _seconds_before_first_row(table, columns, times.onsets)
        events = [event._replace(onset=event.onset - zero) for event in events]
        start = start.later(zero)
    scoring = score_events(events, declared, settings, notes, all_are_stages=only_stages)
    markers = at_their_rows(markers_in(table), table.lines, [event.onset for event in events])
    stage_rows = [
        row
        for row, label in enumerate(labels)
        if vocabulary.is_stage(label) or (only_stages and not switch_of(label))
    ]
    staged = table if len(stage_rows) == len(events) else table.only(stage_rows)
    onsets = [events[row].onset - scoring.onset for row in stage_rows]
    source = SourceRows(table.header, staged.columns, stage, onsets)
    epochs = len(scoring.hypnogram)
    one_row_an_epoch = NEARLY_ALL * epochs <= len(stage_rows) <= epochs
    others = (*scoring.events, *markers, *_events_of_other_types(table, columns, scoring, start))
    scoring = replace(scoring, events=others)
    return replace(scoring, start=start, source=source if one_row_an_epoch else None)


def _events_of_other_types(
    table: Table, columns: Columns, scoring: Scoring, start: Start | None
) -> list[Event]:
    """Return as events the rows that a column of types sets apart from the stages.

    If the table has clock times, only the lights markers among them are returned.
    """
    rest = table.other_types
    if rest is None or not rest.lines:
        return []
    times = times_if_readable(rest, columns)
    if times is None:
        return []
    markers = at_their_rows(markers_in(rest), rest.lines, times.onsets)
    if start is None:
        return [*map(Event, times.onsets, times.durations, rest.columns[columns.stage]), *markers]
    clock_at_zero = (times.start or start).time
    return [
        marker._replace(onset=seconds_until(clock_at_zero + marker.onset, start.time, scoring.end))
        for marker in markers
    ]


def is_to_the_minute(times: Times) -> bool:
    """Tell whether the clock times have lost their seconds, as they can in a spreadsheet.

    The sign is that every minute but the first and the last has exactly two rows.
    """
    rows_per_time = [len(list(group)) for _, group in groupby(times.onsets)]
    inner = rows_per_time[1:-1]
    return len(inner) > 1 and set(inner) == {2} and all(onset % 60 == 0 for onset in times.onsets)


def _seconds_before_first_row(table: Table, columns: Columns, onsets: list[float]) -> float:
    """Return the seconds from the start of epoch 1 to the first row.

    This is 0 unless the table has epoch numbers beside its clock times, and they begin above 1.
    """
    if columns.epoch is None or columns.epoch not in table.named("epoch") or len(onsets) <= 1:
        return 0
    first, second = (number_of(cell) or 0 for cell in table.columns[columns.epoch][:2])
    step = round(onsets[1] - onsets[0])
    return max(first - 1, 0) * step if second == first + 1 and step in USUAL_EPOCHS else 0
