"""Provide a list that draws only the rows in sight, so that 5,000 cost no more than 20."""

from collections.abc import Sequence

from rich.style import Style
from textual import events
from textual.binding import Binding
from textual.message import Message

from ultradian_tui.look import BOLD, FAINT, KEY, SELECTED
from ultradian_tui.widgets.lines import Line, Lines, fit, text

_HAS_THE_KEYS = KEY + Style(underline=True)


class RowList(Lines, can_focus=True):
    """A `RowList` shows a heading over scrolling rows.

    A subclass supplies `heading`, `count` and `row`.
    """

    BINDINGS = [
        Binding("up,k", "move(-1)"),
        Binding("down,j", "move(1)"),
        Binding("pageup", "move_page(-1)"),
        Binding("pagedown", "move_page(1)"),
        Binding("home", "move(-1000000)"),
        Binding("end", "move(1000000)"),
    ]

    class Moved(Message):
        pass

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id)
        self.position = 0
        self._top = 0

    def heading(self, width: int) -> str:
        raise NotImplementedError

    def count(self) -> int:
        raise NotImplementedError

    def row(self, index: int, width: int) -> Line:
        raise NotImplementedError

    def highlighted(self) -> int | None:
        return self.position

    def rows_before_cursor(self) -> int:
        """Return how many rows lie before the cursor. With none highlighted, ↑ ↓ start there."""
        return 0

    def when_empty(self) -> str:
        return ""

    def go_to(self, index: int) -> None:
        self.position = index
        self.redraw()

    def draw(self, width: int, height: int) -> Sequence[Line]:
        count = self.count()
        room = height - 1
        chosen = self.highlighted()
        if chosen is not None:
            # The list scrolls so that a margin of rows stays in sight around the highlighted one.
            margin = min(2, (room - 1) // 2)
            self._top = min(max(self._top, chosen + margin - room + 1), chosen - margin)
        self._top = max(0, min(self._top, count - room))
        more = ""
        if self._top > 0:
            more += "↑"
        if self._top + room < count:
            more += "↓"
        heading = fit(self.heading(width), width - len(more))
        if self.has_focus:
            # Every heading begins with a space, which the mark takes.
            heading = "▶" + heading[1:]
        lines = [[text(heading, _HAS_THE_KEYS if self.has_focus else BOLD), text(more, FAINT)]]
        for index in range(self._top, min(count, self._top + room)):
            line = self.row(index, width)
            if index == chosen:
                line = [text(fit("".join(segment.text for segment in line), width), SELECTED)]
            lines.append(line)
        return lines if count else [*lines, [text(self.when_empty(), FAINT)]]

    def action_move(self, step: int) -> None:
        row = self.highlighted()
        if row is None:
            # The cursor is between two rows, so one step leads to the nearer in that direction.
            next_row = self.rows_before_cursor()
            row = next_row - 1 if step > 0 else next_row
        self.choose(row + step)

    def action_move_page(self, direction: int) -> None:
        self.action_move(direction * max(1, self.size.height - 2))

    def choose(self, index: int) -> None:
        if count := self.count():
            self.go_to(min(max(index, 0), count - 1))
            self.post_message(self.Moved())

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset and offset.y:
            self.choose(self._top + offset.y - 1)

    def watch_has_focus(self, has_focus: bool) -> None:
        # Textual's own method would restyle the widget, which no rule of the style sheet needs.
        self.redraw()
