"""The windows, counts and exceptions in docs/signal.md, on leads whose power is known.

Epochs count from 0 here. The night has 350 epochs of sleep, so that a fifth of it is 70:

    W 0-9, N1 10-19, N2 20-259, N3 260-299, R 300-359, W 360-369
"""

from dataclasses import replace

import numpy as np
import pytest

from rebuilt_eeg import EPOCH, RATE, analyse_rebuilt
from support import expand
from ultradian.analysis.review import Review
from ultradian.marks import Mark, Marks

STAGES = np.array(expand("W*10 N1*10 N2*240 N3*40 R*60 W*10"))
SLOW_UV2 = {"W": 50, "N1": 50, "N2": 200, "N3": 1000, "R": 50}
LABELS = ("C3", "C4", "F3", "F4", "O1", "O2", "P3", "P4", "Cz")
# These 75 epochs of N2 are over a fifth of the sleep, but too scattered to move a median.
SCATTERED = range(25, 250, 3)


def lead(*changes, stages=STAGES):
    """Return three sines. Each change is a band, some epochs, and a factor for their power."""
    power = {
        "slow": np.array([SLOW_UV2[stage] for stage in stages], float),
        "alpha": np.full(len(stages), 20.0),
        "fast": np.full(len(stages), 2.0),
    }
    for band, epochs, factor in changes:
        power[band][epochs] *= factor
    waves = np.sin(2 * np.pi * np.outer([1.3, 9.7, 24.9], np.arange(EPOCH) / RATE))
    return np.sqrt(2 * np.transpose(list(power.values()))) @ waves


def night(*leads, stages=STAGES, **options):
    signals = {label: signal.ravel() for label, signal in zip(LABELS, leads, strict=False)}
    return analyse_rebuilt(signals, list(stages), channels=list(signals), **options)


def spoilt(result):
    """Return the epochs that have artefact in C3."""
    return np.flatnonzero(result.artefacts[:, 0]).tolist()


def averaged(result):
    return result._analysis.quality.averaged


def is_warned(result, words):
    return words in " ".join(result.warnings)


@pytest.mark.parametrize("band", ["slow", "fast"])
@pytest.mark.parametrize(("count", "is_burst"), [(7, True), (8, False)])
def test_the_narrow_window_has_fifteen_epochs(band, count, is_burst):
    epochs = range(100, 100 + count)
    assert spoilt(night(lead((band, epochs, 5)))) == (list(epochs) if is_burst else [])


@pytest.mark.parametrize("band", ["slow", "fast"])
@pytest.mark.parametrize(("count", "is_burst"), [(29, True), (31, False)])
def test_the_wide_window_has_sixty_epochs(band, count, is_burst):
    result = night(lead((band, range(100, 100 + count), 9)))
    assert (115 in spoilt(result)) == is_burst


@pytest.mark.parametrize("weak_start", [94, 100], ids=["before", "after"])
@pytest.mark.parametrize(("count", "is_tested_again"), [(2, False), (3, True)])
def test_the_epochs_beside_a_burst_of_three_are_tested_without_it(
    weak_start, count, is_tested_again
):
    # With the strong epochs, the six weak ones are most of their window. Alone they are not.
    weak = range(weak_start, weak_start + 6)
    strong = range(100, 100 + count) if weak_start < 100 else range(100 - count, 100)
    result = night(lead(("slow", strong, 50), ("slow", weak, 5)))
    assert spoilt(result) == sorted([*strong, *(weak if is_tested_again else ())])


@pytest.mark.parametrize("band", ["slow", "fast"])
@pytest.mark.parametrize(
    ("ratio", "is_shared"), [(1 / 2.1, False), (1 / 1.9, True), (1.9, True), (2.1, False)]
)
def test_artefact_within_twice_the_power_of_a_sound_lead_is_not_held_against_a_lead(
    band, ratio, is_shared
):
    # The artefact is a burst in C3 alone, where it has `ratio` times the power that it has in C4.
    c4 = np.sqrt(2 / ratio) * lead((band, SCATTERED, 3))
    result = night(lead((band, SCATTERED, 6)), c4)
    assert spoilt(result) == list(SCATTERED)
    assert averaged(result) == (("C3", "C4") if is_shared else ("C4",))
    assert result.period_table()[0]["power_epochs"] == (280 - 75 if is_shared else 280)


