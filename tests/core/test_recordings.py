"""The hazards of real recordings, each with a 50 µV sine in the third epoch only."""

import edfio
import mne
import numpy as np
import pytest

from support import batch, expand, noise, outputs, power_uv2, sine, write_edf, write_stages
from ultradian import UltradianError, analyse

BURST = {"during": (60, 90)}
KNOWN = pytest.approx([0, 0, 1250, 0], abs=15)


@pytest.fixture
def path(tmp_path):
    return write_edf(tmp_path / "n.edf", {"C3": sine(4, **BURST), "C4": sine(4, **BURST)})


def patch(path, offset, text, width=8):
    data = bytearray(path.read_bytes())
    data[offset : offset + width] = text.ljust(width)
    path.write_bytes(data)


def first_signal(path, field):
    count = int(path.read_bytes()[252:256])
    return 256 + count * {"unit": 96, "physical_min": 104, "physical_max": 112}[field]


@pytest.mark.parametrize(
    ("unit", "microvolts"),
    [
        (b"uv", 1),
        (b"UV", 1),
        ("µV".encode(), 1),
        ("μV".encode(), 1),
        (b"\xb5V", 1),
        (b"mv", 1e3),
        (b"nV", 1e-3),
        (b"V", 1e6),
    ],
)
def test_units_are_scaled_per_channel(path, unit, microvolts):
    patch(path, first_signal(path, "unit"), unit)
    result = analyse(path)
    assert power_uv2(result) / microvolts**2 == KNOWN
    assert power_uv2(result, 1) == KNOWN
    assert "assumed" not in " ".join(result.warnings)


@pytest.mark.parametrize("unit", [b"", b"counts"])
def test_an_unknown_unit_is_microvolts_with_a_warning(path, unit):
    patch(path, first_signal(path, "unit"), unit)
    result = analyse(path)
    assert power_uv2(result) == KNOWN
    assert "assumed µV" in result.warnings[0]


def test_a_physical_minimum_above_the_maximum_is_a_negative_gain(path):
    from ultradian.read.notes import Notes
    from ultradian.read.signal.edf import read_edf
    from ultradian.read.signal.recording import Request

    patch(path, first_signal(path, "physical_min"), b"1000")
    patch(path, first_signal(path, "physical_max"), b"-1000")
    recording = read_edf(path, Notes())
    inverted, upright = recording.read([Request(c, 6000, 6100) for c in recording.channels])
    assert inverted == pytest.approx(-upright, abs=1e-9)
    assert power_uv2(analyse(path)) == KNOWN


@pytest.mark.parametrize("record", [0.5, 1, 30, 40])
@pytest.mark.parametrize("name", ["n.EDF", "n.bdf", "n.rec"])
def test_each_channel_keeps_its_own_rate(tmp_path, name, record):
    signals = {
        label: (sine(4, rate=rate, **BURST), rate) for label, rate in (("C3", 256), ("C4", 40))
    }
    result = analyse(write_edf(tmp_path / name, signals, data_record_duration=record))
    assert power_uv2(result, 0) == KNOWN
    assert power_uv2(result, 1) == KNOWN
    missing = np.isnan(result.spectrogram.power[0])
    assert not missing[:, 0].any()
    assert (missing[:, 1] == (result.spectrogram.frequencies > 20)).all()


@pytest.mark.parametrize("filtered", [False, True])
def test_gaps_are_placed_by_record_times(tmp_path, filtered):
    path = write_edf(
        tmp_path / "n.edf", {"C3": sine(8, during=(130, 160))}, "N2*11", data_record_duration=10
    )
    data = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    for onset in range(230, 90, -10):  # the second part comes 80 s late
        data = data.replace(b"+%d\x14\x14" % onset, b"+%d\x14\x14" % (onset + 80))
    path.write_bytes(data)
    result = analyse(path, filter=filtered, flat_seconds=None)
    expected = [0, 0, 0, np.nan, np.nan, np.nan, 0, 1250, 0, 0, np.nan]
    assert power_uv2(result) == pytest.approx(expected, abs=15, nan_ok=True)
    assert "1 gap, 80 s" in result.warnings[0]


