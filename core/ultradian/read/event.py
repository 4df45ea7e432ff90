"""An annotation, a marker or a row with a time."""

from typing import NamedTuple


class Event(NamedTuple):
    onset: float
    duration: float  # 0 when the file gives none
    label: str
    line: int = 0
    channels: tuple[str, ...] = ()  # the labels of those it is tied to; none: all
