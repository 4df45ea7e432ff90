"""Read any table: find its stages and their times, then score it by row or by time."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from ultradian.clock import Start
from ultradian.errors import NoStagesError, UltradianError
from ultradian.hypnogram import UNSCORED
from ultradian.labels import Vocabulary, describes_stages, number_of, simplified, stage_of
from ultradian.notices import refusals
from ultradian.notices import stages as about_stages
from ultradian.read.epochs.moments import parse_moment
from ultradian.read.epochs.parts import ALL, LIST_NIGHTS, Part, pick_part
from ultradian.read.epochs.scoring import DEFAULT_EPOCH_SECONDS, LONGEST_EPOCH, Declared, Scoring
from ultradian.read.event import Event
from ultradian.read.notes import Notes
from ultradian.read.tables.by_row import score_by_row
from ultradian.read.tables.by_time import (
    find_times,
    is_to_the_minute,
    score_by_time,
    with_events_set_apart,
)
from ultradian.read.tables.markers import markers_above, with_markers, without_marker_rows
from ultradian.read.tables.nights import epochs_run_on, rows_by_night
from ultradian.read.tables.not_nights import refuse_a_night_a_row, refuse_summary, shows_a_night
from ultradian.read.tables.stage_column import find_stage_column, named_column
from ultradian.read.tables.table import Table, is_serial
from ultradian.read.tables.time_columns import Columns, find_time_columns, is_constant, is_time
from ultradian.read.tables.times import seconds_in
from ultradian.read.tables.titles import declared_in, stated_start
from ultradian.settings.model import Settings

_STAGE_TYPES = {"stage", "stages", "sleepstage", "sleepstages", "stagesstages", "hypnogram"}


@dataclass(frozen=True)
class Layout:
    """A `Layout` is what a named format knows about its table. The rest is looked for."""

    declared: Declared = field(default_factory=Declared)
    # This is the heading of the stage column. It is ignored if the file does not have it.
    stage: str | None = None
    # Each heading maps to the legend of the numbers in its column.
    legends: Mapping[str, Mapping[int, str]] = field(default_factory=dict)
    # This is the heading of the onsets, if the format fixes it.
    onset: str | None = None
    # The rate is given where those onsets count samples and not seconds.
    sample_rate: float | None = None
    # This says whether a row's only time is its "start" or its "end".
    times_mark: str | None = None


def score_table(table: Table, layout: Layout, settings: Settings, notes: Notes) -> Scoring:
    """Make a scoring from a table. If it holds several nights, --pick-night says which."""
    vocabulary = Vocabulary(settings.label_map)
    refuse_a_night_a_row(table, vocabulary)
    wanted = settings.stage_column
    if wanted and named_column(table, wanted) is None:
        # A file that is no night need not have that column, so that error comes first.
        try:
            score_table(table, layout, replace(settings, stage_column=None), notes.for_a_trial())
        except UltradianError as error:
            if isinstance(error, NoStagesError):
                raise
        raise refusals.no_such_column(wanted, map(table.column_name, range(len(table.header))))
    table = _rows_typed_as_stages(table)
    stage = _stage_column(table, layout, settings.stage_column, vocabulary)
    if layout.onset in table.header:
        onset = table.header.index(layout.onset)
        columns = Columns(stage, seconds=onset, sample_rate=layout.sample_rate, are_declared=True)
    else:
        columns = find_time_columns(table, stage)
        refuse_summary(table, columns)
    if notes.needs_evidence and not (
        _is_declared(table, stage, layout) or shows_a_night(table, columns)
    ):
        raise refusals.no_evidence()
    table, events = with_events_set_apart(table, columns, vocabulary)
    nights = rows_by_night(
        table, columns, lambda label: label not in events and vocabulary.is_stage(label)
    )
    score = partial(_score_night, columns, layout)
    if settings.pick_night == LIST_NIGHTS:
        nights = nights or {"1": list(range(len(table.lines)))}
    if not nights or (settings.pick_night == ALL and ALL not in nights):
        return score(table, settings, notes)
    tables = {name: table.only(rows) for name, rows in nights.items()}
    if epochs_run_on(table, columns, nights):
        score = partial(_score_without_counter, columns, layout)
    parts = {
        name: Part(partial(score, night), _content(night, stage)) for name, night in tables.items()
    }
    return pick_part(parts, settings, notes)


def _content(night: Table, stage: int) -> object:
    """Return the columns that identify a night: its stages, and any other column that varies.

    Constant columns are left out, so that a night is recognised again after its ID is corrected.
    """
    return [
        column
        for index, column in enumerate(night.columns)
        if index == stage or len(set(column)) > 1
    ]


def _stage_column(table: Table, layout: Layout, wanted: str | None, vocabulary: Vocabulary) -> int:
    """Return the stage column that the user names, or that the format names, or else find it."""
    if wanted and (named := named_column(table, wanted)) is not None:
        return named
    if layout.stage in table.header:
        return table.header.index(layout.stage)
    legends = [layout.legends.get(name, {}) for name in table.header]
    return find_stage_column(table, vocabulary, legends, _holds_stages(table, layout))


def _holds_stages(table: Table, layout: Layout) -> bool:
    """Tell whether the format, a title or the rows' type says that the table has stages."""
    has_legend = describes_stages(declared_in(table.titles).legend)
    return has_legend or table.other_types is not None or layout.declared != Declared()


def _is_declared(table: Table, stage: int, layout: Layout) -> bool:
    heading = table.header[stage]
    has_legend = describes_stages(layout.legends.get(heading, {}))
    return has_legend or heading == layout.stage or _holds_stages(table, layout)


