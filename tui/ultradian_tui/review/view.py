"""The cursor, the stretch of the night on screen, and the one map between columns and epochs."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import pairwise

from ultradian.hypnogram import SLEEP
from ultradian.read.night import Night

_FEWEST_EPOCHS = 20


class Columns:
    """Column c shows epochs `starts[c]` up to `stops[c]`. Zoomed in, columns share an epoch."""

    def __init__(self, start: int, span: int, width: int) -> None:
        self.start, self.stop, self.width = start, start + span, width
        edges = [start + column * span // width for column in range(width + 1)]
        self.starts = edges[:-1]
        self.stops = [max(first + 1, stop) for first, stop in pairwise(edges)]

    def covering(self, start: int, stop: int) -> range:
        """The columns that show any of these epochs."""
        return range(bisect_right(self.stops, start), bisect_left(self.starts, stop))

    def of(self, index: int) -> int | None:
        return next(iter(self.covering(index, index + 1)), None)


@dataclass
class View:
    """Positions are 0-based epochs."""

    epochs: int
    cursor: int
    start: int
    span: int
    channel: int | None = None  # None: the mean of all
    anchor: int | None = None  # where a stretch to mark begins
    visited: int | None = None  # where the tour of the splits on offer last stopped

    @classmethod
    def opening(cls, night: Night, in_bed: range) -> "View":
        """Lights-off to lights-on; of a recording that is mostly daytime, its sleep."""
        stages, (start, stop) = night.hypnogram, (in_bed.start, in_bed.stop)
        sleep = [run for run in stages.runs_in(SLEEP) if run.start in in_bed]
        if sleep and stages.minutes(stop - start - sleep[-1].stop + sleep[0].start) > 6 * 60:
            margin = round(stages.epochs(30))
            start, stop = max(start, sleep[0].start - margin), min(stop, sleep[-1].stop + margin)
        return cls(len(stages), sleep[0].start if sleep else start, start, stop - start)

    @property
    def stretch(self) -> range:
        """From the anchor to the cursor, or the cursor's epoch alone."""
        ends = (self.cursor, self.cursor if self.anchor is None else self.anchor)
        return range(min(ends), max(ends) + 1)

    def columns(self, width: int) -> Columns:
        return Columns(self.start, self.span, max(1, width))

    def move_to(self, index: int) -> None:
        self.cursor = min(max(index, 0), self.epochs - 1)
        if not self.start <= self.cursor < self.start + self.span:
            self._pan_to(self.cursor - self.span // 2)

    def tour(self, stops: list[int], direction: int) -> None:
        """From the first stop, even if the night opened on it, so that keys can be typed blind."""
        going_on = self.visited == self.cursor and self.cursor in stops
        place = stops.index(self.cursor) + direction if going_on else min(direction, 0)
        self.visited = stops[place % len(stops)]
        self.move_to(self.visited)

    def move_by_column(self, direction: int, width: int) -> None:
        self.move_to(self.cursor + direction * max(1, round(self.span / max(1, width))))

    def zoom(self, factor: float) -> None:
        """The cursor keeps its place on screen."""
        span = min(self.epochs, max(_FEWEST_EPOCHS, round(self.span / factor)))
        before = (self.cursor - self.start) * span // self.span
        self.span = span
        self._pan_to(self.cursor - before)

    def show(self, epochs: range) -> None:
        self.start, self.span = epochs.start, len(epochs)
        self.cursor = min(max(self.cursor, epochs.start), epochs.stop - 1)

    def show_all(self) -> None:
        self.start, self.span = 0, self.epochs

    def _pan_to(self, start: int) -> None:
        self.start = min(max(start, 0), self.epochs - self.span)
