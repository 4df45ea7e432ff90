"""What is stored when two reviewers have changed one night, as docs/reviewing.md describes it.

Both began from the review `seen`. We made `ours` of it, and meanwhile they saved `theirs`.
"""

import pytest

from ultradian.analysis.merging import merge
from ultradian.analysis.review import Basis, Decision, Review
from ultradian.marks import Mark, Marks

BASIS = Basis("stages", 30, "ssave", {})


def proposed(*splits):
    return Review(decisions=(Decision(BASIS, splits),))


def accepted(*splits):
    return Review(decisions=(Decision(BASIS, splits, accepted=True),))


def marked(*onsets, left_out=()):
    stretches = tuple(Mark(onset, onset + 30, is_artefact=True) for onset in onsets)
    return Review(marks=(Marks(("signal",), stretches, left_out),))


def test_an_acceptance_that_we_withdrew_does_not_survive():
    assert merge(accepted(100), proposed(100), accepted(100, 200)) == proposed(100, 200)


def test_an_acceptance_that_they_withdrew_does_not_survive():
    assert merge(accepted(100), accepted(100, 200), proposed(100)) == proposed(100, 200)


@pytest.mark.parametrize(
    ("seen", "ours", "theirs", "merged"),
    [
        (proposed(100), accepted(100), proposed(100, 200), proposed(100, 200)),
        (proposed(100), proposed(100, 200), accepted(100), proposed(100, 200)),
        (proposed(), accepted(100), accepted(200), proposed(100, 200)),
        (proposed(), accepted(100, 200), proposed(200), accepted(100, 200)),
        (proposed(), proposed(200), accepted(100, 200), accepted(100, 200)),
        (accepted(), accepted(200), accepted(100, 200), accepted(100, 200)),
    ],
)
def test_an_acceptance_holds_only_if_its_reviewer_saw_the_merged_splits(seen, ours, theirs, merged):
    assert merge(seen, ours, theirs) == merged


def test_each_reviewers_added_and_removed_splits_count():
    merged = merge(proposed(100, 200, 300), proposed(200, 300, 400), proposed(50, 100, 300))
    assert merged == proposed(50, 300, 400)


def test_a_split_of_the_policy_that_one_reviewer_removed_stays_removed():
    assert merge(Review(), proposed(), proposed(100, 200), by_policy=[100]) == proposed(200)
    assert merge(Review(), proposed(100, 200), proposed(), by_policy=[100]) == proposed(200)


def test_each_reviewers_added_and_removed_marks_count():
    seen = marked(0, 30, 60, left_out=("C3",))
    ours = marked(30, 60, 90, 150)
    theirs = marked(0, 60, 120, 150, left_out=("C3", "O1"))
    assert merge(seen, ours, theirs) == marked(60, 120, 150, 90, left_out=("O1",))


def test_each_reviewers_settings_for_the_night_count():
    seen = Review(reading={"lights_off": 5, "offset": 30})
    ours = Review(reading={"lights_off": 9})
    theirs = Review(reading={"lights_off": 5, "offset": 30, "lights_on": 900})
    assert merge(seen, ours, theirs).reading == {"lights_off": 9, "lights_on": 900}


def test_our_decision_does_not_undo_their_exclusion():
    merged = merge(Review(), accepted(100), Review(excluded="apnoea"))
    assert (merged.excluded, merged.decisions) == ("apnoea", accepted(100).decisions)


@pytest.mark.parametrize(("their_note", "is_flagged"), [("noisy", False), ("wrong person", True)])
def test_we_clear_only_a_flag_whose_note_we_have_seen(their_note, is_flagged):
    seen = Review(flagged=True, note="noisy")
    theirs = Review(flagged=True, note=their_note, reading={"offset": 30})
    assert merge(seen, Review(), theirs).flagged == is_flagged
