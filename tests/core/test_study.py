"""An output folder remembers what it is a study of."""

import errno
import os
import shutil
import stat
from pathlib import Path

import pytest

from reviewing import finish_loading, review_of, split
from support import (
    LONG,
    OTHER,
    PLAIN,
    batch,
    cohort_of,
    rows,
    summary,
    write_long_table,
    write_stages,
)
from ultradian import UltradianError, analyse, open_study


@pytest.fixture
def study(tmp_path):
    write_stages(tmp_path / "study/a.txt", LONG)
    write_stages(tmp_path / "study/b.txt", PLAIN)
    return tmp_path / "study"


def test_the_folder_alone_brings_a_study_up_to_date_from_anywhere(study, out, monkeypatch):
    monkeypatch.chdir(study.parent)
    assert batch("study", "-o", "out", "--method=sleepcycles", "--set=min_rem_minutes=4") == 0
    write_stages(study / "later/c.txt", OTHER)
    monkeypatch.chdir(study / "later")
    assert batch("../../out") == 0
    assert cohort_of(out, "method") == dict.fromkeys(["a", "b", "later/c"], "sleepcycles")
    assert summary(out, "later/c")["settings"] == summary(out, "a")["settings"]
    assert batch(study, "-o", out) == 0  # named inputs start from the defaults
    assert set(cohort_of(out, "method").values()) == {"ssave"}


def test_inputs_and_outputs_can_move_together(study, out, tmp_path_factory):
    review_of(out, "a", [study]).flag("look")
    moved = shutil.move(study.parent, tmp_path_factory.mktemp("elsewhere") / "all")
    assert batch(moved / "out") == 0
    assert cohort_of(moved / "out", "state") == {"a": "flagged", "b": "clear"}


def test_each_input_is_read_again_as_it_was_given(study, out):
    assert batch(study / "a.txt", "-o", out, "--epoch-seconds=20") == 0
    assert batch(study / "b.txt", "-o", out) == 0
    assert batch(out, "--force") == 0
    assert cohort_of(out, "time_in_bed_min") == {"a": "160", "b": "140"}


def test_settings_changed_in_the_app_are_remembered(study, out):
    review = review_of(out, "a", [study])
    review.change_settings({"method": "sleepcycles"})
    review.adopt_method()
    split(finish_loading(review), 135)
    assert batch(out) == 0
    assert cohort_of(out, "method", "splits") == {"a": "sleepcycles 1", "b": "sleepcycles 0"}


@pytest.mark.parametrize("option", ["--lights-on=300", "--method=sleepcycles"])
def test_a_flag_and_its_note_outlast_other_lights_and_methods(study, out, option):
    review_of(out, "a", [study]).flag("EXCLUDE wrong subject")
    assert batch(study, "-o", out, option) == 0
    assert cohort_of(out, "state", "note")["a"] == "flagged EXCLUDE wrong subject"


def test_a_copied_folder_drops_exports_that_contradict_a_new_split(study, out, tmp_path):
    assert batch(study, "-o", out, "--export=ssave") == 0
    copy = shutil.copytree(out, tmp_path / "copy", copy_function=shutil.copy)
    assert batch(study, "-o", copy, "--split=first") == 0
    assert not (copy / "a_sc.txt").exists()
    assert (out / "a_sc.txt").exists()


def test_an_input_named_like_an_export_stays_an_input_beside_the_outputs(study):
    write_stages(study / "s02_st.txt", OTHER)
    for _ in range(2):
        assert batch(study, "-o", study, "--export=ssave", "--force") == 0
        assert len(list(open_study(study))) == len(cohort_of(study, "state")) == 3


def test_mixed_settings_are_warned_of_when_they_are_mixed(study, out, capsys, caplog):
    review_of(out, "a", [study]).change_reading({"lights_on": "300"})
    assert batch(study, "-o", out) == 0
    assert "mix nights" not in capsys.readouterr().out
    analyse(study / "b.txt", method="sleepcycles", figure=False).save(out)
    assert "mix nights" in caplog.text
    assert batch(out) == 0
    assert "mix nights" not in capsys.readouterr().out
    assert set(cohort_of(out, "method").values()) == {"ssave"}


