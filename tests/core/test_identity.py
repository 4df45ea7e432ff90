"""A review stays with its night, whatever people do to their folders."""

import os
import random
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from reviewing import finish_loading, review_of, split
from support import (
    LONG,
    OTHER,
    batch,
    cohort_of,
    noise,
    summary,
    write_edf,
    write_stages,
)
from ultradian import open_study
from ultradian.read.find.files import NightFiles
from ultradian.study.fingerprint import File, Fingerprint
from ultradian.study.folder import OutputFolder
from ultradian.study.identity import resolve_nights
from ultradian.study.plan import plan
from ultradian.study.register import KnownNight
from ultradian.study.request import Request


def accept(out, night, paths, epoch=135, **reading):
    review = review_of(out, night, paths)
    if reading:
        review.change_reading(reading)
    split(finish_loading(review), epoch)
    review.accept()


@pytest.fixture
def study(tmp_path, out):
    write_stages(tmp_path / "study/n01.txt", LONG)
    accept(out, "n01", [tmp_path / "study"], lights_on="300")
    assert batch(tmp_path / "study", "-o", out) == 0
    return tmp_path / "study"


def test_a_renamed_night_is_one_night_and_keeps_its_review(study, out):
    (study / "n01.txt").rename(study / "sub-01.txt")
    assert batch(study, "-o", out) == 0
    assert cohort_of(out, "state", "splits") == {"n01": "accepted 1"}
    assert summary(out, "n01")["inputs"]["hypnogram"].endswith("sub-01.txt")


@pytest.mark.parametrize("order", [["wave1", "study"], ["."]])
def test_a_new_night_in_a_moved_nights_place_gets_nothing_of_it(study, out, tmp_path, order):
    study.rename(tmp_path / "wave1")
    write_stages(study / "n01.txt", OTHER)
    for folder in order:
        assert batch(tmp_path / folder, "-o", out) == 0
    nights = cohort_of(out, "state", "total_sleep_time_min")
    assert nights.pop("n01") == "accepted 143"
    assert list(nights.values()) == ["needs_review 210.5"]


@pytest.mark.parametrize("sites", [["siteB"], ["siteB", "siteA"], [""]])
def test_copied_decisions_find_their_own_nights(tmp_path, out, sites):
    study, new = tmp_path / "study", tmp_path / "new"
    write_stages(study / "siteA/n01.txt", LONG)
    write_stages(study / "siteB/n01.txt", OTHER)
    accept(out, "n01", [study / "siteA"], lights_on="300")
    accept(out, "siteB/n01", [study / "siteB"], epoch=153)
    shutil.copytree(out / "decisions", new / "decisions")
    assert batch(*(study / site for site in sites), "-o", new) == 0
    assert cohort_of(new, "state", "total_sleep_time_min")["siteB/n01"] == "accepted 210.5"
    assert summary(new, "siteB/n01")["splits"] == [153]


def test_a_recording_that_gets_another_scoring_is_the_same_night(tmp_path, out, capsys):
    for scorer, runs in (("scorerA", LONG), ("scorerB", LONG.replace("N3*60", "N3*55 N2*5"))):
        write_edf(tmp_path / scorer / "n.edf", {"C3": noise(480)})
        write_stages(tmp_path / scorer / "n.txt", runs)
        assert batch(tmp_path / scorer, "-o", out) == 0
    assert cohort_of(out, "n3_min") == {"n": "55"}
    assert "files of n have changed" in capsys.readouterr().out


def test_the_last_hypnogram_given_for_a_recording_counts(tmp_path, out):
    recording = write_edf(tmp_path / "n.edf", {"C3": noise(480)})
    for name, runs in (("first", LONG), ("second", OTHER)):
        hypnogram = write_stages(tmp_path / f"{name}.txt", runs)
        assert batch(recording, "--hypnogram", hypnogram, "-o", out) == 0
    assert batch(out) == 0
    assert cohort_of(out, "n3_min") == {"n": "35"}


def test_a_rescored_night_keeps_its_name_note_and_lights_and_its_decision_goes_stale(study, out):
    review_of(out, "n01").flag("ask the scorer")
    write_stages(study / "n01.txt", LONG.replace("N3*60", "N3*50 N2*10"))
    assert batch(study, "-o", out) == 0
    assert cohort_of(out, "note", "splits", "time_in_bed_min") == {"n01": "ask the scorer 0 150"}


def test_whatever_is_saved_over_a_reviewed_night_is_that_night_changed(study, out, capsys):
    write_stages(study / "n01.txt", "W*100 N2*40 R*60 N3*100 W*30 N1*150")
    assert batch(study, "-o", out) == 0
    assert cohort_of(out, "state", "splits") == {"n01": "stale 0"}
    assert "n01 have changed after its review" in capsys.readouterr().out


def test_a_copy_beside_a_known_night_is_that_night_and_the_run_says_so(study, out, capsys):
    shutil.copy(study / "n01.txt", study / "a_copy.txt")
    for _ in range(2):
        assert batch(study, "-o", out) == 0
        assert cohort_of(out, "state", "file") == {"n01": f"accepted {study / 'n01.txt'}"}
        assert "a_copy.txt is a copy of n01" in capsys.readouterr().out


