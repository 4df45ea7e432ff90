"""Running, resuming and surviving a cohort."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

from support import LONG, PLAIN, batch, noise, outputs, rows, summary, write_edf, write_stages
from ultradian_tui.cli import main

COMMAND = [str(Path(sys.executable).with_name("ultradian")), "--no-tui"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and named pipes")


@pytest.fixture
def cohort(tmp_path):
    write_stages(tmp_path / "in/a.txt", LONG)
    write_stages(tmp_path / "in/site/b.txt", PLAIN)
    write_edf(tmp_path / "in/c.edf", {"C3": noise(280)}, PLAIN)
    return tmp_path / "in"


def states(out):
    return {row["night"]: row["state"] for row in rows(out / "cohort_nights.tsv")}


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return result


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("n.txt", None, "no such file"),
        ("n.txt", b"", "empty"),
        ("n.txt", bytes(range(256)), "damaged"),
        ("n.txt", b"Dear colleague,\nhello.\n", "no sleep stages"),
        ("n.edf", b"0       " + b"x" * 900, "not a readable EDF"),
    ],
)
def test_a_bad_file_gives_one_line_and_no_output_of_its_own(
    tmp_path, out, capsys, name, content, cause
):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    assert batch(tmp_path / name, "-o", out) == 1
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert cause in printed.err.partition(name)[2]
    assert not list(out.glob("n_*"))


def test_an_unwritable_folder_gives_one_line(cohort, capsys):
    assert batch(cohort, "-o", cohort / "a.txt/out") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "cannot be written" in line


@pytest.mark.parametrize(
    "flags",
    [[], ["--no-tui"], ["--no-tui", "--jobs=0", "x"], ["--bogus"], ["--no-tui", "x", "--set", "a"]],
)
def test_wrong_usage_exits_with_2(capsys, flags):
    assert main(flags) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert flags or "Use --no-tui" in line


def test_epochs_to_split_at_are_for_one_night(cohort, out):
    assert batch(cohort, "-o", out, "--split=135") == 2


def test_one_bad_night_costs_only_itself(cohort, out, capsys):
    (cohort / "bad.txt").write_text("1\tW\n2\tW\n3\tZ\n")
    assert batch(cohort, "-o", out) == 1
    assert states(out) == {"a": "needs_review", "bad": "failed", "c": "clear", "site/b": "clear"}
    printed = capsys.readouterr()
    assert "line 3: 'Z'" in printed.err
    assert "3 done, 0 skipped as unchanged, 1 failed" in printed.out
    assert f"1 night awaits review: ultradian {out}" in printed.out
    table = pd.read_csv(out / "cohort_nights.tsv", sep="\t")
    assert table["total_sleep_time_min"].dtype == float
    assert table["error"].isna().tolist() == [True, False, True, True]


def test_a_second_run_redoes_only_what_changed(cohort, out, capsys):
    def done(*flags):
        assert batch(cohort, "-o", out, *flags) == 0
        return sorted(
            line.split()[1][:-1]
            for line in capsys.readouterr().out.splitlines()
            if line.endswith(": done")
        )

    assert done() == ["a", "c", "site/b"]
    first = outputs(out)
    assert done() == []
    (out / "c_spectrogram.npz").unlink()
    assert done() == ["c"]
    assert outputs(out) == first
    write_stages(cohort / "a.txt", PLAIN)
    assert done() == ["a"]
    assert len(done("--force")) == len(done("--method=snooz")) == 3


def test_the_cohort_tables_grow_and_say_when_they_mix_settings(cohort, out, capsys):
    assert batch(cohort / "a.txt", "-o", out) == 0
    assert batch(cohort / "c.edf", "-o", out) == 0
    assert "mix" not in capsys.readouterr().out
    assert [row["night"] for row in rows(out / "cohort_periods.tsv")] == ["a"] * 4 + ["c"] * 4
    assert batch(cohort / "c.edf", "-o", out, "--method=snooz") == 0
    assert "mix nights analysed with different settings" in capsys.readouterr().out
    (cohort / "a.txt").write_text("")
    assert batch(cohort / "a.txt", "-o", out) == 1
    assert {row["night"] for row in rows(out / "cohort_periods.tsv")} == {"c"}


def test_old_files_stay_while_they_are_right_and_go_when_they_are_not(cohort, out):
    assert batch(cohort / "a.txt", "-o", out, "--export=ssave") == 0
    assert batch(cohort / "a.txt", "-o", out) == 0
    assert (out / "a_sc.txt").exists()
    assert batch(cohort / "a.txt", "-o", out, "--split=first") == 0
    assert not (out / "a_sc.txt").exists()


@pytest.mark.usefixtures("spawned_workers")
def test_results_do_not_depend_on_jobs(cohort, tmp_path):
    for jobs in (1, 2, 7):
        assert batch(cohort, "-o", tmp_path / str(jobs), "--jobs", jobs) == 0
    assert outputs(tmp_path / "1") == outputs(tmp_path / "2") == outputs(tmp_path / "7")


def test_a_decision_in_format_1_is_applied(cohort, out):
    """As the first release wrote it. This text must never be edited to make the test pass."""
    (out / "decisions").mkdir(parents=True)
    decision = {
        "stages_sha256": "49b794664bd9ffa47f993b4eb814c94159660bded26559c2d524b5aeec10d7de",
        "epoch_seconds": 30.0,
        "method": "ssave",
        "settings": {"min_rem_minutes": 5},
        "splits": [200],
        "accepted": True,
        "flagged": False,
        "note": "checked twice",
    }
    document = {
        "format_version": 1,
        "night": "a",
        "reading": {"offset": 0},
        "decisions": [decision],
    }
    (out / "decisions/a.json").write_text(json.dumps(document))
    assert batch(cohort / "a.txt", "-o", out, "--split=first") == 0
    assert (summary(out, "a")["splits"], states(out)) == ([200], {"a": "accepted"})


@pytest.mark.parametrize("text", ["{", '{"format_version": 2}'])
def test_an_unreadable_decision_fails_its_night_and_is_left_alone(cohort, out, text):
    (out / "decisions").mkdir(parents=True)
    (out / "decisions/a.json").write_text(text)
    assert batch(cohort, "-o", out) == 1
    assert (states(out)["a"], (out / "decisions/a.json").read_text()) == ("failed", text)


@posix
def test_a_full_disk_leaves_no_part_of_a_night(cohort, out):
    def limit_file_size():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    command = [*COMMAND, cohort, "-o", out, "--no-figure"]
    run = subprocess.run(command, preexec_fn=limit_file_size, capture_output=True, text=True)
    assert run.returncode == 1
    assert "c_spectrogram.npz: cannot be written" in run.stderr
    assert states(out) == {"a": "needs_review", "c": "failed", "site/b": "clear"}
    assert not [*out.glob("c_*"), *out.glob(".ultradian/tmp/*")]


def blocked_worker(pipe, parent):
    """The process that is reading a named pipe, and a handle that keeps it waiting."""

    def open_pipe():
        try:
            return os.open(pipe, os.O_WRONLY | os.O_NONBLOCK)
        except OSError:
            return None

    def reader():
        for child in psutil.Process(parent).children(recursive=True):
            if any(
                os.path.realpath(fd) == str(pipe) for fd in Path(f"/proc/{child.pid}/fd").iterdir()
            ):
                return child
        return None

    handle = wait_until(open_pipe)
    return wait_until(reader), handle


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
@pytest.mark.parametrize("victim", ["worker", "kill -9", "ctrl-c"])
def test_a_run_survives_being_hit_in_the_middle(cohort, out, tmp_path, victim):
    os.mkfifo(pipe := tmp_path / "stuck.txt")
    command = [
        *COMMAND,
        cohort / "a.txt",
        pipe,
        cohort / "c.edf",
        "-o",
        out,
        "--jobs=1",
        "--no-figure",
    ]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as run:
        worker, handle = blocked_worker(pipe, run.pid)
        if victim == "ctrl-c":
            os.killpg(run.pid, signal.SIGINT)
        else:
            (worker if victim == "worker" else run).kill()
        error = run.communicate()[1]
    wait_until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    os.close(handle)
    assert "Traceback" not in error
    if victim == "worker":
        assert (run.returncode, "worker process died" in error) == (1, True)
        assert states(out) == {"a": "needs_review", "c": "clear", "stuck": "failed"}
    elif victim == "ctrl-c":
        assert (run.returncode, states(out)) == (130, {"a": "needs_review"})
    pipe.unlink()
    write_stages(pipe, PLAIN)
    for folder in (out, tmp_path / "undisturbed"):
        assert batch(cohort / "a.txt", pipe, cohort / "c.edf", "-o", folder) == 0
    assert outputs(out) == outputs(tmp_path / "undisturbed")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_a_worker_that_dies_with_several_nights_in_hand_costs_only_the_one(tmp_path, out):
    nights = [write_stages(tmp_path / f"in/n{n}.txt", f"W*{n} N2*40") for n in range(1, 101)]
    os.mkfifo(pipe := tmp_path / "stuck.txt")
    command = [*COMMAND, pipe, *nights, "-o", out, "--jobs=1", "--no-figure"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as run:
        for _ in ("with its neighbour", "alone"):
            worker, handle = blocked_worker(pipe, run.pid)
            worker.kill()
            wait_until(lambda w=worker: not w.is_running())
            os.close(handle)
    assert states(out) == {"stuck": "failed"} | {night.stem: "clear" for night in nights}


@posix
@pytest.mark.usefixtures("spawned_workers")
def test_a_cluster_that_loses_a_worker_gives_the_same_outputs(tmp_path, out):
    for number in range(24):
        write_edf(
            tmp_path / f"in/n{number}.edf", {"C3": noise(60 + number)}, f"N2*{50 + number} R*10"
        )
    dask, contact = str(Path(sys.executable).with_name("dask")), tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", contact]
    processes = [subprocess.Popen([dask, "scheduler", "--port", "0", *common], cwd=tmp_path)]
    try:
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        for _ in range(2):
            worker = [dask, "worker", "--no-nanny", "--nthreads", "1", *common]
            processes.append(
                subprocess.Popen(worker, cwd=tmp_path, stderr=subprocess.PIPE, text=True)
            )
            assert any("Registered to" in line for line in processes[-1].stderr)
        address = json.loads(contact.read_text())["address"]
        processes.append(
            run := subprocess.Popen([*COMMAND, tmp_path / "in", "-o", out, "--scheduler", address])
        )
        wait_until(lambda: len(list(out.glob("*_summary.json"))) >= 3)
        processes[1].kill()
        assert len(list(out.glob("*_summary.json"))) < 24
        assert run.wait(120) == 0
    finally:
        for process in processes:
            process.kill()
            process.communicate()
    assert batch(tmp_path / "in", "-o", tmp_path / "local", "--jobs=2", figure=True) == 0
    assert outputs(out) == outputs(tmp_path / "local")
