"""Do slow work in threads, and answer by message. Nothing here changes the review itself."""

import time
from collections.abc import Mapping, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import NamedTuple

from textual.message import Message
from textual.message_pump import MessagePump
from textual.worker import get_current_worker

from ultradian.batch.job import Outcome
from ultradian.batch.local import available_cores
from ultradian.errors import UltradianError
from ultradian.notices.notice import Notice
from ultradian.read.find.files import NightFiles
from ultradian.settings.model import Settings
from ultradian.study.definition.model import Definition
from ultradian.study.draft import Draft
from ultradian.study.folder import OutputFolder
from ultradian.study.likeness import Question
from ultradian.study.night_files import file_stamp
from ultradian.study.plan import plan
from ultradian.study.records import Scored
from ultradian.study.reviews import load_review, review_path
from ultradian_tui.launch import Launch
from ultradian_tui.review.asking import Asked, to_ask
from ultradian_tui.review.loading import Loaded, NightCache, load, load_key
from ultradian_tui.review.overview import Overview, survey
from ultradian_tui.review.questions import open_questions, stages_under_review
from ultradian_tui.review.roster import Roster
from ultradian_tui.review.writer import quiet_worker

# Work in progress reports to the screen about this often.
_REPORT_SECONDS = 0.2
# Up to this many nights are handled in a thread. More would slow the keys, and go to a process.
_FEW_NIGHTS = 8
# After measuring this many signals, the survey looks again for what colleagues have decided.
_NIGHTS_MEASURED_AT_ONCE = 50


@dataclass
class Planned(Message):
    launch: Launch
    planned: Draft | UltradianError


@dataclass
class NightLoaded(Message):
    loaded: Loaded


@dataclass
class LoadProgress(Message):
    files: NightFiles
    share: float


class SurveyResult(NamedTuple):
    """A `SurveyResult` is a night's new overview, with the one that the survey found in place."""

    night: int
    replaces: Overview | None
    overview: Overview


@dataclass
class Surveyed(Message):
    roster: Roster
    settings: Settings
    results: list[SurveyResult]


class SurveyEnded(Message):
    """A survey has ended. It may have left nights whose signal is yet to be measured."""


@dataclass
class QuestionsFound(Message):
    roster: Roster
    questions: list[Question]
    asked: list[Asked]


@dataclass
class Written(Message):
    error: str | None


class _Cancelled(BaseException):
    """This ends cancelled work. It is no `Exception`, so it is never taken for a night's fault."""


def _stop_if_cancelled(_share_done: float = 0) -> None:
    """Raise if this thread's work is cancelled. The parameter lets it be a progress callback."""
    if get_current_worker().is_cancelled:
        raise _Cancelled


def find_nights(listener: MessagePump, launch: Launch) -> None:
    planned: Draft | UltradianError
    try:
        planned = plan(launch.folder, launch.request)
    except UltradianError as error:
        planned = error
    if not get_current_worker().is_cancelled:
        listener.post_message(Planned(launch, planned))
    # Without this, the first chart would hold up the keys while it imports plotext.
    import_module("plotext")


def find_questions(
    listener: MessagePump,
    roster: Roster,
    folder: OutputFolder,
    study: Definition,
    about_tables: Sequence[Notice],
) -> None:
    outcomes = [overview.outcome for overview in roster.overviews if overview]
    arguments = (stages_under_review(roster), folder, outcomes, roster.nights, study, about_tables)
    found: tuple[list[Question], list[Asked]] = ([], [])
    # A damaged list of names is reported when a night is written.
    with suppress(UltradianError, BrokenProcessPool):
        if len(roster.nights) <= _FEW_NIGHTS:
            found = _questions(*arguments)
        else:
            with quiet_worker() as worker:
                found = worker.submit(_questions, *arguments).result()
    if not get_current_worker().is_cancelled:
        listener.post_message(QuestionsFound(roster, *found))


def _questions(
    stages: Mapping[str, Scored],
    folder: OutputFolder,
    outcomes: Sequence[Outcome],
    nights: Sequence[NightFiles],
    study: Definition,
    about_tables: Sequence[Notice],
) -> tuple[list[Question], list[Asked]]:
    questions = open_questions(stages, folder)
    twins = [(one.night, one.other) for one in questions if not one.gone]
    return questions, to_ask(outcomes, nights, study, twins, about_tables)