def test_open_study_yields_reviewed_nights_one_at_a_time_and_writes_nothing(study, out):
    review = review_of(out, "a", [study], method="sleepcycles")
    split(review, 140)
    review.accept()
    before = {path: path.stat().st_mtime_ns for path in out.rglob("*")}
    nights = open_study(out)
    first = next(nights)
    assert (first.name, first.splits, first.state) == ("a", (140,), "accepted")
    write_stages(study / "b.txt", PLAIN + " W*10")
    assert len(next(nights).stages) == 290
    assert before == {path: path.stat().st_mtime_ns for path in out.rglob("*")}
    with pytest.raises(UltradianError, match="no output folder"):
        open_study(study)


def test_a_night_is_excluded_with_a_reason_and_taken_back(study, out):
    assert batch(study, "-o", out) == 0
    before = (out / "cohort_periods.tsv").read_text()
    assert batch(out, "--exclude", "a", "wrong subject") == 0
    assert batch(study, "-o", out, "--force") == 0
    assert cohort_of(out, "state", "excluded_reason")["a"] == "excluded wrong subject"
    assert {row["night"] for row in rows(out / "cohort_periods.tsv")} == {"b"}
    assert [night.name for night in open_study(out)] == ["b"]
    assert batch(out, "--exclude", "z", "typo") == 2
    assert batch(out, "--include", "a") == 0
    assert (out / "cohort_periods.tsv").read_text() == before


def test_an_unreadable_night_that_is_excluded_fails_no_run(study, out):
    (study / "c.edf").write_bytes(b"0       " + b"x" * 900)
    assert batch(study, "-o", out) == 1
    assert batch(out, "--exclude", "c", "damaged") == 0
    assert cohort_of(out, "state")["c"] == "excluded"


@pytest.mark.parametrize("is_excluded", [False, True])
def test_a_night_whose_files_are_gone_is_reported_and_comes_back(study, out, capsys, is_excluded):
    assert batch(study, "-o", out) == 0
    (study / "b.txt").unlink()
    assert batch(out) == 0
    assert "gone, and their rows are as last written: b." in capsys.readouterr().out
    assert cohort_of(out, "state")["b"] == "missing"
    if is_excluded:
        assert batch(out, "--exclude", "b", "withdrew") == 0
        assert "gone" not in capsys.readouterr().out
    write_stages(study / "found/again.txt", PLAIN)
    assert batch(out) == 0
    assert cohort_of(out, "state") == {
        "a": "needs_review",
        "b": "excluded" if is_excluded else "clear",
    }


def test_a_mistyped_path_fails_its_run_and_is_then_forgotten(study, out):
    assert batch(study, study / "typo.txt", "-o", out) == 1
    assert cohort_of(out, "state")["typo"] == "failed"
    assert batch(out) == 0
    assert list(cohort_of(out, "state")) == ["a", "b"]


def test_picked_nights_of_one_table_do_not_overwrite_each_other(tmp_path, out):
    table = write_long_table(tmp_path / "all.csv", {"a": LONG, "b": PLAIN})
    for name in "aba":
        assert batch(table, "-o", out, "--pick-night", name) == 0
    assert batch(out) == 0
    assert cohort_of(out, "epochs") == {"all": "480", "all/b": "280"}


def test_each_night_of_a_table_is_a_night_and_the_file_is_read_once(tmp_path, out, monkeypatch):
    table = write_long_table(tmp_path / "all.csv", {"a": LONG, "b": PLAIN, "../c": OTHER})
    opened, real = [], Path.open
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", lambda p, *a, **k: opened.append(p) or real(p, *a, **k))
        assert batch(table, "-o", out, "--pick-night=each") == 0
        for_three = opened.count(table)
        write_long_table(table.with_name("many.csv"), {n: f"W*{n} {PLAIN}" for n in range(1, 30)})
        opened.clear()
        assert batch(table.with_name("many.csv"), "-o", tmp_path / "o", "--pick-night=each") == 0
        assert opened.count(table.with_name("many.csv")) == for_three
    assert sorted(cohort_of(out, "epochs").values()) == ["280", "462", "480"]
    split(review_of(out, "all/a"), 135)
    write_long_table(table, {"new": "N2*99 R*20", "a": LONG, "../c": OTHER})
    assert batch(out) == 0
    nights = cohort_of(out, "state", "splits")
    assert [nights[f"all/{n}"] for n in ("a", "b", "new")] == [
        *("needs_review 1", "missing 0", "clear 0")
    ]


