"""Check and store what a user says of a study's nights: which to exclude, and which are one."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from ultradian.analysis.merging import merge
from ultradian.analysis.review import Review
from ultradian.errors import UsageError
from ultradian.phrases import listed, quoted
from ultradian.study.folder import OutputFolder
from ultradian.study.records import forget_outputs
from ultradian.study.register import Register
from ultradian.study.renaming import is_named_after, renamed_nights
from ultradian.study.reviews import load_review, review_path, update_review

Pair = tuple[str, str]


@dataclass(frozen=True)
class Answers:
    """An `Answers` holds --exclude, --include, --same-night and --different-nights."""

    # Each night has the reason for its exclusion, or None if it is to be taken back.
    exclusions: Mapping[str, str | None] = field(default_factory=dict)
    same: Sequence[Pair] = ()
    different: Sequence[Pair] = ()

    @property
    def names(self) -> list[str]:
        """Return the nights that the answers name, each as often as it is named."""
        names = list(self.exclusions)
        for pair in (*self.same, *self.different):
            names += pair
        return names


def check_answers(answers: Answers, nights: Register) -> dict[str, str]:
    """Refuse answers that cannot be carried out, and return the nights that are to be joined.

    The result maps the name of a night whose files are there to the old name that it will take.
    """
    if unknown := [name for name in answers.names if name not in nights]:
        shown = (name for name, night in nights.items() if not night.is_deselected)
        raise UsageError(f"there is no night {quoted(unknown[0])}. There are: {listed(shown, 12)}.")
    _refuse_ambiguous(answers.names, nights)
    joined: dict[str, str] = {}
    for pair in answers.same:
        here, gone = sorted(pair, key=lambda name: nights[name].is_gone)
        if nights[here].is_gone or not nights[gone].is_gone:
            raise UsageError(
                "--same-night joins a night whose files are gone with one whose files are there. "
                f"To count only one of {here} and {gone}, --exclude the other."
            )
        if answers.names.count(here) > 1 or gone in joined.values():
            raise UsageError(f"this says several things about {here} or {gone}. Say one at a time.")
        joined[here] = gone
    return joined


def _refuse_ambiguous(names: Sequence[str], nights: Register) -> None:
    """Refuse the name of a renamed night, if that is now the name of another night's file."""
    for name in set(renamed_nights(nights) if names else ()).intersection(names):
        for other, night in nights.items():
            if other != name and not night.is_gone and is_named_after(name, night.files):
                raise UsageError(
                    f"{quoted(name)} is ambiguous. The night of that name is now the file "
                    f"{nights[name].files.main.path}, and {night.files.main.path} is the night "
                    f"{other}. First run ultradian --no-tui on the output folder with "
                    "--renew-names, which names each night after its file."
                )


def store_answers(
    folder: OutputFolder, answers: Answers, joined: Mapping[str, str], nights: Register
) -> None:
    """Write the answers into the reviews. `joined` is what `check_answers` has returned."""
    for here, gone in joined.items():
        # What was said under the new name is merged into the review under the old one.
        newer_review = load_review(folder, here)
        update_review(folder, gone, partial(merge, Review(), newer_review), nights[gone].files)
        # No review is ever deleted, so this one is set aside.
        with suppress(OSError):
            review_path(folder, here).replace(f"{review_path(folder, here)}.joined")
        forget_outputs(folder, here)
    for name, other in answers.different:
        update_review(folder, name, partial(Review.set_apart_from, other=other), nights[name].files)
    for name, reason in answers.exclusions.items():
        update_review(folder, name, partial(replace, excluded=reason), nights[name].files)