def test_a_later_hypnogram_is_aligned_by_the_clock_or_by_offset(tmp_path):
    path = write_edf(tmp_path / "n.edf", {"C3": sine(6, during=(100, 130))}, start="23:59:20")
    write_edf(tmp_path / "n_sleepscoring.edf", {}, "W*1 R*1 N2*1", start="00:00:30", day=2)
    result = analyse(path)
    assert result.stages == ("?", "?", "W", "R", "N2")
    assert power_uv2(result) == pytest.approx([0, 0, 0, 1250, 0], abs=15)
    assert analyse(path, offset=30).stages == ("?", "W", "R", "N2", "?", "?")


def test_full_dates_align_a_hypnogram_that_mostly_lies_past_the_signal(path):
    write_edf(path.with_name("n_sleepscoring.edf"), {}, "W*1 N2*5", start="22:01:30")
    result = analyse(path)
    assert list(result.stages) == expand("?*3 W*1 N2*5")
    assert power_uv2(result)[:4] == KNOWN


def test_a_text_hypnogram_is_aligned_by_its_clock_column(path):
    path.with_suffix(".txt").write_text("22:00:30\tW\n22:01:00\tR\n22:01:30\tN2\n")
    assert analyse(path).stages == ("?", "W", "R", "N2")
    path.with_suffix(".txt").write_text("10:00:30\tW\n10:01:00\tR\n10:01:30\tN2\n")
    with pytest.raises(UltradianError, match=r"does not fit.*--offset"):
        analyse(path)


@pytest.mark.parametrize(
    ("runs", "stages", "warning"),
    [
        ("N2*6", "N2*6", "longer than the signal by 60 s"),
        ("N2*3", "N2*3 ?*1", "shorter than the signal by 30 s"),
    ],
)
def test_a_hypnogram_of_another_length(path, runs, stages, warning):
    write_stages(path.with_suffix(".txt"), runs)
    result = analyse(path)
    assert list(result.stages) == expand(stages)
    assert power_uv2(result)[:4] == KNOWN
    assert np.isnan(power_uv2(result)[4:]).all()
    assert warning in result.warnings[0]


def test_stages_that_fit_the_signal_at_twenty_seconds_are_questioned(tmp_path):
    path = write_edf(tmp_path / "n.edf", {"C3": noise(200)})
    write_stages(path.with_suffix(".txt"), "N2*300")
    with pytest.raises(UltradianError, match="--epoch-seconds"):
        analyse(path)


@pytest.mark.parametrize(
    ("offset", "text", "warning"),
    [
        (236, b"-1", "record count is -1"),
        (236, b"31536000", "truncated"),
        (168, b"00.00.00", "date is invalid"),
    ],
)
def test_a_faulty_header_is_read_and_reported(path, offset, text, warning):
    patch(path, offset, text)
    result = analyse(path)
    assert power_uv2(result) == KNOWN
    assert warning in result.warnings[0]


def test_a_truncated_file_gives_its_whole_epochs(path):
    path.write_bytes(path.read_bytes()[:-1001])
    result = analyse(path)
    assert power_uv2(result) == pytest.approx([0, 0, 1250], abs=15)
    assert "read 117 of 120 records" in result.warnings[0]


def test_latin_1_annotations(tmp_path):
    events = [(0, 60, "Xveil"), (60, 60, "Stade 2")]
    path = write_edf(tmp_path / "n.edf", {"C3": sine(4, **BURST)}, events=events)
    path.write_bytes(path.read_bytes().replace(b"Xveil", b"\xc9veil"))
    result = analyse(path)
    assert result.stages == ("W", "W", "N2", "N2")
    assert "Latin-1" in result.warnings[0]


def test_a_start_between_seconds_does_not_shift_the_stages(tmp_path):
    path = write_edf(
        tmp_path / "n.edf", {"C3": sine(4, **BURST)}, "W*2 R*1 W*1", start="22:00:00.75"
    )
    assert power_uv2(analyse(path)) == KNOWN


@pytest.mark.parametrize(
    ("present", "asked", "chosen"),
    [
        (["EEG C3-M2", "C4:A1", "Fz", "EOG E1-M2", "ECG"], [], ("EEG C3-M2", "C4:A1")),
        (["EEG C3-M2", "C4:A1", "FC3-M2"], ["c4", "C3-A2"], ("C4:A1", "EEG C3-M2")),
        (["EEG Fpz-Cz", "EMG", "Resp", "M1", "EEG(sec)"], [], ("EEG Fpz-Cz", "EEG(sec)")),
        (["C3", "ECG"], ["ecg"], ("ECG",)),
    ],
)
def test_channels_are_matched_by_electrode(tmp_path, present, asked, chosen):
    signals = {label: sine(4, **BURST) if label in chosen else noise(4) for label in present}
    result = analyse(write_edf(tmp_path / "n.edf", signals), channels=asked)
    assert result.spectrogram.channels == chosen
    assert power_uv2(result, -1) == KNOWN


