"""The review's state, without a screen."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewing import finish_loading, split
from support import LONG, PLAIN, noise, write_edf, write_stages
from ultradian.errors import UltradianError
from ultradian.study.folder import OutputFolder
from ultradian.study.plan import plan
from ultradian.study.request import Request
from ultradian_tui.review.loading import load
from ultradian_tui.review.state import Refused, ReviewState
from ultradian_tui.review.view import Columns, View


def loads(review):
    return load(review.files, review.night_settings, 1, lambda _: None)


def verdict(review):
    decision = review.analysis.decision
    return decision.splits, decision.accepted, review.saved_review.flagged, review.saved_review.note


@pytest.fixture
def reviewer(tmp_path, out):
    write_stages(tmp_path / "in/a.txt", LONG)
    write_stages(tmp_path / "in/b.txt", PLAIN)

    def reviewer(night=0, **settings):
        request = Request(paths=(tmp_path / "in",), changes=tuple(settings.items()), resets=True)
        planned = plan(OutputFolder(out), request)
        review = ReviewState(OutputFolder(out), planned.settings, lambda job: None)
        review.set_nights(planned.found.nights)
        review.open(night)
        return finish_loading(review)

    return reviewer


def test_a_decision_is_on_disk_when_the_key_returns(reviewer):
    first = reviewer()
    split(first, 200)
    assert verdict(reviewer()) == ((200,), False, False, "")
    first.accept()
    assert reviewer().analysis.state == "accepted"
    split(first, 200)
    assert verdict(reviewer()) == ((), False, False, "")


def test_accepting_without_a_split_wins_over_a_policy(reviewer):
    assert reviewer(split="suggested").analysis.splits == (195,)
    reviewer().accept()
    assert reviewer(split="suggested").analysis.splits == ()


def test_everything_can_be_undone_and_redone_across_nights(reviewer):
    review = reviewer()
    split(review, 135)
    review.flag("odd")
    review.accept()
    review.open(1)
    finish_loading(review).change_reading({"lights_off": 20})
    review.change_settings({"method": "snooz"})
    for _ in range(3):
        review.undo()
    assert (review.files.name, verdict(review)) == ("a", ((135,), False, True, "odd"))
    assert (review.settings.method, reviewer(1).saved_review.reading) == ("ssave", {})
    review.undo()
    review.undo()
    assert reviewer().saved_review.decisions == ()
    with pytest.raises(Refused):
        review.undo()
    for _ in range(4):
        review.redo()
    assert (reviewer().analysis.state, reviewer(1).saved_review.reading) == (
        "accepted",
        {"lights_off": 20},
    )


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"method": "sleepcycles"}, "method ssave"),
        ({"min_rem_minutes": 4}, "min_rem_minutes=5"),
        ({"lights_on": 300}, "other lights"),
    ],
)
def test_a_stale_decision_is_not_applied_and_is_kept(reviewer, settings, reason):
    split(reviewer(), 135)
    other = reviewer(**settings)
    assert (other.analysis.state, other.analysis.splits) == ("stale", ())
    assert reason in other.analysis.stale_reason
    split(other, 200)
    assert (reviewer().analysis.splits, reviewer(**settings).analysis.splits) == ((135,), (200,))


def test_changed_stages_make_a_decision_stale_and_other_settings_do_not(reviewer, tmp_path):
    reviewer().accept()
    assert reviewer(swa_hz=(1, 4), figure=False).analysis.state == "accepted"
    write_stages(tmp_path / "in/a.txt", LONG.replace("N1*4 N2*36", "N1*5 N2*35"))
    assert reviewer().analysis.state == "stale"


def test_two_reviewers_of_one_night_keep_each_others_work(reviewer):
    first, second, third = reviewer(), reviewer(), reviewer()
    split(first, 135)
    first.flag("arousal")
    split(second, 195)
    third.flag("noisy")
    assert verdict(reviewer()) == ((135, 195), False, True, "arousal / noisy")
    with pytest.raises(Refused, match="Someone else"):
        first.accept()
    assert (first.analysis.splits, first.analysis.decision.accepted) == ((135, 195), False)
    assert (first.analysis.state, first.saved_review.note) == ("flagged", "arousal / noisy")
    second.undo()
    last = reviewer()
    last.accept()
    assert verdict(last) == ((135,), True, False, "arousal / noisy")


def test_a_refused_acceptance_changes_nothing_and_leaves_nothing_to_undo(reviewer):
    reviewer().accept()
    first, second = reviewer(), reviewer()
    split(first, 135)
    first.accept()
    for key in (second.accept, second.undo):
        with pytest.raises(Refused):
            key()
    assert verdict(reviewer()) == ((135,), True, False, "")


def test_a_night_edited_while_it_is_open_is_not_accepted_unseen(reviewer, tmp_path):
    review = reviewer()
    write_stages(tmp_path / "in/a.txt", PLAIN)
    with pytest.raises(Refused, match="just changed"):
        review.accept()
    assert finish_loading(review).analysis.state == "clear"


def test_a_decision_that_cannot_be_saved_is_not_shown_as_made(reviewer, out):
    review = reviewer()
    (out / "decisions").write_text("in the way")
    with pytest.raises(UltradianError, match="cannot be written"):
        split(review, 135)
    assert review.analysis.splits == ()


def test_a_late_result_never_lands_on_another_night_or_other_settings(reviewer):
    review = reviewer()
    review.change_settings({"epoch_seconds": 20})
    (late,) = loads(review)
    review.open(1)
    assert (review.receive(late), review.analysis) == (False, None)
    review.open(0)
    review.change_settings({"epoch_seconds": 15})
    assert (review.receive(late), review.analysis) == (False, None)


@pytest.mark.parametrize("filtered", [False, True])
def test_stages_come_before_the_signal_and_wait_for_it_only_under_filter(
    reviewer, tmp_path, filtered
):
    write_edf(tmp_path / "in/c.edf", {"C3": noise(280)}, PLAIN)
    review = reviewer(filter=filtered)
    review.open(2)
    early, late = loads(review)
    review.receive(early)
    assert (len(review.analysis.periods), review.loaded.coarse) == (4, None)
    assert review.provisional == filtered
    if filtered:
        with pytest.raises(Refused):
            review.accept()
    review.receive(late)
    review.accept()
    assert review.loaded.coarse.power.shape == (280, 112, 1)


def test_only_a_few_nights_stay_in_memory(reviewer, tmp_path):
    for number in range(30):
        write_stages(tmp_path / f"in/n{number}.txt", PLAIN)
    review = reviewer()
    for index in range(32):
        review.open(index)
        finish_loading(review)
    assert (len(review.cache), review.analysis.night.name) == (5, "n29")


@given(st.integers(0, 500), st.integers(1, 3000), st.integers(1, 250))
def test_every_epoch_in_view_has_a_column_that_shows_it(start, span, width):
    columns = Columns(start, span, width)
    assert (columns.starts[0], columns.stops[-1]) == (start, start + span)
    for index in range(start, start + span, 7):
        column = columns.first_showing(index)
        assert columns.starts[column] <= index < columns.stops[column]
    assert columns.first_showing(start - 1) is columns.first_showing(start + span) is None


@given(
    st.integers(1, 3000), st.lists(st.one_of(st.integers(-50, 3050), st.sampled_from([0.5, 2.0])))
)
def test_the_cursor_stays_in_view_and_the_view_in_the_night(epochs, steps):
    view = View(epochs, 0, 0, epochs)
    for step in steps:
        (view.zoom if isinstance(step, float) else view.move_to)(step)
        assert 0 <= view.start <= view.cursor < view.start + view.span <= epochs
