"""Do what the report says, as a user would, and compare the nights with the truth."""

import json
import random
import re
import shlex
from collections import Counter
from pathlib import Path

import pytest

from core.test_datasets import scored, unpacked
from core.test_formats import lines, written
from support import (
    LONG,
    OTHER,
    PLAIN,
    batch,
    cohort_of,
    conformance_nights,
    expand,
    reported,
    rows,
    shared,
    timed_runs,
    write_long_table,
    write_stages,
)
from ultradian import UltradianError, analyse
from ultradian.batch.copies import patterns_for_copies
from ultradian.coding import CODINGS
from ultradian.coding_fit import StageNumbers, judge
from ultradian.cohort.codings import lots_in_doubt
from ultradian.read.find.files import NightFiles

NIGHTS = [expand(runs.replace("R*", "N1*2 N2*6 W*3 N1*2 N2*9 R*")) for runs in (LONG, OTHER, PLAIN)]
WAKE_IS_6 = {6: "W", 1: "N1", 2: "N2", 3: "N3", 5: "R"}


def offered(capsys):
    """Return the options of each answer in the report."""
    printed = capsys.readouterr()
    report = printed.out + printed.err
    found = re.findall(r"(?m): ultradian --no-tui \S+ (--(?!restore).*)$", report)
    return list(map(shlex.split, found))


def follow(capsys, out, prefer=()):
    """Take the first answer, or one that has a word of `prefer`, until none is left."""
    taken = []
    while answers := offered(capsys):
        taken.append(max(answers, key=lambda words: len(set(words) & set(prefer))))
        assert len(taken) < 5, taken
        batch(out, *taken[-1])
    return taken


def stages_in(out):
    done = (night for night, state in cohort_of(out, "state").items() if state != "failed")
    return {night: [row["stage"] for row in rows(out / f"{night}_listing.tsv")] for night in done}


def write_coded(folder, coding, nights=NIGHTS, prefix="n"):
    number = {stage: code for code, stage in reversed(coding.items())} | {"?": 9}
    folder.mkdir(parents=True, exist_ok=True)
    for index, stages in enumerate(nights):
        written(folder, f"{prefix}{index}.txt", lines(map(number.get, stages)))
    return {f"{prefix}{index}": stages for index, stages in enumerate(nights)}


@pytest.mark.parametrize(
    ("name", "prefer", "pattern", "reference", "count"),
    [
        ("sleep_edf", (), r"sub-(cassette|telemetry)(\d+)_ses-night(\d)", "sleepedf_{}{}n{}", 197),
        ("surrey", ("*acq-PSG*",), r"sub-(\d+)_", "surrey_{}", 20),
        ("boas", ("*acq-psg*", "stage_hum"), r"sub-(\d+)_", "boas_{:0>3}", 19),
    ],
)
def test_the_data_sets(tmp_path, out, capsys, name, prefer, pattern, reference, count):
    truth = {night["night"]: expand(night["stages"]) for night in conformance_nights()}
    batch(unpacked(name, tmp_path), "-o", out)
    follow(capsys, out, prefer)
    found = stages_in(out)
    assert len(found) == len(cohort_of(out, "state")) == count
    for night, stages in found.items():
        own = reference.format(*re.search(pattern, night).groups())
        own = own.replace("cassette", "SC").replace("telemetry", "ST")
        assert scored(stages) == scored(truth[own])


def test_the_headband_of_boas_is_offered_the_coding_of_the_data_set(tmp_path, out, capsys):
    batch(unpacked("boas", tmp_path), "-o", out)
    taken = follow(capsys, out, ["*acq-headband*"])
    assert taken == [["--only", "*acq-headband*"], ["--coding", "rem4"]]
    assert len(stages_in(out)) == 19


def test_the_shared_hypnograms(tmp_path, capsys):
    expected = json.loads(shared("samples/hypnograms/expected.json").read_text())
    for folder in filter(lambda path: path.is_dir(), shared("samples/hypnograms").iterdir()):
        out = tmp_path / folder.name
        batch(folder, "-o", out)
        taken = follow(capsys, out)
        for night, stages in stages_in(out).items() if taken else ():
            (truth,) = (v for k, v in expected.items() if k.startswith(f"{folder.name}/{night}."))
            assert Counter(stages) == +Counter(truth["counts"]), night
        is_asked_about = folder.name in ("bids_events", "onecol_rem1_ucddb", "dynamo_csv")
        assert bool(taken) == is_asked_about, folder.name


