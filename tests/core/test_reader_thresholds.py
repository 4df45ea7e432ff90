"""A case on each side of the numbers that the readers compare against."""

import pytest

from core.test_formats import lines, written
from core.test_hypnograms import STAGES, per_epoch, per_run
from support import expand, noise, timed_runs, write_edf
from ultradian import UltradianError, analyse


def night(hours_of_sleep, runs=12, unit=1, rem="R"):
    """Alternating N2 and REM, whose changes fall on multiples of `unit` rows and no larger."""
    each = round(hours_of_sleep * 120 / runs / unit) * unit
    return ["W"] * unit + [stage for n in range(runs) for stage in [("N2", rem)[n % 2]] * each]


def numbers(stages):
    return lines({"W": 0, "N2": 2, "N3": 3, "R": 5}[stage] for stage in stages)


def timed(rows, header="onset,duration,stage"):
    return lines([header, *(",".join(map(str, row)) for row in rows)])


def every(seconds, count=20):
    return timed(
        ((seconds * n, "W" if n < count / 2 else "N2") for n in range(count)), "onset,stage"
    )


def overlapping(epochs):
    return timed([(0, 30 * 200, "N2"), (0, 30 * epochs, "R")])


def conditions(rows):
    return "Condition,Stage\n" + lines(
        f"{name},{STAGES[n % 280]}" for name in "ab" for n in range(rows)
    )


def spaced(blank):
    return "W\nW\n" + "\n" * blank + "N2\nN2\n"


def among_events(events):
    """Runs of stages with an unnamed duration, and other events between them."""
    runs = [(300 * n, 300, ("N2", "R")[n % 2]) for n in range(12)]
    others = [(300 * n + 10 * k + 1, 2, "snore") for n in range(12) for k in range(events)]
    return timed(sorted(runs + others), "onset,x,event")


def with_remarks(remarks, runs):
    stages = [(300 * n, 300, ("N2", "R")[n % 2]) for n in range(runs)]
    return timed(
        stages + [(300 * n + 77, 0, "awake") for n in range(remarks)], "onset,duration,event"
    )


def with_gap(hours):
    later = 600 + round(hours * 3600)
    return timed([(0, 300, "W"), (300, 300, "R"), (later, 300, "W"), (later + 300, 300, "R")])


def scores(labels):
    return "score\n" + lines(f"L{n % labels}x" for n in range(60))


