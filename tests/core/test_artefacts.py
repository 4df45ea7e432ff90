"""Band power on real EEG, with artefacts of several kinds and sizes added to it."""

import numpy as np
import pytest

from real_eeg import (
    EPOCH,
    NIGHTS,
    RATE,
    analyse_signals,
    coloured_noise,
    eeg,
    from_epoch,
    second_lead,
    stages,
    swa,
    with_bursts,
)
from support import batch, rows, shared, summary, write_edf
from ultradian import analyse
from ultradian.spectrum.picture import picture

both_nights = pytest.mark.parametrize("name", NIGHTS)
# As commit 2314020 gives them.
FIRST_RELEASE = {
    "ucddb018": [531.538, 157.176, 82.8203],
    "ucddb022": [229.17, 1346.91, 390.99, 2318.2, 147.661, 347.164],
}
FOUR_N2_EPOCHS = {"ucddb018": [580, 600, 601, 660], "ucddb022": [390, 400, 401, 700]}
BAD_LEADS = {
    "zeros": lambda n: np.zeros(n),
    "amplifier noise": lambda n: coloured_noise(n, 1),
    "weak white noise": lambda n: coloured_noise(n, 4),
    "weak pink noise": lambda n: coloured_noise(n, 4, slope=1),
    "white noise": lambda n: coloured_noise(n, 60),
    "pink noise": lambda n: coloured_noise(n, 150, slope=1),
    "random walk": lambda n: coloured_noise(n, 200, slope=2),
    "huge": lambda n: coloured_noise(n, 2000, slope=1),
}


def as_clean(name):
    return pytest.approx(FIRST_RELEASE[name], rel=0.1)


def quality(result):
    return result._analysis.quality


@both_nights
def test_a_clean_night_hardly_moves_and_keeps_its_deep_sleep(name):
    path = shared(f"samples/nights/{name}.edf")
    result, before = analyse(path), analyse(path, exclude_artefacts=False)
    assert swa(before) == FIRST_RELEASE[name]
    assert swa(result) == pytest.approx(swa(before), rel=0.06)
    stage, new = np.array(result.stages), (result.artefacts & ~before.artefacts)[:, 0]
    assert new[stage != "W"].mean() <= 0.02
    assert new[stage == "N3"].sum() <= 1  # ucddb022 moves in its epoch 371
    assert not quality(result).is_doubtful
    assert result.periods == before.periods
    assert np.array_equal(result.spectrogram.power, before.spectrogram.power)


@both_nights
@pytest.mark.parametrize("gain", [0.5, 3])
def test_a_smaller_or_larger_brain_is_no_artefact(name, gain):
    result = analyse_signals(name, {"C3": gain * eeg(name), "O1": gain * second_lead(name) / 2.5})
    expected = np.array(FIRST_RELEASE[name]) * gain**2 * (1 + (0.95 / 2.5) ** 2) / 2
    assert swa(result) == pytest.approx(expected, rel=0.07)
    assert not quality(result).is_doubtful


@pytest.mark.parametrize(("complexes", "stays"), [(3, True), (8, False)])
def test_k_complexes_stay_in_quiet_n2(complexes, stays):
    signal, wave = eeg("ucddb018") / 2, 90 * np.sin(np.linspace(0, 2 * np.pi, RATE))
    for number in range(complexes):
        signal[600 * EPOCH + (3 * number + 3) * RATE :][:RATE] += wave
    assert analyse_signals("ucddb018", {"C3": signal}).artefacts[600, 0] != stays


def test_an_n2_epoch_amid_deep_sleep_stays():
    scored = list(stages("ucddb022"))
    scored[560] = "N2"
    assert not analyse(shared("samples/nights/ucddb022.edf"), hypnogram=scored).artefacts[560, 0]


@both_nights
@pytest.mark.parametrize(
    ("seconds", "microvolts", "colour"),
    [
        (5, 500, {"slope": 1}),
        (5, 100, {"slope": 1}),
        (2, 400, {"slope": 2}),
        (10, 80, {"band": (20, 60)}),
        (5, 150, {"band": (0.5, 3)}),
    ],
    ids=["large movement", "small movement", "pop", "muscle", "sway"],
)
def test_brief_artefacts_are_left_out(name, seconds, microvolts, colour):
    epochs = FOUR_N2_EPOCHS[name]
    result = analyse_signals(
        name, {"C3": with_bursts(eeg(name), epochs, seconds, microvolts, **colour)}
    )
    assert result.artefacts[epochs, 0].all()
    assert swa(result) == as_clean(name)


