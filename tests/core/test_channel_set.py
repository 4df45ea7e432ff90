"""One set of channels for the whole night, on nights rebuilt from real band powers."""

import numpy as np
import pytest

from rebuilt_eeg import EPOCH, analyse_rebuilt, band_powers, night_names, nrem_swa, rebuilt, waves
from support import PLAIN, batch, expand, write_edf, write_stages
from ultradian import analyse
from ultradian_tui.cli import main

F4, C4, O2 = "EEG F4-M1", "EEG C4-M1", "EEG O2-M1"


def quality(result):
    return result._analysis.quality


def kinds(result):
    return [notice.kind for notice in (*quality(result).doubts, *quality(result).warnings)]


def loose(epochs, microvolts=150, seed=5):
    """Pink noise whose size wavers from epoch to epoch."""
    power = microvolts**2 * np.array([0.5, 0.17, 0.12, 0.11, 0.1])
    wavering = np.random.default_rng(seed).lognormal(0, 0.5, (epochs, 1))
    return waves(power * wavering, [0.5, 4, 8, 13, 20, 30], seed)


def spoil(signals, label, first, count, how):
    """Return the annotations that it takes, if any."""
    if how == "annotation":
        return [(first, count, [label])]
    signals[label][first * EPOCH :][: count * EPOCH] = {
        "zeros": 0,
        "loose": loose(count),
        "gap": np.nan,
    }[how]
    return []


@pytest.mark.parametrize("how", ["zeros", "loose", "annotation"])
@pytest.mark.parametrize(
    ("name", "lead", "first", "count"),
    [("SC4001E0", 0, 400, 381), ("SC4001E0", 1, 0, 500), ("hmc044", 0, 120, 70)],
)
def test_a_night_that_loses_a_lead_equals_its_other_leads_alone(name, lead, first, count, how):
    signals, stages = rebuilt(name)
    lost = list(signals)[lead]
    result = analyse_rebuilt(signals, stages, spoil(signals, lost, first, count, how))
    del signals[lost]
    alone = analyse_rebuilt(signals, stages).period_table()
    for column in ("swa_uv2", "sigma_rel", "power_epochs", "left_out_pct"):
        found, expected = ([row[column] for row in rows] for rows in (result.period_table(), alone))
        assert found == pytest.approx(expected, rel=2e-5)
    assert (quality(result).averaged, kinds(result)) == (tuple(signals), ["lead_out"])
    assert any(warning.startswith(f"Channel {lost} is ") for warning in result.warnings)


@pytest.mark.parametrize(("count", "stays"), [(40, True), (42, False)])
def test_a_lead_leaves_after_twenty_minutes(count, stays):
    signals, stages = rebuilt("SC4001E0")
    result = analyse_rebuilt(signals, stages, [(90, count, ["EEG Pz-Oz"])])
    assert ("EEG Pz-Oz" in quality(result).averaged) == stays


def test_a_short_recording_drops_its_dead_leads_and_names_them():
    signals, stages = rebuilt("hmc044")
    signals, stages = (
        {k: own[110 * EPOCH : 130 * EPOCH] for k, own in signals.items()},
        stages[110:130],
    )
    signals[F4][:] = signals[O2][:] = 0
    result = analyse_rebuilt(signals, stages)
    assert (quality(result).averaged, kinds(result)) == ((C4,), ["lead_out_all_night"] * 2)
    signals[C4][:] = 0
    assert kinds(analyse_rebuilt(signals, stages)) == [
        "no_sound_channel",
        *["lead_out_all_night"] * 3,
    ]


def test_a_lead_that_is_out_beyond_the_lights_stays():
    signals, stages = rebuilt("SC4001E0")
    result = analyse_rebuilt(signals, stages, [(500, 281, ["EEG Pz-Oz"])], lights_on=500)
    assert len(quality(result).averaged) == 2


