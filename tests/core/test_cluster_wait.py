"""A cluster run says when it has had no worker for a while."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import LocalCluster

from support import PLAIN, batch, write_stages
from ultradian.batch import cluster
from ultradian_tui import batch as command


class Clock:
    """This stands in for the watcher's clock, which it reads once each time that it looks."""

    def __init__(self):
        self.now = 0
        self.readings = 0

    def __call__(self):
        self.readings += 1
        return self.now

    def move_to(self, now):
        """Set the time between two looks, so that the watcher has seen all that came before."""
        self.wait_for_a_look()
        self.now = now
        self.wait_for_a_look()

    def wait_for_a_look(self):
        wanted = self.readings + 3
        wait_until(lambda: self.readings >= wanted)


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.fixture
def local(tmp_path, monkeypatch):
    """The scheduler has no workers at first. Those that it gets are threads of this process."""
    monkeypatch.setattr(cluster, "_POLL_SECONDS", 0.005)
    with LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=str(tmp_path),
    ) as started:
        yield started


def set_workers(local, count):
    local.scale(count)
    wait_until(lambda: len(local.scheduler.workers) == count)


def test_it_speaks_once_for_each_minute_long_spell_without_workers(local, monkeypatch):
    clock = Clock()
    monkeypatch.setattr(cluster, "monotonic", clock)
    # The run is held between its two outcomes, which are just the jobs themselves.
    monkeypatch.setattr(cluster, "_process_on_worker", lambda job, version: job)
    said = []
    running = cluster.run_on_cluster(["a", "b"], local.scheduler_address, said.append)
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(next, running)
        try:
            for now, count in ((59, 0), (60, 1), (500, 1)):
                clock.move_to(now)
                assert len(said) == count
            set_workers(local, 1)
            first.result(30)
            clock.move_to(1000)
            set_workers(local, 0)
            for now, count in ((1059, 1), (1060, 2)):
                clock.move_to(now)
                assert len(said) == count
        finally:
            set_workers(local, 1)
            outcomes = [first.result(30), *pool.submit(list, running).result(30)]
    assert sorted(outcomes) == ["a", "b"]
    assert said[0].startswith(f"{local.scheduler_address} has had no worker for 60 s.")


def test_the_command_says_it_and_goes_on(local, tmp_path, out, monkeypatch):
    said = []

    def say(text):
        said.append(text)
        if "has had no worker" in text:
            rescue.cancel()
            local.scale(1)

    monkeypatch.setattr(cluster, "_NO_WORKER_SECONDS", 0)
    monkeypatch.setattr(command, "_say", say)
    night = write_stages(tmp_path / "n.txt", PLAIN)
    # A run that stays silent must still end.
    rescue = threading.Timer(20, local.scale, [1])
    rescue.start()
    assert batch(night, "-o", out, "--scheduler", local.scheduler_address) == 0
    assert sum("has had no worker" in text for text in said) == 1
