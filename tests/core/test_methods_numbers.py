"""Every number in the methods paragraph is the one that the docs or the user's settings give."""

import numpy as np
import pytest

from support import batch, noise, write_edf, write_stages

RUNS = "N2*80 R*20"


def missing_from(out, *phrases):
    text = (out / "cohort_methods.md").read_text(encoding="utf-8")
    paragraph = text.partition("## Paragraph")[2]
    return [phrase for phrase in phrases if phrase not in paragraph]


def write_recording(path, bad_epochs=0, label="C3"):
    signal = np.roll(noise(100, rate=64), sum(path.name.encode()))
    events = [(30, 30 * bad_epochs, "BAD_movement")] if bad_epochs else []
    return write_edf(path, {label: signal}, RUNS, rate=64, events=events)


def test_the_default_thresholds_are_those_of_the_manual(tmp_path, out):
    assert batch(write_recording(tmp_path / "n.edf"), "-o", out) == 0
    assert not missing_from(
        out,
        "Epochs lasted 30 s.",
        "more than 120 min of NREM sleep",
        "time-half-bandwidth product of 2.",
        "(SWA) was the power from 0.5 to 4 Hz",
        "at 0.5 to 4 Hz was over 4 times, or at 20 to 30 Hz over 4 times",
        "the median of the 15 surrounding epochs",
        "repeated on 60 epochs with both limits doubled",
        "exceed the median by 450 µV²",
        "RMS was under 2 µV",
        "over 25% of its power stayed at 20 to 30 Hz",
        "over 10 times above or below its own median in N2",
        "out for over 20 min of sleep",
        "needed to keep 80% of the sleep epochs",
    )


def test_each_threshold_follows_its_own_setting(tmp_path, out):
    phrase_by_setting = {
        "max_nrem_minutes=100": "more than 100 min",
        "time_half_bandwidth=2.5": "product of 2.5.",
        "artefact_slow_hz=1,3": "its power at 1 to 3 Hz",
        "artefact_slow_factor=5": "was over 5 times, or",
        "artefact_fast_hz=18,28": "or at 18 to 28 Hz",
        "artefact_fast_factor=6": "over 6 times, the median",
        "artefact_epochs=11": "repeated on 44 epochs",
        "k_complex_uv2=300": "by 300 µV²",
        "dead_uv=3": "under 3 µV",
        "loose_fast_pct=45": "over 45% of its power",
        "lead_change_factor=12": "over 12 times above or below",
        "lead_out_minutes=25": "over 25 min of sleep",
        "doubtful_pct=35": "keep 65% of the sleep epochs",
        "bandpass_hz=0.3,28": "filtered from 0.3 to 28 Hz",
        "notch_hz=25": "a notch at 25 Hz",
        "max_amplitude_uv=400": "beyond ±400 µV",
        "flat_seconds=7": "flat for 7 s",
    }
    night = write_recording(tmp_path / "n.edf")
    assert batch(night, "-o", out, "--filter", "--set", *phrase_by_setting) == 0
    assert not missing_from(out, *phrase_by_setting.values(), "counted as unscored")


def test_the_loss_to_artefact_is_the_median_and_range_of_the_nights(tmp_path, out):
    for name, bad_epochs, label in (("a", 2, "C3"), ("b", 5, "C3"), ("c", 17, "C4")):
        write_recording(tmp_path / f"in/{name}.edf", bad_epochs, label)
    write_stages(tmp_path / "in/d.txt", "N2*70 R*20")
    assert batch(tmp_path / "in", "-o", out) == 0
    assert not missing_from(
        out,
        "The results rest on 4 nights.",
        "In 3 nights with signal",
        "taken from C3 (2 nights), or from C4 (1 night).",
        "The median night lost 5.0% of its sleep epochs to artefact (range 2.0% to 17.0%).",
    )


def test_it_counts_people_groups_and_what_was_split_or_left_out(tmp_path, out):
    nights = {
        "a": "N3*20 N2*120 N3*20 N2*100 R*20 N2*40 R*10",
        "b": "N2*250 R*20 N2*40 R*10",
        "c": "N2*260 R*20 N2*10",
        "d": "N2*80 R*20 N2*10",
    }
    for name, runs in nights.items():
        write_stages(tmp_path / f"in/{name}.txt", runs)
    (tmp_path / "t.csv").write_text("night,person,arm\na,p,x\nb,p,x\nc,q,y\nd,r,\n")
    table = ("--nights", tmp_path / "t.csv", "--group-by=arm")
    assert batch(tmp_path / "in", "-o", out, "--method=sleepcycles", "--split=first", *table) == 0
    assert not missing_from(
        out,
        "rest on 4 nights of 3 people",
        "(x: 2 nights of 1 person; y: 1 night of 1 person; no value: 1 night)",
        "more than 120 min of sleep",
        "1 period was split automatically at the first candidate of the lightening rule.",
        "2 over-long periods were left unsplit.",
        "3 nights were still awaiting review.",
        "The summary left out 2 incomplete cycles and 2 incomplete periods.",
    )


@pytest.mark.parametrize(
    ("options", "off", "on"),
    [
        (["--lights-off=3"], "given as a setting", "unknown"),
        (["--lights-on=900"], "unknown", "given as a setting"),
        (["--lights-off=3", "--main-sleep"], "given as a setting", "put at the edge of the main"),
    ],
)
def test_it_says_where_each_end_of_the_night_came_from(tmp_path, out, options, off, on):
    night = write_stages(tmp_path / "n.txt", f"W*20 {RUNS} W*1700")
    assert batch(night, "-o", out, *options) == 0
    assert not missing_from(out, f"Lights-off was {off}", f"Lights-on was {on}")
    open_end = "Where one was unknown, the recording was analysed to that end."
    main_sleep = "a recording of over 14 h was divided at every 120 min without sleep"
    unused = open_end if "--main-sleep" in options else main_sleep
    assert missing_from(out, open_end, main_sleep) == [unused]


def test_a_study_is_not_said_to_be_divided_if_no_night_that_counts_has_a_group(tmp_path, out):
    write_stages(tmp_path / "in/a.txt", RUNS)
    write_stages(tmp_path / "in/b.txt", "N2*70 R*20")
    (tmp_path / "t.csv").write_text("night,arm\na,\nb,x\n")
    table = ("--nights", tmp_path / "t.csv", "--group-by=arm")
    assert batch(tmp_path / "in", "-o", out, *table, "--exclude", "b", "apnoea") == 0
    assert not missing_from(out, "Of 2 nights, 1 was excluded", "The results rest on 1 night.")
