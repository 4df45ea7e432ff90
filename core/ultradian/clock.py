"""Times of day, as seconds since midnight. There are no time zones."""

import datetime
import re
from typing import NamedTuple

DAY = 86_400
_TIME = re.compile(
    r"(\d{1,2})(?::(\d\d)(?::(\d\d(?:[.,]\d+|:\d{3})?))?|\.(\d\d)\.(\d\d(?:[.,]\d+)?))"
    r"\s*(?:([ap])\.?m\.?)?",
    re.IGNORECASE,
)


class Start(NamedTuple):
    """The wall clock at a file's time zero."""

    time: float
    date: datetime.date | None = None

    def later(self, seconds: float) -> "Start":
        days, time = divmod(self.time + seconds, DAY)
        try:
            return Start(time, self.date and self.date + datetime.timedelta(days))
        except OverflowError:
            return Start(time)


def parse_time(text: str) -> float | None:
    """Read 22:10, 22:10:30,5, 22.10.30 or 10:10:30 PM."""
    match = _TIME.fullmatch(text.strip())
    if not match:
        return None
    hours, minutes = int(match[1]), int(match[2] or match[4])
    seconds = float((match[3] or match[5] or "0").replace(",", ".").replace(":", "."))
    if minutes > 59 or seconds >= 61 or (match[6] and hours > 12):
        return None
    if match[6]:
        hours = hours % 12 + (12 if match[6] in "pP" else 0)
    return hours * 3600 + minutes * 60 + seconds


def full_year(year: int) -> int:
    """Of two digits, as EDF reads them: 1985 to 2084."""
    return year if year >= 100 else year + (1900 if year >= 85 else 2000)


def format_time(seconds: float) -> str:
    whole = round(seconds) % DAY
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}"


def nearest_difference(seconds: float) -> float:
    """A difference between two times of day, as the shorter way round the clock."""
    return (seconds + DAY / 2) % DAY - DAY / 2


def seconds_until(time_of_day: float, start: float, length: float) -> float:
    """Return how long after `start` the clock shows this time, in a night of `length` seconds.

    A time that lies outside the night counts as before it or after it, whichever is nearer.
    """
    ahead = (time_of_day - start) % DAY
    return ahead - DAY if ahead > (length + DAY) / 2 else ahead
