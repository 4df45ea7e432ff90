"""The review screen: its layout, and what each key asks of the review."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from rich.style import Style
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.screen import Screen
from textual.timer import Timer

from ultradian.analysis import AWAITING_REVIEW
from ultradian.errors import UltradianError, counted, describe
from ultradian_tui.background import Background
from ultradian_tui.launch import Launch, short_path
from ultradian_tui.look import BAD, GOOD, NOTICE
from ultradian_tui.review.cursor import typed_position
from ultradian_tui.review.moves import Moves
from ultradian_tui.review.state import Refused
from ultradian_tui.screens.browse import BrowseScreen
from ultradian_tui.screens.cohort import CohortScreen
from ultradian_tui.screens.dialogs import Chooser, Prompt, TextScreen
from ultradian_tui.screens.pages import details_page, help_page
from ultradian_tui.screens.review_keys import HINTS, KEYS, KEYS_WITHOUT_A_NIGHT
from ultradian_tui.screens.setting_rows import MEANINGS
from ultradian_tui.screens.settings import SettingsScreen
from ultradian_tui.widgets.bars import CursorBar, KeyBar, StatusBar
from ultradian_tui.widgets.charts import SpectrumChart
from ultradian_tui.widgets.review_lists import CandidateTable, NightList, PeriodTable
from ultradian_tui.widgets.timeline import Timeline

_CHART_DELAY_SECONDS = 0.12


class ReviewScreen(Screen[None]):
    AUTO_FOCUS = "PeriodTable"
    BINDINGS = [*KEYS]

    def __init__(self, launch: Launch, drop_keys: Callable[[], None]) -> None:
        super().__init__()
        self.work, self._drop_keys = Background(launch, self, drop_keys), drop_keys
        review = self.review = self.work.review
        self.status, self.cursor_bar = StatusBar(review), CursorBar(review)
        self.nights, self.timeline = NightList(review), Timeline(review)
        self.periods, self.candidates = PeriodTable(review), CandidateTable(review)
        self.chart = SpectrumChart(review, self.timeline.picture)
        self._chart_timer: Timer | None = None

    def compose(self) -> ComposeResult:
        yield self.work
        yield self.status
        yield Horizontal(self.nights, self.timeline, id="upper")
        yield self.cursor_bar
        yield Horizontal(self.periods, self.candidates, self.chart, id="lower")
        yield KeyBar(*HINTS)

    def on_mount(self) -> None:
        if self.work.launch.paths:
            self.work.find_nights(self.work.launch)
        else:
            self.action_browse()

    def is_not_ready_for(self, key: str) -> bool:
        """A key typed ahead is meant for the night that is coming, so it waits for it."""
        in_night_list = self.nights.has_focus and key in ("up", "down", "j", "k")
        needs_a_night = key not in KEYS_WITHOUT_A_NIGHT and not in_night_list
        return self.is_active and self.work.night_is_coming and needs_a_night

    def before_key(self) -> None:
        self.cursor_bar.remark = None

    def say(self, remark: str, style: Style = NOTICE) -> None:
        """Until the next key."""
        self.cursor_bar.remark = (remark, style)
        self.cursor_bar.redraw()

    def report(self, error: UltradianError) -> None:
        """The one place where a failure is shown."""
        self._drop_keys()
        if isinstance(error, Refused):
            self.say(describe(error))
        else:
            self.say(describe(error), BAD)
            self.notify(describe(error), severity="error", timeout=15, markup=False)

    def update(self) -> None:
        """After any change: start the work it calls for, and show it."""
        self.work.wants_power = isinstance(self.app.screen, CohortScreen)
        self.work.keep_up()
        self.status.activity, self.timeline.waiting_for = self.work.activity, self.work.waiting_for
        lists = (self.nights, self.periods, self.candidates)
        for widget in (self.status, self.timeline, self.cursor_bar, *lists):
            widget.redraw()
        # The chart waits for the cursor to rest, so that a held key stays quick.
        if self._chart_timer:
            self._chart_timer.stop()
        self._chart_timer = self.set_timer(_CHART_DELAY_SECONDS, self.chart.redraw)
        if isinstance(self.app.screen, SettingsScreen) and self.app.screen.is_mounted:
            self.app.screen.show()

    def on_screen_resume(self) -> None:
        self.update()

    def on_timeline_clicked(self) -> None:
        self.update()

    def on_row_list_moved(self) -> None:
        self.before_key()
        self.work.stay()
        self.update()

    # Within the night

    def action_move(self, name: str, *arguments: float) -> None:
        if (analysis := self.review.analysis) and (view := self.review.view):
            getattr(Moves(analysis, view, self.timeline.lane_width), name)(*arguments)

    def action_go_to(self) -> None:
        if (analysis := self.review.analysis) and (view := self.review.view):
            question = "Go to an epoch (182) or a time (01:30)"
            position = partial(typed_position, analysis.night)
            self.app.push_screen(Prompt(question, lambda typed: view.move_to(position(typed))))

    def action_spectrum(self) -> None:
        self.toggle_class("-spectrum-toggled")

    def action_compare(self) -> None:
        self.timeline.comparing = not self.timeline.comparing

    def action_details(self) -> None:
        if self.review.analysis:
            self.app.push_screen(TextScreen(details_page(self.review.analysis)))

    def action_help(self) -> None:
        self.app.push_screen(TextScreen(help_page(KEYS)))

    # From night to night

    def action_night(self, step: int) -> None:
        self._go_to_night(self.review.roster.neighbour(step))

    def _go_to_night(self, index: int | None) -> None:
        if index is not None:
            self.review.open(index)
            self.work.stay()
        self.update()

    def action_filter(self) -> None:
        def use(typed: str) -> None:
            roster.set_filter(typed)
            if roster.listed and roster.current not in roster.listed:
                self._go_to_night(roster.listed[0])

        roster = self.review.roster
        question = "Show nights with these words in their name, note or state (empty: all)"
        self.app.push_screen(Prompt(question, use, roster.filter))

    def action_order(self) -> None:
        roster = self.review.roster
        roster.toggle_order()
        if roster.most_doubtful_first:
            waiting = (index for index in roster.listed if roster.state(index) in AWAITING_REVIEW)
            self._go_to_night(next(waiting, None))
        self.say("Least sure splits first." if roster.most_doubtful_first else "Nights by name.")

    def action_browse(self) -> None:
        def use(path: Path | None) -> None:
            if path:
                self.work.find_nights(replace(self.work.launch, paths=(path,), hypnogram=None))

        files = self.review.files
        self.app.push_screen(BrowseScreen(files.path.parent if files else Path.cwd()), use)

    def action_cohort(self) -> None:
        self.app.push_screen(CohortScreen(self.review.roster), self._go_to_night)

    # Decisions

    def action_split(self) -> None:
        self.review.toggle_split()

    def action_accept(self, with_proposal: bool = False) -> None:
        self.review.accept(with_proposal=with_proposal)
        self.work.seek_next()
        if analysis := self.review.analysis:
            splits = counted(len(analysis.splits), "split")
            self.say(f"Accepted {analysis.night.name} with {splits}.", GOOD)

    def action_flag(self) -> None:
        if analysis := self.review.analysis:
            question = "Flag this night. Note (may be empty):"
            self.app.push_screen(Prompt(question, self.review.flag, analysis.decision.note))

    def action_unflag(self) -> None:
        self.review.unflag()

    def action_undo(self) -> None:
        self.work.stay()
        self.say(f"Undid the {self.review.undo()}.")

    def action_redo(self) -> None:
        self.work.stay()
        self.say(f"Redid the {self.review.redo()}.")

    def action_write(self) -> None:
        if self.review.files:
            self.review.write_outputs()
            self.say(f"Writing to {short_path(self.review.folder.path)}", GOOD)

    def action_method(self) -> None:
        def use(method: str | None) -> None:
            self.review.change_settings({"method": method} if method else {})
            self.update()

        chooser = Chooser("Method", MEANINGS["method"], self.review.settings.method)
        self.app.push_screen(chooser, use)

    def action_settings(self, one_night: bool) -> None:
        self.work.stay()
        if self.review.files or not one_night:
            self.app.push_screen(SettingsScreen(self.review, self.update, one_night))
