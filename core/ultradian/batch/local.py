"""Runs jobs on this machine."""

import os
from collections.abc import Generator, Sequence
from dataclasses import replace

from ultradian.batch.job import Job, Outcome, process


def available_cores() -> int:
    """Those this process may use, which under Slurm are fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_locally(jobs: Sequence[Job], cores: int) -> Generator[Outcome, None, None]:
    if len(jobs) <= 1:
        yield from (process(replace(job, threads=cores)) for job in jobs)
    else:
        from ultradian.batch.workers import run_in_workers  # one night need not import all that

        yield from run_in_workers(jobs, cores)
