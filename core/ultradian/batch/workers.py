"""Runs jobs in worker processes on this machine."""

import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace

from ultradian.batch.job import Job, Outcome, fail, process
from ultradian.errors import WorkerDiedError

# Beside a hypnogram's few milliseconds, sending each night by itself is slow. With many parcels
# each, the workers still end at about the same time.
_LARGEST_PARCEL, _PARCELS_A_WORKER = 10, 50


def new_worker() -> ProcessPoolExecutor:
    """A pool of one: a death breaks a whole pool, and should cost one night."""
    worker = ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), _follow_parent, (gc.get_threshold()[0],)
    )
    if hasattr(signal, "pthread_sigmask"):  # else Ctrl-C in its first moments prints a traceback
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


def run_in_workers(jobs: Sequence[Job], cores: int) -> Generator[Outcome, None, None]:
    """Workers times their threads never exceeds `cores`."""
    count = min(cores, len(jobs))
    waiting = deque(_parcels([replace(job, threads=cores // count) for job in jobs], count))
    # Each worker has its next parcel at hand, so it never idles while we wake up.
    given: dict[ProcessPoolExecutor, deque[tuple[list[Job], Future[list[Outcome]]]]] = {
        new_worker(): deque() for _ in range(count)
    }
    try:
        while waiting or any(given.values()):
            for worker, own in sorted(given.items(), key=lambda item: len(item[1])):
                while waiting and len(own) < (2 if len(waiting) > count else 1):
                    parcel = waiting.popleft()
                    own.append((parcel, _submit(worker, parcel)))
            wait([own[0][1] for own in given.values() if own], return_when=FIRST_COMPLETED)
            for worker, own in list(given.items()):
                while own and own[0][1].done():
                    parcel, future = own.popleft()
                    if future.exception() is None:
                        yield from future.result()
                        continue
                    waiting.extendleft(unstarted for unstarted, _ in given.pop(worker))
                    worker.shutdown()
                    given[new_worker()] = deque()
                    if len(parcel) == 1:
                        yield died(parcel[0])
                    else:  # one at a time, to find the night that it died of
                        waiting.extendleft([job] for job in parcel)
                    break
    finally:
        if any(given.values()):  # interrupted; files are renamed whole, so this is safe
            for child in multiprocessing.active_children():
                child.kill()
        for worker in given:
            worker.shutdown(cancel_futures=True)


def died(job: Job) -> Outcome:
    cause = "its worker process died, perhaps for lack of memory. Run again, with fewer --jobs."
    return fail(job, WorkerDiedError(f"{job.files.path}: {cause}"))


def _parcels(jobs: list[Job], workers: int) -> list[list[Job]]:
    size = min(max(len(jobs) // (workers * _PARCELS_A_WORKER), 1), _LARGEST_PARCEL)
    return [jobs[start : start + size] for start in range(0, len(jobs), size)]


def _process_all(parcel: list[Job]) -> list[Outcome]:
    return [process(job) for job in parcel]


def _submit(worker: ProcessPoolExecutor, parcel: list[Job]) -> Future[list[Outcome]]:
    try:
        return worker.submit(_process_all, parcel)
    except BrokenProcessPool as error:
        failed: Future[list[Outcome]] = Future()
        failed.set_exception(error)
        return failed