# The text, and the outcome: an error, a warning, or stages and their length.
CASES = {
    "11.5 h of sleep": (lines(night(11.5)), "1381 x 30"),
    "12.5 h of sleep": (lines(night(12.5)), "error: --epoch-seconds"),
    "much sleep in 10 runs": (lines(night(13, runs=9)), "warning: h of sleep"),
    "much sleep in 11 runs": (lines(night(13, runs=10)), "error: --epoch-seconds"),
    "11.5 h that change on even rows": (lines(night(11.4, unit=2)), "1370 x 30"),
    "12.5 h that change on even rows": (lines(night(6, unit=2) + ["W"] * 780), "error: 30 s each"),
    "25 h of rows": (lines(night(8) + ["W"] * 2040), "3001 x 30"),
    "27 h of rows": (lines(night(8) + ["W"] * 2280), "error: would last 27 h"),
    "seconds that change every 30": (lines(night(30, unit=30)), "121 x 30"),
    "seconds that change every 20": (lines(night(28, unit=20)), "169 x 20"),
    "a nap in seconds": (lines(night(6, unit=30)), "warning: every 30 rows"),
    "a last epoch of 23 s": ("Epoch length: 1 s\n" + "W\n" * 53, "1 x 30"),
    "a last epoch of 24 s": ("Epoch length: 1 s\n" + "W\n" * 54, "2 x 30"),
    "a value every 2 s": (every(2, 60), "4 x 30"),
    "a value every 3 s": (every(3, 60), "60 x 3"),
    "a mark every 60 s": (every(60), "20 x 60"),
    "a mark every 70 s": (every(70), "error: every 70 s"),
    "pieces of 1800 s": (
        timed((1800 * n, 1800, "N2" if n > 3 else "W") for n in range(8)),
        "480 x 30",
    ),
    "pieces of 1830 s": (
        timed((1830 * n, 1830, "N2" if n > 3 else "W") for n in range(8)),
        "error: every 1830",
    ),
    "2.9 h without REM": (numbers(night(2.9, rem="N3")), "349 x 30"),
    "3 h without REM": (numbers(night(3, rem="N3")), "error: --map"),
    "5.9 h of wake after epochs": (
        timed([*((30 * n, 30, "N2") for n in range(40)), (1200, 21240, "W")]),
        "748 x 30",
    ),
    "6.1 h of wake after epochs": (
        timed([*((30 * n, 30, "N2") for n in range(40)), (1200, 21960, "W")]),
        "error: line 42",
    ),
    "overlap in 19 epochs of 200": (overlapping(19), "warning: Conflicting"),
    "overlap in 21 epochs of 200": (overlapping(21), "error: several scorers"),
    "an end 1 s early": (timed([(0, 30, "R"), (30, 29, "W")]), "2 x 30"),
    "an end 2 s early": (timed([(0, 30, "R"), (30, 28, "W")]), "1 x 30"),
    "an end 0.35 s early in 4 s": (
        "Epoch length: 4 s\n" + timed([(0, 4, "R"), (4, 3.65, "W")]),
        "2 x 4",
    ),
    "an end 0.5 s early in 4 s": (
        "Epoch length: 4 s\n" + timed([(0, 4, "R"), (4, 3.5, "W")]),
        "1 x 4",
    ),
    "a note of 9 s inside a stage": (
        timed([(0, 3000, "R"), (90, 9, "awake")], "onset,duration,event"),
        "warning: is not in the night",
    ),
    "a stage of 10 s inside one": (
        timed([(0, 3000, "R"), (90, 10, "awake")], "onset,duration,event"),
        "warning: overlap",
    ),
    "an unknown epoch 0.08 s off": (
        timed([(0, 60, "R"), (60.08, 30, "Tief"), (90, 60, "R")], "onset,duration,event"),
        "error: 'Tief'",
    ),
    "an unknown epoch 0.15 s off": (
        timed([(0, 60, "R"), (60.15, 30, "Tief"), (90, 60, "R")], "onset,duration,event"),
        "warning: without a stage",
    ),
    "2 empty lines": (spaced(2), "warning: 2 empty lines skipped"),
    "3 empty lines": (spaced(3), "warning: 3 epochs without a stage"),
    "one quoted empty value": ('Stage\n""\nW\nR\n', "warning: 1 epoch without a stage"),
    "blocks of 239 rows": (conditions(239), "478 x 30"),
    "blocks of 240 rows": (conditions(240), "error: 2 nights"),
    "2,990 rows that rise by 1": (every(1, 2990), "error: rise by 1"),
    "3,000 rows that rise by 1": (every(1, 3000), "100 x 30"),
    "stages among 5 times the events": (among_events(4), "120 x 30"),
    "4 rows of 17 lost": (with_remarks(4, 13), "warning: 4 rows with a stage"),
    "5 rows of 18 lost": (with_remarks(5, 13), "error: 5 of its 18 stages"),
    "5 rows of 50 lost": (with_remarks(5, 45), "warning: 5 rows with a stage"),
    "5 rows of 49 lost": (with_remarks(5, 44), "error: 5 of its 49 stages"),
    "5.9 h between stages": (with_gap(5.9), "warning: without a stage"),
    "6 h between stages": (with_gap(6), "error: 2 nights"),
    "12 unknown labels": (scores(12), "error: no known stage"),
    "13 unknown labels": (scores(13), "error: no sleep stages"),
    "29 min unscored": (lines(expand("R*30 ?*58 R*30")), "118 x 30"),
    "30 min unscored": (lines(expand("R*30 ?*60 R*30")), "warning: is unscored"),
    "19% unscored": (lines(expand("R*200 ?*95 R*200")), "495 x 30"),
    "21% unscored": (lines(expand("R*200 ?*107 R*200")), "warning: is unscored"),
    "a run of 4 h": (lines(expand("R*10 N1*40 R*480")), "530 x 30"),
    "a run of 4.1 h": (lines(expand("R*10 N1*40 R*492")), "warning: without a break"),
    "a heading of 32 letters": (
        f"{'stage':x<32},y\n" + lines(f"{n % 2},a" for n in range(9)),
        "9 x 30",
    ),
    "a sentence as a heading": (
        "These nights were staged as W, N1, N2, N3 or R.\nAsk the lab.\n",
        "error: no sleep stages",
    ),
    "1,200 rows from Stanford": (numbers(night(8) + ["W"] * 239), "1200 x 30"),
    "1,201 rows from Stanford": (numbers(night(8) + ["W"] * 240), "error: 15 s by default"),
    "times that begin at 0": (per_run("{s}\t{t}"), "271 x 30"),
    "changes that begin later": (per_run("{s}\t{e}"), "error: times_mark=end"),
    "epochs that begin at 30": (per_epoch("{s}\t{e}"), "error: times_mark=end"),
    "durations that only rise": ("Stage,Duration\n" + per_run("{s},{e}"), "error: times_mark=end"),
}