def _score_without_counter(
    columns: Columns, layout: Layout, table: Table, settings: Settings, notes: Notes
) -> Scoring:
    own = find_time_columns(table, columns.stage, counter=columns.epoch)
    return _score_night(own, layout, table, settings, notes)


def _score_night(
    columns: Columns, layout: Layout, table: Table, settings: Settings, notes: Notes
) -> Scoring:
    stage = columns.stage
    vocabulary = Vocabulary(settings.label_map)
    if len(table.columns) > 1:
        notes.assumptions.append(about_stages.from_column(table.column_name(stage)))
    whole = table
    table = _without_footers(whole, columns, vocabulary)
    declared = _declared(table, stage, layout)
    times = None
    if settings.row_seconds is None:
        times = find_times(table, columns, settings.times_mark or layout.times_mark)
    if times is None or is_to_the_minute(times):
        epochs = without_marker_rows(table, stage, vocabulary)
        scoring = score_by_row(epochs, columns, declared, settings, notes)
        scoring = with_markers(scoring, whole, epochs)
        if columns.clock is not None and (first := parse_moment(table.columns[columns.clock][0])):
            # Where the times are cut to the minute, a first row that has its minute to itself is
            # the second half of that minute.
            is_late = times is not None and times.onsets[0] != times.onsets[1]
            delay = DEFAULT_EPOCH_SECONDS if is_late else 0.0
            scoring = replace(scoring, start=Start(first.time + delay))
    else:
        scoring = score_by_time(table, columns, times, declared, settings, notes)
    lost = (*scoring.lost_rows, *_stage_rows_not_read(whole, stage, scoring, vocabulary))
    start = scoring.start or stated_start(table.titles)
    scoring = replace(scoring, start=start, align_by_clock=True, lost_rows=lost)
    return replace(scoring, events=(*scoring.events, *markers_above(whole, scoring, notes)))


def _stage_rows_not_read(
    table: Table, stage: int, scoring: Scoring, vocabulary: Vocabulary
) -> Iterator[Event]:
    """Yield every row that spells a stage and was dropped on the way, for whatever reason."""
    accounted_for = {*scoring.used_lines, *(row.line for row in scoring.lost_rows)}
    rows = list(table.above)
    for part in (table, table.other_types):
        # Usually every row was read, and skipping such a table saves time.
        if part and not accounted_for.issuperset(part.lines):
            rows += zip(part.lines, zip(*part.columns, strict=True), strict=True)
    for line, row in rows:
        if line in accounted_for:
            continue
        if line >= table.lines[0] and sum(map(bool, row)) == 1:
            # A row with only one cell may have been written with the wrong separators.
            labels = filter(vocabulary.is_stage, re.split(r"[\s,;|]+", "".join(row)))
        else:
            labels = filter(vocabulary.word, row[stage : stage + 1])
        label = next(labels, "")
        if label and stage_of(label) != UNSCORED:
            yield Event(0, 0, label, line)


def _declared(table: Table, stage: int, layout: Layout) -> Declared:
    """Return what is declared about the stages, by the format or else by the table's titles.

    If neither gives the epoch length, a column with the same duration in every row may give it.
    """
    by_format = layout.declared
    by_titles = declared_in(table.titles)
    row_seconds = _constant_duration(table)
    legend = layout.legends.get(table.header[stage]) or by_format.legend or by_titles.legend
    seconds = by_format.epoch_seconds or by_titles.epoch_seconds or row_seconds
    return replace(by_format, legend=legend, epoch_seconds=seconds)


def _constant_duration(table: Table) -> float | None:
    """Return the seconds that a column gives as every row's duration, if that could be an epoch."""
    for index in table.named("duration"):
        column = table.columns[index]
        if is_constant(column) and number_of(column[0]):
            seconds = seconds_in(table.only([0]), index)[0]
            if 1 < seconds <= LONGEST_EPOCH:
                return seconds
    return None


def _rows_typed_as_stages(table: Table) -> Table:
    """Keep only the stages, if a column gives each row's type. The rest goes to `other_types`."""
    if len(table.columns) <= 1:
        return table
    for column in table.columns:
        if is_serial(column):
            continue
        # "Sleep stage ?" has the letters of a type, but it is a stage.
        types = {
            value
            for value in set(column)
            if simplified(value) in _STAGE_TYPES and not stage_of(value)
        }
        if not types:
            continue
        rows = [row for row, value in enumerate(column) if value in types]
        # If only some rows have such a cell, and they are all alike, they are a repeated header.
        columns_differ = (len({cells[row] for row in rows}) > 1 for cells in table.columns)
        if len(rows) == len(column) or any(columns_differ):
            rest = table.only([row for row, value in enumerate(column) if value not in types])
            return replace(table.only(rows), other_types=rest)
    return table


def _without_footers(table: Table, columns: Columns, vocabulary: Vocabulary) -> Table:
    """Drop the rows that have no stage, number or time, since they say nothing of the night."""
    if columns.position is None or all(map(vocabulary.is_stage, set(table.columns[columns.stage]))):
        return table
    cells = zip(table.columns[columns.stage], table.columns[columns.position], strict=True)
    kept = (
        vocabulary.is_stage(label) or is_time(position) or is_time(position.partition(" ")[0])
        for label, position in cells
    )
    # The first row stays if no other does, because the readers need at least one.
    return table.only([row for row, is_kept in enumerate(kept) if is_kept] or [0])
