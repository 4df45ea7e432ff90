"""Run jobs on this machine."""

import os
from collections.abc import Callable, Generator, Sequence
from dataclasses import replace

from ultradian.batch.job import Job, Outcome, process


def available_cores() -> int:
    """Count the cores that this process may use. Under Slurm, the machine may have more."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_locally(
    jobs: Sequence[Job], cores: int, is_stopped: Callable[[], bool] = lambda: False
) -> Generator[Outcome, None, None]:
    """Yield the outcomes. Once `is_stopped`, only the jobs that have been begun are ended."""
    if len(jobs) <= 1:
        yield from (process(replace(job, threads=cores)) for job in jobs)
    else:
        # The import is here so that a run of one night does not wait for multiprocessing to load.
        from ultradian.batch.workers import run_in_workers

        yield from run_in_workers(jobs, cores, is_stopped)