def outcome(path, **settings):
    try:
        result = analyse(path, **settings)
    except UltradianError as error:
        return f"error: {error}"
    told = " ".join(list(map(str, result._analysis.night.notes.warnings)))
    return f"warning: {told}" if told else f"{len(result.stages)} x {result.epoch_seconds:g}"


@pytest.mark.parametrize("name", CASES)
def test_text(tmp_path, name):
    text, expected = CASES[name]
    got = outcome(written(tmp_path, "n.hypnogram.txt" if "Stanford" in name else "n.txt", text))
    kind, _, words = expected.partition(": ")
    assert got.startswith(kind) and words in got, got


@pytest.mark.parametrize("name", [name for name, (_, end) in CASES.items() if "times_mark" in end])
def test_end_times_are_read_once_they_are_declared(tmp_path, name):
    assert (
        list(analyse(written(tmp_path, "n.txt", CASES[name][0]), times_mark="end").stages) == STAGES
    )


@pytest.mark.parametrize(
    ("rows", "stated", "asked"),
    [
        (600, "", "--epoch-seconds 15"),
        (595, "", "--epoch-seconds 15"),
        (592, "", None),
        (150, "", "--epoch-seconds 60"),
        (1800, "", "--set row_seconds=5"),
        (300, "Epoch length: 20 s\n", "--epoch-seconds 30"),
    ],
)
def test_a_list_that_fits_its_signal_only_at_another_length(tmp_path, rows, stated, asked):
    path = write_edf(tmp_path / "n.edf", {"C3": noise(300, 20)}, rate=20)
    written(tmp_path, "n.txt", stated + "W\n" + "R\n" * (rows - 1))
    got = outcome(path, spectrogram=False)
    assert asked in got if asked else "longer than the signal" in got
    assert outcome(path, spectrogram=False, epoch_seconds=20).startswith("warning")


@pytest.mark.parametrize(("pause", "first"), [(40, "W"), (20, "N2")])
def test_a_list_of_changes_with_a_whole_days_wake(tmp_path, pause, first):
    """If its last row leads straight into its first, it is a night sorted by its times' text."""
    text = f"time,stage\n08:00:00,W\n23:00:00,N2\n07:00:00,R\n07:{60 - pause}:00,N1\n"
    assert analyse(written(tmp_path, "n.csv", text)).stages[0] == first


@pytest.mark.parametrize(("late", "onset"), [(0.04, 2), (0.07, 2.07)])
def test_a_grid_nearly_on_a_whole_second_is_on_it(tmp_path, late, onset):
    text = timed((t + 2 + late, d, s) for t, d, s in timed_runs(["R"] * 9))
    assert analyse(written(tmp_path, "n.csv", text)).period_table()[0]["onset_sec"] == onset


@pytest.mark.parametrize(("depth", "paired"), [(2, True), (3, False)])
def test_twin_folders_reach_three_levels(tmp_path, depth, paired):
    below = "/".join("abc"[:depth])
    path = write_edf(tmp_path / f"edfs/{below}/n.edf", {"C3": noise(3)})
    (tmp_path / f"scoring/{below}").mkdir(parents=True)
    written(tmp_path / f"scoring/{below}", "n.txt", "R\n" * 3)
    assert ("R" in analyse(path).stages) == paired
