"""A table whose rows are epochs, in the order of their numbers or of the file."""

from dataclasses import replace
from itertools import pairwise

from ultradian.errors import NoStagesError, UltradianError, counted, listed
from ultradian.labels import code_of, number_of, stage_of
from ultradian.limits import MAX_ROWS
from ultradian.read.epochs.scoring import Scoring, SourceRows
from ultradian.read.epochs.sequence import score_rows
from ultradian.read.epochs.translate import Declared
from ultradian.read.notes import Notes
from ultradian.read.tables.cells import Cells
from ultradian.read.tables.table import Table
from ultradian.read.tables.time_columns import TimeColumns, epoch_numbers
from ultradian.settings import Settings


def warn_of_blank_lines(table: Table, cells: Cells, notes: Notes) -> None:
    inside = [line for line in cells.blank_lines if table.lines[0] < line < table.lines[-1]]
    if inside and len(inside) != len(table.lines) - 1:
        notes.warnings.append(
            f"{counted(len(inside), 'empty line')} skipped ({listed(inside, 5)}). "
            "If an empty line is an unscored epoch, write ? on it."
        )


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
        positions = list(range(len(table.lines)))
    else:
        table = _without_footer(table, columns.epoch, stage)
        positions = _positions(table, columns.epoch)
    labels, lines = list(table.columns[stage]), list(table.lines)
    if positions != list(range(len(positions))):
        labels, lines = [""] * (max(positions) + 1), [0] * (max(positions) + 1)
        for position, label, line in zip(positions, table.columns[stage], table.lines, strict=True):
            labels[position], lines[position] = label, line
        _refuse_numbered_changes(table, stage, len(labels))
    scoring = score_rows(labels, declared, settings, notes, lines)
    if len(scoring.hypnogram) != len(labels):
        return scoring
    onsets = [position * scoring.hypnogram.epoch_seconds for position in positions]
    return replace(scoring, source=SourceRows(table.header, table.columns, stage, onsets))


def _without_footer(table: Table, epoch: int, stage: int) -> Table:
    rows = len(table.lines)
    while rows > 1 and number_of(table.columns[epoch][rows - 1]) is None:
        first_word = table.columns[epoch][rows - 1].partition(" ")[0]
        label = table.columns[stage][rows - 1]
        if number_of(first_word) is not None or stage_of(label) or code_of(label) in range(10):
            break  # a damaged row, which is reported, and no footer
        rows -= 1
    return table if rows == len(table.lines) else table.only(range(rows))


def _positions(table: Table, column: int) -> list[int]:
    numbers = epoch_numbers(table, column)
    if numbers == list(range(1, len(numbers) + 1)):
        return list(range(len(numbers)))
    if min(numbers) < 0 or max(numbers) > MAX_ROWS:
        raise UltradianError(
            f"its epoch numbers must lie between 0 and {MAX_ROWS:,}. Correct them."
        )
    if len(set(numbers)) < len(numbers):
        seen: dict[int, int] = {}
        for number, line in zip(numbers, table.lines, strict=True):
            if number in seen:
                raise UltradianError(
                    f"line {line}: epoch {number} is on line {seen[number]} too. Keep one of them."
                )
            seen[number] = line
    first = min(1, *numbers)
    return [number - first for number in numbers]


def _never_repeats(labels: tuple[str, ...]) -> bool:
    return sum(a == b for a, b in pairwise(labels)) <= len(labels) / 10


def _refuse_numbered_changes(table: Table, stage: int, epochs: int) -> None:
    if (
        len(table.lines) > 3
        and epochs > 2 * len(table.lines)
        and _never_repeats(table.columns[stage])
    ):
        raise UltradianError(
            "it lists stage changes by epoch number, which does not show how long each lasts. "
            "Give it a row for every epoch, or a column 'onset' in seconds."
        )


def _are_measures(column: tuple[str, ...]) -> bool:
    return len(set(column)) > len(column) / 2 and any(
        code_of(cell) is None and number_of(cell) for cell in column
    )


def _are_unread_times(column: tuple[str, ...]) -> bool:
    has_digits = [cell for cell in set(column) if any(map(str.isdigit, cell))]
    return len(has_digits) > max(5, len(column) / 2) and number_of(min(has_digits)) is None


def _refuse_hidden_times(table: Table, stage: int) -> None:
    """Runs of stages under headings we do not know must not pass as one epoch each."""
    varied = [c for i, c in enumerate(table.columns) if i != stage and len(set(c)) > 1]
    numeric = [c for c in varied if all(cell[:1].isdigit() for cell in c)]
    if len(table.lines) < 40 and any(table.header) and any(_are_measures(c) for c in numeric):
        raise NoStagesError("it is a table of measures by stage, not the stages of a night.")
    on_grid = any(all((number_of(cell) or 0) % 10 == 0 for cell in c) for c in numeric)
    if on_grid and any(max(number_of(cell) or 0 for cell in c) >= 20 for c in numeric):
        unclear = _never_repeats(table.columns[stage]) or any(
            len(set(c)) > len(c) / 2 for c in numeric
        )
    else:
        unclear = bool(numeric) and len(table.lines) > 12 and _never_repeats(table.columns[stage])
    if unclear or any(_are_unread_times(column) for column in varied):
        raise UltradianError(
            "its rows seem to have times, but not which are which. Head the columns 'onset' and "
            "'duration' (seconds), or give --set row_seconds=30 if each row is one epoch."
        )
