"""The report of a run: everything in a table, and each kind of thing once for the terminal."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from ultradian.batch.job import Outcome
from ultradian.errors import listed
from ultradian.notices.notice import Notice
from ultradian.write.tsv import line

REPORT_FILE = "run_report.tsv"
Category = Literal["skipped", "assumed", "warning", "to_do", "failed"]
_MOST_FILES_NAMED = 3
_SETTLED_BY_ACCEPTANCE = ("sleep_outside_main_sleep", "much_sleep_left_out")


class Entry(NamedTuple):
    """One thing that a run has to say."""

    category: Category
    kind: str
    subject: str  # a night or a skipped file; empty for the study as a whole
    message: str
    group: str  # entries of one group share a line in the terminal


def entries_of(
    outcomes: Iterable[Outcome], strays: Iterable[tuple[Path, Notice]], notices: Iterable[Notice]
) -> list[Entry]:
    """List the skipped files, then each night by name, then what concerns the whole study."""
    entries = [_entry("skipped", str(path), reason) for path, reason in strays]
    for outcome in sorted(outcomes, key=lambda outcome: outcome.night):
        if outcome.status == "failed":
            entries.append(
                Entry("failed", outcome.kind, outcome.night, outcome.error, outcome.kind)
            )
        elif outcome.status == "stray":
            reason = outcome.error.removeprefix(f"{outcome.file}: ")
            entries.append(Entry("skipped", outcome.kind, outcome.file, reason, outcome.kind))
        elif outcome.state != "excluded":
            entries += (_entry("assumed", outcome.night, own) for own in outcome.assumptions)
            for warning in outcome.warnings:
                entry = _entry("warning", outcome.night, warning)
                is_settled = outcome.state == "accepted" and warning.kind in _SETTLED_BY_ACCEPTANCE
                entries.append(entry._replace(category="warning") if is_settled else entry)
    return entries + [
        _entry("assumed" if own.is_routine else "warning", "", own) for own in notices
    ]


def _entry(category: Category, subject: str, notice: Notice) -> Entry:
    category = "to_do" if notice.needs_action else category
    return Entry(category, notice.kind, subject, str(notice), notice.group)


def report_table(entries: Iterable[Entry]) -> str:
    rows = ((e.category, e.kind, e.subject or None, e.message) for e in entries)
    return "".join(map(line, [("category", "kind", "subject", "message"), *rows]))


def grouped_lines(entries: Iterable[Entry], category: Category, most: int) -> list[str]:
    """Return up to `most` lines, one a group. The study's come first, then the commonest."""
    groups: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        if entry.category == category:
            groups[entry.group].append(entry)
    ordered = sorted(groups.values(), key=lambda own: (bool(own[0].subject), -len(own)))
    if len(ordered) <= most:
        return list(map(_line, ordered))
    shown = list(_each_kind_first(ordered))[: most - 1]
    return [*map(_line, shown), f"and {len(ordered) - len(shown)} more, in {REPORT_FILE}"]


def _each_kind_first(groups: Sequence[list[Entry]]) -> Iterator[list[Entry]]:
    """Put one group of each kind first, so that one kind cannot crowd out the others."""
    firsts = {group[0].kind: index for index, group in reversed(list(enumerate(groups)))}
    order = sorted(range(len(groups)), key=lambda index: index != firsts[groups[index][0].kind])
    return (groups[index] for index in order)


def _line(group: list[Entry]) -> str:
    first = group[0]
    subjects = list(dict.fromkeys(entry.subject for entry in group))
    is_alike = all(entry.message == first.message for entry in group)
    if first.category == "failed":  # its message begins with the file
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
