import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor

import pytest
from hypothesis import HealthCheck, settings

# As the command has it. The tapers' last bit depends on it, and tests compare files bytewise.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A script starts its background jobs with Ctrl-C ignored. The commands that the tests start would
# inherit that, and a test that interrupts one would wait for ever.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")

WORKER_POOL = "ultradian.batch.workers.ProcessPoolExecutor"
IMPORTED_BY_WORKERS = [
    "filelock",
    "pytest",
    "ultradian.batch.workers",
    "ultradian.cohort.figures.nights",
    "ultradian.cohort.figures.summary",
    "ultradian.write.figures.pixels",
    "ultradian_tui.review.writer",
]


@pytest.fixture(scope="session", autouse=True)
def forked_workers():
    """Fork the workers from a server that has done their imports, which take most of their time.

    Each is still a new process that gets its jobs by pickle, and shares nothing with the test.
    """
    if "forkserver" not in multiprocessing.get_all_start_methods():
        yield
        return
    from multiprocessing import forkserver

    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(IMPORTED_BY_WORKERS)

    def forked_pool(**options):
        return ProcessPoolExecutor(**options | {"mp_context": context})

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(WORKER_POOL, forked_pool)
        yield
    # Unless the server is waited for, `time pytest` leaves out the processor time of all workers.
    forkserver._forkserver._stop()


@pytest.fixture
def spawned_workers(monkeypatch):
    """Start each worker as the product does, in a new interpreter with the test's environment."""
    monkeypatch.setattr(WORKER_POOL, ProcessPoolExecutor)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"
