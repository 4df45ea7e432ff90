"""Define the small screens that ask one thing or show one text."""

from collections.abc import Callable, Mapping

from rich.console import RenderableType
from rich.segment import Segment
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.strip import Strip
from textual.widgets import Input, OptionList, Static

from ultradian.errors import UltradianError, describe
from ultradian.phrases import printable
from ultradian_tui.look import FAINT, SELECTED
from ultradian_tui.widgets.bars import KeyBar


class Prompt(ModalScreen[None]):
    """A `Prompt` asks for a line of text, and passes it to `use`.

    If `use` refuses the text by raising an error, the prompt stays open and says why.
    """

    BINDINGS = [Binding("escape", "dismiss")]

    def __init__(self, question: str, use: Callable[[str], object], value: str = "") -> None:
        super().__init__()
        self._question = question
        self._use = use
        self._value = value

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


class Options(OptionList):
    """`Options` is Textual's list, with the keys that the app's own lists have."""

    BINDINGS = [Binding("k", "cursor_up"), Binding("j", "cursor_down"), Binding("space", "select")]

    def __init__(self, *rows: Text) -> None:
        super().__init__(*rows, compact=True)

    def render_line(self, y: int) -> Strip:
        """Show the cursor's row in reverse, since Textual drops that style from a style sheet.

        No row is wrapped, so each line is one option.
        """
        line = super().render_line(y)
        if self.scroll_offset.y + y != self.highlighted:
            return line
        return Strip([Segment(line.text, SELECTED)]).apply_meta({"option": self.highlighted})


class Chooser(ModalScreen[str]):
    """A `Chooser` lists names with their meanings, and answers with the name that is chosen."""

    BINDINGS = [Binding("escape,q", "dismiss")]

    def __init__(self, title: str, choices: Mapping[str, str], current: str = "") -> None:
        super().__init__()
        self._title = title
        self._choices = choices
        self._current = current

    def compose(self) -> ComposeResult:
        rows = (
            Text.assemble(f"{printable(name):12} ", (printable(meaning), FAINT))
            for name, meaning in self._choices.items()
        )
        options = Options(*rows)
        names = list(self._choices)
        options.highlighted = names.index(self._current) if self._current in names else 0
        with Vertical(classes="dialog"):
            yield Static(printable(self._title), markup=False, classes="heading")
            yield options
            yield KeyBar("↑↓ move", "enter choose", "esc cancel")

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(list(self._choices)[event.option_index])


class TextScreen(ModalScreen[None]):
    BINDINGS = [
        Binding("escape,q,question_mark,i,enter", "dismiss"),
        Binding("k", "app.simulate_key('up')"),
        Binding("j", "app.simulate_key('down')"),
        Binding("space", "app.simulate_key('pagedown')"),
    ]

    def __init__(self, content: RenderableType) -> None:
        super().__init__()
        self._content = content

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog page"):
            yield VerticalScroll(Static(self._content))
            yield KeyBar("↑↓ scroll", "esc close")