@pytest.mark.parametrize(
    ("path", "nights"),
    [
        ("wake_coded_six", 1),
        ("advice_names_refused_coding/lab", 3),
        ("copies_in_two_folders/lab", 2),
        ("derivatives_hint_cut/ds", 1),
        ("row_index_in_long_table", 3),
    ],
)
def test_the_shared_faults(out, capsys, path, nights):
    batch(shared(f"faults_0.5/{path}"), "-o", out)
    assert len(follow(capsys, out)) == 1
    found = list(map(Counter, stages_in(out).values()))
    assert len(found) == len(cohort_of(out, "state")) == nights
    whole = Counter({"W": 44, "N1": 15, "N2": 244, "N3": 90, "R": 110})
    assert whole in found or "derivatives" in path


@pytest.mark.parametrize("name", [*CODINGS, "wake is 6"])
def test_real_nights_in_every_coding(tmp_path, out, capsys, name):
    real = [night for night in conformance_nights() if night["night"].startswith("dodh")]
    coding = CODINGS.get(name, WAKE_IS_6)
    truth = write_coded(tmp_path / "in", coding, [expand(night["stages"]) for night in real[:8]])
    batch(tmp_path / "in", "-o", out)
    assert len(follow(capsys, out)) <= 1
    assert stages_in(out) == truth


@pytest.mark.parametrize("coding", [CODINGS["dynamo"], CODINGS["wake1"], WAKE_IS_6])
def test_one_command_settles_a_folder_and_keeps_its_map(tmp_path, out, capsys, coding):
    truth = write_coded(tmp_path / "in", coding)
    batch(tmp_path / "in", "-o", out, "--map", "Tief=N3")
    assert len(follow(capsys, out)) == 1
    assert stages_in(out) == truth
    assert "Tief=N3" in (out / "ultradian.toml").read_text()


def test_a_site_with_another_coding_gets_it_alone(tmp_path, out, capsys):
    first = write_coded(tmp_path / "in/a", CODINGS["aasm"], NIGHTS[:1])
    second = write_coded(tmp_path / "in/b", CODINGS["dynamo"], NIGHTS[1:])
    batch(tmp_path / "in", "-o", out)
    assert follow(capsys, out) == [["--add", str(tmp_path / "in/b"), "--coding", "dynamo"]]
    assert list(stages_in(out).values()) == [*first.values(), *second.values()]


@pytest.mark.parametrize(
    ("coding", "words"),
    [
        ({0: "W", 1: "R", 2: "N1", 3: "N3"}, "light sleep"),
        ({4: "W", 3: "R", 2: "N1", 1: "N2", 0: "N3"}, "1 (58%)"),
    ],
)
def test_no_coding_is_offered_for_numbers_that_none_fits(tmp_path, out, capsys, coding, words):
    merged = [[s if s in coding.values() or s != "N2" else "N1" for s in one] for one in NIGHTS]
    write_coded(tmp_path / "in", coding, merged)
    batch(tmp_path / "in", "-o", out)
    assert offered(capsys) == []
    assert words in reported(out)["coding_in_doubt", "NA"]


def test_a_given_coding_that_leaves_out_a_stage_is_warned_of(tmp_path, out):
    merged = [["N2" if stage == "N1" else stage for stage in night] for night in NIGHTS]
    write_coded(tmp_path / "in", {0: "W", 1: "R", 2: "N2", 3: "N3"}, merged)
    assert batch(tmp_path / "in", "-o", out, "--coding=ucddb") == 0
    assert "Read as ucddb, there is no N3" in reported(out)["coding_in_doubt", "NA"]
    assert batch(out, "--map", "0=W", "1=R", "2=N2", "3=N3") == 0
    assert ("coding_in_doubt", "NA") not in reported(out)


@pytest.mark.parametrize(("epochs", "is_warned_of"), [(12, False), (18, True)])
def test_an_unscored_number_is_frequent_from_a_twentieth(tmp_path, out, epochs, is_warned_of):
    night = NIGHTS[2][:150] + ["?"] * epochs + NIGHTS[2][150:]
    write_coded(tmp_path / "in", CODINGS["aasm"], [night])
    assert batch(tmp_path / "in", "-o", out, "--coding=aasm") == 0
    assert (("coding_in_doubt", "NA") in reported(out)) == is_warned_of


