"""Keep track of the nights under review: which is open, which are listed, which comes next."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence

from ultradian.analysis.analysis import AWAITING_REVIEW
from ultradian.read.find.files import NightFiles
from ultradian.study.likeness import Question
from ultradian_tui.review.asking import Asked
from ultradian_tui.review.names import short_names
from ultradian_tui.review.overview import STRAY, Overview

_DOUBT = "doubtful signal"


class Roster:
    """A `Roster` holds the study's nights, as the list orders and filters them."""

    def __init__(self, nights: Sequence[NightFiles] = ()) -> None:
        self.nights = list(nights)
        self.overviews: list[Overview | None] = [None] * len(nights)
        self.current: int | None = None
        self.questions: list[Question] = []
        self.asked: list[Asked] = []
        self.filter = ""
        self._states: Counter[str] = Counter()
        self.most_doubtful_first = False
        self._listed: list[int] | None = None
        self._names_by_width: dict[int, list[str]] = {}
        # This counts the nights that have each warning, and `_read` those that could have one.
        self._warnings: Counter[str] = Counter()
        self._read = 0

    def short_name(self, index: int, width: int) -> str:
        # Files that hold no night must not lengthen the names of those that do.
        if width not in self._names_by_width:
            real = [at for at in range(len(self.nights)) if self.state(at) != STRAY]
            names = [night.name for night in self.nights]
            for at, name in zip(real, short_names([names[at] for at in real], width), strict=True):
                names[at] = name
            self._names_by_width[width] = names
        return self._names_by_width[width][index]

    def is_shared_by_all(self, warning: str) -> bool:
        return self._warnings[warning] == self._read > 1

    def _count_warnings(self, overview: Overview | None, step: int) -> None:
        if overview and overview.outcome.status in ("done", "unchanged"):
            self._read += step
            self._warnings.update(dict.fromkeys(map(str, overview.outcome.warnings), step))

    def state(self, index: int) -> str | None:
        overview = self.overviews[index]
        return overview.state if overview else None

    def set_overview(self, index: int, overview: Overview) -> None:
        if before := self.state(index):
            self._states[before] -= 1
        self._states[overview.state] += 1
        self._count_warnings(self.overviews[index], -1)
        self._count_warnings(overview, 1)
        self.overviews[index] = overview
        if before is None and self.count(STRAY) and not self.unsurveyed:
            self._names_by_width = {}
        if self.filter or self.most_doubtful_first or STRAY in (before, overview.state):
            self._listed = None

    def forget_overviews(self) -> None:
        self.overviews = [None] * len(self.nights)
        self._states = Counter()
        self._warnings = Counter()
        self._read = 0
        self._listed = None

    def set_filter(self, text: str) -> None:
        self.filter = text.strip()
        self._listed = None

    def toggle_order(self) -> None:
        self.most_doubtful_first = not self.most_doubtful_first
        self._listed = None

    def confidence(self, index: int) -> float | None:
        """Return the confidence in the night's least sure split estimate."""
        overview = self.overviews[index]
        return overview.row.estimate_confidence if overview else None

    def is_doubtful(self, index: int) -> bool:
        overview = self.overviews[index]
        return bool(overview and overview.row.signal_doubtful)

    def _rank(self, index: int) -> tuple[float, int]:
        confidence = self.confidence(index) if self.most_doubtful_first else None
        return math.inf if confidence is None else confidence, index

    def place(self, index: int) -> int:
        """Return where a night is in the list, or would be if it matched the filter."""
        return bisect_left(self.listed, self._rank(index), key=self._rank)

    @property
    def awaiting(self) -> int:
        return sum(self._states[state] for state in AWAITING_REVIEW)

    @property
    def unsurveyed(self) -> int:
        return len(self.nights) - self._states.total()

    def count(self, state: str) -> int:
        return self._states[state]

    @property
    def listed(self) -> list[int]:
        if self._listed is None:
            words = self.filter.casefold().split()
            self._listed = [
                index for index in range(len(self.nights)) if self._matches(index, words)
            ]
            if self.most_doubtful_first:
                self._listed.sort(key=self._rank)
        return self._listed

    def _matches(self, index: int, words: list[str]) -> bool:
        """Say whether every word is in the night's name, state or note, or in "doubtful signal"."""
        overview = self.overviews[index]
        if self.state(index) == STRAY:
            return False
        if not words:
            return True
        searched = [self.nights[index].name]
        if overview:
            searched += [overview.state, overview.row.note or ""]
        if self.is_doubtful(index):
            searched.append(_DOUBT)
        text = " ".join(searched).casefold()
        return all(word in text for word in words)

    def neighbour(self, step: int) -> int | None:
        """Return the night that is `step` places along the list, stopping at its ends."""
        listed = self.listed
        place = 0 if self.current is None else self.place(self.current)
        if step > 0 and listed[place : place + 1] != [self.current]:
            # The filter hides the open night, so the night in its place is already the next one.
            place -= 1
        return listed[min(max(place + step, 0), len(listed) - 1)] if listed else None

    def next_to_review(self) -> int | None:
        """Return the next listed night that awaits review or has not been read, going round."""
        listed = self.listed
        place = 0 if self.current is None else self.place(self.current)
        for index in listed[place:] + listed[:place]:
            if index != self.current and self.state(index) in (None, *AWAITING_REVIEW):
                return index
        return None

    def worth_a_look(self) -> list[int]:
        return [index for index in self.listed if (one := self.overviews[index]) and one.oddities]
