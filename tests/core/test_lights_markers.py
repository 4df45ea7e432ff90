"""Lights from the markers in a night's files."""

import datetime

import edfio
import mne
import numpy as np
import pytest

from support import PLAIN, batch, cohort_of, expand, noise, spans, summary, timed_runs, write_edf
from ultradian import UltradianError, analyse

# 30 min awake, 390 min asleep from epoch 61 on, and 20 min awake.
NIGHT = "W*60 " + "N2*100 N3*40 N2*15 R*40 " * 4 + "W*40"
STAGES = expand(NIGHT)
MARKERS = [(600, "Lights Off"), (25500, "Lights On")]
AS_MARKED, UNMARKED = (415, 20), (440, 30)


def in_bed(result):
    return result.statistics["time_in_bed_min"], result.statistics["sleep_latency_min"]


def clock(seconds):
    return f"{datetime.datetime(2020, 1, 1, 22) + datetime.timedelta(seconds=seconds):%H:%M:%S}"


def events_file(path, markers, runs=NIGHT):
    events = [*timed_runs(expand(runs)), *((onset, 0, label) for onset, label in markers)]
    lines = ("\t".join(map(str, event)) + "\n" for event in sorted(events))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("onset\tduration\ttrial_type\n" + "".join(lines))
    return path


def with_markers(tmp_path, markers, runs=NIGHT, **settings):
    return analyse(events_file(tmp_path / "n.tsv", markers, runs), **settings)


@pytest.mark.parametrize(
    ("off", "on"),
    [
        ("Lights Off", "Lights On"),
        ("lights out", "LIGHTS ON"),
        ("Comment/Lights Off", "Comment/Lights On"),
        ("Lights off@@EEG F4-A1", "Lights on@@EEG F4-A1"),
        ("LIGHTS_OFF", "LightsOn"),
        ("Lights Off|Lights Off", "Light on"),
        ("L Out", "LOn"),
        ("Lights Off - pt supine", "Tech: lights on"),
        ("Licht aus", "Lumière allumée"),
    ],
)
def test_the_usual_spellings(tmp_path, off, on):
    assert in_bed(with_markers(tmp_path, [(600, off), (25500, on)])) == AS_MARKED


@pytest.mark.parametrize(
    "label", ["Light", "Lights", "light onset", "Lights off?? no", "Flight out"]
)
def test_other_words_are_no_markers(tmp_path, label):
    assert in_bed(with_markers(tmp_path, [(615, label)])) == UNMARKED


