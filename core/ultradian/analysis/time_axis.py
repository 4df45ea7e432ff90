"""Round times to label an axis with, for the figure and the screen alike."""

import math

from ultradian.clock import format_time
from ultradian.read.night import Night

_STEPS_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440, 2880)


def time_label(night: Night, index: float) -> str:
    """HH:MM:SS on the clock, or since the recording's start where there is no clock."""
    if clock := night.clock(index):
        return clock
    seconds = round(night.onset(index))
    return f"{'-' * (seconds < 0)}{abs(seconds) // 3600}:{format_time(abs(seconds))[3:]}"


def ticks(night: Night, start: float, stop: float, most: int) -> list[tuple[float, str]]:
    """Up to about `most` positions in epochs, each with its HH:MM."""
    seconds = night.hypnogram.epoch_seconds
    minutes = (stop - start) * seconds / 60
    step = 60 * next((s for s in _STEPS_MINUTES if minutes / s <= most), _STEPS_MINUTES[-1])
    zero = night.onset(0) + (night.scoring.start.time if night.scoring.start else 0)
    first, last = math.ceil((zero + start * seconds) / step), (zero + stop * seconds) // step
    positions = ((n * step - zero) / seconds for n in range(first, int(last) + 1))
    return [(position, time_label(night, position)[:-3]) for position in positions]
