"""Nothing in an output folder is lost or changed without reason."""

import os
import shutil
from dataclasses import dataclass, field

import pytest

from reviewing import review_of, split
from support import LONG, PLAIN, batch, cohort_of, write_stages
from ultradian import open_study
from ultradian.analysis.merging import merge
from ultradian.analysis.review import Review
from ultradian.study.folder import OutputFolder
from ultradian.study.stored import as_json, load_json


@pytest.fixture
def study(tmp_path, out):
    write_stages(tmp_path / "study/a.txt", LONG)
    write_stages(tmp_path / "study/b.txt", PLAIN)
    assert batch(tmp_path / "study", "-o", out, "--export=ssave") == 0
    return tmp_path / "study"


def everything_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("is_reopened", [False, True])
@pytest.mark.parametrize(
    "refused",
    [
        ["--exclude", "typo", "x"],
        ["--exclude", "a", "x", "--include", "typo"],
        ["--same-night", "a", "b"],
        ["--different-nights", "a", "typo"],
        ["--only", "typo"],
        ["--split", "135"],
    ],
)
def test_a_refused_command_changes_nothing(study, out, refused, is_reopened):
    write_stages(study / "c.txt", "N2*200 R*20")
    before = everything_in(out)
    assert batch(*([] if is_reopened else [study, "-o"]), out, "--method=luna", *refused) == 2
    assert everything_in(out) == before


def test_a_refused_command_makes_no_folder(study, tmp_path):
    assert batch(study, "-o", tmp_path / "new", "--exclude", "typo", "x") == 2
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("export", [[], ["--export=ssave"]], ids=["outdated", "rewritten"])
@pytest.mark.parametrize("keeps_its_time", [False, True])
def test_an_export_edited_to_the_same_size_is_never_lost(study, out, export, keeps_its_time):
    path = out / "a_sc.txt"
    status, edited = path.stat(), path.read_bytes()[::-1]
    path.write_bytes(edited)
    if keeps_its_time:
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    split(review_of(out, "a"), 135)
    for options in ([], ["--force"], ["--method=luna"]):
        assert batch(study, "-o", out, *export, *options) == 0
        assert [own.read_bytes() for own in out.glob("a_sc.txt*")].count(edited) == 1


def test_a_folder_copied_without_its_bookkeeping_is_the_same_study(study, out, tmp_path):
    split(review_of(out, "a"), 135)
    assert batch(out, "--exclude", "b", "bad") == 0
    expected = cohort_of(out, "state", "splits", "file")
    copy = shutil.copytree(out, study / "copy", ignore=shutil.ignore_patterns(".*"))
    assert batch(study, "-o", tmp_path / "new") == 0
    assert list(cohort_of(tmp_path / "new", "state")) == ["a", "b"]
    assert [(night.name, night.splits) for night in open_study(copy)] == [("a", (135,))]
    assert batch(copy) == 0
    assert cohort_of(copy, "state", "splits", "file") == expected


def test_a_skipped_night_stays_out_of_a_folder_that_lost_its_bookkeeping(study, out):
    assert batch(out, "--skip", "b*") == 0
    shutil.rmtree(out / ".ultradian")
    assert batch(out) == 0
    assert list(cohort_of(out, "state")) == ["a"]


def test_inputs_may_lie_on_another_drive(study, tmp_path, monkeypatch):
    def relpath(path, start):
        if ("elsewhere" in str(path)) != ("elsewhere" in str(start)):
            raise ValueError("path is on mount 'C:', start on mount 'D:'")
        return real(path, start)

    real, out = os.path.relpath, tmp_path / "elsewhere"
    monkeypatch.setattr(os.path, "relpath", relpath)
    assert batch(study, "-o", out) == 0
    split(review_of(out, "a"), 135)
    assert batch(out) == 0
    assert cohort_of(out, "splits") == {"a": "1", "b": "0"}


@dataclass(frozen=True)
class LaterReview(Review):
    scorer: str = ""
    tags: tuple[str, ...] = ()
    ratings: dict[str, int] = field(default_factory=dict)


def test_a_new_field_of_a_review_is_merged_and_stored_with_no_more_code(tmp_path):
    ours = LaterReview(scorer="A", tags=("noisy",), ratings={"C3": 1}).set_apart_from("n2")
    merged = merge(LaterReview(), ours, LaterReview(note="x", tags=("short",), ratings={"C4": 2}))
    assert (merged.scorer, merged.note, merged.tags) == ("A", "x", ("short", "noisy"))
    assert (merged.ratings, merged.differs_from) == ({"C3": 1, "C4": 2}, ("n2",))
    (path := tmp_path / "review.json").write_text(as_json(merged, 1))
    assert load_json(OutputFolder(tmp_path), path, LaterReview, 1, remedy="") == merged
