"""Which channels are analysed, derived and averaged."""

import mne
import numpy as np
import pytest

from support import batch, noise, power_uv2, shared, sine, summary, write_edf
from ultradian import UltradianError, analyse
from ultradian.read.signal.electrodes import derivation_of

COMMON = sine(30, 1, 200)
# Each electrode has a frequency of its own, so a derivation's power is the sum of its parts'.
OWN = {"C3": (2, 40), "C4": (3, 20), "Cz": (2.5, 30), "M1": (1.5, 10), "M2": (3.5, 16)}


def night(tmp_path, signals):
    return write_edf(tmp_path / "n.edf", signals, "N2*30")


def electrodes(spelling="{}", sites=OWN):
    return {spelling.format(site): COMMON + sine(30, *OWN[site]) for site in sites}


def powers(result):
    labels = result.spectrogram.channels
    return {label: power_uv2(result, column).mean() for column, label in enumerate(labels)}


@pytest.mark.parametrize(
    ("label", "site", "reference"),
    [
        ("EEG C3-A2", "C3", "M2"),
        ("C4M1", "C4", "M1"),
        ("EEG C3-REF", "C3", ""),
        ("C3-A1A2", "C3", "(M1+M2)/2"),
        ("Cz-(M1+M2)/2", "CZ", "(M1+M2)/2"),
        ("EEG F3-LE", "F3", "LE"),
        ("C3-M2 (Imp)", "", ""),
    ],
)
def test_what_a_label_says(label, site, reference):
    assert derivation_of(label) == (site, reference)


@pytest.mark.parametrize("spelling", ["{}", "EEG {}-REF", "{}-Fpz"])
def test_a_derivation_is_made_from_its_electrodes(tmp_path, spelling):
    result = analyse(night(tmp_path, electrodes(spelling)), channels="C3-M2,c4:a1")
    assert powers(result) == pytest.approx({"C3-M2": 928, "C4-M1": 250}, rel=0.01)
    assert "--reference" not in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("reference", "expected"),
    [
        ("contralateral", {"C3-M2": 928, "C4-M1": 250, "Cz-(M1+M2)/2": 494.5}),
        ("linked", {"C3-(M1+M2)/2": 844.5, "C4-(M1+M2)/2": 244.5, "Cz-(M1+M2)/2": 494.5}),
        ("A1", {"C3-M1": 850, "C4-M1": 250, "Cz-M1": 500}),
        ("cz", {"C3-Cz": 1250, "C4-Cz": 650}),
    ],
)
def test_a_reference_applies_to_every_scalp_channel(tmp_path, reference, expected):
    path = night(tmp_path, electrodes())
    for source in (path, mne.io.read_raw_edf(path, verbose="error")):
        result = analyse(source, channels="C3,C4,Cz", reference=reference)
        assert powers(result) == pytest.approx(expected, rel=0.01)
    assert powers(analyse(path, channels=list(expected))) == pytest.approx(expected, rel=0.01)


def test_a_reference_may_have_any_label_and_is_filtered_with_its_channel(tmp_path):
    path = night(tmp_path, electrodes(sites=["C3"]) | {"Nose": COMMON})
    result = analyse(path, reference="nose", filter=True)
    assert powers(result) == pytest.approx({"C3-Nose": 800}, rel=0.01)


def test_mastoids_stay_in_the_spectrogram_and_out_of_the_mean(tmp_path):
    result = analyse(night(tmp_path, electrodes()), reference="contralateral")
    assert result.spectrogram.channels == ("C3-M2", "C4-M1", "M1", "M2")
    assert result.period_table()[0]["swa_uv2"] == pytest.approx((928 + 250) / 2, rel=0.01)


def test_a_stored_derivation_is_not_referenced_twice(tmp_path):
    path = night(tmp_path, electrodes(sites=["C3", "M2"]) | {"C3-A2": sine(30, 2, 20)})
    assert powers(analyse(path, reference="contralateral"))["C3-A2"] == pytest.approx(200, rel=0.01)


@pytest.mark.parametrize(
    ("labels", "settings", "message"),
    [
        (["C3", "M1"], {"channels": "C3-M2"}, "nor its electrodes"),
        (["C3-Cz", "M2-Fz"], {"channels": "C3-M2"}, "nor its electrodes"),
        (["C3-M2", "M1", "M2"], {"reference": "linked"}, "cannot be taken against"),
        (["C3", "M1"], {"reference": "contralateral"}, "against 'M2'.*It has: C3, M1"),
    ],
)
def test_a_derivation_that_cannot_be_made_is_refused(tmp_path, labels, settings, message):
    with pytest.raises(UltradianError, match=message):
        analyse(night(tmp_path, dict.fromkeys(labels, COMMON)), **settings)