def test_the_mean_is_of_the_epochs_that_are_sound_in_every_channel():
    signals, stages = rebuilt("hmc006")
    result = analyse_rebuilt(signals, stages)
    hz, power = result.spectrogram.frequencies, result.spectrogram.power
    swa = power[:, (hz >= 0.5) & (hz < 4)].sum(axis=1) * 1e12 / 30
    assert (result.artefacts.any(axis=1) != result.artefacts.all(axis=1)).sum() > 20
    for row in (row for row in result.period_table() if row["kind"] == "NREMP"):
        deep = [
            n for n in range(row["first_epoch"] - 1, row["last_epoch"]) if stages[n] in ("N2", "N3")
        ]
        sound = [n for n in deep if not result.artefacts[n].any()]
        assert row["swa_uv2"] == pytest.approx(swa[sound].mean(), rel=1e-4)
        assert row["left_out_pct"] == pytest.approx(100 - 100 * len(sound) / len(deep), abs=1e-3)
        by_channel = result._analysis.bands.by_channel(np.array(deep)).epochs
        assert by_channel.tolist() == (~result.artefacts[deep]).sum(axis=0).tolist()


@pytest.mark.parametrize("how", ["zeros", "loose", "annotation"])
def test_without_a_lead_that_is_sound_all_night_nothing_is_spliced(how):
    signals, stages = rebuilt("SC4001E0")
    alone = nrem_swa(analyse_rebuilt({"EEG Pz-Oz": signals["EEG Pz-Oz"]}, stages))
    bad = spoil(signals, "EEG Fpz-Cz", 0, 400, how) + spoil(signals, "EEG Pz-Oz", 440, 341, how)
    result = analyse_rebuilt(signals, stages, bad)
    assert (quality(result).averaged, quality(result).is_doubtful) == (("EEG Pz-Oz",), True)
    assert nrem_swa(result) == [pytest.approx(swa, rel=0.02) for swa in alone[:2]] + [None] * (
        len(alone) - 2
    )


@pytest.mark.parametrize(("first", "is_given"), [(178, True), (150, False)])
def test_a_period_that_loses_over_a_fifth_to_a_dead_lead_has_no_power(first, is_given):
    signals, stages = rebuilt("SC4001E0")
    del signals["EEG Pz-Oz"]
    spoil(signals, "EEG Fpz-Cz", first, 200, "zeros")
    assert (nrem_swa(analyse_rebuilt(signals, stages))[0] is not None) == is_given


def test_a_single_lead_that_is_loose_for_most_of_the_night_keeps_its_sound_part():
    signals, stages = rebuilt("SC4001E0")
    del signals["EEG Pz-Oz"]
    clean = nrem_swa(analyse_rebuilt(signals, stages))
    spoil(signals, "EEG Fpz-Cz", 290, 491, "loose")
    found = nrem_swa(analyse_rebuilt(signals, stages))
    assert found == [pytest.approx(clean[0], rel=0.02)] + [None] * (len(clean) - 1)


def test_an_annotation_of_all_channels_drops_no_lead():
    signals, stages = rebuilt("SC4001E0")
    result = analyse_rebuilt(signals, stages, [(90, 200, [])])
    assert (len(quality(result).averaged), kinds(result)) == (2, ["artefact_in_all_leads"])


@pytest.mark.parametrize(
    "name", ["SC4082E0", "hmc021", "hmc083", "hmc109", "hmc030", "hmc070", "hmc004"]
)
def test_sound_leads_are_neither_dead_nor_loose(name):
    signals, stages = rebuilt(name)
    result = analyse_rebuilt(signals, stages)
    assert (quality(result).averaged, kinds(result)) == (tuple(signals), [])
    assert not result._analysis.artefacts.caused_by("dead", "loose").any()


