"""The rules of docs/signal.md, on generated leads whose power is known in every epoch.

These tests need no outside data. Epochs count from 0 here, and the night is `PLAIN`:

    W 0-9, N1 10-13, N2 14-49, N3 50-99, N2 100-119, R 120-139, W 140,
    N1 141-143, N2 144-203, N3 204-223, N2 224-239, R 240-269, W 270-279
"""

import numpy as np
import pytest

from rebuilt_eeg import EPOCH, RATE, analyse_rebuilt, nrem_swa
from support import PLAIN, expand, rows, summary

STAGES = np.array(expand(PLAIN))
SLEEP = np.flatnonzero(STAGES != "W")
SLOW_UV2 = {"W": 50, "N1": 50, "N2": 200, "N3": 1000, "R": 50}
ALPHA_UV2 = 20
FAST_UV2 = 2
# The first NREM period has 56 epochs of N2 and 50 of N3, and the second has 76 and 20.
CLEAN_SWA = np.array([(56 * 200 + 50 * 1000) / 106, (76 * 200 + 20 * 1000) / 96])
BOTH = ("C3", "C4")


def lead(epochs=slice(None), slow=1, fast=1):
    """Return three sines and faint noise, with the power in `epochs` multiplied by the factors."""
    slow_uv2 = np.array([SLOW_UV2[stage] for stage in STAGES], float)
    slow_uv2[epochs] *= slow
    fast_uv2 = np.full(len(STAGES), FAST_UV2, float)
    fast_uv2[epochs] *= fast
    time = np.arange(EPOCH) / RATE
    signal = np.random.default_rng(0).normal(0, 0.01, (len(STAGES), EPOCH))
    for hz, power in ((1.3, slow_uv2), (9.7, ALPHA_UV2), (24.9, fast_uv2)):
        signal += np.outer(np.sqrt(2 * power), np.sin(2 * np.pi * hz * time))
    return signal


def flat(epochs):
    signal = lead()
    signal[epochs] = 0
    return signal


def clipped(epochs, share):
    """Return a lead that stays at its highest value for this share of each of the epochs."""
    signal = lead()
    signal[epochs, : round(share * EPOCH)] = 1.1 * signal[epochs].max()
    return signal


def night(*leads, stages=STAGES, **options):
    """Analyse the leads as C3 and, if there are two, C4."""
    signals = {label: signal.ravel() for label, signal in zip(BOTH, leads, strict=False)}
    return analyse_rebuilt(signals, stages.tolist(), **options)


def causes(result):
    """Return why each epoch of C3 is left out, for those that are."""
    names = result._analysis.artefacts.cause_names()[:, 0]
    return {epoch: str(name) for epoch, name in enumerate(names) if name}


def averaged(result):
    return result._analysis.quality.averaged


def doubts(result):
    return [doubt.kind for doubt in result._analysis.quality.doubts]


def near(expected):
    return pytest.approx(expected, rel=1e-3)


def test_a_clean_night_keeps_every_epoch_and_gives_the_mean_of_its_leads():
    result = night(lead(), 2 * lead())
    assert not result.artefacts.any()
    assert (averaged(result), doubts(result)) == (BOTH, [])
    assert nrem_swa(result) == near(CLEAN_SWA * (1 + 4) / 2)


@pytest.mark.parametrize("band", ["slow", "fast"])
@pytest.mark.parametrize(("factor", "is_burst"), [(3.8, False), (4.2, True)])
def test_a_burst_has_over_four_times_the_power_of_its_neighbours(band, factor, is_burst):
    result = night(lead([170], **{band: factor}))
    assert causes(result) == ({170: band} if is_burst else {})


@pytest.mark.parametrize(("factor", "is_burst"), [(7.6, False), (8.4, True)])
def test_a_burst_that_is_its_own_median_needs_eight_times_the_power(factor, is_burst):
    epochs = range(165, 175)
    result = night(lead(epochs, slow=factor))
    assert causes(result) == (dict.fromkeys(epochs, "slow") if is_burst else {})


@pytest.mark.parametrize(
    ("epoch", "added_uv2", "is_burst"), [(130, 430, False), (130, 470, True), (5, 170, True)]
)
def test_sleep_but_not_wake_is_allowed_some_k_complexes(epoch, added_uv2, is_burst):
    result = night(lead([epoch], slow=1 + added_uv2 / 50))
    assert causes(result) == ({epoch: "slow"} if is_burst else {})


@pytest.mark.parametrize(("stage", "is_burst"), [("N2", False), ("N1", True)])
def test_an_epoch_amid_deep_sleep_may_have_its_slow_waves_if_it_is_n2(stage, is_burst):
    stages = STAGES.copy()
    stages[75] = stage
    assert causes(night(lead(), stages=stages)) == ({75: "slow"} if is_burst else {})


