"""The one table reader: finds the stages and their times, then reads the shape it sees."""

from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path

from ultradian.errors import UltradianError, counted, listed, quoted
from ultradian.read.cells import Cells
from ultradian.read.declarations import declared_by
from ultradian.read.events import score_events
from ultradian.read.labels import Vocabulary, number_of, simplified
from ultradian.read.limits import MAX_ROWS
from ultradian.read.rows import score_rows
from ultradian.read.scoring import Event, Notes, Scoring, SourceRows
from ultradian.read.stage_column import find_stage_column, is_serial
from ultradian.read.table import Table, make_table, role_of
from ultradian.read.time_columns import (
    TimeColumns,
    Times,
    epoch_numbers,
    find_time_columns,
    has_time,
    read_times,
    times_from_durations,
    times_from_ends,
)
from ultradian.read.translate import Declared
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
    table = _one_night(table, columns, settings.pick_night)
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
            _warn_of_blank_lines(table, cells, notes)
        scoring = _by_row(table, stage, columns, declared, settings, notes)
        return replace(scoring, start=times.start, align_by_clock=True) if times else scoring
    scoring = _by_time(table, stage, columns, times, typed is not None, declared, settings, notes)
    if typed is not None and times.start is None and columns.onset is not None:
        scoring = replace(scoring, events=_all_events(whole, columns, stage))
    return scoring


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


def _one_night(table: Table, columns: TimeColumns, wanted: str | None) -> Table:
    nights = _nights(table, columns)
    if len(nights) < 2:
        return table
    if wanted in nights:
        return table.only(nights[wanted])
    missing = f", but none called {quoted(wanted)}" if wanted else ""
    raise UltradianError(
        f"it holds {len(nights)} nights{missing}. Pick one with --pick-night: {listed(nights, 12)}."
    )


def _nights(table: Table, columns: TimeColumns) -> dict[str, list[int]]:
    """Rows by night: by the columns that name it, or where the count or time starts again."""
    nights: dict[str, list[int]] = {}
    names = [table.columns[i] for i in table.named("night")]
    names = [c for c in names if 1 < len(set(filter(None, c))) <= len(c) / 2]
    for row, parts in enumerate(zip(*names, strict=True)):
        nights.setdefault("/".join(parts), []).append(row)
    position = columns.seconds if columns.epoch is None else columns.epoch
    if nights or position is None or (column := table.columns[position]).count(column[0]) == 1:
        return nights
    starts = [row for row, cell in enumerate(column) if cell == column[0]] + [len(column)]
    if all(stop - start >= 5 for start, stop in pairwise(starts)):
        return {str(n): list(range(*rows)) for n, rows in enumerate(pairwise(starts), 1)}
    return {}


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


def _warn_of_blank_lines(table: Table, cells: Cells, notes: Notes) -> None:
    inside = [line for line in cells.blank_lines if table.lines[0] < line < table.lines[-1]]
    if inside and len(inside) != len(table.lines) - 1:
        notes.warnings.append(
            f"{counted(len(inside), 'empty line')} skipped ({listed(inside, 5)}). "
            "If an empty line is an unscored epoch, write ? on it."
        )


def _by_row(
    table: Table,
    stage: int,
    columns: TimeColumns,
    declared: Declared,
    settings: Settings,
    notes: Notes,
) -> Scoring:
    if columns.epoch is None:
        if settings.row_seconds is None:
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
        if number_of(first_word) is not None or (table.columns[stage][rows - 1] and not first_word):
            break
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


def _refuse_hidden_times(table: Table, stage: int) -> None:
    """Runs of stages under headings we do not know must not pass as one epoch each."""
    varied = [c for i, c in enumerate(table.columns) if i != stage and len(set(c)) > 1]
    numeric = [c for c in varied if all(cell[:1].isdigit() for cell in c)]
    on_grid = any(all((number_of(cell) or 0) % 10 == 0 for cell in c) for c in numeric)
    if on_grid and any(max(number_of(cell) or 0 for cell in c) >= 20 for c in numeric):
        unclear = _never_repeats(table.columns[stage]) or any(
            len(set(c)) > len(c) / 2 for c in numeric
        )
    else:
        unclear = bool(numeric) and len(table.lines) > 12 and _never_repeats(table.columns[stage])
    if unclear:
        raise UltradianError(
            "its rows seem to have times, but not which are which. Head the columns 'onset' and "
            "'duration' (seconds), or give --set row_seconds=30 if each row is one epoch."
        )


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
    return replace(
        scoring, start=start, align_by_clock=True, source=source if one_row_an_epoch else None
    )


def _epochs_before(table: Table, columns: TimeColumns, onsets: list[float]) -> float:
    """Seconds before the first row of a table that has both clock times and epoch numbers."""
    if columns.epoch not in table.named("epoch") or columns.epoch is None or len(onsets) < 2:
        return 0
    first, second = (number_of(cell) or 0 for cell in table.columns[columns.epoch][:2])
    step = onsets[1] - onsets[0]
    return max(first - 1, 0) * round(step) if second == first + 1 and round(step) in (20, 30) else 0