def epoch_rows(pattern, marker_pattern):
    rows = [
        (30 * n, 1, pattern.format(n=n + 1, t=30 * n, at=clock(30 * n), s=s))
        for n, s in enumerate(STAGES)
    ]
    marks = [
        (t, 0, marker_pattern.format(n=t // 30 + 1, t=t, at=clock(t), s=s)) for t, s in MARKERS
    ]
    return "".join(f"{text}\n" for *_, text in sorted(rows + marks))


def beside_the_stages(pattern):
    notes = {onset // 30: label for onset, label in MARKERS}
    rows = (
        pattern.format(n=n + 1, at=clock(30 * n), s=s, note=notes.get(n, ""))
        for n, s in enumerate(STAGES)
    )
    return "\n".join(rows)


TABLES = {
    "one column": epoch_rows("{s}", "{s}"),
    "numbered": "epoch,stage\n" + epoch_rows("{n},{s}", "{n},{s}"),
    "without a number": "epoch,stage\n" + epoch_rows("{n},{s}", ",{s}"),
    "seconds": "onset,stage\n" + epoch_rows("{t},{s}", "{t},{s}"),
    "clock": "time;event\n" + epoch_rows("{at};{s}", "{at};{s}"),
    "typed": "onset,type,name\n" + epoch_rows("{t},stage,{s}", "{t},note,{s}"),
    "typed by the clock": "time,type,name\n" + epoch_rows("{at},stage,{s}", "{at},note,{s}"),
    "typed without times": "Sampling rate: 128Hz\nType, Description\n"
    + epoch_rows("SleepStage, {s}", "Comment, {s}"),
    "titles": "Lights Off,22:10:00\nLights on: 05:05\ntime,stage\n" + beside_the_stages("{at},{s}"),
    "a column of notes": "epoch,stage,comment\n" + beside_the_stages("{n},{s},{note}"),
    "notes by the clock": "time,stage,comment\n" + beside_the_stages("{at},{s},{note}"),
}


@pytest.mark.parametrize("layout", TABLES)
def test_rows_of_a_table(tmp_path, layout):
    (path := tmp_path / "n.csv").write_text(TABLES[layout])
    assert list(analyse(path).stages) == STAGES
    assert in_bed(analyse(path)) == AS_MARKED
    assert in_bed(analyse(path, lights_markers=False)) == UNMARKED


def test_annotations_of_a_recording_and_of_a_raw(tmp_path):
    marks = [(onset, 0, f"{label}@@{lead}") for onset, label in MARKERS for lead in ("C3", "C4")]
    signals = {"C3": noise(len(STAGES), 20), "C4": noise(len(STAGES), 20)}
    path = write_edf(tmp_path / "n.edf", signals, NIGHT, rate=20, events=marks)
    for source in (path, mne.io.read_raw_edf(path, verbose="error")):
        assert in_bed(analyse(source, spectrogram=False)) == AS_MARKED
    assert in_bed(analyse(path, hypnogram=STAGES, spectrogram=False)) == AS_MARKED


def test_a_file_of_annotations_beside_the_recording_is_placed_by_its_clock(tmp_path):
    path = write_edf(tmp_path / "n.edf", {"C3": noise(len(STAGES), 20)}, NIGHT, rate=20)
    marks = [edfio.EdfAnnotation(onset - 300, None, label) for onset, label in MARKERS]
    edfio.Edf([], starttime=datetime.time(22, 5), annotations=marks).write(
        tmp_path / "n_events.edf"
    )
    assert in_bed(analyse(path, spectrogram=False)) == AS_MARKED


@pytest.mark.parametrize(
    "text",
    [
        "onset,duration,description\n600,0,Lights off\n7000,3,Arousal\n25500,0,Lights on\n",
        "time;event\n22:10:00;Lights off\n05:05:00;Lights on\n",
    ],
)
def test_a_table_of_events_beside_the_recording(tmp_path, text):
    path = write_edf(tmp_path / "n.edf", {"C3": noise(len(STAGES), 20)}, NIGHT, rate=20)
    (tmp_path / "n_events.csv").write_text(text)
    assert in_bed(analyse(path, spectrogram=False)) == AS_MARKED


def test_markers_without_readable_times_beside_the_recording_are_reported(tmp_path):
    path = write_edf(tmp_path / "n.edf", {"C3": noise(len(STAGES), 20)}, NIGHT, rate=20)
    (tmp_path / "n.log.txt").write_text("22:10:00 21\tLights out\n")
    assert "n.log.txt: their times cannot be read" in analyse(path, spectrogram=False).warnings[0]


def test_a_marker_above_a_list_is_its_start_and_one_that_cannot_be_placed_is_reported(tmp_path):
    (path := tmp_path / "n.txt").write_text("\n".join(["Lights off", "?", *STAGES]))
    assert in_bed(analyse(path)) == (440.5, 30.5)
    path.write_text("\n".join(["Lights off: 22:10", "stage", *STAGES]))
    assert "is not used, since the stages have no clock times" in analyse(path).warnings[0]


def test_brainvision_comments(tmp_path):
    noise(len(STAGES), 20).astype(np.float32).tofile(tmp_path / "n.eeg")
    (tmp_path / "n.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=n.eeg\n"
        "MarkerFile=n.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=1\n"
        "SamplingInterval=50000\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n"
        "Ch1=C3,,1,uV\n"
    )
    comments = (
        f"Mk{n}=Comment,{label},{20 * t + 1},1,0\n" for n, (t, label) in enumerate(MARKERS, 1)
    )
    (tmp_path / "n.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Common Infos]\nDataFile=n.eeg\n"
        "[Marker Infos]\n" + "".join(comments)
    )
    (tmp_path / "n.txt").write_text("\n".join(STAGES))
    assert in_bed(analyse(tmp_path / "n.vhdr", spectrogram=False)) == AS_MARKED
    (tmp_path / "n.eeg").write_text("/annex/objects/SHA256E-s70400--" + "0" * 64 + ".eeg\n")
    assert in_bed(analyse(tmp_path / "n.vhdr")) == AS_MARKED


def test_bids_events_in_a_sibling_file_are_those_of_the_same_device(tmp_path, out):
    top = tmp_path / "in/sub-1/eeg"
    events_file(top / "sub-1_acq-PSGScoring_events.tsv", [])
    events_file(top / "sub-1_acq-bandScoring_events.tsv", [], PLAIN)
    sibling = events_file(top / "sub-1_acq-PSG_events.tsv", MARKERS, "")

    def lights():
        assert batch(tmp_path / "in", "-o", out) == 0
        return sorted(cohort_of(out, "lights_off_sec", "lights_off_source").values())

    assert lights() == ["600 marker", "NA none"]
    events_file(sibling, [(900, "7")], "")
    sibling.with_suffix(".json").write_text('{"trial_type": {"Levels": {"7": "Lights out"}}}')
    assert lights() == ["900 marker", "NA none"]


def test_latency_counts_from_the_marker_itself_and_the_summary_says_so(tmp_path, out):
    assert batch(events_file(tmp_path / "n.tsv", [(612, "Lights off")]), "-o", out) == 0
    facts = summary(out, "n")
    assert facts["statistics"]["sleep_latency_min"] == 19.8
    assert facts["statistics"]["time_in_bed_min"] == 429.5
    assert facts["lights"] == {
        **{"lights_off": None, "lights_off_sec": 612, "lights_off_source": "marker"},
        **{"lights_on": None, "lights_on_sec": None, "lights_on_source": "none"},
    }


@pytest.mark.parametrize(
    ("markers", "reason"),
    [
        ([*MARKERS, (630, "Lights off")], "lights-off is marked 2 times (0:10:00, 0:10:30)"),
        ([(0, "Lights on"), *MARKERS], "lights-on is marked 2 times"),
        ([(600, "Lights on"), (25500, "Lights off")], "does not come before lights-on"),
        ([(90000, "Lights off")], "no epoch lies between them"),
        ([(600, "Lights off"), (25200 - 61 * 60, "Lights on")], "leave out 61 min of sleep"),
    ],
)
def test_doubtful_markers_are_reported_and_not_used(tmp_path, markers, reason):
    result = with_markers(tmp_path, markers)
    assert (in_bed(result), spans(result)) == (UNMARKED, spans(analyse(STAGES)))
    assert [reason in warning for warning in result.warnings] == [True]


def test_markers_within_an_epoch_of_each_other_are_one(tmp_path):
    assert in_bed(with_markers(tmp_path, [*MARKERS, (629, "Lights off")])) == AS_MARKED


def test_a_little_sleep_outside_the_markers_is_left_out_with_a_warning(tmp_path):
    result = with_markers(tmp_path, [(25200 - 60 * 60, "Lights on")])
    assert result.statistics["total_sleep_time_min"] == 330
    assert "60 min of sleep lie outside" in result.warnings[0]


@pytest.mark.parametrize(("epochs_cut", "is_used"), [(30, True), (31, False)])
def test_a_quarter_of_a_nap_is_much_sleep(tmp_path, epochs_cut, is_used):
    result = with_markers(tmp_path, [(30 * (130 - epochs_cut), "Lights on")], "W*10 N2*120 W*9")
    assert (result.statistics["total_sleep_time_min"] < 60) == is_used


def test_markers_may_leave_out_the_long_nap_of_a_long_recording(tmp_path):
    markers = [(onset + 30 * 1000, label) for onset, label in MARKERS]
    result = with_markers(tmp_path, markers, f"W*100 N2*200 W*700 {NIGHT}")
    assert (in_bed(result), result.state) == (AS_MARKED, "clear")


def test_lights_that_are_set_win_and_settle_repeated_markers(tmp_path):
    result = with_markers(tmp_path, [*MARKERS, (900, "Lights off")], lights_off=41)
    assert (in_bed(result), result.warnings) == ((405, 10), ())


@pytest.mark.parametrize(("lights_off", "accepted"), [("16:06", True), ("15:54", False)])
def test_lights_off_hours_before_the_recording_is_a_slip(tmp_path, lights_off, accepted):
    (path := tmp_path / "n.csv").write_text(TABLES["clock"])
    if accepted:
        assert "before the first epoch" in analyse(path, lights_off=lights_off).warnings[0]
    else:
        with pytest.raises(UltradianError, match=r"does not lie in the night.*--lights-off"):
            analyse(path, lights_off=lights_off)