def test_a_burst_in_one_lead_takes_the_epoch_from_the_mean_of_both():
    result = night(lead([170], slow=50), 2 * lead())
    period = result.period_table()[2]
    assert np.argwhere(result.artefacts).tolist() == [[170, 0]]
    assert period["swa_uv2"] == near((75 * 200 + 20 * 1000) / 95 * (1 + 4) / 2)
    assert (period["power_epochs"], period["left_out_pct"]) == (95, near(100 / 96))


def test_a_burst_stays_in_the_mean_if_the_tests_are_off():
    result = night(lead([170], slow=50), exclude_artefacts=False)
    assert nrem_swa(result)[1] == near(CLEAN_SWA[1] + 49 * 200 / 96)


@pytest.mark.parametrize(("share", "is_clipped"), [(0.017, False), (0.023, True)])
def test_a_rem_epoch_is_left_out_if_over_two_percent_of_it_is_clipped(share, is_clipped):
    assert causes(night(clipped([130], share))) == ({130: "clipped"} if is_clipped else {})


@pytest.mark.parametrize(("share", "is_doubtful"), [(0.035, False), (0.048, True)])
def test_clipped_deep_sleep_is_kept_and_is_doubtful_over_three_percent(share, is_doubtful):
    # N3 has 73% of the slow power of N2 and N3, so the shares weigh 2.5% and 3.5%.
    result = night(clipped(STAGES == "N3", share))
    assert causes(result) == {}
    assert "That lowers SWA in the 70 that are N2 or N3" in " ".join(result.warnings)
    assert doubts(result) == ["heavy_clipping"] * is_doubtful


@pytest.mark.parametrize(("rms_uv", "is_dead"), [(1.9, True), (2.1, False)])
def test_an_epoch_under_two_microvolts_is_dead(rms_uv, is_dead):
    signal = lead()
    signal[130] *= rms_uv / signal[130].std()
    assert causes(night(signal)) == ({130: "dead"} if is_dead else {})


@pytest.mark.parametrize(("share", "is_loose"), [(0.23, False), (0.27, True)])
def test_a_lead_with_over_a_quarter_of_fast_power_is_loose(share, is_loose):
    others_uv2 = np.array([SLOW_UV2[stage] + ALPHA_UV2 for stage in STAGES])
    fast_uv2 = others_uv2 * share / (1 - share)
    result = night(lead(fast=fast_uv2 / FAST_UV2), lead())
    assert averaged(result) == (("C4",) if is_loose else BOTH)
    assert ("Channel C3 is loose all night" in " ".join(result.warnings)) == is_loose


@pytest.mark.parametrize("band", ["slow", "fast"])
@pytest.mark.parametrize(
    ("factor", "cause"), [(1 / 11, "dead"), (1 / 9, None), (9, None), (11, "loose")]
)
def test_a_lead_is_out_while_its_power_is_ten_times_off_its_level(band, factor, cause):
    result = night(lead(range(150, 200), **{band: factor}), lead())
    assert causes(result).get(175) == cause
    assert averaged(result) == (("C4",) if cause else BOTH)


def test_a_lead_that_ignores_the_stages_is_out_unless_all_do():
    upside_down = lead(STAGES == "N3", slow=1 / 25)
    result = night(upside_down, lead())
    assert (averaged(result), doubts(result)) == (("C4",), [])
    assert nrem_swa(result) == near(CLEAN_SWA)
    result = night(upside_down, upside_down)
    assert (averaged(result), doubts(result)) == (BOTH, ["unlike_sleep"])


@pytest.mark.parametrize("cause", ["dead", "annotation"])
@pytest.mark.parametrize(("count", "stays"), [(40, True), (41, False)])
def test_a_lead_that_is_out_for_over_twenty_minutes_leaves_the_set(cause, count, stays):
    epochs = range(150, 150 + count)
    if cause == "dead":
        result = night(flat(epochs), 2 * lead())
    else:
        result = night(lead(), 2 * lead(), bad=[(150, count, ["C3"])])
    assert causes(result) == dict.fromkeys(epochs, cause)
    assert (averaged(result), doubts(result)) == (BOTH if stays else ("C4",), [])
    without_those_epochs = np.array([CLEAN_SWA[0], (36 * 200 + 20 * 1000) / 56])
    assert nrem_swa(result) == near(without_those_epochs * 2.5 if stays else CLEAN_SWA * 4)


def test_only_the_time_between_the_lights_counts_against_a_lead():
    leads = (flat(range(220, 280)), lead())
    assert averaged(night(*leads)) == ("C4",)
    assert averaged(night(*leads, lights_on=240)) == BOTH