def test_artefact_that_passes_in_one_lead_does_not_stand_for_the_epoch():
    signals, stages = rebuilt("hmc013")
    result = analyse_rebuilt(signals, stages)
    by_hand = analyse_rebuilt(signals, stages, [(239, 19, []), (281, 13, [])])
    assert quality(result).averaged == (F4, C4, O2)
    assert nrem_swa(result) == pytest.approx(nrem_swa(by_hand), rel=0.03)


def test_a_lead_that_alone_shows_shared_artefact_for_long_stays_and_raises_a_doubt():
    result = analyse_rebuilt(*rebuilt("hmc037"))
    assert (quality(result).averaged, kinds(result)) == ((F4, C4, O2), ["no_lead_sound_all_night"])


def test_hours_of_shared_artefact_raise_a_doubt():
    assert "shared_artefact_remains" in kinds(analyse_rebuilt(*rebuilt("hmc133")))
    signals, stages = rebuilt("hmc044")
    common = np.pad(loose(300, 100), (350 * EPOCH, 0))
    for signal in signals.values():
        signal[: len(common)] += common
    result = analyse_rebuilt(signals, stages)
    assert (len(quality(result).averaged), quality(result).is_doubtful) == (3, True)


def test_few_real_nights_are_doubtful_or_lose_a_lead_and_they_lose_few_epochs():
    doubtful, with_fewer_leads, lost = [], [], []
    for name in night_names():
        signals, stages = rebuilt(name)
        result = analyse_rebuilt(signals, stages)
        doubtful += [name] * quality(result).is_doubtful
        with_fewer_leads += [name] * (len(quality(result).averaged) < len(signals))
        lost.append(result._analysis.artefacts.flagged_in_any[np.isin(stages, ["N2", "N3"])].mean())
    assert (doubtful, with_fewer_leads) == (
        ["hmc037", "hmc048", "hmc105", "hmc117", "hmc133"],
        ["hmc048", "hmc131"],
    )
    assert np.median(lost) == pytest.approx(0.02, abs=0.005)


def as_a_child(name, n3_microvolts):
    signals, stages = rebuilt(name)
    first = next(iter(signals.values())).reshape(-1, EPOCH)
    gain = n3_microvolts / np.median(first[np.array(stages) == "N3"].std(axis=1))
    return {label: gain * signal for label, signal in signals.items()}, stages, gain


@pytest.mark.parametrize("n3_microvolts", [100, 200])
@pytest.mark.parametrize("name", ["SC4082E0", "hmc141"])
def test_a_childs_amplitudes_are_sound(name, n3_microvolts):
    adult = np.array(nrem_swa(analyse_rebuilt(*rebuilt(name))))
    signals, stages, gain = as_a_child(name, n3_microvolts)
    result = analyse_rebuilt(signals, stages)
    assert (quality(result).averaged, kinds(result)) == (tuple(signals), [])
    assert nrem_swa(result) == pytest.approx(gain**2 * adult, rel=0.05)


@pytest.mark.parametrize(("n3_microvolts", "is_doubtful"), [(100, False), (150, True)])
def test_clipped_slow_waves_are_kept_and_announced(n3_microvolts, is_doubtful):
    signals, stages, _ = as_a_child("SC4001E0", n3_microvolts)
    whole = nrem_swa(analyse_rebuilt(signals, stages))
    result = analyse_rebuilt({k: signal.clip(-250, 250) for k, signal in signals.items()}, stages)
    assert "That lowers SWA" in " ".join(result.warnings)
    assert quality(result).is_doubtful == is_doubtful
    assert (nrem_swa(result) == pytest.approx(whole, rel=0.1)) != is_doubtful


