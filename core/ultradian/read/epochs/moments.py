"""A column of clock times, with or without dates -> seconds from the earliest."""

import datetime
import re
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from ultradian.clock import DAY, Start, full_year, parse_time
from ultradian.labels import LONGEST_LABEL

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_DATE = r"(\d{1,4})[-./ ](\d\d?|[a-z]{3,9})[-./ ](\d{1,4})"
_MOMENT = re.compile(
    rf"(?:{_DATE}(?:,? +| - |[T_-]))?(\d.*?)(?: ?(?:Z|UTC|([+-]\d\d):?(\d\d)))?", re.IGNORECASE
)
_LEAST_PAUSE = 1800  # seconds, between the end of a round-the-clock recording and its start


class Moment(NamedTuple):
    time: float
    date: tuple[str, str, str] | None
    utc_offset: int = 0  # seconds

    @property
    def steady_time(self) -> float:
        return self.time - self.utc_offset


def parse_moment(text: str) -> Moment | None:
    match = _MOMENT.fullmatch(text) if len(text) <= LONGEST_LABEL else None
    if not match or (time := parse_time(match[4])) is None:
        return None
    offset = 60 * (60 * int(match[5]) + int(match[5][0] + match[6])) if match[5] else 0
    return Moment(time, (match[1], match[2], match[3]) if match[1] else None, offset)


def is_date(text: str) -> bool:
    """Without a colon, 12.03.24 could be either; a column of them is told by its repeats."""
    return bool(re.fullmatch(_DATE, text, re.IGNORECASE))


def seconds_of(moments: Sequence[Moment]) -> tuple[list[float], Start]:
    seconds, date = _dated(moments) or (_undated([moment.time for moment in moments]), None)
    seconds = [s - moment.utc_offset for s, moment in zip(seconds, moments, strict=True)]
    first = min(seconds)
    return [s - first for s in seconds], Start(moments[seconds.index(first)].time % DAY, date)


def _dated(moments: Sequence[Moment]) -> tuple[list[float], datetime.date | None] | None:
    """Of day-month, month-day and year-first, the order that makes the night shortest."""
    texts = {moment.date for moment in moments}
    if len(texts) == 1:
        return None  # some exports repeat the start date after midnight
    readings = []
    for order in ((2, 1, 0), (2, 0, 1), (0, 1, 2)):
        try:
            readings.append({text: _day_number(text, order) for text in texts})
        except (ValueError, OverflowError):
            continue
    if not readings:
        return None
    days = min(readings, key=lambda days: max(days.values()) - min(days.values()))
    first = min(days.values())
    seconds = [(days[moment.date] - first) * DAY + moment.time for moment in moments]
    return seconds, datetime.date.fromordinal(first)


def _day_number(parts: tuple[str, str, str] | None, order: tuple[int, int, int]) -> int:
    if parts is None:
        raise ValueError("no date")
    year, month, day = (parts[i] for i in order)
    return datetime.date(
        full_year(int(year)),
        int(month) if month.isdigit() else _MONTHS.index(month[: len("jan")].lower()) + 1,
        int(day),
    ).toordinal()


def _undated(times: list[float]) -> list[float]:
    """Roll over midnight: along the rows if they are in order, else after the longest pause."""
    steps = [(later - earlier) % DAY for earlier, later in pairwise(times)]
    longest = max(steps, default=0)
    back_to_first = DAY - sum(steps)
    # A list of stage changes may hold a whole day's wake in one step. A night sorted by its
    # time text has such a step too, but its last row leads straight into its first.
    if longest < DAY / 2 or back_to_first > _LEAST_PAUSE:
        return list(accumulate(steps, initial=times[0]))
    ordered = sorted(time % DAY for time in times)
    _, first = max(((b - a) % DAY, b) for a, b in pairwise([ordered[-1], *ordered]))
    return [(time - first) % DAY for time in times]
