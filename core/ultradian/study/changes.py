"""Describe a change to a study, for the terminal, the app and the log."""

import datetime
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ultradian.phrases import counted, listed, printable
from ultradian.read.find.walk import STUDY_FILE, STUDY_LOG
from ultradian.study.definition.differences import Difference, differences
from ultradian.study.definition.history import History, Version, restoring_command
from ultradian.study.definition.model import Definition
from ultradian.study.staleness import Stale

EDITED = f"{STUDY_FILE} was edited"
# The terminal gets this much of each change, and the log gets all of it.
_MOST_NAMED = 5
_MOST_DIFFERENCES = 8


@dataclass(frozen=True)
class Change:
    """A `Change` is what one command, or one edit of ultradian.toml, did to a study."""

    cause: str
    differences: Sequence[Difference] = ()
    # This command restores the definition as it was before.
    way_back: str = ""
    entering: Sequence[str] = ()
    leaving: Sequence[str] = ()
    # These nights have moved, and have other settings for reading at their new place.
    read_differently: Sequence[str] = ()
    stale: Stale = Stale()
    # These are the differences that took something from the study which the command did not name.
    dropped: Sequence[Difference] = ()
    # Each night that has been given another name has its old and its new name here.
    renamed: Sequence[tuple[str, str]] = ()
    lost_reviews: Sequence[str] = ()

    @property
    def heading(self) -> str:
        return (
            f"Changed by editing {STUDY_FILE}" if self.cause == EDITED else "Changed in the study"
        )

    def lines(self, is_for_log: bool = False) -> list[str]:
        most = None if is_for_log else _MOST_NAMED
        shown = self.differences if is_for_log else self.differences[:_MOST_DIFFERENCES]
        lines = [difference.line(most) for difference in shown]
        if more := len(self.differences) - len(shown):
            lines.append(f"and {more} more, in {STUDY_LOG}")
        lines += self._consequences(most)
        if self.way_back:
            lines.append(f"To go back: {self.way_back}")
        return list(map(printable, lines))

    def _consequences(self, most: int | None) -> Iterator[str]:
        renamed = [f"{old} -> {new}" for old, new in self.renamed]
        for names, noun, of_one, of_several in (
            (self.entering, "night", "enters the study", "enter the study"),
            (self.leaving, "night", "leaves the study", "leave the study"),
            (self.read_differently, "moved night", "is read differently", "are read differently"),
            (renamed, "night", "is renamed", "are renamed"),
            (self.lost_reviews, "review", "is gone from decisions/", "are gone from decisions/"),
            (self.stale.certain, "review", "turns stale", "turn stale"),
            (self.stale.possible, "review", "may turn stale", "may turn stale"),
        ):
            if names:
                verb = of_one if len(names) == 1 else of_several
                yield f"{counted(len(names), noun)} {verb}: {listed(names, most)}"

    @property
    def warning_of_dropped(self) -> str:
        """Return the last line of a run that has dropped a setting, or nothing if it has not."""
        lost = [f"{one.subject(_MOST_NAMED)} (was {one.old})" for one in self.dropped]
        if not lost:
            return ""
        way_back = f" To go back: {printable(self.way_back)}" if self.way_back else ""
        shown = listed(lost, _MOST_DIFFERENCES)
        return f"This command has dropped what the study had: {shown}.{way_back}"


def changes_of(history: History, after: Definition, command: str) -> list[Change]:
    """Return any edit of the file since the last run, and then what this command does to it."""
    present = history.present
    changes = []
    if present and history.last and history.is_edited:
        edits = differences(history.last.definition, present.definition, history.base)
        changes.append(Change(EDITED, edits, _way_back(history, history.last, after)))
    if present and (made := differences(present.definition, after, history.base)):
        changes.append(Change(command, made, _way_back(history, present, after)))
    return changes


def _way_back(history: History, version: Version, now: Definition) -> str:
    """Return the command that restores a version. There is none if its inputs have moved away."""
    is_possible = all(map(os.path.lexists, version.definition.paths - now.paths))
    return restoring_command(history.folder, version.number) if is_possible else ""


def log_entry(changes: Sequence[Change]) -> str:
    now = datetime.datetime.now().astimezone().isoformat(" ", "seconds")
    lines = []
    for change in changes:
        lines.append(f"{now}  {printable(change.cause)}")
        lines += (f"  {line}" for line in change.lines(is_for_log=True))
        lines.append("")
    return "".join(f"{line}\n" for line in lines)
