"""Lead from the start of the app to an open study: continue one, add to one, or begin one."""

import asyncio
import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import count, filterfalse
from pathlib import Path
from typing import TYPE_CHECKING

from ultradian.errors import UltradianError
from ultradian.phrases import listed
from ultradian.read.find.discover import absolute
from ultradian.rules.methods import METHODS, METHODS_WITH_CYCLES
from ultradian.shell import short_path
from ultradian.study.definition.model import Definition, resolved
from ultradian.study.folder import OutputFolder
from ultradian.study.opening import stored_definition
from ultradian.study.request import Request
from ultradian_tui.review.progress import holds_a_study, progress_of, studies_in
from ultradian_tui.screens.browse import BrowseScreen
from ultradian_tui.screens.dialogs import Prompt
from ultradian_tui.screens.question import Question

if TYPE_CHECKING:
    from ultradian_tui.screens.review import ReviewScreen


class Beginning:
    """`Beginning` shows its dialogs over the review screen, and writes nothing until the last."""

    def __init__(self, screen: "ReviewScreen") -> None:
        self._screen = screen
        self._work = screen.work

    def start(self) -> None:
        launch = self._work.launch
        request = launch.request
        if launch.browses:
            self._offer_studies()
        elif request.only_named and self._is_another_data_set(request.paths):
            self._ask_to_add(request)
        else:
            self._work.find_nights(request)

    def _offer_studies(self) -> None:
        def use(answer: int) -> None:
            if answer < len(studies):
                self._continue(studies[answer])
            else:
                self.browse(begins=True)

        async def count_nights() -> None:
            for index, study in enumerate(studies):
                question.set_gives(index, await asyncio.to_thread(progress_of, study))

        output = self._work.launch.folder.path
        studies = list(dict.fromkeys([*filter(holds_a_study, [output]), *studies_in(Path.cwd())]))
        if not studies:
            self.browse()
            return
        answers = [(f"Continue {short_path(study)}", "Counting its nights…") for study in studies]
        answers.append(("Begin a new study", "Or open one that lies elsewhere"))
        question = Question("There is a study here already.", answers)
        self._screen.ask(question, use)
        self._screen.run_worker(count_nights())

    def _continue(self, study: Path) -> None:
        request = replace(self._work.launch.request, paths=(), hypnogram=None, only_named=False)
        self._work.open_study(OutputFolder(study), request)

    def browse(self, begins: bool = False) -> None:
        """Let the user choose a study or nights. With `begins`, nights are for a new study."""

        def use(path: Path) -> None:
            path = absolute(path)
            request = self._work.request_for(path)
            if holds_a_study(path):
                self._continue(path)
            elif begins or not holds_a_study(self._work.launch.folder.path):
                self._begin(request)
            elif self._is_another_data_set([path]):
                self._ask_to_add(request)
            else:
                self._work.open_path(path)

        review = self._screen.review
        files = review.files
        folder = (files.given or files.path).parent if files else Path.cwd()
        self._screen.ask(BrowseScreen(folder, review.settings), use)

    def _study(self) -> Definition:
        return stored_definition(self._work.launch.folder) or Definition()

    def _is_another_data_set(self, paths: Sequence[Path]) -> bool:
        """Say whether a path lies neither in an input of the study, nor beside one of its files."""
        inputs = [resolved(given.path) for given in self._study().inputs]
        homes = [path if path.is_dir() else path.parent for path in inputs]
        places = (resolved(absolute(path)) for path in paths if os.path.lexists(path))
        return bool(homes) and not all(any(map(place.is_relative_to, homes)) for place in places)

    def _ask_to_add(self, request: Request) -> None:
        def use(answer: int) -> None:
            if answer:
                self._work.open_study(self._work.launch.folder, replace(request, only_named=False))
            else:
                self._begin(request)

        output = short_path(self._work.launch.folder.path)
        inputs = listed((short_path(given.path) for given in self._study().inputs), 2)
        title = (
            f"The study {output} has the nights of {inputs}. Does {_named(request)} belong to it?"
        )
        answers = [
            ("Begin a new study", f"It gets a folder of its own, and {output} stays as it is"),
            (f"Add it to {output}", "Its nights are pooled with the others, under their settings"),
        ]
        self._screen.ask(Question(title, answers), use)

    def _begin(self, request: Request, output: Path | None = None) -> None:
        """Show what a new study would be, until the user starts it."""

        def use(answer: int) -> None:
            if answer == 0:
                self._work.open_study(OutputFolder(folder), request)
            elif answer == 1:
                self._choose_method(request, folder, method)
            else:
                self._choose_folder(request, folder)

        folder = output or _unused(self._work.launch.folder.path)
        method = request.settings_from(None).method
        answers = [
            ("Start", "Read the nights, and go to the first that awaits review"),
            (
                f"Method: {method}",
                f"{_about(method)}. These give cycles: {listed(METHODS_WITH_CYCLES)}",
            ),
            (f"Output folder: {short_path(folder)}", "It will hold the tables and your decisions"),
        ]
        self._screen.ask(Question(f"Begin a study of {_named(request)}", answers), use)

    def _choose_method(self, request: Request, folder: Path, method: str) -> None:
        def use(answer: int | None) -> None:
            chosen = method if answer is None else names[answer]
            self._begin(replace(request, changes=(*request.changes, ("method", chosen))), folder)

        names = list(METHODS)
        answers = [(name, _about(name)) for name in names]
        question = Question("Whose rules find the periods?", answers, "back", names.index(method))
        self._screen.app.push_screen(question, use)

    def _choose_folder(self, request: Request, folder: Path) -> None:
        def use(typed: str) -> None:
            nonlocal folder
            path = absolute(Path(os.path.expanduser(typed.strip())))  # noqa: PTH111
            if os.path.lexists(path) and not (path.is_dir() and not any(path.iterdir())):
                raise UltradianError("Give a new or an empty folder.")
            folder = path

        prompt = Prompt("The output folder", use, short_path(folder))
        self._screen.app.push_screen(prompt, lambda _: self._begin(request, folder))


def _named(request: Request) -> str:
    return listed((absolute(path).name for path in request.paths), 2)


def _about(method: str) -> str:
    cycles = "periods and cycles" if method in METHODS_WITH_CYCLES else "periods, but no cycles"
    return f"{METHODS[method].source}: {cycles}"


def _unused(output: Path) -> Path:
    """Return this output folder, or one with a number if it holds a study."""
    numbered = (output.with_name(f"{output.name}-{number}") for number in count(2))
    return next(filterfalse(os.path.lexists, numbered)) if holds_a_study(output) else output
