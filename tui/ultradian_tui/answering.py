"""Put the open questions to the user, and change the study as the answers say."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ultradian.errors import UsageError
from ultradian.hypnogram import STAGES
from ultradian.read.find.discover import absolute
from ultradian.read.night_table.choosing import TableEntry
from ultradian.read.night_table.template import headings_in
from ultradian.shell import short_path
from ultradian.study.definition.tables import TableOptions
from ultradian.study.request import Request
from ultradian_tui.arguments import request_from_words
from ultradian_tui.review import questions
from ultradian_tui.review.asking import IN_THE_APP, Asked
from ultradian_tui.review.state import Refused
from ultradian_tui.review.tables import first_line_of, tables_near
from ultradian_tui.screens.dialogs import Chooser, Prompt
from ultradian_tui.screens.question import Question

if TYPE_CHECKING:
    from ultradian_tui.screens.review import ReviewScreen

_STAGE_NAMES = ("wake", "", "or light sleep", "or deep sleep", "REM sleep", "unscored")


class Answering:
    def __init__(self, screen: "ReviewScreen") -> None:
        self._screen = screen
        self._work = screen.work
        self._review = screen.review
        # The texts of the questions that have been shown. They come up again only with Q.
        self._shown: set[str] = set()

    def ask_unseen(self) -> bool:
        """Ask the first question about all nights that has not been shown, if there is one."""
        unseen = [one for one in self._review.roster.asked if one.text not in self._shown]
        if unseen:
            self._ask(unseen[0])
        return bool(unseen)

    def ask_next(self) -> None:
        """Ask the next question, going round among those that were put off."""
        roster = self._review.roster
        if self.ask_unseen():
            return
        self._shown.difference_update(one.text for one in roster.asked)
        if roster.questions:
            self._ask_about_twins()
        elif not self.ask_unseen():
            so_far = " so far" if self._work.is_looking_for_questions else ""
            raise Refused(f"No two nights look like one{so_far}, and nothing else is to be asked.")

    def _ask(self, asked: Asked) -> None:
        def use(answer: int) -> None:
            if answer == len(asked.replies):
                if asked.labels:
                    self._ask_for_stages(asked, pairs=[])
                else:
                    self._ask_for_template()
            elif request := asked.replies[answer].request:
                self._work.change_study(request)
            else:
                self._review.roster.asked.remove(asked)
                self._work.declined.add(asked.text)
                self.ask_unseen()

        self._shown.add(asked.text)
        answers = [(reply.name, reply.gives) for reply in asked.replies]
        if asked.labels:
            answers.append(("Give each its stage", "; ".join(asked.labels.values())))
        if asked.takes_a_template:
            answers.append(("Type a template", "For S07_N2, that may be S{subject}_N{night}"))
        self._screen.ask(Question(asked.text, answers, escape="later"), use)

    def _ask_for_stages(self, asked: Asked, pairs: Sequence[str]) -> None:
        """Ask for the stage of the next label. The study changes after the last."""
        if len(pairs) == len(asked.labels):
            changes = (("map", [*self._review.settings.map, *pairs]),)
            self._work.change_study(Request(IN_THE_APP, changes=changes, paths=asked.paths))
            return
        label, wording = list(asked.labels.items())[len(pairs)]
        chooser = Chooser(
            f"Which stage is {wording}?", dict(zip(STAGES, _STAGE_NAMES, strict=True))
        )
        self._screen.ask(
            chooser, lambda stage: self._ask_for_stages(asked, [*pairs, f"{label}={stage}"])
        )

    def _ask_for_template(self) -> None:
        def use(typed: str) -> None:
            headings_in(typed)
            self._work.change_study(Request(IN_THE_APP, tables=TableOptions(matches=(typed,))))

        self._screen.app.push_screen(Prompt("The template, with the headings in braces", use))

    def ask_for_table(self) -> None:
        """Offer the tables that lie in or beside the inputs, or take the path of another."""

        def add(path: Path) -> None:
            tables = TableOptions(named=(*study.tables, TableEntry(absolute(path))))
            self._work.change_study(Request(IN_THE_APP, tables=tables))

        def use(answer: int) -> None:
            if answer < len(found):
                add(found[answer])
            else:
                self._screen.app.push_screen(
                    Prompt("The table's path", lambda typed: add(Path(typed.strip())))
                )

        roster = self._review.roster
        if not roster.nights:
            raise Refused("Open a study first, with o.")
        study = self._work.definition
        found = tables_near(study, roster)
        answers = [(short_path(path), first_line_of(path)) for path in found]
        answers.append(("Type a path", "A CSV, TSV or xlsx file, with a row a night or a person"))
        self._screen.ask(Question("Which table has the nights' groups or lights?", answers), use)

    def ask_for_options(self) -> None:
        """Take any option that a message names, as the command line would for this study."""

        def use(typed: str) -> None:
            try:
                # A backslash is part of a path on Windows, and means nothing here elsewhere.
                words = shlex.split(typed.replace("\\", "\\\\"))
            except ValueError:
                raise UsageError("A quotation mark is not closed.") from None
            if words:
                request = request_from_words(words, f"{typed.strip()}, typed in the app")
                request.settings_from(self._work.definition)
                self._work.change_study(request, is_typed=True)

        if not self._review.roster.nights:
            raise Refused("Open a study first, with o.")
        question = "Give the study options, such as --nights groups.csv or --skip 'pilot*'"
        self._screen.app.push_screen(Prompt(question, use))

    def _ask_about_twins(self) -> None:
        def use(answer: str) -> None:
            if answer == questions.DIFFERENT:
                self._review.set_apart_from(other)
            elif question.gone:
                self._work.join_nights(shown, other)
            else:
                self._review.exclude(f"same night as {other}")
            roster.questions = [asked for asked in roster.questions if asked != question]

        roster = self._review.roster
        question = roster.questions[0]
        index, other = questions.night_in_question(question, roster)
        shown = roster.nights[index].name
        self._screen.go_to_night(index)
        self._screen.ask(Chooser(*questions.wording(question, shown, other)), use)
