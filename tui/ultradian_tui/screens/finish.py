"""Write all nights of the study with progress, and then show what came of it."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing

from rich.console import Group
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.screen import Screen
from textual.widgets import Static
from textual.worker import get_current_worker

from ultradian.batch.job import Outcome
from ultradian.batch.local import available_cores, run_locally
from ultradian.batch.report import REPORT_FILE, report_table
from ultradian.cohort.nights import load_cohort
from ultradian.errors import describe
from ultradian.phrases import counted, printable
from ultradian.study.plan import plan
from ultradian_tui.batch import jobs_of, report_run, write_tables
from ultradian_tui.launch import Launch
from ultradian_tui.look import SELECTED
from ultradian_tui.review.writer import Writer
from ultradian_tui.screens.pages import results_page
from ultradian_tui.widgets.bars import KeyBar
from ultradian_tui.widgets.lines import Drawn, Line, fit, text

_REFRESH_SECONDS = 0.2
_BAR_WIDTH = 60


class FinishScreen(Screen[bool]):
    """The screen runs the study as the batch does. It is dismissed with True if all is written."""

    BINDINGS = [
        Binding("escape", "leave"),
        Binding("q", "quit"),
        Binding("k", "app.simulate_key('up')"),
        Binding("j", "app.simulate_key('down')"),
        Binding("space", "app.simulate_key('pagedown')"),
    ]

    def __init__(self, launch: Launch, writer: Writer) -> None:
        super().__init__()
        self._launch = launch
        self._writer = writer
        self._page = Static(markup=False)
        self._key_bar = KeyBar("esc stop")
        self._title = Drawn(self._title_line, id="title")
        # The thread that writes sets these, and the screen looks at them from time to time.
        self._doing = "Looking for the nights…"
        self._outcomes: list[Outcome] = []
        self._total = 0
        self._is_stopped = False
        self._result: Group | str | None = None
        self.has_ended = False
        self.is_complete = False

    def compose(self) -> ComposeResult:
        yield self._title
        yield VerticalScroll(self._page)
        yield self._key_bar

    def on_mount(self) -> None:
        self.run_worker(self._write, thread=True)
        self._timer = self.set_interval(_REFRESH_SECONDS, self._show)

    def _title_line(self, width: int) -> list[Line]:
        return [[text(fit(f" {self._doing}", width), SELECTED)]]

    def _write(self) -> None:
        try:
            self._result = self._run()
        except Exception as error:
            self._doing = "The study is not written. Your decisions are safe."
            self._result = describe(error)

    def _run(self) -> Group:
        worker = get_current_worker()
        launch = self._launch
        outcomes = self._outcomes
        while self._writer.pending:
            time.sleep(_REFRESH_SECONDS)
        planned = plan(launch.folder, launch.request)
        jobs = jobs_of(planned, launch)
        self._total = len(jobs)
        self._doing = "Writing the nights…"
        running = run_locally(
            jobs, available_cores(), lambda: self._is_stopped or worker.is_cancelled
        )
        with closing(running):
            for outcome in running:
                outcomes.append(outcome)
        self._doing = "Writing the study's tables and figures…"
        notices, unfinished = write_tables(launch.folder, planned.settings, outcomes)
        entries = report_run(launch, planned, outcomes, notices)
        launch.folder.write({launch.folder.path / REPORT_FILE: report_table(entries)})
        page = results_page(load_cohort(launch.folder, {}), entries, launch.folder, unfinished)
        statuses = Counter(outcome.status for outcome in outcomes)
        written = counted(statuses["done"] + statuses["unchanged"], "night")
        self.is_complete = len(outcomes) == len(jobs) and not unfinished
        lead = "Finished" if self.is_complete else "Not finished"
        self._doing = f"{lead}: {written} written, {statuses['failed']} failed"
        if len(outcomes) < len(jobs):
            self._doing += f", {len(jobs) - len(outcomes)} to go. To go on: esc, W"
        return page

    def _show(self) -> None:
        if self._result is None:
            self._page.update("\n".join(self._progress()))
        else:
            self._timer.stop()
            self.has_ended = True
            self._page.update(
                printable(self._result) if isinstance(self._result, str) else self._result
            )
            self._key_bar.hints = ("↑↓ scroll", "esc back to the review", "q quit")
            self._key_bar.redraw()
        self._title.redraw()

    def _progress(self) -> Iterator[str]:
        if self._total:
            done = len(self._outcomes)
            filled = _BAR_WIDTH * done // self._total
            yield f"\n {'█' * filled}{'░' * (_BAR_WIDTH - filled)} {done}/{self._total}"
        if self._is_stopped:
            yield "\n Stopping after the nights that have been begun."

    def action_leave(self) -> None:
        if self.has_ended:
            self.dismiss(self.is_complete)
        else:
            self._is_stopped = True

    def action_quit(self) -> None:
        if self.has_ended:
            self.app.exit()
        else:
            self._is_stopped = True
