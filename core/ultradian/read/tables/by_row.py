"""A table whose rows are epochs, in the order of their numbers or of the file."""

from dataclasses import replace
from itertools import pairwise

from ultradian.errors import DamagedFileError, NoStagesError, UnclearTimesError
from ultradian.labels import Vocabulary, code_of, number_of
from ultradian.limits import MAX_ROWS
from ultradian.notices import stages as about_stages
from ultradian.read.epochs.scoring import SHORTEST_EPOCH, Declared, Scoring, SourceRows
from ultradian.read.epochs.sequence import score_sequence
from ultradian.read.notes import Notes
from ultradian.read.patterns import FEW, lists_changes
from ultradian.read.tables.cells import SAMPLED_ROWS
from ultradian.read.tables.table import Table
from ultradian.read.tables.time_columns import TimeColumns, unreadable
from ultradian.settings import Settings

_USUAL_NUMBERS = tuple(map(str, range(1, 2881)))  # a day's epochs, which then need no parsing
_MOST_SPACER_LINES = 2  # more empty lines together are epochs that have no stage


def score_by_row(
    table: Table,
    stage: int,
    columns: TimeColumns,
    declared: Declared,
    settings: Settings,
    notes: Notes,
) -> Scoring:
    if columns.epoch is None:
        if settings.row_seconds is None and columns.clock is None:
            _refuse_hidden_times(table, stage)
        positions = _positions_by_line(table, notes)
    else:
        table = _without_footer(table, columns.epoch, stage)
        positions = _positions_by_number(table, columns.epoch, stage)
    labels, lines = list(table.columns[stage]), list(table.lines)
    if positions != list(range(len(positions))):
        labels, lines = [""] * (max(positions) + 1), [0] * (max(positions) + 1)
        for position, label, line in zip(positions, table.columns[stage], table.lines, strict=True):
            labels[position], lines[position] = label, line
    scoring = score_sequence(labels, declared, settings, notes, lines)
    if len(scoring.hypnogram) != len(labels):
        return scoring
    onsets = [position * scoring.hypnogram.epoch_seconds for position in positions]
    return replace(scoring, source=SourceRows(table.header, table.columns, stage, onsets))


def _positions_by_line(table: Table, notes: Notes) -> list[int]:
    blank = {line for line in table.blank_lines if table.lines[0] < line < table.lines[-1]}
    gaps = [len(blank.intersection(range(a, b))) for a, b in pairwise(table.lines)] if blank else []
    is_spaced = max(gaps, default=0) <= _MOST_SPACER_LINES + min(gaps, default=0)
    if holes := {*table.empty_values, *(() if is_spaced else blank)}:
        return [n for n, line in enumerate(sorted({*table.lines, *holes})) if line not in holes]
    if len(set(gaps)) > 1:  # one after every row is only the file's line end
        notes.warnings.append(about_stages.empty_lines(sorted(blank)))
    return list(range(len(table.lines)))


def _without_footer(table: Table, epoch: int, stage: int) -> Table:
    rows = len(table.lines)
    while rows > 1 and number_of(cell := table.columns[epoch][rows - 1]) is None:
        has_stage = Vocabulary({}).is_stage(table.columns[stage][rows - 1])
        if has_stage or number_of(cell.partition(" ")[0]) is not None:
            break  # a damaged row, which is reported, and no footer
        rows -= 1
    return table if rows == len(table.lines) else table.only(range(rows))


def _positions_by_number(table: Table, column: int, stage: int) -> list[int]:
    if table.columns[column] == _USUAL_NUMBERS[: len(table.lines)]:
        return list(range(len(table.lines)))
    numbers = [number for number in map(code_of, table.columns[column]) if number is not None]
    if len(numbers) < len(table.lines):
        raise unreadable(
            table, column, [*map(code_of, table.columns[column])].index(None), "epoch number"
        )
    if min(numbers) < 0 or max(numbers) > MAX_ROWS:
        raise DamagedFileError(
            f"its epoch numbers must lie between 0 and {MAX_ROWS:,}. Correct them."
        )
    seen: dict[int, int] = {}
    for number, line in (
        zip(numbers, table.lines, strict=True) if len(set(numbers)) < len(numbers) else ()
    ):
        if seen.setdefault(number, line) != line:
            raise DamagedFileError(
                f"line {line}: epoch {number} is on line {seen[number]} too. Keep one."
            )
    if max(numbers) - min(numbers) > 2 * len(numbers) and lists_changes(table.columns[stage]):
        raise UnclearTimesError(
            "it lists stage changes by epoch number, which does not show how long each lasts. "
            "Give it a row for every epoch, or a column 'onset' in seconds."
        )
    first = min(1, *numbers)
    return [number - first for number in numbers]


def _refuse_hidden_times(table: Table, stage: int) -> None:
    """Runs of stages under headings that we do not know must not pass as one epoch each."""
    rows, changes = len(table.lines), lists_changes(table.columns[stage])
    for index, column in enumerate(table.columns):
        if index == stage or len(cells := set(column)) == 1:
            continue
        values, differ = [number_of(cell) for cell in cells], len(cells) > rows / 2
        if None in values:
            is_unclear = differ and rows > FEW and all(any(map(str.isdigit, c)) for c in cells if c)
        elif (
            differ and rows < SAMPLED_ROWS and any(table.header) and any(v % 1 for v in values if v)
        ):
            raise NoStagesError("it is a table of measures by stage, not the stages of a night.")
        else:
            on_grid = all(value % SHORTEST_EPOCH == 0 for value in values if value)
            is_unclear = (on_grid and (changes or differ)) or (changes and rows > FEW)
        if is_unclear:
            raise UnclearTimesError(
                "its rows seem to have times, but not which are which. Head the columns 'onset' "
                "and 'duration' (seconds), or give --set row_seconds=30 if each row is one epoch."
            )
