"""The settings screen, for all nights or for the open night alone. Changes apply at once."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen

from ultradian.errors import UltradianError, describe
from ultradian.folder import write_beside
from ultradian.settings_file import settings_as_toml
from ultradian_tui.launch import short_path
from ultradian_tui.look import BAD, FAINT, GOOD, NREM, PLAIN, SELECTED
from ultradian_tui.review.state import Review
from ultradian_tui.screens.dialogs import Chooser, Prompt
from ultradian_tui.screens.setting_rows import NIGHT_PANELS, PANELS, SettingRow, rows_of_panel
from ultradian_tui.widgets.bars import KeyBar
from ultradian_tui.widgets.lines import Drawn, Line, fit, text, wrapped
from ultradian_tui.widgets.row_list import RowList


class SettingList(RowList):
    rows: Sequence[SettingRow] = ()

    def heading(self, width: int) -> str:
        return f" {'Setting':30}Value"

    def count(self) -> int:
        return len(self.rows)

    def row(self, index: int, width: int) -> Line:
        row = self.rows[index]
        line = [text(f" {fit(row.name, 29)} "), text(f"{row.value:18} ", NREM)]
        return [*line, text(row.help, FAINT)] if width >= 120 else line


class SettingsScreen(Screen[None]):
    BINDINGS = [
        Binding("right,l,tab", "panel(1)"),
        Binding("left,h,shift+tab", "panel(-1)"),
        Binding("enter,space", "edit"),
        Binding("w", "save"),
        Binding("escape,q,comma,r", "dismiss"),
    ]

    def __init__(self, review: Review, on_change: Callable[[], None], one_night: bool) -> None:
        super().__init__()
        self.review, self._on_change, self.one_night = review, on_change, one_night
        self.panels = NIGHT_PANELS if one_night else PANELS
        self.panel = 0
        self.list = SettingList()
        self._remark: Line = []

    def compose(self) -> ComposeResult:
        yield Drawn(self._tabs, id="tabs")
        yield self.list
        yield Drawn(self._explanation, id="explanation")
        save = [] if self.one_night else ["w save as TOML"]
        yield KeyBar("←→ panel", "↑↓ setting", *save, "enter change", "esc back")

    def on_mount(self) -> None:
        self.show()

    def show(self) -> None:
        settings = self.review.night_settings if self.one_night else self.review.settings
        self.list.rows = rows_of_panel(self.panels[self.panel], settings, self.review)
        self.list.redraw()
        for widget in self.query(Drawn):
            widget.redraw()

    @property
    def row(self) -> SettingRow:
        return self.list.rows[min(self.list.position, len(self.list.rows) - 1)]

    def _tabs(self, width: int) -> list[Line]:
        files = self.review.files
        scope = f"{files.name} only, saved with its decisions" if self.one_night and files else ""
        tabs = [
            text(f" {name} ", SELECTED if index == self.panel else PLAIN)
            for index, name in enumerate(self.panels)
        ]
        return [[text(fit(f" Settings for {scope or 'all nights'}", width), SELECTED)], [], tabs]

    def _explanation(self, width: int) -> list[Line]:
        review, result = self.review, [[text(" Loading…", FAINT)]] * bool(self.review.files)
        if review.error:
            result = wrapped(f"✗ {describe(review.error)}", width, " ")
        elif review.analysis:
            periods, candidates = review.analysis.periods, review.analysis.detection.candidates
            result = [[text(f" Open night: {len(periods)} periods, {len(candidates)} candidates")]]
        explained = [text(f" {self.row.help}", NREM)] if self.list.rows else []
        return [[text("─" * width, FAINT)], self._remark or explained, *result]

    def on_row_list_moved(self) -> None:
        self._remark = []
        self.show()

    def action_panel(self, step: int) -> None:
        self.panel, self.list.position = (self.panel + step) % len(self.panels), 0
        self.on_row_list_moved()

    def action_edit(self) -> None:
        row = self.row

        def answered(answer: str | None) -> None:
            try:
                if answer is not None:
                    self._apply(row.changes(answer))
            except UltradianError as error:
                self._remark = [text(f" {describe(error)}", BAD)]
                self.show()

        if row.toggles_to is not None:
            answered(row.toggles_to)
        elif row.choices:
            self.app.push_screen(Chooser(row.name, row.choices, row.value), answered)
        else:
            question = f"{row.name}: {row.help}"
            self.app.push_screen(Prompt(question, lambda a: self._apply(row.changes(a)), row.value))

    def _apply(self, changes: Mapping[str, object]) -> None:
        (self.review.change_reading if self.one_night else self.review.change_settings)(changes)
        self._remark = []
        self._on_change()
        self.show()

    def action_save(self) -> None:
        def save(typed: str) -> None:
            path = Path(os.path.expanduser(typed.strip()))  # noqa: PTH111
            if path.suffix.lower() != ".toml":  # which also keeps inputs and outputs safe
                raise UltradianError("Give a file name that ends in .toml.")
            write_beside(path, settings_as_toml(self.review.settings))
            self._remark = [text(f" Saved. Use it with --config {path}", GOOD)]
            self.show()

        if not self.one_night:
            default = short_path(self.review.folder.path / "settings.toml")
            self.app.push_screen(Prompt("Save these settings as", save, default))
