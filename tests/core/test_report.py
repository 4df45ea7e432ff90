"""The end of a run: short, grouped by kind, with advice that fits the whole folder."""

import json
import re

import pytest

from core.test_formats import lines, written
from support import LONG, PLAIN, batch, cohort_of, expand, noise, rows, write_edf, write_stages
from ultradian import analyse


def end_of_run(capsys):
    printed = capsys.readouterr()
    return [line for line in (printed.out + printed.err).splitlines() if not line.startswith("[")]


def test_notices_of_one_kind_share_a_line_and_the_file_has_each(tmp_path, out, capsys):
    for epochs in (11, 13):
        write_stages(tmp_path / f"in/n{epochs}.txt", f"W*{epochs} N2*50 ?*{epochs} {PLAIN}")
    assert batch(tmp_path / "in", "-o", out, "--method=sleepcycles") == 0
    (line,) = (line for line in end_of_run(capsys) if "count as wake" in line)
    assert line == "  2 nights, such as n11: 5.5 min of unscored epochs count as wake."
    listed = [row for row in rows(out / "run_report.tsv") if row["kind"] == "unscored_as_wake"]
    assert [(row["subject"], row["message"][:3]) for row in listed] == [
        ("n11", "5.5"),
        ("n13", "6.5"),
    ]


def test_the_end_fits_40_lines_whatever_the_study_and_action_comes_last(tmp_path, out, capsys):
    for n in range(1, 41):
        write_stages(tmp_path / f"in/good{n}.txt", f"W*{n} N2*40 ?*{3 * n} {LONG}")
        folder = tmp_path / "in"
        written(folder, f"short{n}.txt", f"Epoch length: {n + 2} s\n" + lines(expand(PLAIN)))
        written(folder, f"label{n}.txt", lines([*expand(PLAIN), f"Z{n}"]))
        written(folder, f"broken{n}.edf", b"0       " + b"x" * n)
        written(folder, f"notes{n}.txt", f"Subject {n} slept well.")
        written(folder, f"picture{n}.png", "")
    assert batch(tmp_path / "in", "-o", out, "--method=sleepcycles") == 1
    printed = capsys.readouterr()
    told = [line for line in printed.out.splitlines() if not line.startswith("[")]
    assert len(told) + len(printed.err.splitlines()) <= 40
    assert re.findall(r"ultradian: (\d+) nights, such as", printed.err) == ["40", "40"]
    assert any("await review" in line for line in told[told.index("To do:") :])
    categories = [row["category"] for row in rows(out / "run_report.tsv")]
    assert (categories.count("failed"), categories.count("skipped")) == (80, 80)


def test_an_over_long_period_with_an_estimate_needs_no_word_about_candidates():
    result = analyse(expand("W*5 N2*60 N3*60 N2*200 R*20 W*5"))
    assert (result.candidates, len(result.estimates), result.warnings) == ((), 1, ())


def write_numbers(path, runs, rem, deepest=3):
    codes = {"W": 0, "N1": 1, "N2": 2, "N3": 3, "S4": deepest, "R": rem}
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps([codes[stage] for stage in expand(runs)]))


@pytest.mark.parametrize(("rem", "coding"), [(4, "rem4"), (5, "aasm")])
def test_the_advice_for_a_night_without_rem_works_for_its_folder(
    tmp_path, out, capsys, rem, coding
):
    for n in range(1, 4):
        write_numbers(tmp_path / f"in/n{n}.json", f"W*{n} {LONG}", rem)
    write_numbers(tmp_path / "in/no_rem.json", LONG.replace("R*30", "N1*30"), rem)
    assert batch(tmp_path / "in", "-o", out) == 1
    assert re.findall(r"--coding (\w+)", " ".join(end_of_run(capsys))) == [coding]
    assert batch(tmp_path / "in", "-o", out, "--coding", coding) == 0
    assert list(cohort_of(out, "r_min").values()) == ["30", "30", "30", "0"]


def test_a_4_that_is_rem_in_one_night_and_n3_in_another_is_pointed_out(tmp_path, out, capsys):
    write_numbers(tmp_path / "in/a.json", PLAIN.replace("N3*50", "N3*9 S4*30 N3*11"), 5, 4)
    write_numbers(tmp_path / "in/b.json", PLAIN, 4)
    assert batch(tmp_path / "in", "-o", out) == 0
    assert "rem4 in 1 night, rk in 1 night" in " ".join(end_of_run(capsys))


def test_nights_that_share_a_scoring_are_pointed_out(tmp_path, out, capsys):
    for device in ("psg", "ear"):
        write_edf(tmp_path / f"in/sub-1_acq-{device}_eeg.edf", {device: noise(280)})
    write_stages(tmp_path / "in/sub-1_acq-scoring_events.tsv", PLAIN)
    assert batch(tmp_path / "in", "-o", out, "--no-spectrogram") == 0
    told = " ".join(end_of_run(capsys))
    assert "share sub-1_acq-scoring_events.tsv" in told
    assert re.findall(r"--only ('\S+')", told) == ["'*acq-ear*'", "'*acq-psg*'"]