@pytest.mark.skipif(os.name != "posix", reason="other systems cannot open a folder")
def test_a_decisions_folder_is_synced_after_the_rename(study, out, monkeypatch):
    review, synced = review_of(out, "a", [study]), []

    def fsync(descriptor):
        if stat.S_ISDIR((status := os.fstat(descriptor)).st_mode):
            synced.append((status.st_ino, (out / "decisions/a.json").exists()))

    monkeypatch.setattr(os, "fsync", fsync)
    split(review, 135)
    assert synced == [(folder.stat().st_ino, True) for folder in (out / "decisions", out)]


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_is_told_so(study, out, monkeypatch, capsys, number):
    def flock(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    assert batch(study, "-o", out) == 1
    assert "has no file locks" in capsys.readouterr().err


def test_a_renamed_night_is_still_read_as_it_was_given_and_its_successor_is_not(study, out, capsys):
    assert batch(study, "-o", out) == 0
    assert batch(study / "a.txt", "-o", out, "--lights-on=300") == 0
    (study / "a.txt").rename(study / "z.txt")
    write_stages(study / "a.txt", OTHER)
    expected = {"a": 150, "b": 140, "study/a": 231}
    assert {n.name: n.statistics["time_in_bed_min"] for n in open_study(out)} == expected
    for _ in range(2):
        assert batch(out) == 0
        assert cohort_of(out, "time_in_bed_min") == {n: str(v) for n, v in expected.items()}
    assert "keeps its name: a is z.txt" in capsys.readouterr().out
    assert cohort_of(out, "file")["a"] == str(study / "z.txt")


@pytest.mark.parametrize("removed", [None, "study", "backup"])
def test_a_run_on_a_backup_neither_doubles_nights_nor_drops_their_folder(study, out, removed):
    review_of(out, "a", [study]).flag("look")
    backup = shutil.copytree(study, study.with_name("backup"))
    assert batch(backup, "-o", out) == 0
    if removed:
        shutil.rmtree(study.with_name(removed))
    in_use = backup if removed == "study" else study
    write_stages(in_use / "c.txt", OTHER)
    if removed != "study":
        write_stages(study / "b.txt", PLAIN + " W*2")
    for _ in range(2):
        assert batch(out) == 0
        assert cohort_of(out, "state") == {"a": "flagged", "b": "clear", "c": "needs_review"}
    assert cohort_of(out, "epochs")["b"] == ("280" if removed == "study" else "282")


def test_a_copy_of_the_whole_project_is_its_own_study(study, out, tmp_path_factory):
    assert batch(study, "-o", out) == 0
    copy = shutil.copytree(study.parent, tmp_path_factory.mktemp("elsewhere") / "all")
    assert batch(copy / "out") == 0
    write_stages(copy / "study/b.txt", PLAIN + " W*2")
    assert batch(copy / "out") == 0
    assert cohort_of(copy / "out", "epochs") == {"a": "480", "b": "282"}


def test_reviews_follow_corrected_ids_within_a_table(tmp_path, out):
    table = write_long_table(tmp_path / "all.csv", {"a": LONG, "b": PLAIN})
    assert batch(table, "-o", out, "--pick-night=each", "--exclude", "all/a", "bad") == 0
    write_long_table(table, {"b": LONG, "a": PLAIN})
    assert batch(out) == 0
    assert cohort_of(out, "state", "epochs") == {"all/a": "excluded 480", "all/b": "clear 280"}


def test_the_library_says_when_a_folders_tables_differ_from_its_study(study, out, caplog):
    split(review_of(out, "a", [study], figure=False), 135)
    next(open_study(out)).save(out)
    assert [message.partition(".")[0] for message in caplog.messages] == [
        "The study's tables still lack 1 night: b"
    ]
    analyse(study / "a.txt", method="luna", figure=False).save(out)
    assert "Night a has a review" in caplog.text
    assert next(open_study(out)).splits == (135,)
    assert "other settings than the study's" in caplog.text


def test_a_file_whose_name_ends_like_its_picked_night_is_told_apart_by_its_folder(tmp_path, out):
    for folder, runs in (("a", LONG), ("b", PLAIN)):
        (tmp_path / folder).mkdir()
        write_long_table(tmp_path / folder / "n1.csv", {"1": runs, "2": OTHER})
    assert batch(tmp_path / "a/n1.csv", tmp_path / "b/n1.csv", "--pick-night=1", "-o", out) == 0
    assert list(cohort_of(out, "state")) == ["a/n1", "b/n1"]
