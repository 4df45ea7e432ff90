"""An annotation, a marker or a row with a time."""

from typing import NamedTuple


class Event(NamedTuple):
    onset: float
    duration: float  # 0 when the file gives none
    label: str
    line: int = 0
    channels: tuple[str, ...] = ()  # the labels of those it is tied to; none: all

    @property
    def end(self) -> float:
        return self.onset + self.duration

    @property
    def place(self) -> str:
        """Where a user finds it."""
        return f"line {self.line}" if self.line else f"at {self.onset:g} s"
