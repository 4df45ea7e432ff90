"""What the tests share: the shared data, and generated nights with known answers."""

import csv
import datetime
import json
import os
import tempfile
from functools import cache
from itertools import groupby
from pathlib import Path

import edfio
import numpy as np
import pytest

from ultradian_tui.cli import main

SHARED = Path(__file__).parents[2] / "shared"
# ssave: one 160 min NREM period with candidates at epochs 135 and 195, then REM, NREM, REM.
LONG = "W*10 N1*4 N2*36 N3*60 N2*20 W*4 N2*60 N1*8 N2*28 N3*60 N2*40 R*30 N2*80 R*30 W*10"
OTHER = "W*30 N1*6 N2*70 N3*30 N2*10 W*6 N2*90 N3*40 N2*70 R*25 N2*60 R*20 W*5"
PLAIN = "W*10 N1*4 N2*36 N3*50 N2*20 R*20 W*1 N1*3 N2*60 N3*20 N2*16 R*30 W*10"


def shared(relative):
    if not SHARED.is_dir():
        reason = "the reference data, ../shared, is not beside this checkout"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    return SHARED / relative


def expand(runs):
    pairs = (run.split("*") for run in runs.split())
    return [stage for stage, count in pairs for _ in range(int(count))]


def timed_runs(stages, seconds=30):
    onset = 0
    for stage, group in groupby(stages):
        duration = len(list(group)) * seconds
        yield onset, duration, stage
        onset += duration


@cache
def conformance_nights():
    return [
        json.loads(line) for line in shared("conformance/nights.jsonl").read_text().splitlines()
    ]


def spans(result):
    return [(period.kind, period.first_epoch, period.last_epoch) for period in result.periods]


def write_stages(path, runs):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{n}\t{stage}\n" for n, stage in enumerate(expand(runs), 1)))
    return path


def write_long_table(path, nights):
    lines = (
        f"{name},{epoch},{stage}\n"
        for name, runs in nights.items()
        for epoch, stage in enumerate(expand(runs), 1)
    )
    path.write_text("subject,epoch,stage\n" + "".join(lines))
    return path


def sine(epochs, hz=10, microvolts=50, rate=100, during=None):
    """Its power is microvolts² / 2. Outside the seconds `during`, there is only noise."""
    time = np.arange(round(epochs * 30 * rate)) / rate
    wave = microvolts * np.sin(2 * np.pi * hz * time)
    if during:
        wave *= (during[0] <= time) & (time < during[1])
    return wave + noise(epochs, rate, 0.02 * microvolts)


def noise(epochs, rate=100, microvolts=20):
    return np.random.default_rng(0).normal(0, microvolts, round(epochs * 30 * rate))


def write_edf(path, signals, runs=None, *, rate=100, start="22:00:00", day=1, events=(), **options):
    """`signals` maps labels to microvolts, or to (microvolts, rate)."""
    is_bdf = path.suffix.lower() == ".bdf"
    file_type, signal_type = (
        (edfio.Bdf, edfio.BdfSignal) if is_bdf else (edfio.Edf, edfio.EdfSignal)
    )
    channels = [
        signal_type(
            *(data if isinstance(data, tuple) else (data, rate)),
            label=label,
            physical_dimension="uV",
            physical_range=(-1000, 1000),
        )
        for label, data in signals.items()
    ]
    marks = [(a, b, f"Sleep stage {stage}") for a, b, stage in timed_runs(expand(runs or ""))]
    annotations = [edfio.EdfAnnotation(*mark) for mark in (*marks, *events)]
    path.parent.mkdir(parents=True, exist_ok=True)
    file_type(
        channels,
        recording=edfio.Recording(startdate=datetime.date(2020, 3, day)),
        starttime=datetime.time.fromisoformat(start),
        annotations=annotations or None,
        **options,
    ).write(path)
    return path


def generated_once(write):
    """Let `write(path)` generate its file once. Each later call writes a copy of that content."""
    content = None

    def write_or_copy(path):
        nonlocal content
        path.parent.mkdir(parents=True, exist_ok=True)
        if content is None:
            write(path)
            content = path.read_bytes()
        else:
            path.write_bytes(content)
        return path

    return write_or_copy


def power_uv2(result, channel=0):
    """Of each epoch, over all frequencies that have any."""
    power = result.spectrogram.power[:, :, channel].astype(float)
    total = np.nansum(power, axis=1) * 1e12 / result.epoch_seconds
    return np.where(np.isnan(power).all(axis=1), np.nan, total)


def batch(*arguments, figure=False):
    return main(
        ["--no-tui", "--jobs=1", *([] if figure else ["--no-figure"]), *map(str, arguments)]
    )


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def summary(folder, night):
    return json.loads((folder / f"{night}_summary.json").read_text(encoding="utf-8"))


def outputs(folder):
    """The content of every file a user is meant to see, but for the reports of runs."""
    paths = (path for path in folder.rglob("*") if path.is_file())
    reports = {".ultradian", "run_report.tsv", "ultradian.log"}
    paths = (path for path in paths if not reports & set(path.parts))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def keep_release_folder(write_inputs, review_all, endings, target):
    """Run an earlier release, and store the files it wrote with {ROOT} for their place."""
    with tempfile.TemporaryDirectory() as place:
        root = Path(place).resolve()
        write_inputs(root / "study")
        review_all(root / "study", root / "results")
        paths = sorted(
            path for path in (root / "results").rglob("*") if path.name.endswith(endings)
        )
        files = {
            path.relative_to(root).as_posix(): path.read_text().replace(str(root), "{ROOT}")
            for path in paths
        }
    target.write_text(json.dumps(files, indent=0) + "\n")


def cohort_of(out, *columns):
    cells = {row["night"]: [row[c] for c in columns] for row in rows(out / "cohort_nights.tsv")}
    return {night: " ".join(own) for night, own in cells.items()}


def reported(out):
    return {(row["kind"], row["subject"]): row["message"] for row in rows(out / "run_report.tsv")}
