"""Write nights in another process, so that drawing a figure never holds up a key."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import resource_tracker

from ultradian.batch.job import Job, process
from ultradian.batch.workers import died, new_worker
from ultradian.cohort.update import write_cohort
from ultradian.errors import describe
from ultradian.notices.notice import Notice

# The list of nights shows the first of these. The others cannot be judged by the few nights that a
# review has written so far.
_NOT_SAID = (
    "doubtful_signal",
    "baseline_gone",
    "nights_without_baseline",
    "stage_numbers_in_doubt",
)


class Writer:
    """A `Writer` writes the outputs of nights in another process, one night after another.

    After each night it calls `on_done` from another thread, with the error or None.
    """

    def __init__(self, on_done: Callable[[str | None], object]) -> None:
        # The resource tracker needs the real stderr, which the app is about to replace.
        if os.name == "posix":
            resource_tracker.ensure_running()
        self.errors: list[str] = []
        # These warnings are about the cohort tables as they were last written.
        self.warnings: list[Notice] = []
        self._on_done = on_done
        self._queue = ThreadPoolExecutor(1)
        self._worker: ProcessPoolExecutor | None = None
        self._pending: set[Future[str | None]] = set()
        self._last_job: Job | None = None

    @property
    def pending(self) -> int:
        return len(self._pending)

    def submit(self, job: Job) -> None:
        self._last_job = job
        future = self._queue.submit(self._write, job)
        self._pending.add(future)
        future.add_done_callback(self._done)

    def _write(self, job: Job) -> str | None:
        """Write one night, and return the error if there is one."""
        try:
            if self._worker is None:
                self._worker = quiet_worker()
            outcome = self._worker.submit(process, job).result()
            # When several nights are queued, the cohort tables are written once, after the last.
            if job is self._last_job:
                notices = self._worker.submit(write_cohort, job.folder, job.settings).result()
                # The other warnings are about an unfinished study, which a review always is.
                urgent = (notice for notice in notices if notice.needs_action)
                self.warnings = [notice for notice in urgent if notice.kind not in _NOT_SAID]
        except BrokenProcessPool:
            self._worker = None
            outcome = died(job)
        except Exception as error:
            return describe(error)
        return outcome.error or None

    def _done(self, future: Future[str | None]) -> None:
        if error := future.result():
            self.errors.append(error)
        self._pending.discard(future)
        self._on_done(error)

    def close(self) -> None:
        """Wait for the pending nights to be written, then end the process."""
        self._queue.shutdown()
        if self._worker:
            self._worker.shutdown()


def quiet_worker() -> ProcessPoolExecutor:
    """Start a process that stays off the app's terminal and has a lower priority than the app."""
    worker = new_worker()
    worker.submit(_keep_out_of_the_way)
    return worker


def _keep_out_of_the_way() -> None:
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for descriptor in (1, 2):
        os.dup2(nowhere, descriptor)
    if hasattr(os, "nice"):
        os.nice(10)
