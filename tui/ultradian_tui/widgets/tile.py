"""Paints the timeline in slices."""

from rich.segment import Segment
from textual.strip import Strip
from textual.widget import Widget

from ultradian_tui.look import PLAIN
from ultradian_tui.widgets.lines import Line, Lines


class Tile(Widget):
    """A vertical slice of the timeline.

    Textual sends a changed line from its widget's left edge on. Slices keep a moving cursor
    from sending the whole spectrogram over SSH.
    """

    ALLOW_SELECT = False

    def __init__(self, timeline: Lines) -> None:
        super().__init__()
        self._timeline, self._left, self._right = timeline, 0, 0

    def on_resize(self) -> None:
        self._left, self._right = self.virtual_region.column_span

    def part_of(self, line: Line) -> Line:
        if isinstance(line, Cells):
            return line[self._left : self._right]
        return list(Strip(line).crop(self._left, self._right))

    def render_line(self, y: int) -> Strip:
        self.on_resize()
        lines = self._timeline.lines
        part = self.part_of(lines[y]) if y < len(lines) else []
        return Strip(part).simplify().adjust_cell_length(self.size.width, PLAIN)


class Cells(list[Segment]):
    """A line with one segment a column, which can be sliced without measuring its text."""