def test_the_library_names_the_coding_of_its_one_night():
    number = {stage: code for code, stage in CODINGS["dynamo"].items()}
    with pytest.raises(UltradianError, match="--coding dynamo") as refusal:
        analyse([number[stage] for stage in NIGHTS[0]])
    assert refusal.value.hint == "dynamo"


def test_a_column_is_given_only_to_the_files_that_have_it(tmp_path, out, capsys):
    write_stages(tmp_path / "in/single.txt", PLAIN)
    pairs = map(",".join, zip(NIGHTS[0], ["W", *NIGHTS[0]], strict=False))
    written(tmp_path / "in", "double.csv", lines(["stage_a,stage_b", *pairs]))
    batch(tmp_path / "in", "-o", out)
    follow(capsys, out)
    assert stages_in(out) == {"single": expand(PLAIN), "double": NIGHTS[0]}


@pytest.mark.parametrize(
    ("copy", "pattern"), [("text/{}.csv", "text/*"), ("{}_old.csv", "*_old.csv")]
)
def test_one_pattern_skips_all_copies_and_keeps_the_earlier_ones(
    tmp_path, out, capsys, copy, pattern
):
    write_stages(tmp_path / "in/pilot.txt", "W*9 N2*200 R*9")
    write_stages(tmp_path / "in/alone.txt", PLAIN)
    (tmp_path / "in/text").mkdir()
    for name, runs in {"a": LONG, "b": OTHER}.items():
        write_stages(tmp_path / f"in/{name}.txt", runs)
        written(tmp_path / "in", copy.format(name), lines(expand(runs)))
    batch(tmp_path / "in", "-o", out, "--skip", "pilot*")
    assert follow(capsys, out) == [["--skip", "pilot*", "--skip", pattern]]
    assert sorted(stages_in(out)) == ["a", "alone", "b"]


def test_the_unknown_labels_of_all_nights_are_in_one_option(tmp_path, out):
    (tmp_path / "in").mkdir()
    for name in ("Tief", "Deep"):
        written(tmp_path / "in", f"{name}.txt", lines([*expand(PLAIN), name, "Leicht"]))
    batch(tmp_path / "in", "-o", out, "--map", "Leicht=N2")
    advice = reported(out)["unknown_labels", "NA"]
    assert advice.endswith("--map Leicht=N2 'Deep=STAGE' 'Tief=STAGE'")


def test_lines_without_an_action_are_cut_first(tmp_path, out, capsys):
    (tmp_path / "in").mkdir()
    for seconds in range(10, 50):
        text = f"Epoch length: {seconds} s\n" + lines(expand(f"W*{seconds} {PLAIN}"))
        written(tmp_path / "in", f"n{seconds}.txt", text)
    for name, text in {"a.txt": "", "b.json": "{}", "c.xml": "<a/>", "d.png": ""}.items():
        written(tmp_path / "in", name, text)
    written(tmp_path / "in", "dataset_description.json", "{}")
    (tmp_path / "in/derivatives").mkdir()
    batch(tmp_path / "in", "-o", out)
    report = capsys.readouterr().out
    assert "derivatives: no raw data" in report
    assert "more, in run_report.tsv" in report


def timed(labels, seconds=30, events=(), header="onset,duration,event"):
    stages = [(seconds * n, seconds, label) for n, label in enumerate(labels)]
    return lines([header, *(",".join(map(str, row)) for row in sorted([*stages, *events]))])


def scattered(label, epochs):
    draw = random.Random(2)
    return [(30 * n + draw.randint(3, 27), draw.randint(2, 40), label) for n in range(0, epochs, 3)]


@pytest.mark.parametrize("seconds", [4, 20, 30])
@pytest.mark.parametrize("known", [{}, {"W": "Wake"}, {"W": "Wake", "R": "REM"}])
def test_regular_rows_are_a_night_however_few_labels_are_known(tmp_path, out, seconds, known):
    words = {"W": "czuwanie", "N1": "f1", "N2": "f2", "N3": "f3", "R": "sen"} | known
    (tmp_path / "in").mkdir()
    text = timed(map(words.get, NIGHTS[0]), seconds, scattered("spindle", 60))
    written(tmp_path / "in", "n.csv", text)
    assert batch(tmp_path / "in", "-o", out) == 1
    asked = re.findall(r"'(\w+)=STAGE'", reported(out)["unknown_labels", "NA"])
    assert set(asked) == set(words.values()) - set(known.values())
    pairs = (f"{word}={stage}" for stage, word in words.items())
    assert batch(out, "--map", *pairs) == 0
    assert stages_in(out) == {"n": NIGHTS[0]}


