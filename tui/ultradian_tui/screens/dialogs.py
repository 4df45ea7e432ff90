"""Small screens that ask one thing or show one text."""

from collections.abc import Callable, Mapping, Sequence

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Input, Static

from ultradian.errors import UltradianError, describe, printable
from ultradian_tui.look import FAINT
from ultradian_tui.widgets.bars import KeyBar
from ultradian_tui.widgets.lines import Line, Lines, text
from ultradian_tui.widgets.row_list import RowList


class Prompt(ModalScreen[None]):
    """Stays open, and says why, for as long as `use` refuses the text."""

    BINDINGS = [Binding("escape", "dismiss")]

    def __init__(self, question: str, use: Callable[[str], object], value: str = "") -> None:
        super().__init__()
        self._question, self._use, self._value = question, use, value

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Static(printable(self._question), markup=False)
            field = Input(printable(self._value), compact=True)
            field.cursor_blink = False
            yield field
            yield Static(id="refusal", markup=False)
            yield KeyBar("enter confirm", "esc cancel")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        try:
            self._use(event.value)
        except UltradianError as error:
            self.query_one("#refusal", Static).update(describe(error))
        else:
            self.dismiss()


class _Choices(RowList):
    def __init__(self, title: str, choices: Mapping[str, str], current: str) -> None:
        super().__init__()
        self.title, self.choices = title, list(choices.items())
        self.position = list(choices).index(current) if current in choices else 0

    def heading(self, width: int) -> str:
        return f" {self.title}"

    def count(self) -> int:
        return len(self.choices)

    def row(self, index: int, width: int) -> Line:
        name, meaning = self.choices[index]
        return [text(f" {name:13}"), text(meaning, FAINT)]


class Chooser(ModalScreen[str]):
    BINDINGS = [Binding("escape,q", "dismiss"), Binding("enter,space", "choose")]

    def __init__(self, title: str, choices: Mapping[str, str], current: str) -> None:
        super().__init__()
        self._list = _Choices(title, choices, current)
        self._list.styles.height = len(choices) + 2

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield self._list
            yield KeyBar("↑↓ move", "enter choose", "esc cancel")

    def action_choose(self) -> None:
        self.dismiss(self._list.choices[self._list.position][0])


class _Page(Lines):
    def __init__(self, content: Callable[[int], list[Line]]) -> None:
        super().__init__()
        self._content, self.top = content, 0

    def draw(self, width: int, height: int) -> Sequence[Line]:
        lines = self._content(width)
        self.top = max(0, min(self.top, len(lines) - height))
        shown = lines[self.top : self.top + height]
        if self.top + height < len(lines):
            shown[-1] = [text(" ↓ more", FAINT)]
        return shown


class TextScreen(ModalScreen[None]):
    BINDINGS = [
        Binding("escape,q,question_mark,i,enter", "dismiss"),
        Binding("up,k", "scroll(-1)"),
        Binding("down,j", "scroll(1)"),
        Binding("pageup", "scroll(-10)"),
        Binding("pagedown,space", "scroll(10)"),
    ]

    def __init__(self, content: Callable[[int], list[Line]]) -> None:
        """`content` gives the lines for a width."""
        super().__init__()
        self.page = _Page(content)

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog page"):
            yield self.page
            yield KeyBar("↑↓ scroll", "esc close")

    def action_scroll(self, lines: int) -> None:
        self.page.top += lines
        self.page.redraw()
