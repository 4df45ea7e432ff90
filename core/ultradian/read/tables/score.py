"""The one table reader: finds the stages and their times, then reads the shape it sees."""

from dataclasses import replace
from itertools import groupby
from pathlib import Path

from ultradian.clock import Start
from ultradian.errors import UltradianError
from ultradian.labels import Vocabulary, number_of, simplified
from ultradian.read.epochs.events import score_events
from ultradian.read.epochs.scoring import Scoring, SourceRows
from ultradian.read.epochs.translate import Declared
from ultradian.read.event import Event
from ultradian.read.notes import Notes
from ultradian.read.tables.by_row import score_by_row, warn_of_blank_lines
from ultradian.read.tables.cells import Cells
from ultradian.read.tables.moments import parse_moment
from ultradian.read.tables.nights import one_night
from ultradian.read.tables.stage_column import find_stage_column, is_serial
from ultradian.read.tables.table import Table, make_table, role_of
from ultradian.read.tables.time_columns import (
    TimeColumns,
    Times,
    find_time_columns,
    has_time,
    read_times,
    times_from_durations,
    times_from_ends,
)
from ultradian.read.tables.titles import declared_by, stated_start
from ultradian.settings import Settings

_STAGE_TYPES = {"stage", "stages", "sleepstage", "sleepstages", "stagesstages", "hypnogram"}


def score_table(cells: Cells, path: Path, settings: Settings, notes: Notes) -> Scoring:
    vocabulary = Vocabulary(settings.label_map)
    whole = make_table(cells, vocabulary, notes)
    typed = _stage_rows(whole)
    table = typed or whole
    stage = find_stage_column(table, vocabulary, settings.stage_column)
    if len(table.columns) > 1:
        notes.assumptions.append(f"Stages from column {table.column_name(stage)}.")
    columns = find_time_columns(table, stage)
    table = one_night(table, stage, columns, settings.pick_night)
    declared = declared_by(table, stage, path)
    times = None
    if settings.row_seconds is None:
        if columns.onset is not None and not table.named("onset"):
            times = times_from_ends(table, stage)
        if columns.onset is not None and times is None:
            table = _without_remarks(table, columns.onset, stage, vocabulary)
            times = read_times(table, columns, stage)
        elif times is None and columns.epoch is None:
            times = times_from_ends(table, stage) or times_from_durations(table)
    if times is None or _is_to_the_minute(times):
        if columns.epoch is None:
            warn_of_blank_lines(table, cells, notes)
        scoring = score_by_row(table, stage, columns, declared, settings, notes)
        if columns.clock is not None and (first := parse_moment(table.columns[columns.clock][0])):
            # Cut to the minute, a first row that has its minute to itself is the second half.
            late = 30 if times and times.onsets[0] != times.onsets[1] else 0
            scoring = replace(scoring, start=Start(first.time + late))
    else:
        scoring = _by_time(table, stage, columns, times, bool(typed), declared, settings, notes)
        if typed is not None and times.start is None and columns.onset is not None:
            scoring = replace(scoring, events=_all_events(whole, columns, stage))
    return replace(scoring, start=scoring.start or stated_start(table), align_by_clock=True)


def _stage_rows(table: Table) -> Table | None:
    """Where a column gives each row's type (Snooz's group, BrainVision's Type), the stages."""
    for column in table.columns:
        values = () if is_serial(column) else set(column)
        types = {v for v in values if simplified(v) in _STAGE_TYPES} if len(values) < 200 else ()
        # One such cell among many is a repeated header.
        rows = [row for row, value in enumerate(column) if value in types] if types else []
        if len(table.columns) > 1 and len(rows) > min(3, len(column) / 2):
            return table.only(rows)
    return None


def _all_events(table: Table, columns: TimeColumns, stage: int) -> tuple[Event, ...]:
    table = table.only(
        [r for r in range(len(table.lines)) if has_time(table, columns.onset or 0, r)]
    )
    times = read_times(table, columns, stage)
    return tuple(map(Event, times.onsets, times.durations, table.columns[stage]))


def _without_remarks(table: Table, onset: int, stage: int, vocabulary: Vocabulary) -> Table:
    """A row with neither a time nor a stage, such as a footer, says nothing of the night."""
    rows = [
        row
        for row, label in enumerate(table.columns[stage])
        if vocabulary.word(label) or vocabulary.is_code(label) or has_time(table, onset, row)
    ]
    return table if len(rows) in (0, len(table.lines)) else table.only(rows)


def _is_to_the_minute(times: Times) -> bool:
    """A spreadsheet may have cut the seconds off a clock column: two rows to a minute."""
    inner = [len(list(group)) for _, group in groupby(times.onsets)][1:-1]
    return len(inner) > 2 and set(inner) == {2} and all(t % 60 == 0 for t in times.onsets)


def _by_time(
    table: Table,
    stage: int,
    columns: TimeColumns,
    times: Times,
    typed: bool,
    declared: Declared,
    settings: Settings,
    notes: Notes,
) -> Scoring:
    labels = table.columns[stage]
    onsets, start = times.onsets, times.start
    if start is not None and columns.seconds is None:
        # With nothing but clock times, the hypnogram begins at its first stage.
        vocabulary = Vocabulary(settings.label_map)
        stages = {v for v in set(labels) if vocabulary.word(v) or vocabulary.is_code(v)}
        zero = min((t for t, v in zip(onsets, labels, strict=True) if v in stages), default=0)
        zero -= _epochs_before(table, columns, onsets)
        onsets, start = [onset - zero for onset in onsets], start.later(zero)
    if onsets[:3] in ([0, 1, 2], [1, 2, 3]) and len(onsets) < 3000 and not settings.epoch_seconds:
        raise UltradianError(
            "its times rise by 1 a row, which could be seconds, minutes or epochs. Give the length "
            "of a row, for example --set row_seconds=30."
        )
    only_stages = typed or role_of(table.header[stage]) == "stage"
    if only_stages and not table.named("event"):
        labels = tuple(label or "?" for label in labels)
    events = list(map(Event, onsets, times.durations, labels, table.lines))
    scoring = score_events(events, declared, settings, notes, all_are_stages=only_stages)
    source = SourceRows(table.header, table.columns, stage, [t - scoring.onset for t in onsets])
    one_row_an_epoch = 0.9 * len(scoring.hypnogram) <= len(onsets) <= len(scoring.hypnogram)
    return replace(scoring, start=start, source=source if one_row_an_epoch else None)


def _epochs_before(table: Table, columns: TimeColumns, onsets: list[float]) -> float:
    """Seconds before the first row of a table that has both clock times and epoch numbers."""
    if columns.epoch not in table.named("epoch") or columns.epoch is None or len(onsets) < 2:
        return 0
    first, second = (number_of(cell) or 0 for cell in table.columns[columns.epoch][:2])
    step = onsets[1] - onsets[0]
    return max(first - 1, 0) * round(step) if second == first + 1 and round(step) in (20, 30) else 0
