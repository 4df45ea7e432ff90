"""Find, load, survey and write nights behind the screen, and seek the next one to review.

To survey a night is to make its `Overview`, which the night list and the cohort view show.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import is_not
from pathlib import Path
from typing import Protocol

from rich.style import Style
from textual.widget import Widget
from textual.worker import Worker

from ultradian.analysis.analysis import AWAITING_REVIEW
from ultradian.batch.job import Job
from ultradian.errors import UltradianError
from ultradian.notices.notice import Notice
from ultradian.phrases import counted, printable
from ultradian.study.answers import Answers
from ultradian.study.definition.model import Definition
from ultradian.study.draft import Draft
from ultradian.study.folder import OutputFolder
from ultradian.study.opening import stored_definition
from ultradian.study.request import Request
from ultradian_tui import tasks
from ultradian_tui.launch import Launch
from ultradian_tui.look import GOOD, NOTICE
from ultradian_tui.review.asking import IN_THE_APP, SAID_ELSEWHERE
from ultradian_tui.review.overview import STRAY
from ultradian_tui.review.progress import note_states
from ultradian_tui.review.state import ReviewState
from ultradian_tui.review.writer import Writer

# The survey is repeated this often, to see what other reviewers have decided.
_POLL_SECONDS = 5


class Listener(Protocol):
    """A `Listener` is the screen that shows the results of the background work."""

    def update(self) -> None: ...
    def update_list(self) -> None: ...
    def say(self, remark: str, style: Style = ...) -> None: ...
    def report(self, error: UltradianError) -> None: ...
    def take_questions(self) -> None: ...


class Background(Widget):
    """`Background` starts the work that a review needs, and takes in the results.

    It is never shown. It is a widget so that workers can answer it by message.
    """

    def __init__(self, launch: Launch, listener: Listener, drop_keys: Callable[[], None]) -> None:
        super().__init__()
        self.display = False
        self.launch = launch
        self._listener = listener
        self._drop_keys = drop_keys
        request = launch.request
        settings = request.settings_from(stored_definition(request.variant_of or launch.folder))
        self.writer = Writer(lambda error: self.post_message(tasks.Written(error)))
        self.review = ReviewState(launch.folder, settings, self.writer.submit)
        self._warnings_said: list[Notice] = []
        # This is true while the next night to review is wanted, but the survey has yet to reach it.
        self._seeking = False
        self.is_finding = False
        # Each kind of work remembers what it was last started for, so that it is not started twice.
        self._load_started_for: tuple[object, ...] = ()
        self._survey_started_for: tuple[object, ...] = ()
        self._questions_started_for: tuple[object, ...] = ()
        self._survey: Worker[None] | None = None
        self._share_loaded = 0.0
        self.definition = Definition()
        self._about_tables: Sequence[Notice] = ()
        self._lists_all_nights = True
        self.is_looking_for_questions = False
        # The user has answered these questions by leaving the study as it is.
        self.declined: set[str] = set()
        # No key has been pressed on the review screen since the nights were listed.
        self.is_untouched = True
        # The nights were listed by a dialog's answer, and not by the command line.
        self.was_in_dialogs = False
        # This was the `progress_mark` when all nights were last written.
        self.finished_with: object = None

    @property
    def progress_mark(self) -> object:
        """Return something that changes whenever the written study may be out of date."""
        return self.review.folder, len(self.review.changes)

    def on_mount(self) -> None:
        self.set_interval(_POLL_SECONDS, partial(self._start_survey, again=True))

    @property
    def night_is_coming(self) -> bool:
        return self.is_finding or self._seeking or self.review.is_loading

    @property
    def waiting_for(self) -> str:
        """Return the text to show while there is no night to draw."""
        roster = self.review.roster
        if self.is_finding:
            return "Looking for nights…"
        if not roster.nights:
            return "Press o to open a file or a folder."
        return "Finding the first night to review…" if roster.current is None else "Loading…"

    @property
    def activity(self) -> str:
        """Return a few words for the status bar on the work in progress."""
        review = self.review
        unsurveyed = review.roster.unsurveyed
        if review.analysis and review.loaded and not review.loaded.finished:
            return f"spectrogram {self._share_loaded:.0%}"
        if self.writer.pending:
            return f"writing {self.writer.pending}"
        return f"reading {unsurveyed}" if unsurveyed else ""

    def start_due_work(self) -> None:
        """Start whatever the review's state now calls for."""
        if self._seeking:
            self._seeking = not self._reach_next_to_review()
        self._start_loading()
        self._start_survey()
        self._start_questions()

    def seek_next(self) -> None:
        """Have the next night to review opened as soon as it is known."""
        self._seeking = True

    def stop_seeking(self) -> None:
        """Stop seeking the next night to review, because the reviewer has chosen a night."""
        if self.review.files is not None:
            self._seeking = False

    def _reach_next_to_review(self) -> bool:
        """Open the next night to review, or say that there is none, and return True.

        Return False while the survey has yet to say whether a night on the way awaits review.
        """
        review = self.review
        roster = review.roster
        while (index := roster.next_to_review()) is not None:
            if roster.state(index) is None:
                return False
            review.open(index)
            # Opening reads the night's decisions, and a colleague may just have settled it.
            if roster.state(index) in AWAITING_REVIEW:
                return True
        # Keys that were typed ahead would otherwise act on the night that was just accepted.
        self._drop_keys()
        if roster.current is None:
            review.open(next(iter(roster.listed), 0))
        self._say_that_none_awaits_review()
        return True

    def _say_that_none_awaits_review(self) -> None:
        roster = self.review.roster
        words = {"flagged": "flagged", "failed": "failed", STRAY: "with no stages skipped"}
        problems = [
            f"{roster.count(state)} {words[state]}" for state in words if roster.count(state)
        ]
        which = "listed night" if roster.filter else "night"
        aside = f" ({', '.join(problems)})" if problems else ""
        odd = len(roster.worth_a_look())
        look = f" ! shows {odd} worth a look." if odd else ""
        look = " Q has a question." if roster.asked else look
        is_held_up = roster.count("failed") == len(roster.listed)
        next_step = " Q asks how to read them." if is_held_up else f"{look} W finishes."
        self._listener.say(
            f"No {which} awaits review{aside}.{next_step}",
            NOTICE if problems else GOOD,
        )

    def find_nights(self, request: Request) -> None:
        self.is_finding = True
        changes = (*request.changes, *self.review.settings_to_come.items())
        launch = replace(self.launch, request=replace(request, changes=changes))
        find = partial(tasks.find_nights, self, launch)
        # A frame is drawn first. It would otherwise wait for thousands of files to be looked at.
        self.call_after_refresh(self.run_worker, find, group="find", exclusive=True, thread=True)

    def open_path(self, path: Path) -> None:
        """Add a file or a folder to the study, and list its nights."""
        self.find_nights(self.request_for(path))

    def request_for(self, path: Path) -> Request:
        return replace(self.launch.request, paths=(path,), hypnogram=None, only_named=True)

    def open_study(self, folder: OutputFolder, request: Request) -> None:
        """Leave the open study, and open or begin the one in this folder."""
        self.was_in_dialogs = True
        self.note_progress()
        self.review.set_nights([])
        self.review.folder = folder
        self.launch = replace(self.launch, folder=folder, browses=True)
        self.find_nights(request)

    def change_study(self, request: Request, is_typed: bool = False) -> None:
        """Make a change that needs the nights to be looked for again.

        If only some of the study's nights are listed, an answer is for those alone.
        """
        self.was_in_dialogs = True
        is_for_the_listed = request.changes and not (request.paths or is_typed)
        if is_for_the_listed and not self._lists_all_nights:
            request = replace(request, paths=self.launch.request.paths, only_named=True)
        self.find_nights(request)

    def note_progress(self) -> None:
        roster = self.review.roster
        if states := {one.row.night: one.state for one in roster.overviews if one}:
            note_states(self.review.folder, states)

    def join_nights(self, one: str, other: str) -> None:
        """Record that two nights are one, and list the nights again, since joining renames one."""
        self.find_nights(replace(self.launch.request, answers=Answers(same=[(one, other)])))

    def on_planned(self, message: tasks.Planned) -> None:
        self.is_finding = False
        if not isinstance(message.planned, UltradianError):
            self._take_in_nights(message.launch.request, message.planned)
        elif not (self.launch.browses or self.review.roster.nights):
            self.app.exit(message.planned)
        else:
            self._listener.report(message.planned)
        self._listener.update()

    def _take_in_nights(self, request: Request, planned: Draft) -> None:
        review = self.review
        found = planned.found
        # The command's options are in the study now, and must not undo a later change.
        later = Request("the app", paths=request.paths, only_named=request.only_named)
        self.launch = replace(self.launch, request=later)
        review.take_study_settings(planned.settings)
        review.set_nights(found.nights)
        self.definition = planned.definition
        self._about_tables = found.warnings
        in_study = sum(not night.is_deselected for night in planned.nights.values())
        self._lists_all_nights = len(found.nights) >= in_study
        self.is_untouched = True
        review.changes += planned.changes
        for change in planned.changes:
            if change.differences and change.cause != IN_THE_APP:
                text = "\n".join([f"{change.heading}:", *change.lines()])
                self.notify(text, severity="warning", timeout=15, markup=False)
        for files in found.nights:
            if files.name in request.answers.names:
                self.writer.submit(Job(files, review.settings, review.folder))
        self.seek_next()
        if found.strays:
            skipped = counted(len(found.strays), "file")
            self._listener.say(f"Skipped {skipped}. Once W has run, run_report.tsv says why.")
        if warnings := _unusual_warnings(found.warnings):
            self.notify(
                printable(" ".join(map(str, warnings[:3]))), severity="warning", markup=False
            )

    def _start_loading(self) -> None:
        """Load the open night. Once it is loaded, load those that are likely to be opened next."""
        review = self.review
        roster = review.roster
        if roster.current is None:
            return
        wanted = [roster.current]
        if review.loaded and review.loaded.finished:
            likely_next = (roster.next_to_review(), roster.neighbour(1))
            wanted += [index for index in likely_next if index is not None]
        state = (roster, wanted, review.settings, review.key)
        if state != self._load_started_for:
            self._load_started_for = state
            self._share_loaded = 0
            nights = [roster.nights[index] for index in dict.fromkeys(wanted)]
            arguments = (nights, review.settings, review.folder, review.cache)
            load = partial(tasks.load_nights, self, *arguments)
            self.run_worker(load, group="load", exclusive=True, thread=True)

    def on_night_loaded(self, message: tasks.NightLoaded) -> None:
        if self.review.receive(message.loaded):
            self._listener.update()

    def on_load_progress(self, message: tasks.LoadProgress) -> None:
        if message.files == self.review.files:
            self._share_loaded = message.share
            self._listener.update()

    def _start_survey(self, again: bool = False) -> None:
        """Survey the nights if they or the settings are new, or with `again` if no survey runs."""
        review = self.review
        state = (review.roster, review.roster.overviews, review.settings)
        before = self._survey_started_for
        changed = not before or any(map(is_not, state, before))
        idle = self._survey is None or self._survey.is_finished
        if changed or (again and idle):
            self._survey_started_for = state
            arguments = (review.roster, review.settings, review.folder)
            survey = partial(tasks.survey_nights, self, *arguments)
            self._survey = self.run_worker(survey, group="survey", exclusive=True, thread=True)

    def on_surveyed(self, message: tasks.Surveyed) -> None:
        review = self.review
        roster = review.roster
        if message.roster is not roster or message.settings is not review.settings:
            return
        for index, replaces, overview in message.results:
            # The review knows better than the survey about the open night, and about any night
            # that was decided on after the survey began.
            is_shown = index == roster.current and replaces is not None
            if roster.overviews[index] is replaces and not is_shown:
                roster.set_overview(index, overview)
                if overview.unwritten and not review.shows_other_method:
                    self.writer.submit(Job(roster.nights[index], review.settings, review.folder))
        if self._seeking or any(result.night == roster.current for result in message.results):
            self._listener.update()
        else:
            self._listener.update_list()

    def on_survey_ended(self) -> None:
        self._survey_started_for = ()
        self._start_survey()

    def _start_questions(self) -> None:
        """Look for what holds up the nights, and for nights that may be in the study twice.

        This happens once all nights are surveyed, and again when an answer may have been given.
        """
        review = self.review
        roster = review.roster
        counts = (roster.count("excluded"), roster.count("failed"))
        state = (roster, counts, review.saved_review.differs_from, review.study_settings)
        if roster.nights and not roster.unsurveyed and state != self._questions_started_for:
            self._questions_started_for = state
            self.is_looking_for_questions = True
            self.note_progress()
            study = replace(self.definition, settings=review.study_settings)
            arguments = (roster, review.folder, study, self._about_tables)
            find = partial(tasks.find_questions, self, *arguments)
            self.run_worker(find, group="questions", exclusive=True, thread=True)

    def on_questions_found(self, message: tasks.QuestionsFound) -> None:
        roster = message.roster
        self.is_looking_for_questions = False
        roster.asked = [one for one in message.asked if one.text not in self.declined]
        if message.questions and not (roster.questions or roster.asked):
            nights = counted(len(message.questions), "night")
            self.notify(f"{nights} may be in the study twice. Press Q.", severity="warning")
        roster.questions = message.questions
        self._listener.update()
        self._listener.take_questions()

    def on_written(self, message: tasks.Written) -> None:
        if message.error:
            failure = UltradianError(f"Outputs not written; decisions are safe. {message.error}")
            self._listener.report(failure)
        elif unsaid := [one for one in self.writer.warnings if one not in self._warnings_said]:
            self._warnings_said.append(unsaid[0])
            self._listener.say(str(unsaid[0]))
        self._listener.update()


def _unusual_warnings(warnings: Sequence[Notice]) -> list[Notice]:
    """Return the first warning of each group, leaving out those that are routine.

    The groups are in the order of their last warnings.
    """
    unusual = (one for one in warnings if not (one.is_routine or one.kind in SAID_ELSEWHERE))
    first_of_group = {warning.group: warning for warning in reversed(list(unusual))}
    return list(reversed(first_of_group.values()))
