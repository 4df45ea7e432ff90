"""Run jobs on a Dask cluster whose workers see the same files."""

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING

from ultradian.batch.job import Job, Outcome, fail, process
from ultradian.errors import UltradianError, UsageError, WorkerDiedError, describe
from ultradian.version import __version__

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_SECONDS = 15
# A worker starts or restarts well within this time. After it, the workers are held in a queue or
# have failed, and the user may have to act.
_NO_WORKER_SECONDS = 60
_POLL_SECONDS = 2


def run_on_cluster(
    jobs: Sequence[Job], address: str, say: Callable[[str], None]
) -> Generator[Outcome, None, None]:
    """Yield each job's outcome as it comes. `say` is called when no worker is there for long."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise UsageError(
            "--scheduler needs Dask. In ultradian's folder, run: pip install '.[cluster]'"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise UltradianError(
            f"{address}: no Dask scheduler answers ({error}). Check the address and that it runs."
        ) from None
    with client, _watching_workers(client, address, say):
        futures = client.map(_process_on_worker, list(jobs), version=__version__, pure=False)
        job_by_key = {future.key: job for future, job in zip(futures, jobs, strict=True)}
        for future in as_completed(futures):
            job = job_by_key[future.key]
            try:
                yield future.result()
            except KilledWorker:
                cause = "its workers died. Give them more memory."
                yield fail(job, WorkerDiedError(f"{job.files.path}: {cause}"))
            except Exception as error:
                if future.cancelled():
                    raise UltradianError(
                        f"{address}: the scheduler is gone. Run again to go on from here."
                    ) from None
                yield fail(job, UltradianError(f"{job.files.path}: {describe(error)}"))


@contextmanager
def _watching_workers(client: "Client", address: str, say: Callable[[str], None]) -> Iterator[None]:
    """Speak once each time that the scheduler has been without workers for long.

    This takes a thread, since even fetching a finished result waits if its worker has left.
    """
    is_over = threading.Event()

    def watch() -> None:
        last_seen = monotonic()
        has_spoken = False
        while not is_over.wait(_POLL_SECONDS):
            try:
                workers = client.nthreads(callback_timeout=_CONNECT_SECONDS)
            except Exception:
                # The scheduler may only be busy. If it is gone, the run itself reports that.
                continue
            now = monotonic()
            if workers:
                last_seen = now
                has_spoken = False
            elif not has_spoken and now - last_seen >= _NO_WORKER_SECONDS:
                has_spoken = True
                say(
                    f"{address} has had no worker for {_NO_WORKER_SECONDS} s. The run goes on when "
                    "one joins. Start workers, or check their queue and their logs."
                )

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        is_over.set()
        watcher.join()


def _process_on_worker(job: Job, version: str) -> Outcome:
    if version != __version__:
        raise UltradianError(f"the worker has ultradian {__version__}. Install {version} there.")
    if not job.folder.bookkeeping.is_dir():
        raise UltradianError(f"the worker cannot see {job.folder.path}. Use a shared file system.")
    return process(job)
