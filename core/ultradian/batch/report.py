"""Report on a run: everything in a table, and each kind of thing once for the terminal."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from ultradian.batch.choices import Choice
from ultradian.batch.job import Outcome
from ultradian.notices.notice import Notice
from ultradian.phrases import listed
from ultradian.shell import command_line, short_path
from ultradian.write.tsv import line

REPORT_FILE = "run_report.tsv"
Category = Literal["skipped", "assumed", "warning", "to_do", "failed"]
OPTION = re.compile(r"(?<!\S)--(?!no-tui|demo)[a-z]")
_MOST_FILES_NAMED = 3
# With the headings and the count of nights, this keeps the end of a run within 40 lines.
_MOST_LINES = 28
# A section has at most this many lines that call for no action.
_MOST_IDLE_LINES = 5
_URGENCY: tuple[Category, ...] = ("assumed", "skipped", "warning", "to_do", "failed")
# The first kind of entry says for the whole run what the second says night by night.
_SAID_ONCE_FOR_ALL = {
    "not_downloaded": "recording_not_downloaded",
    "copies": "same_night_twice",
    "coding_in_doubt": "stage_numbers_in_doubt",
}
_SETTLED_BY_ACCEPTANCE = ("sleep_outside_main_sleep", "much_sleep_left_out")


class Entry(NamedTuple):
    """An `Entry` is one thing that a run has to say."""

    category: Category
    kind: str
    # The subject is a night or a skipped file. It is empty for the study as a whole.
    subject: str
    message: str
    # Entries of one group share a line in the terminal.
    group: str
    # A choice has a line for each answer.
    answers: Sequence[str] = ()
    is_choice: bool = False

    @property
    def calls_for_action(self) -> bool:
        return self.category in ("to_do", "failed") or bool(OPTION.search(self.message))


def entries_of(
    outcomes: Iterable[Outcome], strays: Iterable[tuple[Path, Notice]], notices: Iterable[Notice]
) -> list[Entry]:
    """List the skipped files, then each night by name, then what concerns the whole study."""
    entries = [_entry("skipped", str(path), reason) for path, reason in strays]
    for outcome in sorted(outcomes, key=lambda outcome: outcome.night):
        if outcome.status == "failed":
            entries.append(_error_entry("failed", outcome.night, outcome.error, outcome.error_kind))
        elif outcome.status == "stray":
            reason = outcome.error.removeprefix(f"{outcome.stray_file}: ")
            entries.append(_error_entry("skipped", outcome.stray_file, reason, outcome.error_kind))
        elif outcome.state != "excluded":
            entries += (_entry("assumed", outcome.night, notice) for notice in outcome.assumptions)
            for warning in outcome.warnings:
                entry = _entry("warning", outcome.night, warning)
                is_settled = outcome.state == "accepted" and warning.kind in _SETTLED_BY_ACCEPTANCE
                entries.append(entry._replace(category="warning") if is_settled else entry)
    return entries + [
        _entry("assumed" if notice.is_routine else "warning", "", notice) for notice in notices
    ]


def entry_of_choice(choice: Choice, command: str) -> Entry:
    """Word a choice. `command` reopens the study, and each answer adds its options to it."""
    entry = _entry("to_do", "", choice.question)
    answers = []
    for answer in choice.answers:
        meaning = f"{answer.name} gives " if "coding" in answer.settings else ""
        answers.append(f"{meaning}{answer.gives}: {command} {command_line(answer.options)}")
    if choice.paths and not answers:
        adding = command_line(["--add", *map(short_path, choice.paths)])
        entry = entry._replace(message=f"{entry.message} Give it to these nights alone: {adding}")
    lead = "" if not answers else " Choose one:" if len(answers) > 1 else " If this is right:"
    return entry._replace(message=entry.message + lead, answers=answers, is_choice=True)


def _entry(category: Category, subject: str, notice: Notice) -> Entry:
    """Make an entry of a notice. One that needs action is a "to_do", whatever the `category`."""
    category = "to_do" if notice.needs_action else category
    return Entry(category, notice.kind, subject, str(notice), notice.group)


def _error_entry(category: Category, subject: str, message: str, kind: str) -> Entry:
    return Entry(category=category, kind=kind, subject=subject, message=message, group=kind)


def report_table(entries: Iterable[Entry]) -> str:
    rows = (
        (
            entry.category,
            entry.kind,
            entry.subject or None,
            " ".join((entry.message, *entry.answers)),
        )
        for entry in entries
    )
    return "".join(map(line, [("category", "kind", "subject", "message"), *rows]))


def sections_of(entries: Sequence[Entry]) -> dict[Category, list[str]]:
    """Return the lines of each category, with a line for each group.

    If they are too many, the lines that call for no action go first.
    """
    by_group: dict[tuple[Category, str], list[Entry]] = defaultdict(list)
    said_once = {_SAID_ONCE_FOR_ALL.get(entry.kind) for entry in entries}
    for entry in (entry for entry in entries if entry.kind not in said_once):
        by_group[entry.category, entry.group].append(entry)
    groups = sorted(by_group.values(), key=_order)
    shown = _shown(groups)
    sections: dict[Category, list[str]] = defaultdict(list)
    left_out: Counter[Category] = Counter()
    for index, group in enumerate(groups):
        first = group[0]
        if index in shown:
            sections[first.category] += [_line(group), *(f"  {one}" for one in first.answers)]
        else:
            left_out[first.category] += 1
    for category, count in left_out.items():
        sections[category].append(f"and {count} more, in {REPORT_FILE}")
    return sections


def _order(group: list[Entry]) -> tuple[int, ...]:
    """Put the choices first, then the groups about the whole study, and then the largest."""
    first = group[0]
    return (0,) if first.is_choice else (1, bool(first.subject), -len(group))


def _shown(groups: Sequence[list[Entry]]) -> set[int]:
    """Return the indices of the groups that there is room for."""
    ranks = []
    of_kind: Counter[str] = Counter()
    for index, (first, *_) in enumerate(groups):
        # One kind with many wordings must not crowd out the other kinds.
        is_repeat = of_kind[first.kind] > 0
        of_kind[first.kind] += 1
        ranks.append(
            (not first.calls_for_action, is_repeat, -_URGENCY.index(first.category), index)
        )
    shown = set()
    room = _MOST_LINES
    idle: Counter[Category] = Counter()
    for is_idle, *_, index in sorted(ranks):
        first = groups[index][0]
        idle[first.category] += is_idle
        if room > 0 and not (is_idle and idle[first.category] > _MOST_IDLE_LINES):
            shown.add(index)
            room -= 1 + len(first.answers)
    return shown


def _line(group: list[Entry]) -> str:
    """Sum up a group of entries in one line, with the message of the first."""
    first = group[0]
    subjects = list(dict.fromkeys(entry.subject for entry in group))
    is_alike = all(entry.message == first.message for entry in group)
    if first.category == "failed":
        # The message of a failure already begins with its file.
        return first.message if len(group) == 1 else f"{len(group)} nights, such as {first.message}"
    more = f" And {len(group) - 1} more like it." if len(group) > 1 else ""
    if not first.subject:
        return first.message + more
    if first.category == "skipped":
        names = listed((Path(path).name for path in subjects), _MOST_FILES_NAMED)
        return f"{names}: {'' if is_alike else 'in the first, '}{first.message}"
    if len(subjects) == 1:
        return f"{first.subject}: {first.message}{more}"
    example = "" if is_alike else f", such as {first.subject}"
    if is_alike and first.category == "to_do":
        example = f" ({listed(subjects, _MOST_FILES_NAMED)})"
    return f"{len(subjects)} nights{example}: {first.message}"
