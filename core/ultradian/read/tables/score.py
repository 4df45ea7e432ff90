"""The general table reader: finds the stages and their times, then reads the shape it sees."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby

from ultradian.clock import Start
from ultradian.labels import Vocabulary, number_of, simplified, stage_of
from ultradian.notices import stages as about_stages
from ultradian.read.epochs.moments import parse_moment
from ultradian.read.epochs.parts import Part, pick_part
from ultradian.read.epochs.scoring import DEFAULT_EPOCH_SECONDS, LONGEST_EPOCH, Declared, Scoring
from ultradian.read.event import Event
from ultradian.read.notes import Notes
from ultradian.read.tables.by_row import score_by_row
from ultradian.read.tables.by_time import find_times, score_by_time
from ultradian.read.tables.cells import Cells
from ultradian.read.tables.headings import seconds_per_unit
from ultradian.read.tables.nights import rows_by_night
from ultradian.read.tables.stage_column import find_stage_column, is_serial
from ultradian.read.tables.table import Table, make_table
from ultradian.read.tables.time_columns import TimeColumns, find_time_columns, is_constant, is_time
from ultradian.read.tables.times import Times, read_times
from ultradian.read.tables.titles import declared_in, stated_start
from ultradian.settings import Settings

_STAGE_TYPES = {"stage", "stages", "sleepstage", "sleepstages", "stagesstages", "hypnogram"}


@dataclass(frozen=True)
class Layout:
    """What a named format knows about its table. Whatever it leaves open is looked for."""

    declared: Declared = field(default_factory=Declared)
    stage: str | None = None  # that column's heading, if the file has it
    legends: Mapping[str, Mapping[int, str]] = field(default_factory=dict)  # by heading
    samples: tuple[str, float] | None = None  # the heading of onsets in samples, and their rate
    times_mark: str | None = None


def score_table(cells: Cells, layout: Layout, settings: Settings, notes: Notes) -> Scoring:
    vocabulary = Vocabulary(settings.label_map)
    whole = make_table(cells, vocabulary, notes)
    table = _rows_typed_as_stages(whole) or whole
    wanted = settings.stage_column or (layout.stage if layout.stage in table.header else None)
    stage = find_stage_column(table, vocabulary, wanted)
    columns = find_time_columns(table, stage)
    if layout.samples and layout.samples[0] in table.header and columns.seconds is None:
        columns = TimeColumns(None, table.header.index(layout.samples[0]), None, layout.samples[1])
    score = partial(_score_night, stage, columns, layout, None if table is whole else whole)
    nights = rows_by_night(table, stage, columns)
    if len(nights) <= 1 or (settings.pick_night == "all" and "all" not in nights):
        return score(table, settings, notes)
    tables = {name: table.only(rows) for name, rows in nights.items()}
    # Less what is the same in every row, so that a night is known again under a corrected ID.
    parts = {
        name: Part(
            partial(score, own),
            [c for n, c in enumerate(own.columns) if n == stage or len(set(c)) > 1],
        )
        for name, own in tables.items()
    }
    return pick_part(parts, settings, notes)


def _score_night(
    stage: int,
    columns: TimeColumns,
    layout: Layout,
    with_other_types: Table | None,
    table: Table,
    settings: Settings,
    notes: Notes,
) -> Scoring:
    if len(table.columns) > 1:
        notes.assumptions.append(about_stages.from_column(table.column_name(stage)))
    declared, times = _declared(table, stage, layout), None
    if settings.row_seconds is None:
        table = _rows_with_time_or_stage(table, columns, stage, Vocabulary(settings.label_map))
        times = find_times(table, stage, columns, settings.times_mark or layout.times_mark)
    if times is None or _is_to_the_minute(times):
        scoring = score_by_row(table, stage, columns, declared, settings, notes)
        if columns.clock is not None and (first := parse_moment(table.columns[columns.clock][0])):
            # Cut to the minute, a first row that has its minute to itself is the second half.
            is_late = times is not None and times.onsets[0] != times.onsets[1]
            scoring = replace(scoring, start=Start(first.time + is_late * DEFAULT_EPOCH_SECONDS))
    else:
        typed = with_other_types is not None
        scoring = score_by_time(table, stage, columns, times, declared, typed, settings, notes)
        if with_other_types and times.start is None and columns.onset is not None:
            scoring = replace(scoring, events=_all_events(with_other_types, columns, stage))
    return replace(scoring, start=scoring.start or stated_start(table.titles), align_by_clock=True)


def _declared(table: Table, stage: int, layout: Layout) -> Declared:
    """By its format, else its titles, else a column that gives every row one length."""
    own, titles = layout.declared, declared_in(table.titles)
    constant = (
        i for i in table.named("duration") + table.named("onset") if is_constant(table.columns[i])
    )
    lengths = (
        (number_of(table.columns[i][0]) or 0) * seconds_per_unit(table.header[i]) for i in constant
    )
    length = next((seconds for seconds in lengths if 1 < seconds <= LONGEST_EPOCH), None)
    legend = layout.legends.get(table.header[stage]) or own.legend or titles.legend
    return replace(
        own, legend=legend, epoch_seconds=own.epoch_seconds or titles.epoch_seconds or length
    )


def _rows_typed_as_stages(table: Table) -> Table | None:
    """Where a column gives each row's type. One such cell among many is a repeated header."""
    for column in table.columns if len(table.columns) > 1 else ():
        values = () if is_serial(column) else set(column)
        # "Sleep stage ?" has the letters of a type, but it is a stage.
        types = {v for v in values if simplified(v) in _STAGE_TYPES and not stage_of(v)}
        rows = [row for row, value in enumerate(column) if value in types] if types else []
        if rows and (len(rows) == len(column) or _differ(table, rows)):
            return table.only(rows)
    return None


def _differ(table: Table, rows: list[int]) -> bool:
    return any(len({column[row] for row in rows}) > 1 for column in table.columns)


def _rows_with_time_or_stage(
    table: Table, columns: TimeColumns, stage: int, vocabulary: Vocabulary
) -> Table:
    """A row with neither, such as a footer, says nothing of the night."""
    if columns.onset is None:
        return table
    pairs = enumerate(zip(table.columns[stage], table.columns[columns.onset], strict=True))
    rows = [row for row, (label, time) in pairs if vocabulary.is_stage(label) or is_time(time)]
    return table if len(rows) in (0, len(table.lines)) else table.only(rows)


def _all_events(table: Table, columns: TimeColumns, stage: int) -> tuple[Event, ...]:
    table = table.only(
        [r for r, cell in enumerate(table.columns[columns.onset or 0]) if is_time(cell)]
    )
    times = read_times(table, columns, stage)
    return tuple(map(Event, times.onsets, times.durations, table.columns[stage]))


def _is_to_the_minute(times: Times) -> bool:
    """A spreadsheet may have cut the seconds off a clock column: two rows to a minute."""
    inner = [len(list(group)) for _, group in groupby(times.onsets)][1:-1]
    return len(inner) > 1 and set(inner) == {2} and all(t % 60 == 0 for t in times.onsets)