@pytest.mark.parametrize(
    ("hz", "rate", "step"), [(1, 256, 0.5), (2, 100, 0.03), (10, 100, 0.03), (3, 512, 0.1)]
)
def test_a_calibration_sine_gives_its_power(tmp_path, hz, rate, step):
    time = np.arange(len(expand(PLAIN)) * 30 * rate) / rate
    sine = step * np.round(40 * np.sin(2 * np.pi * hz * time) / step)
    result = analyse(write_edf(tmp_path / "n.edf", {"C3": sine, "C4": sine}, PLAIN, rate=rate))
    powers = [row["swa_uv2"] + row["alpha_uv2"] for row in result.period_table()]
    assert powers == pytest.approx([800] * 4, rel=0.01)
    assert "clipped" not in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("channels", "pop_share", "keeps_all"),
    [(64, 0.002, True), (64, 0.02, False), (256, 0.01, False)],
)
def test_a_large_montage_keeps_most_of_its_epochs(channels, pop_share, keeps_all):
    power, edges, _, stages = band_powers("SC4001E0")
    own, stages, random = power[40:240, :, 0], stages[40:240], np.random.default_rng(1)
    clean = waves(own, edges)
    signals = {}
    for number in range(1, channels + 1):
        gains = np.where(random.random(len(stages)) < pop_share, 8, 1)
        signals[f"E{number}"] = clean * np.repeat(gains, EPOCH)
    result = analyse_rebuilt(signals, stages)
    period = result.period_table()[0]
    assert period["left_out_pct"] <= 25
    assert period["swa_uv2"] == pytest.approx(
        nrem_swa(analyse_rebuilt({"C3": clean}, stages))[0], rel=0.1
    )
    assert kinds(result) == ([] if keeps_all else ["leads_with_most_bursts"])
    assert len(quality(result).averaged) >= 16


def test_retired_thresholds_are_accepted_with_a_notice(tmp_path, out, capsys):
    (config := tmp_path / "s.toml").write_text(
        "format_version = 1\nloose_uv = 250\nlead_drift_factor = 4\n"
    )
    night = write_stages(tmp_path / "n.txt", PLAIN)
    notice = "retired and ignored, since their tests are gone: loose_uv, lead_drift_factor."
    assert batch(night, "-o", out, "--config", config) == 0
    assert notice in capsys.readouterr().out
    assert notice in analyse(night, config=config).warnings[-1]
    assert main(["--print-settings", "--config", str(config)]) == 0
    printed = capsys.readouterr()
    assert notice in printed.err and "loose_uv" not in printed.out


@pytest.mark.parametrize(("leads", "is_doubtful"), [(8, True), (9, False)])
def test_a_drifting_lead_is_a_doubt_among_few_leads_only(leads, is_doubtful):
    signals, stages = rebuilt("SC4001E0")
    signals = {f"EEG {number}": signals["EEG Fpz-Cz"].copy() for number in range(leads)}
    signals["EEG 0"][540 * EPOCH :] *= 2.3
    assert kinds(analyse_rebuilt(signals, stages)) == ["leads_drift_apart"] * is_doubtful


@pytest.mark.parametrize(("gain", "stays"), [(1.3, True), (1.6, False)])
def test_a_fault_counts_against_a_lead_only_if_the_sound_leads_differ_from_it(gain, stays):
    signals, stages = rebuilt("SC4001E0")
    front, rows = 3 * signals["EEG Fpz-Cz"], slice(540 * EPOCH, 660 * EPOCH)
    # The small lead rises far above its own level, to about the power of the large one.
    small = front / 5
    small[rows] = gain * front[rows]
    result = analyse_rebuilt({"Fz": front, "Oz": small}, stages)
    assert (quality(result).averaged == ("Fz", "Oz")) == quality(result).is_doubtful == stays


@pytest.mark.parametrize(("share_of_eeg", "stays"), [(0.05, False), (0.6, True)])
def test_a_lead_must_follow_the_stages(share_of_eeg, stays):
    signals, stages = rebuilt("SC4001E0")
    front = signals["EEG Fpz-Cz"]
    result = analyse_rebuilt(
        {"Fz": front, "Oz": share_of_eeg * front + loose(len(stages), 30)}, stages
    )
    assert ("Oz" in quality(result).averaged) == stays