@pytest.mark.parametrize(("count", "is_too_many"), [(70, False), (71, True)])
def test_a_lead_may_lose_exactly_a_fifth_of_the_sleep(count, is_too_many):
    popping = lead(("fast", SCATTERED[:count], 6))
    assert averaged(night(popping, lead())) == (("C4",) if is_too_many else ("C3", "C4"))
    assert is_warned(night(popping), "C3 has artefact in 20%") == is_too_many


@pytest.mark.parametrize(("popping", "kept"), [(2, ("F3", "F4")), (3, LABELS[:4])])
def test_an_epoch_that_is_spoilt_in_over_half_of_the_leads_counts_against_none(popping, kept):
    leads = [lead(("fast", SCATTERED, 6))] * popping + [lead()] * (4 - popping)
    assert averaged(night(*leads)) == kept


def test_the_lead_with_the_most_bursts_leaves_first_and_no_more_leave_than_must():
    leads = (lead(("fast", SCATTERED[:30], 6)), lead(("fast", SCATTERED[30:], 6)), lead())
    assert averaged(night(*leads)) == ("C3", "F3")


@pytest.mark.parametrize(("count", "stays"), [(20, True), (21, False)])
def test_in_a_short_sleep_a_lead_may_be_out_for_a_fifth_of_it(count, stays):
    result = night(lead(), lead(), bad=[(40, count, ["C3"])], lights_on=110)
    assert averaged(result) == (("C3", "C4") if stays else ("C4",))
    words = "C3 is annotated as bad for 10.5 min within epochs 41 to 61"
    assert is_warned(result, words) != stays


def test_time_in_which_all_leads_are_out_counts_against_none():
    result = night(lead(), lead(), bad=[(100, 50, [])])
    assert averaged(result) == ("C3", "C4")
    assert is_warned(result, "All leads have lasting artefact in 25 min")


def test_a_recording_without_sleep_is_judged_by_all_its_epochs():
    stages = ["W"] * 40
    quality = night(lead(("fast", [20], 6), stages=stages), stages=stages)._analysis.quality
    assert (quality.averaged, quality.left_out_pct) == (("C3",), 2.5)


@pytest.mark.parametrize("band", ["slow", "fast"])
@pytest.mark.parametrize(("count", "is_out"), [(15, False), (16, True)])
def test_a_lead_is_out_if_its_power_is_too_small_for_most_of_31_epochs(band, count, is_out):
    epochs = range(100, 100 + count)
    assert spoilt(night(lead((band, epochs, 1 / 11)))) == (list(epochs) if is_out else [])


@pytest.mark.parametrize(
    ("stage", "factor", "is_out"),
    [("R", 1 / 100, False), ("N3", 20, False), ("N3", 1 / 9, False), ("N3", 1 / 11, True)],
)
def test_rem_has_no_lower_limit_and_deep_sleep_only_a_tenth_of_its_own_median(
    stage, factor, is_out
):
    epochs = np.flatnonzero(stage == STAGES)
    changed = epochs[-18:] if factor < 1 else epochs
    assert (changed[-2] in spoilt(night(lead(("slow", changed, factor))))) == is_out


@pytest.mark.parametrize(
    ("quiet_epochs", "is_doubtful"),
    [(range(300, 315), False), (range(300, 320), True), (STAGES == "W", False)],
    ids=["4% of the sleep", "6% of the sleep", "wake"],
)
def test_the_quiet_level_is_the_fifth_percentile_of_sleep(quiet_epochs, is_doubtful):
    result = night(lead(("slow", quiet_epochs, 1 / 20)))
    assert is_warned(result, "All leads seem to share slow artefact") == is_doubtful


@pytest.mark.parametrize(("count", "is_doubtful"), [(20, False), (21, True)])
def test_slow_artefact_in_over_a_tenth_of_rem_and_n1_is_a_doubt(count, is_doubtful):
    stages = expand("N1*10 N2*60 N3*30 R*190")
    result = night(lead(("slow", range(150, 150 + count), 10.5), stages=stages), stages=stages)
    assert is_warned(result, "All leads seem to share slow artefact") == is_doubtful


