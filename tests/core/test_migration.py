"""Folders that earlier releases really wrote open whole."""

import json
import shutil
import tomllib
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from first_release import make as first
from second_release import make as second
from support import batch, cohort_of, rows, summary
from third_release import make as third
from ultradian import open_study

REVIEW = ("state", "method", "splits", "note", "time_in_bed_min", "total_sleep_time_min")
RELEASES = pytest.mark.parametrize("release", [first, second], ids=["0.1.0", "0.2.0"])


def in_old_columns(table, old):
    return [{column: row[column] for column in old[0]} for row in table]


def unpack(release, root, kept="folder.json"):
    (release.write_inputs if kept == "folder.json" else release.write_recordings)(root / "study")
    for name, text in json.loads(Path(release.__file__).with_name(kept).read_text()).items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text.replace("{ROOT}", root.as_posix()))
    return root / "results"


def numbers(folder):
    periods = rows(folder / "cohort_periods.tsv")
    columns = ("night", "kind", "first_epoch", "last_epoch")
    return cohort_of(folder, *REVIEW), [[row[c] for c in columns] for row in periods]


@pytest.mark.parametrize("way", ["reopened", "named", "renamed", "moved", "decisions alone"])
def test_a_folder_of_the_first_release_opens_whole(tmp_path, way):
    old, study = unpack(first, tmp_path), tmp_path / "study"
    expected = cohort_of(old, *REVIEW)
    assert expected["plain"].startswith("flagged sleepcycles 0 EXCLUDE wrong subject 138")
    if way == "renamed":
        (study / "siteA/n01.txt").rename(study / "sub-01.txt")
    elif way == "moved":
        study = study.rename(tmp_path / "wave1")
    elif way == "decisions alone":
        shutil.rmtree(old / ".ultradian")
    named = () if way == "reopened" else (study, "--config", old / "settings.toml", "-o")
    assert batch(*named, old) == 0
    assert cohort_of(old, *REVIEW) == expected
    assert [summary(old, f"site{site}/n01")["splits"] for site in "AB"] == [[135], [153]]


@pytest.mark.parametrize("way", ["reopened", "named", "renamed", "moved with its inputs"])
def test_a_folder_of_the_second_release_opens_whole(tmp_path, capsys, way):
    old = unpack(second, tmp_path / "project")
    before, periods = numbers(old), rows(old / "cohort_periods.tsv")
    if way == "renamed":
        (old.parent / "study/main/accepted.txt").rename(old.parent / "study/main/z.txt")
    elif way == "moved with its inputs":
        old = old.parent.rename(tmp_path / "moved") / "results"
    named = (old.parent / "study/main", "--method=sleepcycles", "-o") if way == "named" else ()
    for arguments in ((*named, old), (old,)):
        assert batch(*arguments) == 0
        assert numbers(old) == before
        now = rows(old / "cohort_periods.tsv")
        assert [{column: row[column] for column in periods[0]} for row in now] == periods
    assert "changed" not in capsys.readouterr().out.replace("unchanged", "")
    assert cohort_of(old, "excluded_reason")["site/excluded"] == "wrong subject"
    marked = next(night for night in open_study(old) if night.name == "marked")
    assert np.flatnonzero(marked.artefacts[:, 0]).tolist() == [99]
    assert cohort_of(old, "channels_averaged")["marked"] == "C3"


@pytest.mark.parametrize(
    ("release", "nights", "accepted"), [(first, 5, "siteA/n01"), (second, 5, "accepted")]
)
def test_the_library_opens_an_old_folder_and_writes_nothing(tmp_path, release, nights, accepted):
    old = unpack(release, tmp_path)
    before = {path: path.stat().st_mtime_ns for path in old.rglob("*")}
    found = {night.name: (night.state, night.splits) for night in open_study(old)}
    assert (len(found), found[accepted]) == (nights, ("accepted", (135,)))
    assert {path: path.stat().st_mtime_ns for path in old.rglob("*")} == before


@pytest.mark.parametrize(
    ("release", "file", "night"),
    [(first, "siteA/n01.txt", "siteA/n01"), (second, "main/accepted.txt", "accepted")],
)
@pytest.mark.parametrize("epoch", [5, 15], ids=["before sleep", "in the reviewed period"])
def test_a_lights_marker_leaves_an_old_review_in_force(tmp_path, release, file, night, epoch):
    old, path = unpack(release, tmp_path), tmp_path / "study" / file
    assert batch(old) == 0
    path.write_text(path.read_text().replace(f"\n{epoch}\t", f"\n\tLights off\n{epoch}\t"))
    assert batch(old) == 0
    assert cohort_of(old, "state", "splits", "lights_off_source")[night] == "accepted 1 marker"


@pytest.mark.parametrize("release", [first, second, third], ids=["0.1.0", "0.2.0", "0.5.0"])
def test_the_migration_may_be_killed_before_any_one_file(tmp_path, monkeypatch, release):
    def replace_until_killed(path, target):
        if next(left, None) is None:
            raise SystemExit
        return real(path, target)

    real = Path.replace
    for files_written in count():
        old, left = unpack(release, tmp_path / str(files_written)), iter(range(files_written))
        before = numbers(old)
        with monkeypatch.context() as patch, pytest.raises(SystemExit):
            patch.setattr(Path, "replace", replace_until_killed)
            batch(old)
        is_migrated = json.loads((old / ".ultradian/names.json").read_text())["format_version"] > 3
        assert batch(old) == 0
        assert numbers(old) == before
        if is_migrated:
            break
    assert files_written > (3 if release is third else 10)


