"""--only and --skip choose files by their path below the input."""

import pytest

from reviewing import review_of, split
from support import LONG, OTHER, PLAIN, batch, cohort_of, noise, rows, write_edf, write_stages
from ultradian import open_study


@pytest.fixture
def study(tmp_path):
    write_stages(tmp_path / "in/s1/night/a.txt", LONG)
    write_stages(tmp_path / "in/s1/nap/a.txt", PLAIN)
    write_stages(tmp_path / "in/s2/night/b.txt", OTHER)
    return tmp_path / "in"


@pytest.mark.parametrize(
    ("options", "nights"),
    [
        (["--only", "*night*"], ["s1/night/a", "s2/night/b"]),
        (["--only", "*NAP*", "--only", "s2/*"], ["s1/nap/a", "s2/night/b"]),
        (["--only", "s1/*", "--skip", "*/nap/*"], ["s1/night/a"]),
        (["--skip", "*a.txt"], ["s2/night/b"]),
        (["--skip", "in/*"], ["s1/nap/a", "s1/night/a", "s2/night/b"]),
    ],
)
def test_the_study_remembers_the_choice(study, out, options, nights):
    assert batch(study, "-o", out, *options) == batch(out) == 0
    assert list(cohort_of(out, "state")) == [night.name for night in open_study(out)] == nights


@pytest.mark.parametrize("below", ["", "s1"])
def test_the_choice_holds_when_the_folder_or_a_subfolder_is_named_again(study, out, below):
    assert batch(study, "-o", out, "--skip", "s1/nap") == 0
    assert batch(study / below, "-o", out) == batch(out) == 0
    assert list(cohort_of(out, "state")) == ["s1/night/a", "s2/night/b"]


def test_a_night_that_is_left_out_later_leaves_the_tables_and_returns_whole(study, out, capsys):
    assert batch(study, "-o", out) == 0
    split(review_of(out, "s1/night/a"), 135)
    assert batch(out, "--skip", "s1/*") == 0
    assert "2 nights leave the study: s1/nap/a, s1/night/a" in capsys.readouterr().out
    assert {row["night"] for row in rows(out / "cohort_periods.tsv")} == {"s2/night/b"}
    assert batch(out, "--only", "*") == 0
    assert cohort_of(out, "splits") == {"s1/nap/a": "0", "s1/night/a": "1", "s2/night/b": "0"}


@pytest.mark.parametrize("options", [["--only", "*.edf"], ["--skip", "*auto*"]])
def test_a_chosen_recording_keeps_its_hypnogram(tmp_path, out, options):
    write_edf(tmp_path / "in/n.edf", {"C3": noise(280)})
    write_stages(tmp_path / "in/n.txt", PLAIN)
    write_stages(tmp_path / "in/auto/m.txt", LONG)
    assert batch(tmp_path / "in", "-o", out, *options) == 0
    assert cohort_of(out, "n3_min", "channels_averaged") == {"n": "35 C3"}
