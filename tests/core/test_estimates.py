"""Our own estimate of where a REM period was skipped."""

from itertools import pairwise
from statistics import fmean

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.test_rules import every_method, nights
from fit_split_model import FITTED_MASKS, fit, left_out_trials, thirds_by_confidence
from hidden_rem import hidden_rem_cases
from support import LONG, batch, conformance_nights, expand, rows, shared, summary, write_stages
from ultradian import analyse
from ultradian.rules.boundary_model import FITTED


@pytest.fixture(scope="module")
def cases():
    return hidden_rem_cases(shared("conformance/nights.jsonl"))


def estimated(runs, **settings):
    return [(e.epoch, e.reason) for e in analyse(expand(runs), **settings).estimates]


def test_the_script_gives_the_weights_in_the_source(cases):
    model = fit(cases)
    assert model.weights == pytest.approx(FITTED.weights, abs=0.02)
    assert model.confidence_power == pytest.approx(FITTED.confidence_power, abs=0.02)


def test_it_finds_hidden_rem_in_cohorts_it_has_not_seen_and_knows_how_sure_it_is(cases):
    trials = left_out_trials(cases)
    for mask, count, least in (("as N2", 243, 0.86), ("removed", 209, 0.75), ("as N1", 243, 0.86)):
        hits = [trial.is_hit for trial in trials if trial.case.mask == mask]
        assert len(hits) == count
        assert fmean(hits) >= least
    for confidence, hits in thirds_by_confidence(
        [t for t in trials if t.case.mask in FITTED_MASKS]
    ):
        assert confidence == pytest.approx(hits, abs=0.07)


def test_a_real_night_without_a_candidate_is_split_at_its_awakening(out):
    assert batch(shared("samples/nights/ucddb018.edf"), "-o", out, "--no-spectrogram") == 0
    facts = summary(out, "ucddb018")
    assert (facts["split_candidates"], facts["review"]["state"]) == ([], "needs_review")
    (estimate,) = facts["split_estimates"]
    assert (estimate["epoch"], estimate["reason"]) == (407, "W for 2.5 min")


@pytest.mark.parametrize(
    ("middle", "expected"),
    [
        ("N2*10 W*2 N2*40", (163, "W for 1 min")),
        ("N2*10 R*2 N2*6 W*2 N2*32", (163, "R for 1 min")),
        ("N2*10 N1*3 N2*39", (161, "N1 for 1.5 min")),
    ],
)
def test_it_lands_where_a_reviewer_would(middle, expected):
    before = "N2*40 R*10 N2*40 N3*60"
    assert estimated(
        f"{before} {middle} N3*40 N2*60 R*20", method="sleepcycles", max_nrem_minutes=110
    ) == [expected]


def test_a_far_awakening_does_not_draw_it_away():
    ((epoch, _),) = estimated("N2*40 W*4 N2*20 N3*80 N2*50 N3*60 N2*40 R*20")
    assert 145 <= epoch <= 175


def test_brief_rem_counts_when_it_is_off_centre_but_not_when_it_is_at_the_edge():
    assert estimated("R*10 N2*100 R*4 N2*170 R*20") == [(115, "R for 2 min")]
    ((epoch, _),) = estimated("R*10 N2*34 R*4 N2*236 R*20")
    assert 130 <= epoch <= 180


def test_very_long_sleep_is_cut_into_parts_of_a_cycles_length():
    result = analyse(expand("N2*600"), split="estimated")
    assert [period.duration_min for period in result.periods] == pytest.approx([100] * 3, abs=8)
    assert result.estimates[1].confidence < result.estimates[0].confidence
    assert len(estimated("N2*478")) <= 2


@every_method
@given(nights, st.sampled_from([0, 15, 25]))
def test_no_part_is_short_and_none_that_can_be_split_stays_over_long(method, stages, short):
    settings = {"max_nrem_minutes": 60, "short_part_minutes": short, "epoch_seconds": 30}
    result = analyse(stages, method=method, split="estimated", **settings)
    assert result.splits == tuple(estimate.epoch for estimate in result.estimates)
    assert all(0 <= e.confidence < 1 and e.reason for e in result.estimates)
    for period in result.periods:
        own = result.stages[period.first_epoch - 1 : period.last_epoch]
        assert not period.from_split or period.duration_min >= short
        assert period.kind == "REMP" or sum(stage[0] == "N" for stage in own) <= 120


@pytest.mark.parametrize("parts", [2, 6, 30])
def test_the_epoch_length_hardly_matters(parts):
    (usual,) = analyse(expand(LONG)).estimates
    finer = [stage for stage in expand(LONG) for _ in range(parts)]
    (estimate,) = analyse(finer, epoch_seconds=30 / parts).estimates
    assert (estimate.epoch - 1) / parts == pytest.approx(usual.epoch - 1, abs=1)
    assert estimate.reason == usual.reason
    assert estimate.confidence == pytest.approx(usual.confidence, abs=0.02)


def test_the_suggestion_makes_no_short_part_but_is_still_listed():
    (night,) = (n for n in conformance_nights() if n["night"] == "boas_004")
    result = analyse(expand(night["stages"]), split="suggested")
    (short,) = (c for c in result.candidates if c.suggested and c.minutes_before == 9.5)
    assert short.epoch not in result.splits
    assert short.epoch in analyse(result.stages, split="suggested", short_part_minutes=9.5).splits
    assert short.epoch in analyse(result.stages, split="first").splits


@pytest.mark.parametrize(("method", "state"), [("ssave", "needs_review"), ("snooz", "clear")])
def test_an_over_long_period_awaits_review_unless_there_is_no_split_rule(
    tmp_path, out, method, state
):
    assert (
        batch(write_stages(tmp_path / "n.txt", "N2*260 R*10"), "-o", out, "--method", method) == 0
    )
    (row,) = rows(out / "cohort_nights.tsv")
    assert (row["state"], row["candidates"], row["estimates"]) == (state, "0", "1")


@pytest.mark.parametrize(("split", "by"), [("estimated",) * 2, ("first",) * 2, ("200", "given")])
def test_the_tables_count_each_kind_and_say_who_split(tmp_path, out, split, by):
    assert batch(write_stages(tmp_path / "n.txt", LONG), "-o", out, "--split", split) == 0
    table = rows(out / "cohort_periods.tsv")
    assert [f"{r['period']} {r['kind']} {r['number_in_kind']} {r['split_by']}" for r in table] == [
        *(f"1 NREMP 1 {by}", f"2 NREMP 2 {by}", "3 REMP 1 NA", "4 NREMP 3 NA", "5 REMP 2 NA")
    ]
    assert rows(out / "cohort_nights.tsv")[0]["split_by"] == summary(out, "n")["split_by"] == by
    numbers = [row["number_in_kind"] for row in rows(out / "n_listing.tsv")]
    assert [b for a, b in pairwise(numbers) if a != b] == ["1", "2", "1", "3", "2", "NA"]