@RELEASES
def test_old_nights_whose_files_are_gone_enter_the_summary_and_the_methods_text(tmp_path, release):
    old = unpack(release, tmp_path)
    lengths = [row["duration_min"] for row in rows(old / "cohort_periods.tsv")]
    shutil.rmtree(tmp_path / "study")
    assert batch(old) == 0
    periods = rows(old / "cohort_periods.tsv")
    assert [row["duration_min"] for row in periods] == lengths
    assert {row["over_long"] for row in periods} == {"NA"}
    assert sum(float(row["duration_min"]) for row in rows(old / "cohort_cycles.tsv")) == sum(
        map(float, lengths)
    )
    text = (old / "cohort_methods.md").read_text("utf-8")
    assert "a version before 0.5.0" in text
    assert "nights were not recorded" in text
    assert "default values" not in text


@pytest.mark.parametrize("way", ["reopened", "moved with its inputs", "moved alone"])
def test_a_folder_of_the_third_release_opens_whole(tmp_path, capsys, way):
    old = unpack(third, tmp_path / "project")
    names = ("nights", "periods", "cycles", "summary")
    before = [rows(old / f"cohort_{name}.tsv") for name in names]
    if way == "moved with its inputs":
        old = old.parent.rename(tmp_path / "moved") / "results"
    elif way == "moved alone":
        old = old.rename(tmp_path / "alone")
    assert batch(old) == batch(old) == 0
    after = [rows(old / f"cohort_{name}.tsv") for name in names]
    for row in (*before[0], *after[0]):
        del row["file"], row["error"]
    assert list(map(in_old_columns, after, before)) == before
    assert "Changed" not in capsys.readouterr().out
    study = "../project/study" if way == "moved alone" else "../study"
    assert tomllib.loads((old / "ultradian.toml").read_text()) == {
        "format_version": 1,
        "method": "sleepcycles",
        "epoch_seconds": 20,
        "figure": False,
        "group_by": "group",
        "sleepcycles": {"min_rem_minutes": 4},
        "table": [{"path": f"{study}/groups.csv", "match": "{night}"}],
        "input": [
            {"path": f"{study}/main", "skip": ["pilot*"], "epoch_seconds": "auto"},
            {"path": f"{study}/short_epochs"},
        ],
    }
    assert not (old / ".ultradian/study.json").exists()
    assert not list(old.glob("*.edited"))
    # Every earlier release refuses a list of names that is newer than its own.
    assert json.loads((old / ".ultradian/names.json").read_text())["format_version"] > 3


def test_an_old_folder_without_its_inputs_is_rebuilt_and_says_so(tmp_path, capsys):
    old = unpack(third, tmp_path)
    before = numbers(old)
    (old / ".ultradian/study.json").unlink()
    assert batch(old) == 0
    assert "had no record of its inputs and settings" in capsys.readouterr().out
    assert numbers(old) == before


def test_a_users_own_file_of_that_name_is_kept_and_not_taken_for_the_study(tmp_path):
    old = unpack(third, tmp_path)
    before = numbers(old)
    (old / "ultradian.toml").write_text('method = "luna"\n')
    assert batch(old) == 0
    assert numbers(old) == before
    assert (old / "ultradian.toml.edited").read_text() == 'method = "luna"\n'


def test_nights_of_the_first_release_are_found_again_after_a_run_that_missed_them(tmp_path):
    old = unpack(first, tmp_path)
    expected = cohort_of(old, *REVIEW)
    moved = (tmp_path / "study").rename(tmp_path / "wave1")
    assert batch(old) == batch(old, "--add", moved) == 0
    assert cohort_of(old, *REVIEW) == expected


def test_the_power_of_the_third_release_stays_when_its_recordings_are_gone(tmp_path):
    old = unpack(third, tmp_path, "with_signal.json")
    names = ("periods", "band_power")
    before = [rows(old / f"cohort_{name}.tsv") for name in names]
    (tmp_path / "study/P2.edf").unlink()
    assert batch(old, "--band=gamma=20,28") == 0
    periods, power = (rows(old / f"cohort_{name}.tsv") for name in names)
    for row in (*periods, *power, *before[0], *before[1]):
        del row["state"]
    assert in_old_columns(periods, before[0]) == before[0]
    assert [row for row in power if row["band"] != "gamma"] == before[1]
    assert {(row["night"], row["gamma_uv2"] == "NA") for row in periods} == {
        ("P1", False),
        ("P2", True),
    }
    assert {row["night"] for row in rows(old / "cohort_spectra.tsv")} == {"P1"}
    assert "as far as its sampling rate allowed" in (old / "cohort_methods.md").read_text("utf-8")


def test_a_study_of_the_third_release_keeps_its_column_of_ids_and_is_asked_about_a_rival(tmp_path):
    old = unpack(third, tmp_path, "with_signal.json")
    assert batch(old) == batch(old) == 0
    assert cohort_of(old, "arm") == {"P1": "off", "P2": "on"}
    assert "--match 'P{psg\\_id}'" in (old / "cohort_methods.md").read_text("utf-8")
    assert batch(old, "--match=P{psg_id}") == 0
    assert cohort_of(old, "arm") == {"P1": "on", "P2": "off"}
    assert "--match" not in (old / "cohort_methods.md").read_text("utf-8")
