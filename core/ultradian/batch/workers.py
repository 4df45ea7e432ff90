"""Run jobs in worker processes on this machine."""

import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from typing import NamedTuple

from ultradian.batch.job import Job, Outcome, fail, process
from ultradian.errors import WorkerDiedError

# A hypnogram takes only a few milliseconds, and sending each by itself would be slow beside that.
# So jobs are sent in parcels of up to this many.
_LARGEST_PARCEL = 10
# With this many parcels each, the workers still end at about the same time.
_PARCELS_PER_WORKER = 50


class _SentParcel(NamedTuple):
    jobs: list[Job]
    future: Future[list[Outcome]]


def new_worker() -> ProcessPoolExecutor:
    """Start a pool of one process.

    A process that dies breaks its whole pool, and that should cost only one night.
    """
    worker = ProcessPoolExecutor(
        max_workers=1,
        mp_context=multiprocessing.get_context("spawn"),
        initializer=_follow_parent,
        initargs=(gc.get_threshold()[0],),
    )
    if hasattr(signal, "pthread_sigmask"):
        # An empty task starts the process while Ctrl-C is blocked. Otherwise, Ctrl-C in its first
        # moments would print a traceback.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            worker.submit(int)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
    return worker


def _follow_parent(gc_threshold: int) -> None:
    """Collect garbage as the parent does, leave Ctrl-C to it, and do not outlive it."""
    gc.set_threshold(gc_threshold)
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


def run_in_workers(
    jobs: Sequence[Job], cores: int, is_stopped: Callable[[], bool] = lambda: False
) -> Generator[Outcome, None, None]:
    """Yield the outcome of each job as it ends, and replace any worker that dies.

    The workers together never have more threads than `cores`.
    """
    worker_count = min(cores, len(jobs))
    with_threads = [replace(job, threads=cores // worker_count) for job in jobs]
    waiting = deque(_parcels(with_threads, worker_count))
    queues: dict[ProcessPoolExecutor, deque[_SentParcel]] = {
        new_worker(): deque() for _ in range(worker_count)
    }
    try:
        while waiting or any(queues.values()):
            if is_stopped():
                waiting.clear()
            # Each worker has its next parcel at hand, so it never idles while we wake up. The last
            # few parcels go only to workers that have none.
            for worker, queue in sorted(queues.items(), key=lambda item: len(item[1])):
                while waiting and len(queue) < (2 if len(waiting) > worker_count else 1):
                    parcel = waiting.popleft()
                    queue.append(_SentParcel(parcel, _submit(worker, parcel)))
            running = [queue[0].future for queue in queues.values() if queue]
            wait(running, return_when=FIRST_COMPLETED)
            for worker, queue in list(queues.items()):
                while queue and queue[0].future.done():
                    parcel, future = queue.popleft()
                    if future.exception() is None:
                        yield from future.result()
                        continue
                    # The worker has died, so the parcels that it had not begun wait again.
                    waiting.extendleft(unstarted.jobs for unstarted in queues.pop(worker))
                    worker.shutdown()
                    queues[new_worker()] = deque()
                    if len(parcel) == 1:
                        yield died(parcel[0])
                    else:
                        # The jobs are sent again one at a time, to find the one that it died of.
                        waiting.extendleft([job] for job in parcel)
                    break
    finally:
        if any(queues.values()):
            # The run was interrupted. Killing is safe, since files get their names only when whole.
            for child in multiprocessing.active_children():
                child.kill()
        for worker in queues:
            worker.shutdown(cancel_futures=True)


def died(job: Job) -> Outcome:
    """Record that the job's worker process has died, and return the failed outcome."""
    cause = "its worker process died, perhaps for lack of memory. Run again, with fewer --jobs."
    return fail(job, WorkerDiedError(f"{job.files.path}: {cause}"))


def _parcels(jobs: list[Job], workers: int) -> list[list[Job]]:
    size = min(max(len(jobs) // (workers * _PARCELS_PER_WORKER), 1), _LARGEST_PARCEL)
    return [jobs[start : start + size] for start in range(0, len(jobs), size)]


def _process_all(parcel: list[Job]) -> list[Outcome]:
    return [process(job) for job in parcel]


def _submit(worker: ProcessPoolExecutor, parcel: list[Job]) -> Future[list[Outcome]]:
    """Send a parcel to a worker. If the worker is already dead, return a future that has failed."""
    try:
        return worker.submit(_process_all, parcel)
    except BrokenProcessPool as error:
        failed: Future[list[Outcome]] = Future()
        failed.set_exception(error)
        return failed
