"""Find nights that may be one night, and word the question that the app asks about them."""

from collections.abc import Mapping

from ultradian.study.folder import OutputFolder
from ultradian.study.likeness import Question, questions_about
from ultradian.study.records import Scored, load_records
from ultradian.study.register import load_register
from ultradian.study.reviews import all_reviews
from ultradian_tui.review.roster import Roster

SAME = "one night"
DIFFERENT = "two nights"


def stages_under_review(roster: Roster) -> dict[str, Scored]:
    """Return the stages of each surveyed night whose files are present, by the night's name."""
    return {
        files.name: overview.scored
        for files, overview in zip(roster.nights, roster.overviews, strict=True)
        if overview and not files.is_gone
    }


def open_questions(under_review: Mapping[str, Scored], folder: OutputFolder) -> list[Question]:
    """Return the questions that concern a night under review, whether or not it is written."""
    register = load_register(folder)
    others = load_records(folder, register.keys() - under_review.keys())
    scored = {**under_review, **{name: record.scored for name, record in others.items()}}
    reviews = all_reviews(folder).by_night()
    questions = questions_about(register, reviews, scored)
    return [
        question
        for question in questions
        if question.night in under_review
        or (question.other in under_review and not question.is_other_excluded)
    ]


def night_in_question(question: Question, roster: Roster) -> tuple[int, str]:
    """Return which night of the roster to show, and the name of the other one."""
    present = {files.name: index for index, files in enumerate(roster.nights) if not files.is_gone}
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
    if question.is_other_excluded:
        text += f" {question.other} is excluded."
    return f"{text} Are they one night?", {DIFFERENT: "do not ask again", SAME: if_same}
