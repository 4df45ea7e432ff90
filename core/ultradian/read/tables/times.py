"""The onset and duration of each row, in seconds."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from ultradian.clock import DAY, Start
from ultradian.errors import UltradianError
from ultradian.labels import Vocabulary, number_of, simplified
from ultradian.limits import MAX_NUMBER
from ultradian.read.epochs.grid import tolerance
from ultradian.read.epochs.moments import Moment, is_date, parse_moment, seconds_of
from ultradian.read.epochs.scoring import USUAL_EPOCHS
from ultradian.read.patterns import most
from ultradian.read.tables.headings import seconds_per_unit
from ultradian.read.tables.table import Table
from ultradian.read.tables.time_columns import Columns, is_date_column, unreadable

_UNIX = (3 * 10**8, 5 * 10**9)  # Unix times from 1979 to 2128, and no night's seconds or samples


@dataclass(frozen=True)
class Times:
    onsets: list[float]
    durations: list[float]  # 0 where the table gives none
    start: Start | None = None

    @classmethod
    def from_ends(cls, ends: list[float]) -> "Times":
        return cls([0.0, *ends[:-1]], [b - a for a, b in pairwise([0.0, *ends])])


def read_times(table: Table, columns: Columns) -> Times:
    start, onsets = None, list[float]()
    if columns.clock is not None:
        moments = _moments(table, columns.clock)
        onsets, start = seconds_of(moments)
        is_elapsed = re.search("elapsed|relative|latency", table.header[columns.clock].lower())
        # Programs that have no date write times since the recording's start on 1 January 1970.
        is_undated = moments[0].date == ("1970", "01", "01")
        if is_elapsed or is_undated or (start.time == 0 and moments[0].date is None):
            onsets, start = [start.time + onset for onset in onsets], None
    unit = 1.0
    if columns.seconds is not None:
        onsets = seconds_in(table, columns.seconds)
        if columns.sample_rate:
            onsets, unit = [(s - 1) / columns.sample_rate for s in onsets], 1 / columns.sample_rate
        elif columns.are_declared:
            pass  # they are seconds, whatever they look like
        elif _are_days(onsets):
            onsets, start = seconds_of([Moment(round(days * DAY) % DAY, None) for days in onsets])
        elif unix := next((n for n in (1, 1000) if _UNIX[0] < onsets[0] / n < _UNIX[1]), 0):
            ends = _durations(table, columns, onsets, 1)
            scale, zero = (unix if table.named("end") else 1), min(onsets)
            return Times([(t - zero) / unix for t in onsets], [d / scale for d in ends], start)
        elif start is not None:
            start = Start((start.time - min(onsets)) % DAY)
    return Times(onsets, _durations(table, columns, onsets, unit), start)


def times_if_readable(table: Table, columns: Columns) -> Times | None:
    """For a first look at the table. Reading the night will say what is wrong with its times."""
    with suppress(UltradianError):
        return None if columns.onset is None else read_times(table, columns)
    return None


def seconds_in(table: Table, column: int) -> list[float]:
    unit, seconds = seconds_per_unit(table.header[column]), []
    for row, cell in enumerate(_without_thousands_marks(table.columns[column])):
        if (value := number_of(cell)) is None or not abs(value) < MAX_NUMBER:
            raise unreadable(table, column, row, "time")
        seconds.append(value * unit)
    return seconds


def _are_days(values: list[float]) -> bool:
    """A spreadsheet's times without their format: fractions of a day, an epoch apart."""
    steps = [(later - earlier) * DAY for earlier, later in pairwise(values)]
    return any(most(abs(s - epoch) < tolerance(epoch) for s in steps) for epoch in USUAL_EPOCHS)


def _moments(table: Table, column: int) -> list[Moment]:
    cells = table.columns[column]
    dates = next((c for c in table.columns if c is not cells and is_date_column(c)), None)
    halves = next((c for c in table.columns if all(v.upper() in ("AM", "PM") for v in c)), None)
    moments = []
    for row, cell in enumerate(map(" ".join, zip(cells, halves, strict=True)) if halves else cells):
        moment = (dates and parse_moment(f"{dates[row]} {cell}")) or parse_moment(cell)
        if not moment and is_date(cell):  # spreadsheets drop the time at midnight
            moment = parse_moment(f"{cell} 00:00")
        if not moment:
            raise unreadable(table, column, row, "time")
        moments.append(moment)
    return moments


def _without_thousands_marks(cells: Sequence[str]) -> Sequence[str]:
    """After 960 and 990, a spreadsheet's 1,020 is no decimal."""
    marked = [cell for cell in cells if "," in cell or "." in cell]
    longest_plain = max((cell for cell in cells if cell.isdigit()), key=len, default="")
    are_thousands = all(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell) for cell in marked)
    are_round = most(cell.endswith("0") for cell in marked)
    if are_thousands and are_round and re.fullmatch(r"\d\d\d?", longest_plain):
        return [cell.replace(",", "").replace(".", "") for cell in cells]
    return cells


def _durations(table: Table, columns: Columns, onsets: list[float], unit: float) -> list[float]:
    if named := table.named("duration") + table.named("end"):
        return _lengths(table, columns, named[0], onsets, unit, not table.named("duration"))
    # Without a name, a column is a duration or an end if it leads from stage to stage.
    stage, is_stage = columns.stage, Vocabulary({}).is_stage
    rows = [row for row, label in enumerate(table.columns[stage]) if is_stage(label)]
    rows = sorted(rows or range(len(onsets)), key=onsets.__getitem__)
    for column in table.named(""):
        for is_end in (False, True) if column > (columns.onset or 0) and column != stage else ():
            with suppress(UltradianError):
                lengths = _lengths(table, columns, column, onsets, unit, is_end)
                if most(abs(onsets[a] + lengths[a] - onsets[b]) < 1 / 2 for a, b in pairwise(rows)):
                    return lengths
    return [0.0] * len(onsets)


def _lengths(
    table: Table, columns: Columns, column: int, onsets: list[float], unit: float, is_end: bool
) -> list[float]:
    unit, lengths = unit * seconds_per_unit(table.header[column]), []
    for row, cell in enumerate(_without_thousands_marks(table.columns[column])):
        length = 0.0 if simplified(cell) in ("", "na", "nan", "none") else -1.0
        if (value := number_of(cell.removesuffix("sec").removesuffix("s"))) is not None:
            length = value * unit - (onsets[row] if is_end and not cell.startswith("+") else 0)
        elif moment := parse_moment(cell):
            begins = parse_moment(table.columns[columns.clock or 0][row]) if is_end else None
            length = (moment.steady_time - (begins.steady_time if begins else 0)) % DAY
        if not 0 <= length < MAX_NUMBER:
            raise unreadable(table, column, row, "end time" if is_end else "duration")
        lengths.append(length)
    return lengths