def test_the_rules_are_applied_without_reading_a_file(monkeypatch):
    def found(path, content):
        files = Fingerprint(File(path, content, (), path), given="/nowhere")
        return NightFiles(Path(path).stem, Path(path)), files

    known = {
        name: KnownNight(found(f"/nowhere/{name}.txt", name)[1], has_rows=True) for name in "ab"
    }
    nights = [
        found("/nowhere/a.txt", "x"),
        found("/nowhere/c.txt", "b"),
        found("/nowhere/b.txt", "y"),
    ]
    with monkeypatch.context() as patch:
        for name in ("stat", "lstat", "open", "scandir"):
            patch.delattr(os, name)
        resolution = resolve_nights(known, nights)
    assert resolution.names == ["a", "b", "nowhere/b"]
    assert [notice.kind for notice in resolution.notices] == ["changed", "name_taken"]


def runs_of_night(number):
    """Long enough to tell nights apart, and each with a sleep latency that names it."""
    draw = random.Random(number)
    runs = (f"{draw.choice(['N2', 'N3', 'R', 'N1'])}*{draw.randint(2, 6)}" for _ in range(50))
    return f"W*{2 * number} N2*30 {' '.join(runs)}"


PLACES = st.tuples(st.sampled_from(["", "a", "b", "a/x"]), st.sampled_from(["n1", "n2", "n3"]))
PICK = st.integers(0, 99)


class Folders(RuleBasedStateMachine):
    """A night's note is its number, so a review on another night shows."""

    def __init__(self):
        super().__init__()
        self.root = Path(tempfile.mkdtemp())
        self.study, self.out = self.root / "study", self.root / "out"
        self.files, self.reviewed, self.vacated, self.count = {}, set(), set(), 0

    def teardown(self):
        if self.files:
            assert batch(self.study, "-o", self.out) == 0
            results = list(open_study(self.out))
            asked = {n for n, other in cohort_of(self.out, "resembles").items() if other != "NA"}
            numbers = [
                own.statistics["sleep_latency_min"] for own in results if own.name not in asked
            ]
            assert len(numbers) == len(set(numbers))
            assert {own.statistics["sleep_latency_min"] for own in results} == {
                *self.files.values()
            }
            notes = {result.note for result in results}
            assert {str(n) for n in self.reviewed if n in self.files.values()} <= notes
        shutil.rmtree(self.root)

    def pick(self, number):
        return sorted(self.files)[number % len(self.files)]

    def free(self, place):
        path = self.study / place[0] / f"{place[1]}.txt"
        path.parent.mkdir(parents=True, exist_ok=True)
        return None if path.exists() else path

    @initialize(place=PLACES)
    def begin(self, place):
        self.add(place)
        self.review(0)

    @rule(place=PLACES)
    def add(self, place):
        if path := self.free(place):
            self.count += 1
            self.files[write_stages(path, runs_of_night(self.count))] = self.count
            if path in self.vacated:  # only a run that sees the moved night can tell the two apart
                self.run_the_parent()

    @rule(which=PICK, place=PLACES, by_copying=st.booleans())
    def move_or_rename(self, which, place, by_copying):
        if path := self.free(place):
            source = self.pick(which)
            shutil.copy(source, path) if by_copying else source.rename(path)
            source.unlink(missing_ok=True)
            self.vacated.add(source)
            self.files[path] = self.files.pop(source)

    @rule(which=PICK, place=PLACES)
    def copy(self, which, place):
        if path := self.free(place):
            self.files[shutil.copy(self.pick(which), path)] = self.files[self.pick(which)]
            if path in self.vacated:
                self.run_the_parent()

    @rule(which=PICK)
    def rescore(self, which):
        """With a run before and after: a file both moved and changed cannot be known again."""
        self.run_the_parent()
        with self.pick(which).open("a") as file:
            file.write(f"{len(self.pick(which).read_text().splitlines()) + 1}\tN2\n")
        self.run_the_parent()

    @rule(which=PICK)
    def review(self, which):

        path = self.pick(which)
        for night in plan(OutputFolder(self.out), Request(paths=(path,), resets=True)).found.nights:
            review_of(self.out, night.name, [path]).flag(str(self.files[path]))
            self.reviewed.add(self.files[path])

    @rule(which=PICK)
    def run_a_subfolder(self, which):
        assert batch(self.pick(which).parent, "-o", self.out) == 0

    @rule()
    def run_the_parent(self):
        assert batch(self.study, "-o", self.out) == 0

    @precondition(lambda self: self.out.exists())
    @invariant()
    def no_review_is_lost_or_on_another_night(self):
        for result in open_study(self.out):
            assert result.note in ("", f"{result.statistics['sleep_latency_min']:g}")
        stored = "".join(path.read_text() for path in (self.out / "decisions").rglob("*.json"))
        assert all(f'"note": "{number}"' in stored for number in self.reviewed)
        if (self.out / "cohort_nights.tsv").exists():
            for both in cohort_of(self.out, "note", "sleep_latency_min").values():
                assert "NA" in both or len(set(both.split())) == 1


TestFolders = Folders.TestCase
TestFolders.settings = settings(max_examples=40, stateful_step_count=14)
