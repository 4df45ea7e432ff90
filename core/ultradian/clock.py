"""Parse, format and compare times of day, as seconds since midnight. There are no time zones."""

import datetime
import re
from typing import NamedTuple

DAY = 86_400
_TIME = re.compile(
    r"(\d\d?)(?::(\d\d?)(?::(\d\d?(?:[.,]\d+|:\d{3})?))?|\.(\d\d?)\.(\d\d?(?:[.,]\d+)?))"
    r"\s*(?:([ap])\.?m\.?)?",
    re.IGNORECASE,
)


class Start(NamedTuple):
    """A `Start` is the time of day, and the date if it is known, at a file's time zero."""

    time: float
    date: datetime.date | None = None

    def later(self, seconds: float) -> "Start":
        days, time = divmod(self.time + seconds, DAY)
        try:
            date = None if self.date is None else self.date + datetime.timedelta(days)
            return Start(time, date)
        except OverflowError:
            return Start(time)


def parse_time(text: str) -> float | None:
    """Return the seconds since midnight that the text gives, or None if it is no time.

    The forms read are 22:10, 22:10:30,5, 22.10.30 and 10:10:30 PM. None needs leading zeros.
    """
    match = _TIME.fullmatch(text.strip())
    if not match:
        return None
    hours = int(match[1])
    minutes = int(match[2] or match[4])
    seconds = float((match[3] or match[5] or "0").replace(",", ".").replace(":", "."))
    am_or_pm = match[6]
    if minutes > 59 or seconds >= 61 or (am_or_pm and hours > 12):
        return None
    if am_or_pm:
        hours = hours % 12 + (12 if am_or_pm in "pP" else 0)
    return hours * 3600 + minutes * 60 + seconds


def full_year(year: int) -> int:
    """Expand a year of two digits as EDF does, to one from 1985 to 2084."""
    if year >= 100:
        return year
    return year + (1900 if year >= 85 else 2000)


def format_time(seconds: float) -> str:
    whole = round(seconds) % DAY
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}"


def nearest_difference(seconds: float) -> float:
    """Reduce a difference between two times of day to the shorter way round the clock."""
    return (seconds + DAY / 2) % DAY - DAY / 2


def seconds_until(time_of_day: float, start: float, length: float) -> float:
    """Return how long after `start` the clock shows this time, in a night of `length` seconds.

    A time that lies outside the night counts as before it or after it, whichever is nearer.
    """
    ahead = (time_of_day - start) % DAY
    return ahead - DAY if ahead > (length + DAY) / 2 else ahead
