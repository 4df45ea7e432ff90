"""When each row of a table happens: its epoch number, or its onset and duration."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate, pairwise

from ultradian.clock import DAY, Start
from ultradian.errors import UltradianError, quoted
from ultradian.labels import code_of, number_of, simplified
from ultradian.read.tables.moments import Moment, is_date, parse_moment, seconds_of
from ultradian.read.tables.table import Table, role_of

_ABSURD = 1e15
_SECONDS_PER = {"ms|msec": 0.001, "mins?|minutes": 60.0, "h|hrs?|hours": 3600.0}


@dataclass(frozen=True)
class Times:
    onsets: list[float]
    durations: list[float]
    start: Start | None = None


@dataclass(frozen=True)
class TimeColumns:
    """The columns by their use. All None in a bare list of stages."""

    epoch: int | None
    seconds: int | None
    clock: int | None
    sample_rate: float | None  # when `seconds` counts samples from 1, as BrainVision does

    @property
    def onset(self) -> int | None:
        return self.clock if self.seconds is None else self.seconds


def find_time_columns(table: Table, stage: int) -> TimeColumns:
    roles = {i: role_of(name) for i, name in enumerate(table.header) if i != stage}
    unknown = [i for i, role in roles.items() if not role]
    onsets = [i for i, role in roles.items() if role == "onset"]
    numbered = [i for i in table.named("epoch") if _mostly(table, i, code_of)]
    numbered += [i for i in unknown if _counts_up(table.columns[i])]
    seconds = [i for i in onsets if _mostly(table, i, number_of)]
    clocks = [i for i in onsets + unknown if _is_clock(table, i)]
    rate = _sample_rate(table.titles)
    positions = [i for i in roles if simplified(table.header[i]) == "position"]
    if not seconds and rate and positions and _mostly(table, positions[0], number_of):
        return TimeColumns(None, positions[0], None, rate)
    if not seconds and not clocks:
        # Beside epoch numbers, a rising column under an unknown name could be anything.
        headless = [i for i in unknown if not (numbered and table.header[i])]
        seconds = [i for i in headless if i not in numbered and _holds_onsets(table, i)]
    if onsets and not (seconds or clocks or numbered) and any(table.columns[onsets[0]]):
        rows = range(len(table.lines))
        raise _unreadable(
            table, onsets[0], next((r for r in rows if not has_time(table, onsets[0], r)), 0)
        )
    epoch, in_seconds, clock = (next(iter(found), None) for found in (numbered, seconds, clocks))
    return TimeColumns(epoch, in_seconds, clock, None)


def _sample(column: Sequence[str]) -> list[str]:
    return [cell for cell in column[:: max(1, len(column) // 20)] if cell]


def _mostly(table: Table, index: int, parse: Callable[[str], object]) -> bool:
    cells = _sample(table.columns[index])
    return sum(parse(cell) is not None for cell in cells) > len(cells) / 2


def _is_date_column(column: Sequence[str]) -> bool:
    return is_date(column[0]) and len(set(column)) <= max(1, len(column) // 3)


def _is_clock(table: Table, index: int) -> bool:
    column = table.columns[index]
    constant = len(set(column)) == 1 < len(column)
    return _mostly(table, index, parse_moment) and not (constant or _is_date_column(column))


def _counts_up(column: Sequence[str]) -> bool:
    codes = [code_of(cell) for cell in column[:50]]
    steps = [b - a for a, b in pairwise(codes) if a is not None and b is not None]
    return 2 * len(steps) >= len(codes) and 2 * steps.count(1) >= len(steps) > 0


def _holds_onsets(table: Table, index: int) -> bool:
    """Mostly in order, or else each a different point on a grid from 0."""
    values = [v for cell in table.columns[index] if (v := number_of(cell)) is not None]
    falls = sum(b < a for a, b in pairwise(values))
    distinct = len(set(values))
    if falls > len(values) // 10:
        return distinct == len(table.lines) and 0 in values and all(v % 10 == 0 for v in values)
    return distinct > max(1, len(table.lines) / 2)


def _sample_rate(titles: str) -> float | None:
    match = re.search(r"sampling ?rate\W*(\d+(?:\.\d+)?) ?hz", titles, re.IGNORECASE)
    return float(match[1]) or None if match else None


def _unreadable(table: Table, column: int, row: int, what: str = "time") -> UltradianError:
    return UltradianError(
        f"line {table.lines[row]}: {quoted(table.columns[column][row])} in column "
        f"{table.column_name(column)} is no {what}. Correct it, or remove the row."
    )


def epoch_numbers(table: Table, column: int) -> list[int]:
    numbers = list(map(code_of, table.columns[column]))
    if None in numbers:
        raise _unreadable(table, column, numbers.index(None), "epoch number")
    return numbers  # type: ignore[return-value]


def has_time(table: Table, column: int, row: int) -> bool:
    cell = table.columns[column][row]
    return number_of(cell) is not None or parse_moment(cell) is not None


def read_times(table: Table, columns: TimeColumns, stage: int) -> Times:
    start = None
    if columns.clock is not None:
        onsets, start = seconds_of(_moments(table, columns.clock))
        elapsed = re.search("elapsed|relative|latency", table.header[columns.clock].lower())
        if elapsed or (start == Start(0.0) and len(table.columns[columns.clock][0]) < 14):
            onsets, start = [start.time + onset for onset in onsets], None
    if columns.seconds is not None:
        onsets = _seconds(table, columns.seconds, columns.sample_rate)
        if columns.sample_rate:
            onsets = [onset - 1 / columns.sample_rate for onset in onsets]
        if _are_days(onsets):
            onsets, start = seconds_of([Moment(round(days * DAY) % DAY, None) for days in onsets])
        elif start is not None:
            start = Start((start.time - min(onsets)) % DAY)
    return Times(onsets, _durations(table, columns, stage, onsets), start)


def _are_days(values: list[float]) -> bool:
    """A spreadsheet's times without their format: fractions of a day, an epoch apart."""
    steps = [abs((later - earlier) * DAY - 25) < 6.5 for earlier, later in pairwise(values[:50])]
    return len(steps) > 2 and sum(steps) > len(steps) / 2 and max(map(abs, values)) < 1e6