@pytest.mark.parametrize("stage", ["?", "W", "N3"])
def test_a_label_off_the_grid_is_an_event_whatever_it_is_mapped_to(tmp_path, stage):
    events = [*scattered("burst", len(NIGHTS[0]) - 2), (3000, 30, "burst")]
    path = written(tmp_path, "n.csv", timed(NIGHTS[0], events=events))
    assert list(analyse(path, map=f"burst={stage}").stages) == NIGHTS[0]


def test_a_stage_that_comes_only_after_a_pause_is_no_event(tmp_path):
    before = [(30 * n, 30, "a" if n < 20 else "b") for n in range(200)]
    after = [(6013 + 30 * n, 30, "b" if n < 10 else "c") for n in range(40)]
    path = written(tmp_path, "n.csv", timed([], events=before + after))
    assert analyse(path, map="a=W,b=N2,c=R").stages[-25:] == ("R",) * 25


def trials(seconds, duration, count=900):
    blocks = (f"{seconds * n},{duration},{n // 30 % 5 + 1},0.{n}" for n in range(count))
    return lines(["onset,duration,condition,rt", *blocks])


@pytest.mark.parametrize(
    "option",
    ["--coding=wake5", "--stage-column=condition", "--map=1=W,2=N2", "--set=row_seconds=30"],
)
def test_no_option_makes_a_night_of_a_found_file(tmp_path, out, option):
    (tmp_path / "in").mkdir()
    written(tmp_path / "in", "night.csv", lines(["condition", *NIGHTS[0]]))
    written(tmp_path / "in", "task.csv", trials(seconds=3, duration=1))
    written(tmp_path / "in", "brief_task.csv", trials(seconds=3, duration=3, count=200))
    written(tmp_path / "in", "order.json", "[1, 2, 2, 3]")
    written(tmp_path / "in", "scanner.json", '{"Version": "7\\Q"}')
    positions = (("Supine", "Left", "Right")[n // 90 % 3] for n in range(900))
    written(tmp_path / "in", "body.csv", timed(positions))
    assert batch(tmp_path / "in", "-o", out, option) == 0
    assert list(cohort_of(out, "state")) == ["night"]


@pytest.mark.parametrize(("epochs", "nights"), [(29, ["night"]), (30, ["nap", "night"])])
def test_bare_numbers_must_fill_a_quarter_of_an_hour(tmp_path, out, epochs, nights):
    write_stages(tmp_path / "in/night.txt", PLAIN)
    nap = written(tmp_path / "in", "nap.txt", lines([0] * 10 + [1] * 5 + [2] * (epochs - 15)))
    batch(tmp_path / "in", "-o", out)
    assert sorted(cohort_of(out, "state")) == nights
    assert len(analyse(nap).stages) == epochs


def test_a_damaged_file_that_shows_stages_is_a_failed_night(tmp_path, out):
    write_stages(tmp_path / "in/night.txt", PLAIN)
    written(tmp_path / "in", "cut.json", json.dumps(expand(PLAIN))[:-9])
    assert batch(tmp_path / "in", "-o", out) == 1
    assert cohort_of(out, "state")["cut"] == "failed"


@pytest.mark.parametrize("heading", ["", "epoch"])
def test_a_counter_that_runs_on_is_no_epoch_number(tmp_path, heading):
    cells = [(name, stage) for name, night in zip("ab", NIGHTS, strict=False) for stage in night]
    body = (f"{row},{name},{stage}" for row, (name, stage) in enumerate(cells))
    path = written(tmp_path, "n.csv", lines([f"{heading},subject,stage", *body]))
    assert list(analyse(path, pick_night="b").stages) == NIGHTS[1]


def test_a_clock_needs_no_leading_zeros(tmp_path):
    seconds = (23 * 3600 + 5 + 30 * n for n in range(len(NIGHTS[2])))
    clocks = (f"{time // 3600 % 24}:{time // 60 % 60}:{time % 60}" for time in seconds)
    path = written(tmp_path, "n.txt", lines(map(" ".join, zip(clocks, NIGHTS[2], strict=True))))
    assert list(analyse(path).stages) == NIGHTS[2]


def as_four_classes(nights):
    return [["N2" if stage == "N1" else stage for stage in night] for night in nights]


def test_scattered_single_epochs_are_no_rem(tmp_path, out, capsys):
    nights = as_four_classes(NIGHTS)
    for night in nights:
        night[25::50] = ["N1"] * len(night[25::50])
    write_coded(tmp_path / "in", {1: "W", 2: "N2", 3: "N3", 4: "R", 5: "N1"}, nights)
    batch(tmp_path / "in", "-o", out)
    assert offered(capsys) == []


def test_light_and_deep_sleep_beside_five_stages_are_questioned(tmp_path, out):
    write_coded(tmp_path / "in/psg", CODINGS["aasm"])
    write_coded(
        tmp_path / "in/watch", {0: "W", 1: "N2", 2: "N3", 5: "R"}, as_four_classes(NIGHTS[:2])
    )
    batch(tmp_path / "in", "-o", out, "--coding=aasm")
    assert reported(out)["coding_in_doubt", "NA"].endswith(f"--add {tmp_path / 'in/watch'}")
    assert "coding may be wrong for 2 nights" in (out / "cohort_methods.md").read_text()


def test_a_person_without_n3_is_coded_as_the_others(tmp_path, out, capsys):
    shallow = [["N2" if stage == "N3" else stage for stage in night] for night in NIGHTS]
    write_coded(tmp_path / "in/a", CODINGS["wake1"])
    write_coded(tmp_path / "in/b", CODINGS["wake1"], shallow)
    batch(tmp_path / "in", "-o", out)
    assert offered(capsys)[0] == ["--coding", "wake1"]


def test_a_subfolder_whose_rem_would_be_unscored_gets_a_number_for_it(tmp_path, out, capsys):
    first = write_coded(tmp_path / "in/a", CODINGS["aasm"], NIGHTS * 2)
    second = write_coded(tmp_path / "in/b", {0: "W", 1: "N1", 2: "N2", 3: "N3", -1: "R"})
    batch(tmp_path / "in", "-o", out)
    batch(out, *next(words for words in offered(capsys) if "--coding" in words))
    assert list(stages_in(out).values()) == [*first.values(), *second.values()]


@pytest.mark.parametrize("has_durations", [True, False])
def test_wake_that_is_scored_to_the_second_stays_a_stage(tmp_path, has_durations):
    stages = expand("W*9 " + "N1*3 N2*20 N3*9 N2*9 R*9 N2*5 W*4 " * 12)
    runs = list(timed_runs(stages))
    onsets = [onset + 7 * (stage in ("W", "N1") and onset > 0) for onset, _, stage in runs]
    ends = [*onsets[1:], 30 * len(stages)]
    body = (
        f"{onset},{(end - onset) * has_durations},{run[2]}"
        for onset, end, run in zip(onsets, ends, runs, strict=True)
    )
    read = analyse(written(tmp_path, "n.csv", lines(["onset,duration,stage", *body]))).stages
    assert list(read[:-5]) == stages[: len(read) - 5]
    assert len(read) >= len(stages) - 4


def test_numbers_beside_another_column_are_a_night_but_flags_and_sides_are_not(tmp_path, out):
    (tmp_path / "in").mkdir()
    numbers = [{"W": 0, "N1": 1, "N2": 2, "N3": 3, "R": 5}[stage] for stage in NIGHTS[0]]
    body = (f"{number},0.{row * 37 % 89}" for row, number in enumerate(numbers))
    written(tmp_path / "in", "night.csv", lines(["hyp,confidence", *body]))
    written(tmp_path / "in", "mask.txt", lines(min(number, 1) for number in numbers))
    written(tmp_path / "in", "sides.csv", timed(random.Random(1).choices("LR", k=300), 4))
    assert batch(tmp_path / "in", "-o", out) == 0
    assert stages_in(out) == {"night": NIGHTS[0]}


def test_trials_without_times_are_no_epochs(tmp_path, out):
    write_stages(tmp_path / "in/night.txt", PLAIN)
    body = (f"{n},{n // 10 % 5 + 1},0.{n}" for n in range(200))
    written(tmp_path / "in", "task.csv", lines(["trial,cond,rt", *body]))
    assert batch(tmp_path / "in", "-o", out, "--coding=wake5") == 0
    assert list(cohort_of(out, "state")) == ["night"]


@pytest.mark.parametrize("layout", ["runs", "epochs", "letters"])
def test_other_scorings_in_unknown_words_list_their_labels(tmp_path, out, layout):
    words = {"W": "Vaken", "N1": "Lett1", "N2": "Lett2", "N3": "Djup", "R": "Drom"}
    if layout == "letters":
        words = {"W": "W", "N1": "L", "N2": "L", "N3": "D", "R": "R"}
    labels = [words[stage] for stage in NIGHTS[0]]
    texts = {
        "runs": timed([], events=list(timed_runs(labels))),
        "epochs": lines(["epoch,label", *(f"{n},{one}" for n, one in enumerate(labels, 1))]),
        "letters": timed(labels),
    }
    (tmp_path / "in").mkdir()
    written(tmp_path / "in", "n.csv", texts[layout])
    assert batch(tmp_path / "in", "-o", out) == 1
    asked = re.findall(r"'(\w+)=STAGE'", reported(out)["unknown_labels", "NA"])
    assert set(asked) == set(labels) - {"W", "R"}


def test_marks_of_eye_movements_are_events(tmp_path):
    marks = [(onset, 0, "REM") for onset, *_ in scattered("", len(NIGHTS[0]) - 2)]
    result = analyse(written(tmp_path, "n.csv", timed(NIGHTS[0], events=marks)))
    assert list(result.stages) == NIGHTS[0]
    assert "Read as events" in " ".join(result.warnings)


def write_devices(folder, labels, nights):
    for label, runs in zip(labels, nights, strict=True):
        write_stages(folder / f"sub-1/sub-1_acq-{label}_stages.txt", runs)


@pytest.mark.parametrize("inputs", [["in"], ["in/a", "in/b", "in/c"]])
def test_an_acquisition_is_chosen_for_its_own_data_set_alone(tmp_path, out, capsys, inputs):
    write_devices(tmp_path / "in/a", ["PSG", "ear"], [LONG, "W*9 N3*200 R*9"])
    write_devices(tmp_path / "in/b", ["psg", "band"], [OTHER, "W*9 N1*200 R*9"])
    write_stages(tmp_path / "in/c/plain.txt", PLAIN)
    (tmp_path / "in/b/sub-1").rename(tmp_path / "in/b/sub-2")
    batch(*(tmp_path / one for one in inputs), "-o", out)
    assert len(follow(capsys, out)) == 2
    kept = [re.sub(".*acq-|_stages|.*/", "", night) for night in stages_in(out)]
    assert sorted(kept) == ["PSG", "band", "plain"]


def test_advice_on_one_input_leaves_the_studys_others_alone(tmp_path, out, capsys):
    write_stages(tmp_path / "first/plain.txt", PLAIN)
    write_devices(tmp_path / "second", ["a", "b"], [LONG, OTHER])
    batch(tmp_path / "first", "-o", out)
    batch(tmp_path / "second", "-o", out)
    follow(capsys, out)
    assert sorted(stages_in(out)) == ["plain", "sub-1/sub-1_acq-a_stages"]


def test_a_second_acquisition_question_spares_the_answer_to_the_first(tmp_path, out, capsys):
    write_devices(tmp_path / "in/a", ["psg", "band"], [LONG, "W*9 N3*200 R*9"])
    write_devices(tmp_path / "in/b", ["ear", "psg"], [OTHER, "W*9 N1*200 R*9"])
    batch(tmp_path / "in", "-o", out)
    batch(out, *offered(capsys)[1])
    follow(capsys, out)
    assert [re.sub(".*acq-|_stages", "", night) for night in stages_in(out)] == ["psg", "ear"]


def test_a_picked_night_takes_the_place_of_its_refused_file(tmp_path, out, capsys):
    (tmp_path / "in").mkdir()
    write_long_table(tmp_path / "in/m.csv", {"base": PLAIN, "drug": OTHER})
    batch(tmp_path / "in", "-o", out)
    follow(capsys, out, ["base"])
    assert list(cohort_of(out, "state").values()) == ["clear"]


FOREIGN = {"W": "Veglia", "N1": "Leggero", "N2": "Medio", "N3": "Profondo", "R": "Sogno"}
FOREIGN_MAP = {word: stage for stage, word in FOREIGN.items()}


def test_a_mapped_stage_that_is_scored_to_the_second_stays_in_a_list_of_changes(tmp_path):
    stages = expand("W*9 " + "N1*3 N2*20 N3*9 N2*9 R*9 N2*5 W*4 " * 12)
    body = (f"{at + 7 * (stage == 'R')},{FOREIGN[stage]}" for at, _, stage in timed_runs(stages))
    path = written(tmp_path, "n.csv", lines(["onset,stage", *body]))
    assert analyse(path, map=FOREIGN_MAP).stages.count("R") == stages.count("R")


@pytest.mark.parametrize("mapped", [{}, {"Arous": "W"}])
def test_events_among_runs_of_mapped_stages(tmp_path, mapped):
    night = expand("W*9 " + "N1*3 N2*20 N3*9 N2*9 R*9 N2*5 W*4 " * 12)
    runs = list(timed_runs([FOREIGN[stage] for stage in night]))
    events = [(onset, 9, "Arous") for onset, *_ in scattered("", len(night) - 2)]
    text = timed([], events=runs + events, header="onset,duration,stage")
    assert list(analyse(written(tmp_path, "n.csv", text), map=FOREIGN_MAP | mapped).stages) == night


def test_a_nap_of_a_few_runs_in_numbers_is_found(tmp_path, out):
    (tmp_path / "in").mkdir()
    runs = [(0, 360, 0), (360, 210, 1), (570, 630, 2)]
    written(tmp_path / "in", "nap.csv", timed([], events=runs, header="onset,duration,value"))
    batch(tmp_path / "in", "-o", out)
    assert stages_in(out) == {"nap": expand("W*12 N1*7 N2*21")}


@pytest.mark.parametrize(("copies", "offers"), [(60, 2), (61, 0)])
def test_a_command_has_at_most_60_patterns(copies, offers):
    nights = {f"n{n}": NightFiles(f"n{n}", Path(f"n{n}.txt")) for n in range(2 * copies)}
    pairs = [(f"n{n}", f"n{n + copies}") for n in range(copies)]
    assert len(patterns_for_copies(pairs, nights)) == offers


def numbered(stages, coding):
    number = {stage: code for code, stage in coding.items()}
    runs = [(number[stage], seconds // 30) for _, seconds, stage in timed_runs(stages)]
    return StageNumbers(*zip(*runs, strict=True))


@pytest.mark.parametrize(("n1", "lots"), [(39, 1), (41, 2)])
def test_a_night_without_n3_may_have_up_to_twice_as_much_n1_as_n2(n1, lots):
    shallow = expand(f"W*9 N1*{n1} N2*20 R*9 W*2 " * 4)
    nights = [numbered(night, CODINGS["aasm"]) for night in (*NIGHTS, shallow)]
    assert len(judge(nights)) == lots


@pytest.mark.parametrize(("count", "lots"), [(2, 1), (3, 2)])
def test_a_subfolder_is_judged_by_itself_from_three_nights(count, lots):
    rem_is_7 = {0: "W", 1: "N1", 2: "N2", 3: "N3", 7: "R"}
    nights = {f"a/{n}": numbered(NIGHTS[n % 3], CODINGS["aasm"]) for n in range(6)}
    nights |= {f"b/{n}": numbered(NIGHTS[n], rem_is_7) for n in range(count)}
    assert len(lots_in_doubt(nights)) == lots


def test_namesakes_in_two_inputs_are_no_acquisitions_of_one_night(tmp_path, out, capsys):
    write_devices(tmp_path / "a", ["psg"], [LONG])
    write_devices(tmp_path / "b", ["ear"], [OTHER])
    batch(tmp_path / "a", tmp_path / "b", "-o", out)
    assert offered(capsys) == []


def test_an_answer_says_which_nights_lack_its_acquisition(tmp_path, out):
    write_devices(tmp_path / "in", ["ear", "psg"], [LONG, OTHER])
    write_stages(tmp_path / "in/sub-1/sub-2_acq-psg_stages.txt", PLAIN)
    batch(tmp_path / "in", "-o", out)
    ear, psg, _ = reported(out)["several_acquisitions", "NA"].split("--only")
    assert "leaves out 1 night without" in ear
    assert "leaves out" not in psg