def load_nights(
    listener: MessagePump,
    nights: list[NightFiles],
    settings: Settings,
    folder: OutputFolder,
    cache: NightCache,
) -> None:
    """Load the nights that are not in the cache.

    The first is the open night, and gets every core. The others are loaded ahead, and get one.
    """
    with suppress(_Cancelled):
        for files in nights:
            _stop_if_cancelled()
            # A damaged file of decisions is reported when its night is opened.
            with suppress(UltradianError):
                reading = load_review(folder, files.name).reading
                night_settings = files.settings_for(settings, reading)
                cached = cache.get(load_key(files, night_settings))
                if not (cached and cached.finished):
                    threads = available_cores() if files is nights[0] else 1
                    _load(listener, files, night_settings, threads)


def _load(listener: MessagePump, files: NightFiles, settings: Settings, threads: int) -> None:
    reported = time.monotonic()

    def progress(share: float) -> None:
        nonlocal reported
        _stop_if_cancelled()
        if time.monotonic() - reported > _REPORT_SECONDS:
            reported = time.monotonic()
            listener.post_message(LoadProgress(files, share))

    for loaded in load(files, settings, threads, progress):
        listener.post_message(NightLoaded(loaded))


def _nights_to_survey(
    roster: Roster, folder: OutputFolder
) -> tuple[list[tuple[int, Overview | None]], bool]:
    """Return the nights to survey with their present overviews, and whether to measure power.

    These are the nights that have no overview, or whose decisions have changed since it was made.
    If there are none, they are the next few whose band power is yet to be measured. The order
    begins at the open night and goes round.
    """
    first = roster.current or 0
    count = len(roster.nights)
    outdated: list[tuple[int, Overview | None]] = []
    unmeasured: list[tuple[int, Overview | None]] = []
    for step in range(count):
        index = (first + step) % count
        known = roster.overviews[index]
        if known is None:
            outdated.append((index, known))
        # The review itself keeps the open night up to date.
        elif index != roster.current:
            # Sleeping hands the interpreter to a key that is waiting.
            time.sleep(0.0001)
            if known.decision_stamp != file_stamp(review_path(folder, roster.nights[index].name)):
                outdated.append((index, known))
            elif known.lacks_power:
                unmeasured.append((index, known))
    if outdated:
        return outdated, False
    return unmeasured[:_NIGHTS_MEASURED_AT_ONCE], True


def survey_nights(
    listener: MessagePump, roster: Roster, settings: Settings, folder: OutputFolder
) -> None:
    """Make new overviews of the nights that need them, and send them a chunk at a time."""
    due, with_power = _nights_to_survey(roster, folder)
    if not due:
        return
    # A few nights are read in this thread, for a quick start. Reading many, or measuring power,
    # would slow the keys, so a process does that.
    chunks_left_for_thread = 0 if with_power else _FEW_NIGHTS
    chunk_size = 1
    worker = None
    try:
        while due:
            _stop_if_cancelled()
            chunk = due[:chunk_size]
            due = due[chunk_size:]
            began = time.monotonic()
            nights = [roster.nights[index] for index, _ in chunk]
            work = partial(survey, nights, settings, folder, with_power)
            if chunks_left_for_thread > 0 and (roster.current is None or len(due) < _FEW_NIGHTS):
                overviews = work(_stop_if_cancelled)
            else:
                worker = worker or quiet_worker()
                overviews = worker.submit(work).result()
                # The next chunk is sized to take the time between two reports.
                growth = _REPORT_SECONDS / (time.monotonic() - began)
                chunk_size = max(1, min(4 * chunk_size, round(chunk_size * growth)))
            chunks_left_for_thread -= 1
            results = [
                SurveyResult(night=index, replaces=known, overview=overview)
                for (index, known), overview in zip(chunk, overviews, strict=True)
            ]
            listener.post_message(Surveyed(roster, settings, results))
        listener.post_message(SurveyEnded())
    except (_Cancelled, BrokenProcessPool):
        # The next survey takes up what is left.
        pass
    finally:
        if worker:
            worker.shutdown()