def times_from_ends(table: Table, stage: int) -> Times | None:
    """Rows that follow each other, each with the time it ends, as Visbrain writes them."""
    others = [i for i in range(len(table.columns)) if i != stage and _mostly(table, i, number_of)]
    if others and "duration_sec" in table.titles.lower():
        edges = [0.0, *_seconds(table, others[0])]
    elif ends := [i for i in table.named("end") if i in others and not table.named("onset")]:
        edges = [0.0, *_seconds(table, ends[0])]
    else:
        return None
    return Times(edges[:-1], [b - a for a, b in pairwise(edges)])


def times_from_durations(table: Table) -> Times | None:
    columns = [i for i in table.named("duration") if _mostly(table, i, number_of)]
    if not columns:
        return None
    durations = _seconds(table, columns[0])
    return Times(list(accumulate(durations[:-1], initial=0.0)), durations)


def _moments(table: Table, column: int) -> list[Moment]:
    cells = table.columns[column]
    dates = next((c for c in table.columns if c is not cells and _is_date_column(c)), None)
    halves = next((c for c in table.columns if {v.upper() for v in c[:50]} <= {"AM", "PM"}), None)
    moments = []
    for row, cell in enumerate(map(" ".join, zip(cells, halves, strict=True)) if halves else cells):
        moment = (dates and parse_moment(f"{dates[row]} {cell}")) or parse_moment(cell)
        if not moment and is_date(cell):  # spreadsheets drop the time at midnight
            moment = parse_moment(f"{cell} 00:00")
        if not moment:
            raise _unreadable(table, column, row)
        moments.append(moment)
    return moments


def _unit(name: str) -> float:
    ending = re.findall("[a-z]+", name.lower())[-1:]
    return next(
        (s for unit, s in _SECONDS_PER.items() if ending and re.fullmatch(unit, ending[0])), 1
    )


def _without_thousands_marks(cells: Sequence[str]) -> Sequence[str]:
    """After 960 and 990, a spreadsheet's 1,020 is no decimal."""
    marked = [cell for cell in cells if "," in cell or "." in cell]
    plain = [cell for cell in cells if cell.isdigit()]
    are_thousands = all(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell) for cell in marked)
    are_round = sum(cell.endswith("0") for cell in marked) > len(marked) / 2
    if are_thousands and are_round and 2 <= max(map(len, plain), default=0) <= 3:
        return [cell.replace(",", "").replace(".", "") for cell in cells]
    return cells


def _seconds(table: Table, column: int, sample_rate: float | None = None) -> list[float]:
    unit = 1 / sample_rate if sample_rate else _unit(table.header[column])
    seconds = []
    for row, cell in enumerate(_without_thousands_marks(table.columns[column])):
        if (value := number_of(cell)) is None or not abs(value) < _ABSURD:
            raise _unreadable(table, column, row)
        seconds.append(value * unit)
    return seconds


def _durations(table: Table, columns: TimeColumns, stage: int, onsets: list[float]) -> list[float]:
    if named := table.named("duration") + table.named("end"):
        column, is_end = named[0], role_of(table.header[named[0]]) == "end"
        return _lengths(table, columns, column, onsets, is_end)
    readings = []
    # Without a name, a column is a duration or an end if it leads from row to row.
    for column, name in enumerate(table.header):
        if column > (columns.onset or 0) and column != stage and not role_of(name):
            for is_end in (False, True):
                with suppress(UltradianError):
                    readings.append(_lengths(table, columns, column, onsets, is_end))
    starts = set(map(round, onsets))

    def links(lengths: list[float]) -> int:
        return len(starts & {round(a + b) for a, b in zip(onsets, lengths, strict=True) if b})

    best = max(readings, key=links, default=[])
    return best if best and links(best) >= max(1, len(starts) / 4) else [0.0] * len(onsets)


def _lengths(
    table: Table, columns: TimeColumns, column: int, onsets: list[float], is_end: bool
) -> list[float]:
    unit = 1 / columns.sample_rate if columns.sample_rate else _unit(table.header[column])
    lengths = []
    for row, cell in enumerate(_without_thousands_marks(table.columns[column])):
        if (value := number_of(cell.removesuffix("sec").removesuffix("s"))) is not None:
            is_length = not is_end or cell.startswith("+")  # Luna's "+30"
            length = value * unit - (0 if is_length else onsets[row])
        elif moment := parse_moment(cell):
            begins = parse_moment(table.columns[columns.clock or 0][row]) if is_end else None
            length = (moment.time - (begins.time if begins else 0)) % DAY
        elif simplified(cell) in ("", "na", "nan", "none"):
            length = 0
        else:
            length = -1
        if not 0 <= length < _ABSURD:
            raise _unreadable(table, column, row, "end time" if is_end else "duration")
        lengths.append(length)
    return lengths
