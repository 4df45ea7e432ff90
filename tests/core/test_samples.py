"""The public sample files."""

import json
from collections import Counter

import edfio
import numpy as np
import pytest

from support import conformance_nights, expand, shared
from ultradian import UltradianError, analyse
from ultradian.coding import CODINGS
from ultradian.read.notes import Notes
from ultradian.read.signal.edf import read_edf
from ultradian.read.signal.recording import Request

NEEDS = {
    "onecol_rem1_ucddb/ucddb002_stage.txt": {"coding": "ucddb"},
    "dynamo_csv/night_stages.csv": {"coding": "dynamo"},
    "bids_events/sub-1_task-Sleep_acq-psg_events.tsv": {"stage_column": "stage_hum"},
}


def test_every_hypnogram_gives_its_expected_counts():
    expected = json.loads(shared("samples/hypnograms/expected.json").read_text())
    assert len(expected) == 27
    for name, facts in expected.items():
        own_resolution = {"epoch_seconds": 1} if facts["epoch_seconds"] == 1 else {}
        result = analyse(shared(f"samples/hypnograms/{name}"), **NEEDS.get(name, own_resolution))
        assert Counter(result.stages) == +Counter(facts["counts"]), name
        assert result.epoch_seconds == facts["epoch_seconds"]


@pytest.mark.parametrize("name", NEEDS)
def test_an_ambiguous_hypnogram_names_the_option_and_its_value(name):
    ((key, value),) = NEEDS[name].items()
    with pytest.raises(UltradianError, match=f"--{key.replace('_', '-')}.*{value}"):
        analyse(shared(f"samples/hypnograms/{name}"))


def test_values_per_second_become_epochs():
    result = analyse(shared("samples/hypnograms/onecol_rem5_per_second/SC4001E0-PSG.edf.csv"))
    assert Counter(result.stages) == {"W": 238, "N1": 58, "N2": 250, "N3": 220, "R": 125}
    visbrain = analyse(shared("samples/hypnograms/visbrain_hyp/data_full_6hrs_100Hz_hypno.hyp"))
    assert (len(visbrain.stages), visbrain.epoch_seconds) == (21829 // 30, 30)


def test_the_marker_file_says_it_has_no_stages():
    with pytest.raises(UltradianError, match="holds no sleep stages"):
        analyse(shared("samples/hypnograms/brainvision_vmrk_no_stages/eeg_file_test.vmrk"))


RECORDINGS = {
    "edfReader__edfAnnonC.edf": "no usable channel is named as EEG",
    "edfReader__edfPlusD.edf": "no usable channel is named as EEG",
    "edfio__short_psg.bdf": (10, "EEG Fpz-Cz", "EEG Pz-Oz"),
    "edfio__short_psg.edf": (10, "EEG Fpz-Cz", "EEG Pz-Oz"),
    "edfize__invalid-date.edf": "no whole data record",
    "edfize__zero-data-records.edf": "no whole data record",
    "mednick__example1_sleep_rec.edf": (40, "C3-A2", "C4-A1"),
    "mednick__sleepfile1.edf": (33, "C3A2", "C4A1"),
    "mne__duplicate_channel_labels.edf": "lasts 10 s, less than one 30 s epoch",
    "mne__test_uneven_samp.edf": "no usable channel is named as EEG",
    "pyedflib__test_generator_datarec_generator_0_5.bdf": "no usable channel is named as EEG",
}


@pytest.mark.parametrize(("name", "expected"), RECORDINGS.items())
def test_every_recording_is_read_or_refused_for_its_reason(name, expected):
    path = shared(f"samples/recordings/{name}")
    assert {file.name for file in path.parent.glob("*df")} == set(RECORDINGS)
    if isinstance(expected, str):
        with pytest.raises(UltradianError, match=expected):
            analyse(path)
    else:
        spectrogram = analyse(path).spectrogram
        assert (len(spectrogram.power), *spectrogram.channels) == expected
        assert np.isfinite(spectrogram.power).all()


@pytest.mark.parametrize("name", [name for name in RECORDINGS if "edfize" not in name])
def test_samples_and_annotations_equal_edfios(name):
    path = shared(f"samples/recordings/{name}")
    ours = read_edf(path, Notes())
    theirs = (edfio.read_bdf if name.endswith("bdf") else edfio.read_edf)(path.read_bytes())
    assert sorted(e.label for e in ours.events) == sorted(a.text for a in theirs.annotations)
    for channel, signal in zip(ours.channels, theirs.signals, strict=True):
        (volts,) = ours.read([Request(channel, 3, len(signal.data))])
        unit = {"V": 1, "NV": 1e-9}.get(signal.physical_dimension, 1e-6)
        step = abs(signal.physical_max - signal.physical_min) * 1e-6
        assert np.abs(volts / unit - signal.data[3:]).max() <= step
        assert channel.rate == signal.sampling_frequency


def test_an_implausible_unit_is_pointed_out():
    warnings = analyse(shared("samples/recordings/mednick__sleepfile1.edf")).warnings
    assert "check its unit" in warnings[-1]


def outcomes_when_recoded(coding):
    outcomes = Counter()
    for night in conformance_nights():
        stages = expand(night["stages"])
        codes = {"?": [9]}
        for code, stage in CODINGS[coding].items():
            codes.setdefault(stage, []).append(code)
        # Where a coding has stages 3 and 4, the middle of each long N3 run is the deeper.
        depth = codes["N3"]
        numbers = [
            depth[-(stages[i - 5 : i + 6] == ["N3"] * 11)] if stage == "N3" else codes[stage][0]
            for i, stage in enumerate(stages)
        ]
        try:
            read = analyse(numbers, epoch_seconds=30).stages
            outcomes["right" if list(read) == stages else "misread"] += 1
        except UltradianError:
            outcomes["asked"] += 1
    print(coding, dict(outcomes))
    return {name: count / outcomes.total() for name, count in outcomes.items()}


@pytest.mark.parametrize("coding", CODINGS)
def test_the_coding_check(coding):
    shares = outcomes_when_recoded(coding)
    assert shares.get("misread", 0) <= 0.02
    if coding in ("aasm", "rk", "rem4"):
        assert shares["right"] >= 0.97
