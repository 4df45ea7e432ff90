"""Lay out the review screen, and carry out what each key asks of the review."""

import gc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from rich.style import Style
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.screen import Screen
from textual.timer import Timer

from ultradian.analysis.analysis import AWAITING_REVIEW
from ultradian.errors import UltradianError, describe
from ultradian.phrases import counted, listed
from ultradian.rules.methods import METHODS_WITH_CYCLES
from ultradian.shell import short_path
from ultradian.study.request import Request
from ultradian_tui.answering import Answering
from ultradian_tui.background import Background
from ultradian_tui.beginning import Beginning
from ultradian_tui.launch import Launch
from ultradian_tui.look import BAD, GOOD, NOTICE
from ultradian_tui.review.cursor import typed_position
from ultradian_tui.review.groups import Groups
from ultradian_tui.review.lights import choose_main_sleep, set_lights_at_cursor, toggle_main_sleep
from ultradian_tui.review.marking import mark, toggle_channel, toggle_sound
from ultradian_tui.review.moves import Moves
from ultradian_tui.review.reasons import awaits_main_sleep
from ultradian_tui.review.short_rem import toggle_short_rem
from ultradian_tui.review.signal_window import SignalWindow
from ultradian_tui.review.state import Refused
from ultradian_tui.screens.cohort import CohortScreen
from ultradian_tui.screens.dialogs import Chooser, Prompt, TextScreen
from ultradian_tui.screens.finish import FinishScreen
from ultradian_tui.screens.pages import details_page, help_page
from ultradian_tui.screens.review_keys import KEYS, KEYS_WITHOUT_A_NIGHT, SIGNAL_HINTS, hints
from ultradian_tui.screens.setting_rows import MEANINGS
from ultradian_tui.screens.settings import SettingsScreen
from ultradian_tui.widgets.bars import CursorBar, KeyBar, StatusBar
from ultradian_tui.widgets.review_lists import CandidateTable, NightList, PeriodTable
from ultradian_tui.widgets.signal_view import SignalView
from ultradian_tui.widgets.spectrum_chart import SpectrumChart
from ultradian_tui.widgets.timeline import Timeline

_CHART_DELAY_SECONDS = 0.12
_NAME_IN_A_REMARK = 36
T = TypeVar("T")