@pytest.mark.parametrize(
    ("microvolts", "label", "found"),
    [(20, "BAD_sweat", True), (20, "bad", True), (20, "Arousal", False), (50, "Arousal", True)],
)
def test_sweat_is_left_out_if_it_is_annotated_or_large(microvolts, label, found):
    signal = eeg("ucddb018")
    sweat = signal + coloured_noise(len(signal), microvolts, band=(0.3, 1.2))
    spoilt = {"C3": from_epoch(signal, 645, sweat, 657)}
    result = analyse_signals("ucddb018", spoilt, [(645 * 30, 360, label)])
    assert (result.artefacts[645:657, 0].mean() > 0.8) == found
    assert (swa(result) == as_clean("ucddb018")) == found


def test_an_annotation_tied_to_a_channel_spares_the_other(tmp_path):
    signals = {"C3": eeg("ucddb018")[: 40 * EPOCH], "C4": eeg("ucddb018")[: 40 * EPOCH]}
    path = write_edf(tmp_path / "n.edf", signals, rate=RATE, events=[(900, 30, "BAD_pop@@C4")])
    assert analyse(path).artefacts[30].tolist() == [False, True]


@pytest.mark.parametrize(("limit", "clipped"), [(50, True), (110, False)])
def test_clipping_is_found_inside_the_headers_range(limit, clipped):
    signal = from_epoch(eeg("ucddb018"), 300, (eeg("ucddb018") - 68).clip(-limit, limit), 301)
    result = analyse_signals("ucddb018", {"C3": signal})
    assert ("That lowers SWA in the 1 that are N2 or N3" in " ".join(result.warnings)) == clipped
    assert not result.artefacts[300, 0]


def test_a_clipped_rem_epoch_is_left_out():
    signal = eeg("ucddb018")
    assert stages("ucddb018")[722] == "R"
    signal = from_epoch(
        signal, 722, signal.clip(*np.quantile(signal[722 * EPOCH :][:EPOCH], [0.1, 0.9])), 723
    )
    assert (
        analyse_signals("ucddb018", {"C3": signal})._analysis.artefacts.cause_names()[722, 0]
        == "clipped"
    )


@both_nights
@pytest.mark.parametrize("first", [0, 480])
@pytest.mark.parametrize("kind", BAD_LEADS)
def test_a_dead_or_loose_lead_is_named_and_left_out_for_the_night(name, kind, first):
    bad = from_epoch(second_lead(name), first, BAD_LEADS[kind](len(eeg(name))))
    result = analyse_signals(name, {"C3": bad, "C4": eeg(name)})
    assert swa(result) == as_clean(name)
    (warning,) = map(str, quality(result).warnings)
    assert warning.startswith("Channel C3 is ") and warning in result.warnings
    assert (quality(result).averaged, quality(result).is_doubtful) == (("C4",), False)
    assert result.artefacts[385:445, 0].mean() == pytest.approx(0 if first else 1, abs=0.1)


@pytest.mark.parametrize("gain", [0.15, 6])
def test_a_lead_is_not_judged_by_its_size_beside_another(gain):
    signal = 1.5 * eeg("ucddb018")
    result = analyse_signals("ucddb018", {"C3": gain * signal, "C4": signal})
    assert quality(result).averaged == ("C3", "C4")


@pytest.mark.parametrize(
    ("gain", "doubtful"), [(0.4, True), (0.6, False), (1.8, False), (2.4, True)]
)
def test_a_lead_whose_gain_changes_beside_another_raises_a_doubt(gain, doubtful):
    signal = eeg("ucddb018")
    leads = {"C3": from_epoch(signal, 560, gain * signal), "C4": signal}
    doubts = quality(analyse_signals("ucddb018", leads)).doubts
    assert [doubt.kind for doubt in doubts] == ["leads_drift_apart"] * doubtful


@pytest.mark.parametrize(
    ("gain", "left_out"), [(0.15, True), (0.45, False), (2.5, False), (4, True)]
)
def test_a_single_lead_whose_gain_changes(gain, left_out):
    signal = eeg("ucddb018")
    result = analyse_signals("ucddb018", {"C3": from_epoch(signal, 560, gain * signal)})
    assert (result.artefacts[640:680].mean() > 0.9) == left_out


@pytest.mark.parametrize("first", [0, 560])
@pytest.mark.parametrize("kind", [kind for kind in BAD_LEADS if kind != "weak pink noise"])
def test_with_no_sound_channel_the_power_is_na_or_doubted(kind, first):
    signal = eeg("ucddb018")
    result = analyse_signals(
        "ucddb018", {"C3": from_epoch(signal, first, BAD_LEADS[kind](len(signal)))}
    )
    assert quality(result).is_doubtful
    assert swa(result)[1] is None or quality(result).doubts[0].kind == "unlike_sleep"
    assert not first or swa(result)[0] == FIRST_RELEASE["ucddb018"][0]