@pytest.mark.parametrize(("count", "is_too_many"), [(51, False), (52, True)])
def test_bursts_in_over_a_fifth_of_the_sleep_drop_a_lead_or_raise_a_doubt(count, is_too_many):
    # A fifth of the 259 epochs of sleep is 51.8.
    popping = lead(SLEEP[::4][:count], fast=6)
    assert doubts(night(popping)) == ["much_artefact"] * is_too_many
    result = night(popping, lead())
    assert (averaged(result), doubts(result)) == (("C4",) if is_too_many else BOTH, [])


@pytest.mark.parametrize(("first", "is_given"), [(222, True), (219, False)])
def test_without_a_sound_lead_a_period_that_loses_over_a_fifth_has_no_power(first, is_given):
    # The second NREM period loses 18 or 21 of its 99 epochs. C4 is out for longer than C3.
    result = night(flat(range(first, 280)), 2 * flat(range(120)))
    assert (averaged(result), doubts(result)) == (("C3",), ["no_lead_sound_all_night"])
    second_swa = near((60 * 200 + 18 * 1000) / 78) if is_given else None
    assert nrem_swa(result) == [near(CLEAN_SWA[0]), second_swa]


@pytest.mark.parametrize(("factor", "is_doubtful"), [(9, False), (11, True)])
def test_slow_power_that_all_leads_share_in_rem_is_a_doubt(factor, is_doubtful):
    raised = lead(range(240, 270), slow=factor)
    assert doubts(night(raised, raised)) == ["shared_artefact_remains"] * is_doubtful
    assert "shared_artefact_remains" not in doubts(night(raised, lead()))


@pytest.mark.parametrize(("factor", "is_doubtful"), [(3.8, False), (4.2, True)])
def test_two_leads_that_drift_apart_fourfold_are_a_doubt(factor, is_doubtful):
    result = night(lead(range(150, 190), slow=factor), lead())
    assert (averaged(result), doubts(result)) == (BOTH, ["leads_drift_apart"] * is_doubtful)


def test_the_files_say_which_epochs_and_channels_are_left_out(out):
    result = night(lead([170], slow=50), flat(slice(None)), name="n")
    result.save(out)
    listing = rows(out / "n_listing.tsv")
    marked = {r["epoch"]: r["artefact_channels"] for r in listing if r["artefact"] == "TRUE"}
    assert marked == {"171": "C3"}
    with np.load(out / "n_spectrogram.npz") as arrays:
        assert arrays["artefact_cause"][169:171].tolist() == [["", "dead"], ["slow", "dead"]]
        assert arrays["averaged"].tolist() == [True, False]
    facts = summary(out, "n")
    assert (facts["channels_averaged"], facts["signal_doubtful"]) == (["C3"], False)
    assert facts["artefact_pct"] == near(100 / 259)


def on_the_forehead(signal, stages=STAGES):
    return analyse_rebuilt({"EEG Fpz-Cz": signal.ravel()}, list(stages))


def test_eye_movements_are_no_doubt_on_the_forehead_unless_they_go_on_in_n2():
    in_rem = lead(range(240, 270), slow=11)
    assert doubts(night(in_rem)) == ["shared_artefact_remains"]
    assert doubts(on_the_forehead(in_rem)) == []
    # A tenth of the 132 epochs of N2 is 13.2. Three times their power is 12 times that of R.
    for count, expected in ((13, []), (14, ["shared_artefact_remains"])):
        signal = in_rem.copy()
        signal[150 : 150 + count] = lead(slow=3)[150 : 150 + count]
        assert doubts(on_the_forehead(signal)) == expected


def test_a_lead_on_the_forehead_follows_the_stages_by_n2_and_n3_alone():
    rolling = lead(np.isin(STAGES, ["R", "N1"]), slow=30)
    assert doubts(on_the_forehead(lead(STAGES == "N3", slow=1 / 25))) == ["unlike_sleep"]
    stages = np.where(np.isin(STAGES, ["R"]), "N1", STAGES)
    assert "unlike_sleep" in doubts(night(rolling, stages=stages))
    assert "unlike_sleep" not in doubts(on_the_forehead(rolling, stages))


@pytest.mark.parametrize(("spread", "is_doubtful"), [(1.9, True), (2.1, False)])
def test_without_n3_a_lead_on_the_forehead_is_doubted_only_if_it_is_steady(spread, is_doubtful):
    power = np.array([SLOW_UV2[stage] for stage in STAGES])
    signal = lead(slow=200 / power * np.where(np.arange(len(STAGES)) % 2, spread, 1))
    result = on_the_forehead(signal, np.where(STAGES == "N3", "N2", STAGES))
    assert doubts(result) == ["unlike_sleep"] * is_doubtful