@pytest.mark.parametrize(
    ("leads", "count", "is_doubtful"), [(2, 15, False), (8, 16, True), (9, 16, False)]
)
def test_up_to_eight_leads_are_tested_for_a_drift_over_most_of_31_epochs(leads, count, is_doubtful):
    result = night(lead(("slow", range(100, 100 + count), 1 / 5)), *[lead()] * (leads - 1))
    assert is_warned(result, "over that of C3 is 5 times as high as usual") == is_doubtful


@pytest.mark.parametrize("sign", [1, -1], ids=["highest", "lowest"])
def test_an_epoch_is_clipped_at_either_extreme(sign):
    signal = lead()
    signal[320, :100] = sign * 1.1 * abs(signal[320]).max()
    assert spoilt(night(signal)) == [320]


def test_a_round_peak_that_dwells_on_one_step_of_the_converter_is_not_clipped():
    signal = lead()
    # Each peak has a few samples on its last step, and more on the steps just below.
    signal[320] = np.round(100 * np.sin(2 * np.pi * 0.6 * np.arange(EPOCH) / RATE)) / 5
    assert spoilt(night(signal)) == []


@pytest.mark.parametrize(("correlation", "follows"), [(0.18, False), (0.22, True)])
def test_a_lead_follows_the_stages_from_a_correlation_of_a_fifth(correlation, follows):
    stages = np.array(expand("N1*40 N2*40 N3*40"))
    depth = np.repeat([0, 1, 2], 40)
    # This scatter is uncorrelated with the depth, and like it has a variance of 2 / 3.
    scatter = np.tile([-1, 1], 60) * np.sqrt(2 / 3)
    level = correlation * depth + np.sqrt(1 - correlation**2) * scatter
    factors = 200 * np.exp(level / 2) / [SLOW_UV2[stage] for stage in stages]
    doubted = lead(("slow", slice(None), factors), stages=stages)
    result = night(doubted, lead(stages=stages), stages=stages)
    assert averaged(result) == (("C3", "C4") if follows else ("C4",))


def test_a_fault_that_lasts_over_half_of_the_night_is_not_taken_for_the_sound_part():
    result = night(lead(("slow", range(220), 1 / 20), ("fast", range(220), 1 / 20)))
    assert (100 in spoilt(result), 240 in spoilt(result)) == (True, False)


def test_wake_gets_the_verdict_of_the_nearest_epoch_that_was_tested():
    stages = np.array(expand("N1*20 N2*20 W*10 N2*100 N3*40"))
    result = night(lead(("fast", range(40), 1 / 11), stages=stages), stages=stages)
    assert spoilt(result) == list(range(45))


def reviewed(result, *stretches, left_out=()):
    analysis = result._analysis
    marks = Marks(tuple(analysis.night.signal_digests), stretches, left_out)
    return replace(analysis, review=Review(marks=(marks,)))


def mark(epoch, is_artefact, channel=None):
    return Mark(30 * epoch, 30 * (epoch + 1), is_artefact, channel)


def test_a_reviewers_marks_add_and_clear_artefact_in_their_own_epochs_and_channels():
    signal = lead(("slow", [50, 60], 50))
    signal[[70, 80]] = 0
    marks = (
        *(mark(30, True), mark(40, True, "C4"), mark(50, False)),
        # Only the second of these names the dead lead, as it must to bring it back.
        *(mark(70, False), mark(80, False, "C3")),
    )
    analysis = reviewed(night(signal, lead()), *marks)
    causes = analysis.artefacts.cause_names()
    assert {epoch: list(row) for epoch, row in enumerate(causes) if any(row)} == {
        30: ["reviewer", "reviewer"],
        40: ["", "reviewer"],
        60: ["slow", ""],
        70: ["dead", ""],
    }
    assert analysis.quality.left_out_pct == pytest.approx(100 * 4 / 350, abs=1e-4)


def test_a_lead_that_the_reviewer_leaves_out_is_not_in_the_mean():
    analysis = reviewed(night(lead(), 2 * lead()), left_out=("C3",))
    assert analysis.quality.averaged == ("C4",)
    assert analysis.bands.slow_waves()[100] == pytest.approx(4 * 200, rel=1e-3)
