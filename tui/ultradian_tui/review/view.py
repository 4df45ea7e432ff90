"""Keep the cursor and the stretch of the night on screen, and map epochs to screen columns."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import pairwise

from ultradian.hypnogram import SLEEP
from ultradian.read.night import Night

_FEWEST_EPOCHS = 20
# A night with more time than this before and after its sleep opens zoomed to the sleep.
_MOST_MINUTES_AROUND_SLEEP = 6 * 60
_MARGIN_MINUTES = 30


class Columns:
    """`Columns` says which epochs each column of the screen shows.

    Column c shows the 0-based epochs from `starts[c]` up to, but not including, `stops[c]`. When
    the view is zoomed in, several columns show the same epoch.
    """

    def __init__(self, start: int, span: int, width: int) -> None:
        self.start = start
        self.stop = start + span
        self.width = width
        edges = [start + column * span // width for column in range(width + 1)]
        self.starts = edges[:-1]
        self.stops = [max(first + 1, stop) for first, stop in pairwise(edges)]

    def covering(self, start: int, stop: int) -> range:
        """Return the columns that show any of these epochs."""
        return range(bisect_right(self.stops, start), bisect_left(self.starts, stop))

    def first_showing(self, index: int) -> int | None:
        """Return the first column that shows this epoch, or None if it is out of view."""
        return next(iter(self.covering(index, index + 1)), None)


@dataclass
class View:
    """A `View` holds the cursor and the part of the night that is on screen.

    The night has `epochs` epochs, and `span` of them are on screen, from `start` on. All positions
    are 0-based epochs.
    """

    epochs: int
    cursor: int
    start: int
    span: int
    # This analysed channel is shown alone. With None, the mean of the channels is shown.
    channel: int | None = None
    # A stretch to mark begins here, and ends at the cursor.
    anchor: int | None = None

    @classmethod
    def opening(cls, night: Night, in_bed: range) -> "View":
        """Return the view that a night opens with, from lights-off to lights-on.

        If much of that is daytime, only the sleep is shown. The cursor is where sleep begins.
        """
        stages = night.hypnogram
        start = in_bed.start
        stop = in_bed.stop
        cursor = start
        sleep = [run for run in stages.runs_in(SLEEP) if run.start in in_bed]
        if sleep:
            cursor = sleep[0].start
            around_sleep = (sleep[0].start - start) + (stop - sleep[-1].stop)
            if stages.minutes(around_sleep) > _MOST_MINUTES_AROUND_SLEEP:
                margin = round(stages.epochs(_MARGIN_MINUTES))
                start = max(start, sleep[0].start - margin)
                stop = min(stop, sleep[-1].stop + margin)
        return cls(epochs=len(stages), cursor=cursor, start=start, span=stop - start)

    @property
    def stretch(self) -> range:
        """Return the epochs from the anchor to the cursor, or the cursor's epoch alone."""
        ends = (self.cursor, self.cursor if self.anchor is None else self.anchor)
        return range(min(ends), max(ends) + 1)

    def columns(self, width: int) -> Columns:
        return Columns(self.start, self.span, max(1, width))

    def move_to(self, index: int) -> None:
        self.cursor = min(max(index, 0), self.epochs - 1)
        if not self.start <= self.cursor < self.start + self.span:
            self._pan_to(self.cursor - self.span // 2)

    def tour(self, stops: list[int], direction: int) -> None:
        """Move to the next or the previous of `stops`, going round at the ends."""
        place = stops.index(self.cursor) + direction if self.cursor in stops else min(direction, 0)
        self.move_to(stops[place % len(stops)])

    def move_by_column(self, direction: int, width: int) -> None:
        self.move_to(self.cursor + direction * max(1, round(self.span / max(1, width))))

    def zoom(self, factor: float) -> None:
        """Magnify the timeline by `factor`, while the cursor keeps its place on screen."""
        span = min(self.epochs, max(_FEWEST_EPOCHS, round(self.span / factor)))
        before = (self.cursor - self.start) * span // self.span
        self.span = span
        self._pan_to(self.cursor - before)

    def show(self, epochs: range) -> None:
        self.start = epochs.start
        self.span = len(epochs)
        self.cursor = min(max(self.cursor, epochs.start), epochs.stop - 1)

    def show_all(self) -> None:
        self.start = 0
        self.span = self.epochs

    def _pan_to(self, start: int) -> None:
        self.start = min(max(start, 0), self.epochs - self.span)
