"""Nights that may be one night, as the app asks about them."""

from collections.abc import Mapping

from ultradian.study.folder import OutputFolder
from ultradian.study.likeness import Question, questions_about
from ultradian.study.records import Scored, load_records
from ultradian.study.register import load_register
from ultradian.study.reviews import all_reviews
from ultradian_tui.review.roster import Roster

SAME, DIFFERENT = "one night", "two nights"


def stages_under_review(roster: Roster) -> dict[str, Scored]:
    pairs = zip(roster.nights, roster.overviews, strict=True)
    return {files.name: own.scored for files, own in pairs if own and not files.is_gone}


def open_questions(under_review: Mapping[str, Scored], folder: OutputFolder) -> list[Question]:
    """Return those that concern a night under review, whether or not it has been written."""
    register = load_register(folder)
    others = load_records(folder, register.keys() - under_review.keys())
    scored = {**under_review, **{name: record.scored for name, record in others.items()}}
    reviews = {name: file.review for name, file in all_reviews(folder)}
    questions = questions_about(register, reviews, scored)
    return [
        own
        for own in questions
        if own.night in under_review or (own.other in under_review and not own.is_other_excluded)
    ]


def night_in_question(question: Question, roster: Roster) -> tuple[int, str]:
    """Return which night of the roster to show, and the name of the other one."""
    present = {files.name: i for i, files in enumerate(roster.nights) if not files.is_gone}
    if question.night in present:
        return present[question.night], question.other
    return present[question.other], question.night


def wording(question: Question, shown: str, other: str) -> tuple[str, dict[str, str]]:
    """Return the question, and what each answer does."""
    if question.gone:
        text = f"{shown} has nearly the stages of {other}, whose files are gone."
        if_same = f"it takes the name and review of {other}"
    else:
        text = f"{shown} and {other} have nearly the same stages, or one recording."
        if_same = f"exclude {shown}"
    text += f" {question.other} is excluded." * question.is_other_excluded
    return f"{text} Are they one night?", {DIFFERENT: "do not ask again", SAME: if_same}
