"""The review itself: decisions, going from night to night, and the workers behind both."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import is_not
from pathlib import Path

from textual.worker import Worker

from ultradian.analysis import AWAITING_REVIEW
from ultradian.batch.job import Job
from ultradian.errors import UltradianError, counted, describe, printable
from ultradian_tui import background
from ultradian_tui.launch import Launch, short_path
from ultradian_tui.look import BAD, GOOD, NOTICE
from ultradian_tui.review.overview import STRAY
from ultradian_tui.review.state import Refused, Review
from ultradian_tui.review.writer import Writer
from ultradian_tui.screens.browse import BrowseScreen
from ultradian_tui.screens.cohort import CohortScreen
from ultradian_tui.screens.dialogs import Chooser, Prompt
from ultradian_tui.screens.night import NightScreen
from ultradian_tui.screens.review_keys import KEYS, KEYS_WITHOUT_A_NIGHT
from ultradian_tui.screens.setting_rows import MEANINGS
from ultradian_tui.screens.settings import SettingsScreen
from ultradian_tui.widgets.row_list import RowList

_POLL_SECONDS = 5  # for what other reviewers have decided


class ReviewScreen(NightScreen):
    BINDINGS = [*KEYS]

    def __init__(self, launch: Launch, drop_keys: Callable[[], None]) -> None:
        self.launch, self._drop_keys = launch, drop_keys
        self.writer = Writer(lambda error: self.post_message(background.Written(error)))
        super().__init__(Review(launch.folder, launch.settings, self.writer.submit))
        self.seeking = False  # for the next night to review, which the survey has yet to reach
        self._loading: tuple[object, ...] = ()
        self._surveying: tuple[object, ...] = ()
        self._survey: Worker[None] | None = None
        self._share_loaded = 0.0
        self._finding = False

    def on_mount(self) -> None:
        self.set_interval(_POLL_SECONDS, partial(self._start_survey, again=True))
        if self.launch.paths:
            self._open_paths(self.launch)
        else:
            self.action_browse()

    def is_not_ready_for(self, key: str) -> bool:
        """A key typed ahead is meant for the night that is coming, so it waits for it."""
        in_night_list = self.nights.has_focus and key in ("up", "down", "j", "k")
        coming = self._finding or self.seeking or self.review.is_loading
        return self.is_active and coming and key not in KEYS_WITHOUT_A_NIGHT and not in_night_list

    def before_key(self) -> None:
        self.cursor_bar.remark = None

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
        review, roster = self.review, self.review.roster
        if self.seeking:
            self._seek()
        self._start_loading()
        self._start_survey()
        if review.analysis and review.loaded and not review.loaded.finished:
            self.status.activity = f"spectrogram {self._share_loaded:.0%}"
        elif self.writer.pending:
            self.status.activity = f"writing {self.writer.pending}"
        else:
            self.status.activity = f"reading {roster.unsurveyed}" if roster.unsurveyed else ""
        if roster.current is not None or roster.nights:
            looking = roster.current is None
            self.timeline.waiting_for = "Finding the first night to review…" if looking else ""
        self.show()
        if isinstance(self.app.screen, SettingsScreen) and self.app.screen.is_mounted:
            self.app.screen.show()

    def on_screen_resume(self) -> None:
        self.update()

    def on_row_list_moved(self, event: RowList.Moved) -> None:
        self.before_key()
        self.seeking = False
        self.update()

    # Workers

    def _open_paths(self, launch: Launch) -> None:
        self.timeline.waiting_for, self._finding = "Looking for nights…", True
        find = partial(background.find_nights, self, replace(launch, settings=self.review.settings))
        self.run_worker(find, group="find", exclusive=True, thread=True)

    def on_planned(self, message: background.Planned) -> None:
        self._finding = False
        if not isinstance(message.found, UltradianError):
            self.launch, self.seeking = message.launch, True
            self.review.set_nights(message.found.nights)
            if strays := len(message.found.strays):
                self.say(f"Skipped {counted(strays, 'file')} of other kinds; --no-tui lists them.")
            if warnings := message.found.warnings:
                self.notify(printable(" ".join(warnings[:3])), severity="warning", markup=False)
        elif message.launch.paths == self.launch.paths and not self.review.roster.nights:
            self.app.exit(message.found)
        else:
            self.timeline.waiting_for = "Press o to open a file or a folder."
            self.report(message.found)
        self.update()

    def _start_loading(self) -> None:
        review, roster = self.review, self.review.roster
        if roster.current is None:
            return
        wanted = [roster.current]
        if review.loaded and review.loaded.finished:
            wanted += [i for i in (roster.next_to_review(), roster.neighbour(1)) if i is not None]
        if (state := (roster, wanted, review.settings, review.key)) != self._loading:
            self._loading, self._share_loaded = state, 0
            nights = [roster.nights[index] for index in dict.fromkeys(wanted)]
            arguments = (nights, review.settings, review.folder, review.cache)
            load = partial(background.load_nights, self, *arguments)
            self.run_worker(load, group="load", exclusive=True, thread=True)

    def on_night_loaded(self, message: background.NightLoaded) -> None:
        if self.review.receive(message.loaded):
            self.update()

    def on_load_progress(self, message: background.LoadProgress) -> None:
        if message.files == self.review.files:
            self._share_loaded = message.share
            self.update()

    def _start_survey(self, again: bool = False) -> None:
        review = self.review
        with_power = isinstance(self.app.screen, CohortScreen)
        state = (review.roster, review.roster.overviews, review.settings, with_power)
        changed = not self._surveying or any(map(is_not, state, self._surveying))
        idle = self._survey is None or self._survey.is_finished
        if changed or (again and idle):
            self._surveying = state
            arguments = (review.roster, review.settings, review.folder, with_power)
            survey = partial(background.survey_nights, self, *arguments)
            self._survey = self.run_worker(survey, group="survey", exclusive=True, thread=True)

    def on_surveyed(self, message: background.Surveyed) -> None:
        review, roster = self.review, self.review.roster
        if message.roster is not roster or message.settings is not review.settings:
            return
        for index, replaces, overview in message.results:
            # The open night, and one decided on since, are known better than the survey knows.
            is_shown = index == roster.current and replaces is not None
            if roster.overviews[index] is replaces and not is_shown:
                roster.set_overview(index, overview)
                if overview.unwritten:
                    self.writer.submit(Job(roster.nights[index], review.settings, review.folder))
        self.update()

    def on_written(self, message: background.Written) -> None:
        if message.error:
            self.report(UltradianError(f"Outputs not written; decisions are safe. {message.error}"))
        elif self.writer.warnings:
            self.say(self.writer.warnings[0])
        self.update()

    # From night to night

    def _seek(self) -> None:
        review, roster = self.review, self.review.roster
        while (index := roster.next_to_review()) is not None:
            if roster.state(index) is None:
                return
            review.open(index)
            if roster.state(index) in AWAITING_REVIEW:  # else a colleague has just done it
                self.seeking = False
                return
        self.seeking = False
        self._drop_keys()  # they would fall on the night just accepted
        if roster.current is None:
            review.open(next(iter(roster.listed), 0))
        others = [f"{n} {state}" for state in ("flagged", "failed") if (n := roster.count(state))]
        others += [f"{n} with no stages skipped"] if (n := roster.count(STRAY)) else []
        which = "listed night" if roster.filter else "night"
        self.say(
            f"No {which} awaits review{' (' + ', '.join(others) + ')' if others else ''}. "
            "--no-tui writes all nights.",
            NOTICE if others else GOOD,
        )

    def action_night(self, step: int) -> None:
        self._go_to_night(self.review.roster.neighbour(step))

    def _go_to_night(self, index: int | None) -> None:
        if index is not None:
            self.seeking = False
            self.review.open(index)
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
                self._open_paths(replace(self.launch, paths=(path,), hypnogram=None))

        if not (files := self.review.files):
            self.timeline.waiting_for = "Press o to open a file or a folder."
        self.app.push_screen(BrowseScreen(files.path.parent if files else Path.cwd()), use)

    def action_cohort(self) -> None:
        self.app.push_screen(CohortScreen(self.review.roster), self._go_to_night)

    # Decisions

    def action_split(self) -> None:
        self.review.toggle_split()

    def action_accept(self, with_proposal: bool = False) -> None:
        self.review.accept(with_proposal=with_proposal)
        self.seeking = True
        if analysis := self.review.analysis:
            splits = counted(len(analysis.splits), "split")
            self.say(f"Accepted {analysis.night.name} with {splits}.", GOOD)

    def action_flag(self) -> None:
        self.seeking = False
        if analysis := self.review.analysis:
            question = "Flag this night. Note (may be empty):"
            self.app.push_screen(Prompt(question, self.review.flag, analysis.decision.note))

    def action_unflag(self) -> None:
        self.review.unflag()

    def action_undo(self) -> None:
        self.seeking = False
        self.say(f"Undid the {self.review.undo()}.")

    def action_redo(self) -> None:
        self.seeking = False
        self.say(f"Redid the {self.review.redo()}.")

    def action_write(self) -> None:
        if self.review.files:
            self.review.write_outputs()
            self.say(f"Writing to {short_path(self.review.folder.path)}", GOOD)

    def action_method(self) -> None:
        def use(method: str | None) -> None:
            self.review.change_settings({"method": method} if method else {})
            self.update()

        self.app.push_screen(
            Chooser("Method", MEANINGS["method"], self.review.settings.method), use
        )

    def action_settings(self, one_night: bool) -> None:
        self.seeking = self.seeking and self.review.files is None
        if self.review.files or not one_night:
            self.app.push_screen(SettingsScreen(self.review, self.update, one_night))
