"""The rules and settings that the conformance nights do not reach."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import LONG, expand, spans
from ultradian import UltradianError, analyse
from ultradian.hypnogram import STAGES
from ultradian.rules.methods import METHODS
from ultradian.rules.periods import Period, deciles

N, R = "NREMP", "REMP"
lengths = st.one_of(st.integers(1, 12), st.sampled_from([9, 10, 24, 29, 30, 31, 60, 130]))
nights = st.lists(st.tuples(st.sampled_from(STAGES), lengths), min_size=1, max_size=30).map(
    lambda runs: [stage for stage, length in runs for _ in range(length)]
)
every_method = pytest.mark.parametrize("method", METHODS)


@pytest.mark.parametrize(
    ("runs", "settings", "expected"),
    [
        ("N2*28 W*4 R*10", {}, [(N, 1, 32), (R, 33, 42)]),
        ("N2*28 W*4 R*10", {"wake_counts_toward_minimum": False}, [(R, 33, 42)]),
        ("N2*40 W*6 N2*40", {"wake_break_minutes": 3}, [(N, 1, 40), (N, 47, 86)]),
        ("N2*40 ?*6 N2*40", {}, [(N, 1, 86)]),
        (
            "N2*40 ?*6 N2*40",
            {"unscored_break_minutes": 3, "wake_break_minutes": 3},
            [(N, 1, 40), (N, 47, 86)],
        ),
        ("N2*20 R*10", {"min_nrem_minutes": 10}, [(N, 1, 20), (R, 21, 30)]),
        ("R*1 N2*40 R*4", {"min_rem_minutes": 2}, [(R, 1, 1), (N, 2, 41), (R, 42, 45)]),
    ],
)
def test_ssave_settings(runs, settings, expected):
    assert spans(analyse(expand(runs), **settings)) == expected


@pytest.mark.parametrize(
    ("runs", "settings", "expected"),
    [
        (
            "N2*40 R*5 N2*20 R*5",
            {"dur_ends_REMP": 10},
            [(N, 1, 40), (R, 41, 45), (N, 46, 65), (R, 66, 70)],
        ),
        ("N1*9 N2*40 R*5", {"sleep_stages": "N2, N3, R"}, [(N, 10, 49), (R, 50, 54)]),
        ("N2*40 R*5 W*5 N2*9", {"mv_end_REMP": 1}, [(N, 1, 40), (R, 41, 50), (N, 51, 59)]),
        ("N2*40 R*2 N2*40 R*9", {"REM_min_len_first": 2}, [(N, 43, 82), (R, 83, 91)]),
        ("N2*40 R*9 N2*40 R*2", {"REM_min_len_last": 2}, [(N, 1, 40), (R, 41, 91)]),
        (
            "N2*9 R*9 N2*40 R*9",
            {"NREM_min_len_first": 15, "Include_SOREMP": 0},
            [(N, 19, 58), (R, 59, 67)],
        ),
        ("N2*40 R*9 N2*40", {"Include_last_incompl": 0}, [(N, 1, 40), (R, 41, 49)]),
        (
            "N2*40 R*9 N2*40 R*9 N2*4",
            {"NREM_min_len_val_last": 5, "Include_last_incompl": 0},
            [(N, 1, 40), (R, 41, 49)],
        ),
        (
            "N2*40 R*9 W*30 N2*4 R*9 N2*40",
            {"Include_all_incompl": 0},
            [(N, 1, 40), (R, 41, 49), (N, 93, 132)],
        ),
    ],
)
def test_snooz_settings_under_snoozs_names(runs, settings, expected):
    assert spans(analyse(expand(runs), method="snooz", **settings)) == expected


@pytest.mark.parametrize(
    ("runs", "method", "warning"),
    [
        ("W*1", "ssave", "no sleep"),
        ("N2*1", "sleepcycles", "No stretch of sleep"),
        ("N2*60", "snooz", "no REM"),
        ("N2*40 ?*3 R*10", "sleepcycles", "1.5 min of unscored"),
        ("R*4 N2*40 R*10", "sleepcycles", "Sleep-onset REM"),
        ("R*4 N2*40 R*10", "snooz", "Sleep-onset REM"),
        ("N2*40 R*10 W*40 R*10", "snooz", "Two REM periods in a row"),
        ("N2*40 R*10 N2*40 R*2 N2*40", "feinberg", "absorbed"),
    ],
)
def test_odd_nights_are_results_with_a_warning(runs, method, warning):
    assert warning in " ".join(analyse(expand(runs), method=method).warnings)


def test_an_over_long_period_with_neither_candidate_nor_estimate_is_a_warning():
    result = analyse(expand("N2*241 R*10"), short_part_minutes=61)
    assert (result.estimates, "no split candidate" in result.warnings[0]) == ((), True)


def test_sleepcycles_completeness_and_a_rem_period_without_cycle():
    periods = analyse(expand("R*4 N2*40 R*10 N2*9"), method="sleepcycles").periods
    assert [(p.cycle, p.complete) for p in periods] == [(None, True), (1, True), (1, False)]
    assert analyse(expand("N2*40 R*10 N2*10"), method="sleepcycles").periods[-1].complete


@every_method
@pytest.mark.parametrize(
    ("rule", "epochs"), [("arousal", [135, 195]), ("lightening", [231]), ("none", [])]
)
def test_any_split_rule_works_on_any_method(method, rule, epochs):
    result = analyse(expand(LONG), method=method, split_rule=rule)
    assert [candidate.epoch for candidate in result.candidates] == epochs


@pytest.mark.parametrize(
    ("settings", "epochs"),
    [
        ({"arousal_wake_minutes": 2}, [195]),
        ({"arousal_n1_minutes": 4}, [135]),
        ({"arousal_margin_minutes": 61}, [195]),
        ({"max_nrem_minutes": 158}, []),
        ({"split_rule": "lightening", "lightening_minutes": 60.5}, []),
    ],
)
def test_candidate_thresholds(settings, epochs):
    assert [c.epoch for c in analyse(expand(LONG), **settings).candidates] == epochs


def test_candidates_give_their_reason_and_the_most_even_is_suggested():
    assert [tuple(vars(c).values()) for c in analyse(expand(LONG)).candidates] == [
        (135, "W for 2 min", 62, 98, False),
        (195, "N1 for 4 min", 92, 68, True),
    ]
    assert analyse(expand(LONG), split="first").splits == (135,)
    assert analyse(expand(LONG), split="suggested").splits == (195,)


def test_repeated_splits_make_cycles_without_rem():
    result = analyse(expand(LONG), method="sleepcycles", split=[20, 200])
    assert [(p.kind, p.first_epoch, p.cycle, p.from_split) for p in result.periods[:5]] == [
        (N, 11, 1, True),
        (N, 20, 2, True),
        (N, 200, 3, True),
        (R, 331, 3, False),
        (N, 361, 4, False),
    ]
    assert result.warnings == ("A split leaves NREMP 1 (4.5 min) under 15 min.",)


@pytest.mark.parametrize("epoch", [5, 11, 340, 9999])
def test_a_split_outside_a_nrem_period_is_refused_with_the_valid_epochs(epoch):
    with pytest.raises(UltradianError, match="12-330, 362-440"):
        analyse(expand(LONG), split=epoch)


def test_deciles():
    def of_length(n):
        return deciles(Period(1, N, None, 5, 4 + n, 0, None, False))

    assert of_length(9) == [1] * 9
    assert of_length(13) == [1, 1, 2, 3, 4, 4, 5, 6, 7, 7, 8, 9, 10]


@every_method
@given(nights, st.sampled_from(["arousal", "lightening"]))
def test_periods_are_ordered_and_never_overlap(method, stages, rule):
    result = analyse(stages, method=method, split_rule=rule, split="first", epoch_seconds=30)
    assert all(1 <= p.first_epoch <= p.last_epoch <= len(stages) for p in result.periods)
    assert all(a.last_epoch < b.first_epoch for a, b in pairwise(result.periods))
    assert [p.number for p in result.periods] == list(range(1, len(result.periods) + 1))
    assert set(result.splits) <= {p.first_epoch for p in result.periods}


@every_method
@given(nights, st.data())
def test_a_split_changes_only_its_period_and_the_numbering(method, stages, data):
    stages = stages + expand("R*10 N2*40")
    before = analyse(stages, method=method, epoch_seconds=30).periods
    cut = data.draw(st.sampled_from([p for p in before if p.kind == N and p.duration_min > 0.5]))
    epoch = data.draw(st.integers(cut.first_epoch + 1, cut.last_epoch))
    after = list(analyse(stages, method=method, split=epoch, epoch_seconds=30).periods)
    first, second = after.pop(cut.number - 1), after.pop(cut.number - 1)
    edges = (first.first_epoch, first.last_epoch, second.first_epoch, second.last_epoch)
    assert edges == (cut.first_epoch, epoch - 1, epoch, cut.last_epoch)
    for old, new in zip([p for p in before if p is not cut], after, strict=True):
        later = old.number > cut.number
        renumbered = {"number": old.number + later, "cycle": old.cycle and old.cycle + later}
        renumbered["number_in_kind"] = old.number_in_kind + (later and old.kind == N)
        assert vars(new) == vars(old) | renumbered


@every_method
@given(nights, st.sampled_from(["arousal", "lightening"]))
def test_the_epoch_length_does_not_change_the_times(method, stages, rule):
    def times(parts):
        finer = [stage for stage in stages for _ in range(parts)]
        result = analyse(finer, method=method, split_rule=rule, epoch_seconds=30 / parts)
        periods = [
            (p.kind, (p.first_epoch - 1) / parts, p.duration_min, p.cycle, p.complete)
            for p in result.periods
        ]
        return periods, [((c.epoch - 1) / parts, c.suggested) for c in result.candidates]

    assert times(1) == times(2) == times(3)


@every_method
@given(st.lists(st.sampled_from(STAGES), min_size=1, max_size=40), st.sampled_from([0, 0.5, 2]))
def test_no_sequence_of_stages_raises_at_any_thresholds(method, stages, minutes):
    thresholds = {name: minutes for name in vars(METHODS[method].defaults) if "minutes" in name}
    result = analyse(stages, method=method, split_rule="arousal", split="suggested", **thresholds)
    assert sum(period.duration_min for period in result.periods) <= len(stages) / 2
