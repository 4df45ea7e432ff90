"""Ask a question with a list of answers, each of which shows what it would give."""

from collections.abc import Sequence

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Static

from ultradian.phrases import printable
from ultradian_tui.look import BOLD, SELECTED
from ultradian_tui.widgets.bars import KeyBar
from ultradian_tui.widgets.lines import Line, Lines, fit, text, wrapped

# The answers are wrapped to this width, and scroll beyond this height. Both suit 80x24.
_WIDTH = 72
_MOST_LINES = 16


class AnswerList(Lines):
    def __init__(self, answers: Sequence[tuple[str, str]], chosen: int) -> None:
        super().__init__()
        self.answers = list(answers)
        self.chosen = chosen

    def blocks(self, width: int) -> list[list[Line]]:
        return [
            [
                [
                    text(
                        fit(f" {'▶' if at == self.chosen else ' '} {name}", width),
                        SELECTED if at == self.chosen else BOLD,
                    )
                ],
                *wrapped(gives, width - 1, indent="     "),
            ]
            for at, (name, gives) in enumerate(self.answers)
        ]

    def show(self) -> None:
        self.styles.height = min(_MOST_LINES, sum(map(len, self.blocks(_WIDTH))))
        self.redraw()

    def draw(self, width: int, height: int) -> Sequence[Line]:
        blocks = self.blocks(width)
        # The answer after the chosen one is in sight too, to show that the list goes on.
        needed = sum(map(len, blocks[: self.chosen + 2]))
        top = min(max(0, needed - height), sum(map(len, blocks[: self.chosen])))
        return [line for block in blocks for line in block][top:]


class Question(ModalScreen[int]):
    """A `Question` is dismissed with the index of the answer. Only enter chooses one."""

    BINDINGS = [
        Binding("up,k", "move(-1)"),
        Binding("down,j", "move(1)"),
        Binding("enter", "choose"),
        Binding("escape,q", "dismiss"),
    ]

    def __init__(
        self,
        title: str,
        answers: Sequence[tuple[str, str]],
        escape: str = "cancel",
        chosen: int = 0,
    ) -> None:
        super().__init__()
        self._title = title
        self._escape = escape
        self._list = AnswerList(answers, chosen)

    def compose(self) -> ComposeResult:
        self._list.show()
        with Vertical(classes="dialog"):
            yield Static(printable(self._title), markup=False, classes="heading")
            yield self._list
            yield KeyBar("↑↓ move", "enter choose", f"esc {self._escape}")

    def set_gives(self, index: int, gives: str) -> None:
        self._list.answers[index] = (self._list.answers[index][0], gives)
        self._list.show()

    def action_move(self, step: int) -> None:
        self._list.chosen = min(max(self._list.chosen + step, 0), len(self._list.answers) - 1)
        self._list.redraw()

    def action_choose(self) -> None:
        self.dismiss(self._list.chosen)
