"""Show the settings for all nights, or for the open night alone. Changes apply at once."""

import os
from collections.abc import Callable, Mapping
from itertools import chain
from pathlib import Path

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import Tab, Tabs

from ultradian.errors import UltradianError, describe
from ultradian.phrases import counted, printable
from ultradian.read.find.walk import STUDY_FILE
from ultradian.settings.file import settings_as_toml
from ultradian.shell import argument, short_path
from ultradian.study.folder import write_beside
from ultradian_tui.look import BAD, FAINT, GOOD, NOTICE, NREM, SELECTED
from ultradian_tui.review.state import ReviewState
from ultradian_tui.screens.dialogs import Chooser, Options, Prompt
from ultradian_tui.screens.setting_rows import NIGHT_PANELS, PANELS, SettingRow, rows_of_panel
from ultradian_tui.widgets.bars import KeyBar
from ultradian_tui.widgets.lines import Drawn, Line, fit, text, wrapped


class SettingsScreen(Screen[None]):
    BINDINGS = [
        Binding("right,l,tab", "panel(1)", priority=True),
        Binding("left,h,shift+tab", "panel(-1)", priority=True),
        Binding("w", "save"),
        Binding("escape,q,comma,r", "dismiss"),
    ]

    def __init__(self, review: ReviewState, on_change: Callable[[], None], one_night: bool) -> None:
        super().__init__()
        self.review = review
        self._on_change = on_change
        self.one_night = one_night
        self.panels = NIGHT_PANELS if one_night else PANELS
        self.panel = 0
        self.tabs = Tabs(*(Tab(name, id=name) for name in self.panels))
        self.tabs.can_focus = False
        self.list = Options()
        self._rows: list[SettingRow] = []
        self._remark: Line = []

    def compose(self) -> ComposeResult:
        yield Drawn(self._title, id="title")
        yield self.tabs
        yield self.list
        yield Drawn(self._explanation, id="explanation")
        save = [] if self.one_night else ["w save as TOML"]
        yield KeyBar("←→ panel", "↑↓ setting", *save, "enter change", "esc back")

    def on_mount(self) -> None:
        self.show()

    def show(self) -> None:
        settings = self.review.night_settings if self.one_night else self.review.settings
        rows = rows_of_panel(self.panels[self.panel], settings, self.review)
        listed = [(row.name, row.value) for row in self._rows]
        if [(row.name, row.value) for row in rows] != listed:
            position = min(self.list.highlighted or 0, len(rows) - 1)
            self.list.set_options(map(self._row_text, rows))
            self.list.highlighted = position
        self._rows = rows
        for widget in self.query(Drawn):
            widget.redraw()

    @property
    def row(self) -> SettingRow:
        return self._rows[self.list.highlighted or 0]

    def _row_text(self, row: SettingRow) -> Text:
        value = f"{printable(row.value):18} "
        help_text = row.help if self.size.width >= 120 else ""
        return Text.assemble(f" {fit(row.name, 29)} ", (value, NREM), (help_text, FAINT))

    def _title(self, width: int) -> list[Line]:
        files = self.review.files
        scope = "all nights"
        if self.one_night and files:
            scope = f"{files.name} only, saved with its decisions"
        return [[text(fit(f" Settings for {scope}", width), SELECTED)]]

    def _explanation(self, width: int) -> list[Line]:
        """Return the highlighted row's help or a remark, and what the open night now comes to."""
        review = self.review
        result: list[Line] = []
        if review.error:
            result = wrapped(f"✗ {describe(review.error)}", width, " ")
        elif review.analysis:
            periods = counted(len(review.analysis.periods), "period")
            over_long = len(review.analysis.detection.over_long)
            result = [[text(f" The open night has {periods}, {over_long} over-long.")]]
        elif review.files:
            result = [[text(" Loading…", FAINT)]]
        explained = [text(f" {self.row.help}", NREM)] if self._rows else []
        return [[text("─" * width, FAINT)], self._remark or explained, *result]

    def on_option_list_option_highlighted(self) -> None:
        self._remark = []
        self.show()

    def on_tabs_tab_activated(self) -> None:
        # The two differ only if the tab was chosen with the mouse.
        if self.tabs.active != self.panels[self.panel]:
            self.action_panel(self.panels.index(self.tabs.active) - self.panel)

    def action_panel(self, step: int) -> None:
        self.panel = (self.panel + step) % len(self.panels)
        self.list.highlighted = 0
        self.tabs.active = self.panels[self.panel]
        self._remark = []
        self.show()

    def on_option_list_option_selected(self) -> None:
        row = self.row

        def apply_answer(answer: str) -> None:
            self._apply(row.changes(answer))

        def answered(answer: str | None) -> None:
            try:
                if answer is not None:
                    apply_answer(answer)
            except UltradianError as error:
                self._remark = [text(f" {describe(error)}", BAD)]
                self.show()

        if row.toggles_to is not None:
            answered(row.toggles_to)
        elif row.choices:
            self.app.push_screen(Chooser(row.name, row.choices, row.value), answered)
        else:
            question = f"{row.name}: {row.help}"
            self.app.push_screen(Prompt(question, apply_answer, row.typed))

    def _apply(self, changes: Mapping[str, object]) -> None:
        if self.one_night:
            self.review.change_reading(changes)
            self._remark = []
        else:
            self._remark = self._change_for_all(changes)
        self._on_change()
        self.show()

    def _change_for_all(self, changes: Mapping[str, object]) -> Line:
        """Make the change, and return a remark if it has a consequence that is out of sight."""
        review = self.review
        made_before = len(review.changes)
        review.change_settings(changes)
        if "method" in changes and review.shows_other_method:
            return [text(" This only shows the method. To adopt it: esc, m, enter.", NOTICE)]
        stale = [name for change in review.changes[made_before:] for name in chain(*change.stale)]
        remark = f" That can make {counted(len(stale), 'review')} stale. To undo it: esc, u."
        return [text(remark, NOTICE)] if stale else []

    def action_save(self) -> None:
        def save(typed: str) -> None:
            path = Path(os.path.expanduser(typed.strip()))  # noqa: PTH111
            # Insisting on the suffix also keeps inputs and outputs from being overwritten.
            if path.suffix.lower() != ".toml":
                raise UltradianError("Give a file name that ends in .toml.")
            if path.name.lower() == STUDY_FILE:
                raise UltradianError(f"{STUDY_FILE} is a study's own file. Give another name.")
            write_beside(path, settings_as_toml(self.review.settings))
            self._remark = [text(f" Saved. Use it with --config {argument(str(path))}", GOOD)]
            self.show()

        if not self.one_night:
            default = short_path(self.review.folder.path / "settings.toml")
            self.app.push_screen(Prompt("Save these settings as", save, default))