@pytest.mark.parametrize(("every", "doubtful"), [(4, True), (6, False)])
def test_many_artefacts_make_the_signal_doubtful(every, doubtful):
    signal = with_bursts(eeg("ucddb018"), range(0, 822, every), 5, 300, slope=1)
    result = analyse_signals("ucddb018", {"C3": signal})
    assert quality(result).is_doubtful == doubtful
    assert swa(result) == as_clean("ucddb018")


def test_the_frequencies_kept_do_not_change_what_is_artefact():
    signals = {"C3": with_bursts(eeg("ucddb018"), [600], 10, 80, band=(20, 60))}
    whole, narrow = (
        analyse_signals("ucddb018", signals, frequency_range_hz=r) for r in ("0,30", "5,15")
    )
    assert np.array_equal(whole.artefacts, narrow.artefacts)


def test_artefacts_stay_out_of_the_swa_lane_and_the_colour_limits():
    signal = eeg("ucddb018")
    loose = from_epoch(signal, 400, coloured_noise(len(signal), 300, slope=1))
    clean, spoilt = (
        analyse_signals("ucddb018", {"C3": signal, "C4": other})._analysis
        for other in (signal, loose)
    )
    shown = [picture(a.measured.measurement.spectrogram, a.artefacts) for a in (clean, spoilt)]
    assert shown[1].limits() == pytest.approx(shown[0].limits(), abs=0.3)
    assert spoilt.bands.slow_waves()[640:680] == pytest.approx(clean.bands.slow_waves()[640:680])


def test_the_outputs_say_what_each_number_rests_on(tmp_path, out, capsys):
    signal = eeg("ucddb018")
    moved = with_bursts(signal, [600], 5, 200, slope=1).clip(-1000, 1000)
    leads = {"a": {"C3-M2": moved, "C4-M1": 0 * signal, "M1": signal}, "b": {"EEG C3-A2": signal}}
    leads["c"] = {"C4-M1": from_epoch(signal, 600, 0 * signal)}
    for night, signals in leads.items():
        write_edf(tmp_path / f"in/{night}.edf", signals, rate=RATE)
        (tmp_path / f"in/{night}.txt").write_text("\n".join(stages("ucddb018")))
    assert batch(tmp_path / "in", "-o", out) == 0
    listing = rows(out / "a_listing.tsv")
    assert [listing[row]["artefact_channels"] for row in (599, 600)] == ["NA", "C3-M2"]
    assert [(listing[row]["artefact"], listing[row]["rejected"]) for row in (599, 600)] == [
        ("FALSE", "FALSE"),
        ("TRUE", "FALSE"),
    ]
    with np.load(out / "a_spectrogram.npz", allow_pickle=False) as arrays:
        assert arrays["artefact"][600].tolist() == [True, True, False]
        assert arrays["artefact_cause"][600].tolist() == ["slow", "dead", ""]
        assert arrays["averaged"].tolist() == [True, False, False]
    used = [int(rows(out / f"{night}_periods.tsv")[1]["power_epochs"]) for night in "ab"]
    assert used == [stages("ucddb018")[568:718].count("N2") - lost for lost in (1, 0)]
    shares = [float(rows(out / f"{night}_periods.tsv")[1]["left_out_pct"]) for night in "ab"]
    assert shares == pytest.approx([100 / used[1], 0], abs=1e-3)
    facts = summary(out, "a")
    assert (facts["channels_averaged"], facts["signal_doubtful"]) == (["C3-M2"], False)
    assert facts["artefact_pct"] == pytest.approx(0.4, abs=0.1)
    cohort = [
        (r["channels_averaged"], r["signal_doubtful"]) for r in rows(out / "cohort_nights.tsv")
    ]
    assert cohort == [("C3-M2", "FALSE"), ("EEG C3-A2", "FALSE"), ("C4-M1", "TRUE")]
    printed = capsys.readouterr().out
    assert "averages different channels: C3-M2 (a, b), C4-M1 (c)" in printed
    assert "a: Channel C4-M1 is dead all night" in printed
    assert "DOUBTFUL SIGNAL in 1 night: c" in printed


def test_two_settings_give_the_first_releases_numbers():
    signal = eeg("ucddb018")
    signals = {
        "C3": with_bursts(signal, FOUR_N2_EPOCHS["ucddb018"], 5, 300, slope=1),
        "C4": from_epoch(signal, 600, 0 * signal),
        "M1": signal / 4,
    }
    marks = [(19500, 300, "BAD_sweat")]
    result = analyse_signals("ucddb018", signals, marks, exclude_artefacts=False, average="all")
    assert swa(result) == pytest.approx([365.432, 178.533, 43.9983], rel=1e-5)  # from 2314020
