"""Let the user browse for a file or a folder to open."""

import asyncio
import os
from functools import cache
from pathlib import Path
from typing import NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import Static

from ultradian.errors import UltradianError
from ultradian.phrases import printable
from ultradian.read.find.walk import may_be_a_night, natural_order
from ultradian.settings.model import Settings
from ultradian_tui.look import BOLD, FAINT, GOOD, NREM, PLAIN
from ultradian_tui.review.preview import preview
from ultradian_tui.review.progress import holds_a_study
from ultradian_tui.screens.dialogs import Prompt
from ultradian_tui.widgets.bars import KeyBar
from ultradian_tui.widgets.lines import Line, fit, text
from ultradian_tui.widgets.row_list import RowList

# The preview waits this long, so that no file is read while a key is held down.
_PREVIEW_DELAY_SECONDS = 0.1


class Entry(NamedTuple):
    name: str
    is_folder: bool


class FolderList(RowList):
    """A `FolderList` shows a folder itself, its parent, and then what is in it."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.is_study = cache(holds_a_study)
        self.enter(folder)

    def enter(self, folder: Path, select: str = "") -> None:
        """List a folder, and highlight the entry named `select`, or else the first."""
        self.folder = folder
        self.problem = ""
        try:
            with os.scandir(folder) as listing:
                found = [
                    Entry(entry.name, entry.is_dir())
                    for entry in listing
                    if not entry.name.startswith(".")
                ]
        except OSError as error:
            found = []
            self.problem = f" ({error.strerror})"
        found.sort(key=lambda entry: (not entry.is_folder, natural_order(entry.name)))
        self.entries = [Entry(".", is_folder=True), Entry("..", is_folder=True), *found]
        names = [entry.name for entry in self.entries]
        self.position = names.index(select) if select in names else 0

    @property
    def path(self) -> Path:
        return self.folder / self.entries[self.position].name

    def heading(self, width: int) -> str:
        return " Open " + fit(f"{self.folder}{self.problem}", width - 9, keep_end=True)

    def count(self) -> int:
        return len(self.entries)

    def row(self, index: int, width: int) -> Line:
        name, is_folder = self.entries[index]
        if name != ".." and is_folder and self.is_study(self.folder / name):
            shown = "Continue the study in this folder" if index == 0 else f"{name}/  (a study)"
            return [text(f"   {shown}", GOOD + BOLD)]
        if index == 0:
            return [text("   Review all nights in this folder and below", GOOD)]
        if is_folder:
            return [text(f"   {name}/", NREM + BOLD)]
        return [text(f"   {name}", PLAIN if may_be_a_night(self.folder / name) else FAINT)]


class BrowseScreen(Screen[Path]):
    BINDINGS = [
        Binding("enter", "enter"),
        Binding("right,l", "enter(False)"),
        Binding("left,h,backspace", "parent"),
        Binding("o,space", "open"),
        Binding("slash,g", "type_path"),
        Binding("escape", "dismiss"),
        Binding("q", "app.quit"),
    ]

    def __init__(self, folder: Path, settings: Settings) -> None:
        super().__init__()
        self.list = FolderList(folder)
        self._settings = settings
        self.about = Static(id="about", markup=False)

    def compose(self) -> ComposeResult:
        yield self.list
        yield self.about
        yield KeyBar(
            "enter go in, open", "o open whole", "← up", "/ type a path", "esc back", "q quit"
        )

    def on_mount(self) -> None:
        self.show()

    def on_row_list_moved(self) -> None:
        self.show()

    def show(self) -> None:
        self.list.redraw()
        self.about.update("")
        self.run_worker(self._describe(self.list.path), group="preview", exclusive=True)

    async def _describe(self, path: Path) -> None:
        await asyncio.sleep(_PREVIEW_DELAY_SECONDS)
        lines = await asyncio.to_thread(preview, path, self._settings)
        self.about.update("\n".join(map(printable, lines)))

    def action_enter(self, may_open: bool = True) -> None:
        name, is_folder = self.list.entries[self.list.position]
        if name == "..":
            self.action_parent()
        elif is_folder and name != "." and not (may_open and self.list.is_study(self.list.path)):
            self.list.enter(self.list.folder / name)
            self.show()
        elif may_open:
            self.action_open()

    def action_parent(self) -> None:
        self.list.enter(self.list.folder.parent, select=self.list.folder.name)
        self.show()

    def action_open(self) -> None:
        self.dismiss(self.list.path)

    def action_type_path(self) -> None:
        def go(typed: str) -> None:
            path = Path(os.path.normpath(self.list.folder / os.path.expanduser(typed.strip())))  # noqa: PTH111
            # `Path.exists` would raise an error for a name that is too long.
            if not os.path.exists(path):  # noqa: PTH110
                raise UltradianError(f"{path}: no such file or folder.")
            if path.is_dir():
                self.list.enter(path)
            else:
                self.list.enter(path.parent, select=path.name)
            self.show()

        self.app.push_screen(Prompt("Go to a file or folder", go))