def test_electrodes_at_different_rates_are_not_subtracted(tmp_path):
    path = night(tmp_path, {"C3": COMMON, "M2": (noise(30, 200), 200)})
    with pytest.raises(UltradianError, match="200 Hz, not 100 Hz"):
        analyse(path, channels="C3-M2")


@pytest.mark.parametrize(
    ("site", "epochs", "left_out"), [("C3", 30, 30), ("M2", 10, 10), ("M2", 30, 0)]
)
def test_a_dead_electrode_does_not_hide_in_its_derivation(tmp_path, site, epochs, left_out):
    signals = electrodes()
    signals[site][: epochs * 3000] = 0
    result = analyse(night(tmp_path, signals), channels="C3-M2")
    assert result.artefacts.sum() == left_out
    assert ("Reference M2 never changes" in " ".join(result.warnings)) == (not left_out)


@pytest.mark.parametrize(
    ("labels", "warns"),
    [
        (["C3", "C4", "A1", "A2"], True),
        (["C3-Cz", "M2-Cz"], True),
        (["C3-M2", "C4-M1", "M1", "M2"], False),
        (["C3-M2", "M1-M2"], False),
        (["C3", "C4"], False),
    ],
)
def test_an_unreferenced_recording_is_pointed_out(tmp_path, labels, warns):
    result = analyse(night(tmp_path, dict.fromkeys(labels, COMMON)))
    assert result.spectrogram.channels == tuple(labels)
    assert ("--reference" in " ".join(result.warnings)) == warns


@pytest.mark.parametrize(
    ("eeg", "other", "rate"),
    [
        ("C3", "C3 Impedance", 100),
        ("C3", "C3_Imp", 100),
        ("C3", "C3 Quality", 100),
        ("C3", "C3 level", 10),
        ("EEG1", "EEG1_Off", 1),
        ("EEG1", "EEG1 Offset", 100),
    ],
)
def test_channels_about_a_lead_are_never_chosen(tmp_path, eeg, other, rate):
    path = night(tmp_path, {other: (noise(30, rate), rate), eeg: (noise(30, 20), 20)})
    for asked in ((), [eeg.lower()]):
        assert analyse(path, channels=asked).spectrogram.channels == (eeg,)


def test_a_channel_in_ohms_is_no_eeg(tmp_path):
    path = night(tmp_path, {"C3 Z": COMMON, "C3": COMMON})
    path.write_bytes(path.read_bytes().replace(b"uV  ", b"kOhm", 1))
    assert analyse(path).spectrogram.channels == ("C3",)
    assert analyse(shared("faults/nox_impedance/nox01.edf")).spectrogram.channels == ("C3-M2",)


def test_other_signals_are_averaged_only_if_there_is_no_scalp_eeg(tmp_path):
    path = night(tmp_path, {"C3": sine(30, 2, 20), "EOG": COMMON})
    assert analyse(path, channels="C3,EOG").period_table()[0]["swa_uv2"] == pytest.approx(200, 0.01)
    assert "No channel is scalp EEG" in " ".join(analyse(path, channels="EOG").warnings)


@pytest.mark.parametrize("table", ["sub-1/eeg/sub-1_task-s_channels.tsv", "task-s_channels.tsv"])
def test_bids_status_bad_counts_as_mnes_bads_do(tmp_path, out, table):
    signals = dict.fromkeys(["C3", "C4"], COMMON)
    path = write_edf(tmp_path / "in/sub-1/eeg/sub-1_task-s_eeg.edf", signals, "N2*30")
    for status, channels in (("good", ["C3", "C4"]), ("bad", ["C3"])):
        (tmp_path / "in" / table).write_text(f"name\tstatus\nC3\tgood\nC4\t{status}\n")
        assert batch(path, "-o", out) == 0
        assert summary(out, path.stem)["channels"] == channels
    raw = mne.io.read_raw_edf(path, verbose="error")
    raw.info["bads"] = ["C4"]
    for source in (path, raw):
        assert "Channel C4 is marked bad; left out." in analyse(source).warnings
        assert np.isfinite(analyse(source, channels="C4").spectrogram.power).all()
