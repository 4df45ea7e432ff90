"""Turn what holds up the nights into questions, whose answers change the study."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from ultradian.analysis.main_sleep import LONGEST_NIGHT_HOURS
from ultradian.batch.choices import Choice, choices_for
from ultradian.batch.job import Outcome
from ultradian.notices.night_table import with_row
from ultradian.notices.notice import Notice
from ultradian.phrases import counted, quoted
from ultradian.read.find.files import NightFiles
from ultradian.study.definition.model import Definition
from ultradian.study.definition.tables import TableOptions
from ultradian.study.request import Request

IN_THE_APP = "an answer in the app"
_ABOUT_A_TEMPLATE = ("template_unsure", "template_kept", "no_template", "template_fits_nothing")
# These warnings become questions or open points, and need not cover the screen as well.
SAID_ELSEWHERE = (*_ABOUT_A_TEMPLATE, "template_offered", "sheets_tie", "rows_without_night")
_TITLES = {
    "several_acquisitions": "Which one is to be analysed?",
    "several_columns": "Which one has the stages?",
    "several_nights": "Which is to be read?",
}


class Reply(NamedTuple):
    """A `Reply` is an answer on offer. One without a request leaves the study as it is."""

    name: str
    gives: str
    request: Request | None = None


@dataclass(frozen=True)
class Asked:
    """An `Asked` is a question about all nights, with its answers."""

    text: str
    replies: Sequence[Reply] = ()
    # The user may instead give a stage to each of these labels, which come with their wording.
    labels: Mapping[str, str] = field(default_factory=dict)
    # These labels are those of the nights at these paths, or of all if there are none.
    paths: tuple[Path, ...] = ()
    # The user may instead type the template of a table of nights.
    takes_a_template: bool = False


def to_ask(
    outcomes: Sequence[Outcome],
    nights: Sequence[NightFiles],
    study: Definition,
    twins: Sequence[tuple[str, str]],
    about_tables: Sequence[Notice],
) -> list[Asked]:
    choices = choices_for(outcomes, nights, study, twins)
    return [*map(_of_choice, choices), *_main_sleep(outcomes), *_tables(about_tables)]


def _of_choice(choice: Choice) -> Asked:
    question = choice.question
    replies = [
        Reply(answer.name, str(answer.gives), answer.added_to(Request(IN_THE_APP)))
        for answer in choice.answers
    ]
    if question.kind == "unknown_labels":
        count, labels, _ = question.values
        text = f"There are labels in {counted(count, 'night')} that name no known stage."
        return Asked(text, labels={label: quoted(label) for label in labels})
    if question.kind == "coding_in_doubt":
        nights, shares, *_ = question.values
        text = f"The stage numbers of {counted(len(nights), 'night')} are in doubt."
        text += " What do they mean?" if replies else " No known coding gives whole nights."
        labels = {str(number): f"{number}, which fills {share:.0%}" for number, share in shares}
        return Asked(text, replies, labels, choice.paths)
    if question.kind == "copies":
        text = f"{counted(question.values[0], 'night')} have nearly the stages of another."
        replies.append(Reply("None", "All count. Q then asks about each pair"))
        return Asked(f"{text} Which files are copies, to be skipped?", replies)
    return Asked(f"{question} {_TITLES[question.kind]}", replies)


def _main_sleep(outcomes: Sequence[Outcome]) -> Iterator[Asked]:
    """Ask until the review has begun. Whoever has accepted a night has answered for the rest."""
    counting = [outcome for outcome in outcomes if outcome.state != "excluded"]
    warnings = [warning for outcome in counting for warning in outcome.warnings]
    long = sum(warning.kind == "long_time_in_bed" for warning in warnings)
    if not long or any(outcome.state == "accepted" for outcome in outcomes):
        return
    naps = [one.values[0] for one in warnings if one.kind == "sleep_outside_main_sleep"]
    left_out = (
        f"{len(naps)} of them lose up to {max(naps):g} min of other sleep"
        if naps
        else "none loses sleep"
    )
    request = Request(IN_THE_APP, changes=(("main_sleep", True),))
    yield Asked(
        f"In {counted(long, 'night')}, the recording lasts over {LONGEST_NIGHT_HOURS} h and the "
        "lights are not known. Which part is the night?",
        [
            Reply("The main sleep", f"{long} are cut to their main sleep, and {left_out}", request),
            Reply(
                "The whole recording",
                f"The day counts as time in bed, and {len(naps)} with other sleep await review",
            ),
        ],
    )


def _tables(notices: Sequence[Notice]) -> Iterator[Asked]:
    """Ask about the first table that is in doubt, since an answer is taken to be for that one."""

    def answer(**options: tuple[str, ...]) -> Request:
        return Request(IN_THE_APP, tables=TableOptions(None, **options))

    for index, notice in enumerate(notices):
        if notice.kind == "sheets_tie":
            table, sheets = notice.values
            replies = [
                Reply(one, "The nights take their rows from it", answer(sheets=(one,)))
                for one in sheets
            ]
            yield Asked(f"Several sheets of {table} match the nights. Which is meant?", replies)
            return
        if notice.kind in _ABOUT_A_TEMPLATE:
            offers = takewhile(lambda one: one.kind == "template_offered", notices[index + 1 :])
            replies = [
                Reply(
                    template,
                    f"{counted(count, 'night')} get a row: {with_row(example)}",
                    answer(matches=(template,)),
                )
                for _, template, count, example in (offer.values for offer in offers)
            ]
            text = f"How does a row of {notice.values[0]} name its nights?"
            yield Asked(text, replies, takes_a_template=True)
            return