def test_duplicate_labels_are_told_apart(tmp_path):
    path = write_edf(tmp_path / "n.edf", {"C3": noise(4), "C4": sine(4, **BURST)})
    patch(path, 256 + 16, b"C3", 16)
    assert analyse(path).spectrogram.channels == ("C3", "C3 #2")
    assert power_uv2(analyse(path, channels=["C3 #2"])) == KNOWN


def test_a_missing_channel_lists_those_present(path):
    with pytest.raises(UltradianError, match=r"no channel 'O1'.*C3, C4"):
        analyse(path, channels="O1")


def test_without_eeg_the_stages_still_give_periods(tmp_path):
    result = analyse(write_edf(tmp_path / "n.edf", {"ECG": noise(40)}, "N2*40"))
    assert (result.spectrogram, len(result.periods)) == (None, 1)
    assert "--channels some of: ECG" in result.warnings[0]


def test_the_patient_never_reaches_an_output(tmp_path, out):
    import datetime

    patient = edfio.Patient(name="Secretname", birthdate=datetime.date(1961, 7, 9))
    path = write_edf(tmp_path / "n.edf", {"C3": noise(40)}, "N2*40", patient=patient)
    assert batch(path, "-o", out, "--export", "ssave,snooz") == 0
    for content in outputs(out).values():
        assert b"Secretname" not in content
        assert b"JUL-1961" not in content


@pytest.mark.parametrize("name", ["n.sts", "n.sig", "n.eeg", "n.erd"])
def test_closed_formats_say_to_export_edf(tmp_path, name):
    (tmp_path / name).write_bytes(b"\0\1\2")
    with pytest.raises(UltradianError, match=r"closed format\. Export the night as EDF"):
        analyse(tmp_path / name)


def raw_night():
    data = np.array([sine(5, during=(90, 120)), noise(5)]) * 1e-6
    raw = mne.io.RawArray(data, mne.create_info(["C3", "C4"], 100, ["eeg", "emg"]), verbose="error")
    raw.set_annotations(mne.Annotations([0, 90, 120], [90, 30, 30], ["W", "R", "N2"]))
    return raw.crop(30)


def test_a_cropped_raw_and_its_fif_file(tmp_path):
    raw_night().save(path := tmp_path / "n_raw.fif", verbose="error")
    for source in (raw_night(), path):
        result = analyse(source)
        assert (result.stages, result.spectrogram.channels) == (("W", "W", "R", "N2"), ("C3",))
        assert power_uv2(result) == KNOWN
    assert analyse(raw_night(), hypnogram=[0, 1, 2, 2]).stages == ("W", "N1", "N2", "N2")


def test_brainvision(tmp_path):
    sine(4, **BURST).astype("<f4").tofile(tmp_path / "n.eeg")
    common = "[Common Infos]\nCodepage=UTF-8\nDataFile=n.eeg\n"
    (tmp_path / "n.vhdr").write_text(
        f"Brain Vision Data Exchange Header File Version 1.0\n{common}MarkerFile=n.vmrk\n"
        "DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=1\n"
        "SamplingInterval=10000\n"
        "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\nCh1=C3,,1,uV\n"
    )
    markers = "".join(
        f"Mk{i + 1}=SleepStage,{c},{3000 * i + 1},1,0\n" for i, c in enumerate("0012")
    )
    (tmp_path / "n.vmrk").write_text(
        f"Brain Vision Data Exchange Marker File, Version 1.0\n{common}[Marker Infos]\n{markers}"
    )
    result = analyse(tmp_path / "n.vhdr")
    assert result.stages == ("W", "W", "N1", "N2")
    assert power_uv2(result) == KNOWN


def test_eeglab(tmp_path):
    from scipy.io import savemat

    data = np.array([sine(4, **BURST), noise(4)])
    fields = {"data": data, "nbchan": 2, "pnts": 12000, "trials": 1, "srate": 100.0, "xmin": 0.0}
    labels = np.array([("C3",), ("C4",)], dtype=[("labels", "O")])
    savemat(tmp_path / "n.set", {"EEG": {**fields, "chanlocs": labels, "event": []}})
    assert power_uv2(analyse(tmp_path / "n.set")) == KNOWN