class ReviewScreen(Screen[None]):
    AUTO_FOCUS = "PeriodTable"
    BINDINGS = [key for keys in KEYS.values() for key in keys]

    def __init__(self, launch: Launch, drop_keys: Callable[[], None]) -> None:
        super().__init__()
        self.work = Background(launch, self, drop_keys)
        self._drop_keys = drop_keys
        review = self.work.review
        self.review = review
        self.status = StatusBar(review)
        self.cursor_bar = CursorBar(review)
        self.window = SignalWindow()
        self.key_bar = KeyBar()
        self.nights = NightList(review)
        self.timeline = Timeline(review, self.window)
        self.signal = SignalView(review, self.window)
        self.periods = PeriodTable(review)
        self.candidates = CandidateTable(review)
        self.chart = SpectrumChart(review, self.timeline.spectrogram.picture)
        self._chart_timer: Timer | None = None
        self.beginning = Beginning(self)
        self.answering = Answering(self)

    def compose(self) -> ComposeResult:
        yield self.work
        yield self.status
        yield Horizontal(self.nights, self.timeline, id="upper")
        yield self.signal
        yield self.cursor_bar
        yield Horizontal(self.periods, self.candidates, self.chart, id="lower")
        yield self.key_bar

    def on_mount(self) -> None:
        self.beginning.start()

    def is_not_ready_for(self, key: str) -> bool:
        """Say whether a key must wait, because it is meant for a night that is still loading."""
        in_night_list = self.nights.has_focus and key in ("up", "down", "j", "k")
        needs_a_night = key not in KEYS_WITHOUT_A_NIGHT and not in_night_list
        # A change of settings would be lost if it crossed the planning of the run.
        must_wait = self.work.is_finding and key in ("m", "comma", "colon")
        return self.is_active and (must_wait or (self.work.night_is_coming and needs_a_night))

    def before_key(self) -> None:
        self.key_bar.remark = None
        self.work.is_untouched = False

    def take_questions(self) -> None:
        """Ask at once, unless the reviewer may be typing and a key could answer by mistake."""
        roster = self.review.roster
        is_held_up = 2 * roster.count("failed") >= len(roster.nights)
        if self.work.is_untouched and self.is_active and (self.work.was_in_dialogs or is_held_up):
            self.answering.ask_unseen()
        elif roster.asked and self.work.is_untouched:
            self.say(f"Press Q before you review: {roster.asked[0].text}")

    def say(self, remark: str, style: Style = NOTICE) -> None:
        """Show a remark in place of the hints, until the next key."""
        self.key_bar.remark = (remark, style)
        self.key_bar.redraw()

    def report(self, error: UltradianError) -> None:
        """Show a failure, and drop the keys that were typed after the one that failed."""
        self._drop_keys()
        if isinstance(error, Refused):
            self.say(describe(error))
        else:
            self.say(describe(error), BAD)
            self.notify(describe(error), severity="error", timeout=15, markup=False)

    def ask(self, dialog: Screen[T], use: Callable[[T], object]) -> None:
        """Show a dialog. Its answer comes after the key's action, so failures are caught here."""

        def on_answer(answer: T | None) -> None:
            try:
                if answer is not None:
                    use(answer)
            except UltradianError as error:
                self.report(error)
            self.update()

        self.app.push_screen(dialog, on_answer)

    def update(self) -> None:
        """Start the work that a change calls for, and show the change."""
        self.work.start_due_work()
        self.status.activity = self.work.activity
        self.timeline.waiting_for = self.work.waiting_for
        self._lay_out()
        bars = (self.status, self.cursor_bar, self.key_bar)
        lists = (self.periods, self.candidates)
        for widget in (*bars, self.nights, self.timeline, self.signal, *lists):
            widget.redraw()
        # The chart waits for the cursor to rest, so that a held key stays quick.
        if self._chart_timer:
            self._chart_timer.stop()
        self._chart_timer = self.set_timer(_CHART_DELAY_SECONDS, self._at_rest)
        if isinstance(self.app.screen, SettingsScreen) and self.app.screen.is_mounted:
            self.app.screen.show()

    def _at_rest(self) -> None:
        self.chart.redraw()
        # Collecting a little garbage now avoids a pause of 50 ms in the middle of some key.
        gc.collect(1)

    def update_list(self) -> None:
        """Redraw only the list and the status, since news of other nights must not delay a key."""
        self.work.start_due_work()
        self.status.activity = self.work.activity
        self.status.redraw()
        self.nights.redraw()
        self.cursor_bar.redraw()
        self._choose_hints()
        self.key_bar.redraw()

    def _choose_hints(self) -> None:
        roster = self.review.roster
        analysis = self.review.analysis
        has_signal = bool(analysis and analysis.night.channels)
        is_done = bool(roster.nights) and not (roster.awaiting or roster.unsurveyed)
        self.key_bar.hints = SIGNAL_HINTS if self.window.is_open else hints(has_signal, is_done)
        if not roster.nights:
            self.key_bar.hints = ("o open", "? help", "q quit")

    def _lay_out(self) -> None:
        review = self.review
        is_open = self.window.is_open
        self.nights.display = len(review.roster.nights) > 1 and not is_open
        self._choose_hints()
        self.set_class(is_open, "-signal")
        # While a night loads, the layout stays as it is, so that nothing jumps between two nights.
        if review.analysis:
            has_picture = review.analysis.night.channels and review.analysis.settings.spectrogram
            self.set_class(not (has_picture or self.timeline.comparing), "-stages-only")
            self.set_class(self.cursor_bar.needs_three_lines(review.analysis), "-three-lines")

    def on_screen_resume(self) -> None:
        self.update()

    def on_timeline_clicked(self) -> None:
        self.update()

    def on_row_list_moved(self) -> None:
        self.before_key()
        self.work.stop_seeking()
        self.update()

    # These keys act within the night.

    def action_move(self, name: str, *arguments: float) -> None:
        if (analysis := self.review.analysis) and (view := self.review.view):
            getattr(Moves(analysis, view, self.window, self.timeline.lane_width), name)(*arguments)

    def action_go_to(self) -> None:
        if (analysis := self.review.analysis) and (view := self.review.view):
            question = "Go to an epoch (182) or a time (01:30)"
            position = partial(typed_position, analysis.night)
            self.app.push_screen(Prompt(question, lambda typed: view.move_to(position(typed))))

    def action_signal(self) -> None:
        analysis = self.review.analysis
        window = self.window
        if not (window.is_open or (analysis and analysis.night.channels)):
            raise Refused("This night has no signal to show.")
        window.is_open = not window.is_open
        self._lay_out()
        # A table that has the focus would take the keys ↑ and ↓ from the signal.
        self.set_focus(self.signal if window.is_open else self.periods)

    def action_back(self) -> None:
        if (view := self.review.view) and view.anchor is not None:
            view.anchor = None
        elif self.window.is_open:
            self.action_signal()

    def action_gain(self, steps: int) -> None:
        if self.window.is_open:
            self.window.enlarge(steps)

    def action_scroll_channels(self, step: int) -> None:
        if self.window.is_open:
            self.window.first_channel += step

    def action_relative(self) -> None:
        self.timeline.spectrogram.is_relative = not self.timeline.spectrogram.is_relative

    def action_spectrum(self) -> None:
        if self.has_class("-stages-only"):
            raise Refused("This night has no spectrum to show.")
        self.toggle_class("-spectrum-toggled")

    def action_compare(self) -> None:
        self.timeline.comparing = not self.timeline.comparing

    def action_details(self) -> None:
        if self.review.analysis:
            self.app.push_screen(TextScreen(details_page(self.review.analysis)))

    def action_help(self) -> None:
        self.app.push_screen(TextScreen(help_page(KEYS)))

    # These keys go from night to night.

    def action_night(self, step: int) -> None:
        self.go_to_night(self.review.roster.neighbour(step))

    def go_to_night(self, index: int | None) -> None:
        if index is not None:
            self.review.open(index)
            self.work.stop_seeking()
        self.update()

    def action_look(self) -> None:
        roster = self.review.roster
        if not (nights := roster.worth_a_look()):
            raise Refused(
                "No night has a doubtful signal, long wake in a period or a brief REMP 1."
            )
        place = roster.place(roster.current or 0)
        index = next((one for one in nights if roster.place(one) > place), nights[0])
        self.go_to_night(index)
        overview = roster.overviews[index]
        assert overview
        self.say(
            f"{nights.index(index) + 1} of {len(nights)}: {overview.oddities[0]}. ! next, W finish"
        )

    def action_filter(self) -> None:
        def use(typed: str) -> None:
            roster.set_filter(typed)
            if roster.listed and roster.current not in roster.listed:
                self.go_to_night(roster.listed[0])

        roster = self.review.roster
        question = "Show nights by words in their name, note or state, or 'doubtful' (empty: all)"
        self.app.push_screen(Prompt(question, use, roster.filter))

    def action_order(self) -> None:
        roster = self.review.roster
        roster.toggle_order()
        if roster.most_doubtful_first:
            waiting = (index for index in roster.listed if roster.state(index) in AWAITING_REVIEW)
            self.go_to_night(next(waiting, None))
        self.say("Least sure splits first." if roster.most_doubtful_first else "Nights by name.")

    def action_browse(self) -> None:
        self.beginning.browse()

    def action_cohort(self) -> None:
        groups = Groups(self.review.folder, self.review.changes.append)
        has_cycles = self.review.settings.method in METHODS_WITH_CYCLES
        self.ask(CohortScreen(self.review.roster, groups, has_cycles), self.go_to_night)

    # These keys make decisions.

    def action_split(self) -> None:
        self.review.toggle_split()

    def action_accept(self, with_proposal: bool = False) -> None:
        review = self.review
        analysis, _ = review.require_ready()
        # The main sleep is settled first. The night stays open if that leaves more to decide.
        if awaits_main_sleep(analysis) and (with_proposal or analysis.detection.over_long):
            self.say(choose_main_sleep(review, main_sleep_only=with_proposal), GOOD)
            if review.require_ready()[0].state in AWAITING_REVIEW:
                return
            review.accept()
            review.join_last_steps()
        else:
            review.accept(with_proposal=with_proposal)
        self.work.seek_next()
        if accepted := review.analysis:
            splits = (
                f"a split at epoch {listed(accepted.splits)}" if accepted.splits else "no split"
            )
            name = review.roster.short_name(review.roster.current or 0, _NAME_IN_A_REMARK)
            self.say(f"Accepted {name} with {splits}.", GOOD)

    def action_short_rem(self) -> None:
        self.say(toggle_short_rem(self.review), GOOD)

    def action_lights(self, side: int) -> None:
        self.say(set_lights_at_cursor(self.review, "off" if side < 0 else "on"), GOOD)

    def action_main_sleep(self) -> None:
        self.say(toggle_main_sleep(self.review), GOOD)

    def action_mark(self, is_artefact: bool) -> None:
        self.say(mark(self.review, is_artefact), GOOD)

    def action_sound(self) -> None:
        self.say(toggle_sound(self.review), GOOD)

    def action_leave_out(self) -> None:
        def use(label: str) -> None:
            self.say(toggle_channel(self.review, label), GOOD)

        analysis, view = self.review.require_ready()
        if not (labels := [channel.label for channel in analysis.night.channels]):
            raise Refused("This night has no signal.")
        left_out = analysis.marks.channels_left_out
        states = {label: "left out" if label in left_out else "" for label in (*labels, *left_out)}
        title = "Leave a channel out of this night's band power, or take it back"
        self.ask(Chooser(title, states, labels[view.channel or 0]), use)

    def action_flag(self) -> None:
        if analysis := self.review.analysis:
            question = "Flag this night. Note (may be empty):"
            self.app.push_screen(Prompt(question, self.review.flag, analysis.review.note))

    def action_exclude(self) -> None:
        if self.review.saved_review.excluded is not None:
            self.review.exclude(None)
            self.say("The night is back in the study.", GOOD)
        elif self.review.files:
            self.app.push_screen(
                Prompt("Exclude this night from the study. Why?", self.review.exclude)
            )

    def action_question(self) -> None:
        self.answering.ask_next()

    def action_table(self) -> None:
        self.answering.ask_for_table()

    def action_options(self) -> None:
        self.answering.ask_for_options()

    def action_finish(self) -> None:
        def use(is_complete: bool) -> None:
            self.work.finished_with = self.work.progress_mark if is_complete else None

        if not self.review.roster.nights:
            raise Refused("Open a study first, with o.")
        if not self.answering.ask_unseen():
            self.review.leave()
            launch = replace(self.work.launch, request=Request("the app"))
            self.ask(FinishScreen(launch, self.work.writer), use)

    def action_unflag(self) -> None:
        self.review.unflag()

    def action_undo(self) -> None:
        self.work.stop_seeking()
        self.say(f"Undid the {self.review.undo()}.")

    def action_redo(self) -> None:
        self.work.stop_seeking()
        self.say(f"Redid the {self.review.redo()}.")

    def action_write(self) -> None:
        if self.review.files:
            self.review.write_outputs()
            self.say(f"Writing to {short_path(self.review.folder.path)}", GOOD)

    def action_method(self) -> None:
        def use(method: str) -> None:
            if review.shows_other_method and method == review.settings.method:
                self._ask_to_adopt_method()
                return
            review.change_settings({"method": method})
            if review.shows_other_method:
                self.say(f"Only showing {method}. To make it the study's method: m, then enter.")

        review = self.review
        title = "Show the periods by another method. The study stays as it is."
        if review.shows_other_method:
            title = f"Choose {review.settings.method} again to make it the study's method."
        meanings = dict(MEANINGS["method"])
        meanings[review.study_method] = f"(the study's) {meanings[review.study_method]}"
        self.ask(Chooser(title, meanings, review.settings.method), use)

    def _ask_to_adopt_method(self) -> None:
        def use(answer: str) -> None:
            if answer == "yes":
                review.adopt_method()
                self.say(f"The study's method is now {method}. u undoes that.", GOOD)

        review = self.review
        method = review.settings.method
        stale = counted(review.reviews_made_stale_by_method(), "review")
        question = f"Make {method} the study's method, for everyone? That makes {stale} stale."
        answers = {"no": f"the study keeps {review.study_method}", "yes": f"change it to {method}"}
        self.ask(Chooser(question, answers), use)

    def action_settings(self, one_night: bool) -> None:
        self.work.stop_seeking()
        if self.review.files or not one_night:
            self.app.push_screen(SettingsScreen(self.review, self.update, one_night))
