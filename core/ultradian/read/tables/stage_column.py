"""Find the column of a table that holds the stages."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress

from ultradian.errors import UltradianError
from ultradian.hypnogram import SLEEP, UNSCORED
from ultradian.labels import Vocabulary, code_of, describes_stages, stage_of
from ultradian.notices import refusals
from ultradian.read.epochs.evidence import MOST_LABELS
from ultradian.read.epochs.regular_rows import labels_at_regular_times
from ultradian.read.epochs.scoring import DEFAULT_EPOCH_SECONDS
from ultradian.read.event import Event
from ultradian.read.patterns import FEW, NEARLY_ALL, most
from ultradian.read.tables.not_nights import is_timed_as_stages
from ultradian.read.tables.table import Table, is_serial
from ultradian.read.tables.time_columns import find_time_columns, is_time
from ultradian.read.tables.times import Times, times_if_readable

_NEVER_STAGES = ("epoch", "duration", "end", "onset", "night", "date", "other")
# There is one legend for each column.
Legends = Sequence[Mapping[int, str]]


def find_stage_column(
    table: Table, vocabulary: Vocabulary, legends: Legends, holds_stages: bool
) -> int:
    """Return the index of the stage column. Refuse a table with none, or with several that differ.

    `holds_stages` means that the format, a title or the rows' type says that the table has stages.
    A column of numbers then counts even if it does not change over time as stages do.
    """
    search = _Search(table, vocabulary, legends)
    found = search.sure_columns()
    if not found and set(map(stage_of, table.header)) >= {"W", *SLEEP}:
        # The most likely stage may stand beside the probabilities, but a count of epochs is none.
        found = search.number_columns(holds_stages)
        if not (found := [index for index in found if not stage_of(table.header[index])]):
            raise refusals.headed_by_stages()
    found = (
        found
        or search.number_columns(holds_stages)
        or search.column_with_few_labels()
        or search.column_of_regular_rows()
    )
    if not found:
        raise refusals.no_stages()
    # A second scorer gives itself away by mostly agreeing with the first, whatever its heading.
    first = table.columns[found[0]]
    agree = (
        index for index in search.numbered if most(map(str.__eq__, first, table.columns[index]))
    )
    return _one_scorer(table, sorted({*found, *filter(search.varies, agree)}), vocabulary)


def named_column(table: Table, wanted: str) -> int | None:
    """Return the index of the column that a user names, by its heading or by its number from 1."""
    names = [name.casefold() for name in table.header]
    if wanted.casefold() in names:
        return names.index(wanted.casefold())
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    return None


class _Search:
    """A `_Search` counts the labels in each column that could hold stages, and judges by them."""

    def __init__(self, table: Table, vocabulary: Vocabulary, legends: Legends) -> None:
        self.table = table
        self.vocabulary = vocabulary
        self.legends = legends
        self.counts = {
            index: Counter(filter(None, column))
            for index, column in enumerate(table.columns)
            if len(table.columns) == 1
            or not (table.roles[index] in _NEVER_STAGES or is_serial(column))
        }
        self.numbered = [
            index for index, counts in self.counts.items() if self._holds_codes(counts)
        ]

    def sure_columns(self) -> list[int]:
        """Return the columns that often spell stages, or whose heading or legend declares some."""
        headed = set(self.table.named("stage")).intersection(self.numbered)
        declared = [
            index
            for index in self.counts
            if index in headed or describes_stages(self.legends[index])
        ]
        spelled = [index for index, counts in self.counts.items() if self._spells_stages(counts)]
        # A few rows cannot show which of several columns is only a flag.
        varying = filter(self.varies, declared) if len(self.table.lines) > FEW else declared
        return sorted({*spelled, *varying}) or declared

    def number_columns(self, holds_stages: bool) -> list[int]:
        """Return the columns without a legend whose numbers behave as stages do."""
        numbered = (index for index in self.numbered if not self.legends[index])
        timed = [
            index for index in numbered if holds_stages or is_timed_as_stages(self.table, index)
        ]
        if varying := list(filter(self.varies, timed)):
            return varying
        return timed[:1] if holds_stages or self.table.is_plain else []

    def column_with_few_labels(self) -> list[int]:
        """Return the first column that seems to hold stages though it names few, if there is one.

        One stage word alone may be a body position or a sex, so the table must say more: by the
        column's heading, or by having nothing else in it.
        """
        is_alone = self.table.is_plain and not self.table.named("night")
        for index, counts in self.counts.items():
            role = self.table.roles[index]
            stages = self._stages_in(counts) - {UNSCORED}
            labels_recur = 0 < len(counts) <= counts.total() / 2
            is_known = labels_recur and (stages or (role == "stage" and len(counts) <= MOST_LABELS))
            is_often = is_known or most(map(self.vocabulary.word, counts.elements()))
            if is_often and (len(stages) > 1 or is_alone or role in ("stage", "event")):
                return [index]
        return []

    def column_of_regular_rows(self) -> list[int]:
        """Return the first column whose words are timed as stages, though we know none of them."""
        for index, counts in self.counts.items():
            if len(counts) > counts.total() / 2 or most(map(is_time, counts)):
                continue
            with suppress(UltradianError):
                times = times_if_readable(self.table, find_time_columns(self.table, index))
                if not times and self.table.named("epoch"):
                    epochs = range(1, len(self.table.lines) + 1)
                    times = Times.from_ends([DEFAULT_EPOCH_SECONDS * epoch for epoch in epochs])
                if times:
                    rows = map(Event, times.onsets, times.durations, self.table.columns[index])
                    if labels_at_regular_times(list(rows), {}):
                        return [index]
        return []

    def varies(self, index: int) -> bool:
        """Tell whether a column varies as much as stages do.

        A movement or artefact flag beside the stages has two values, or is nearly always 0.
        """
        counts = self.counts[index]
        return len(counts) > 2 and counts["0"] < NEARLY_ALL * counts.total()

    def _stages_in(self, counts: Counter[str]) -> set[str]:
        return set(filter(None, map(self.vocabulary.word, counts)))

    def _spells_stages(self, counts: Counter[str]) -> bool:
        words = sum(count for label, count in counts.items() if self.vocabulary.word(label))
        is_often = words > FEW or words >= counts.total() / 2
        return is_often and len(self._stages_in(counts) - {UNSCORED}) > 1

    def _holds_codes(self, counts: Counter[str]) -> bool:
        stages = sum(count for label, count in counts.items() if self.vocabulary.is_stage(label))
        return stages > counts.total() / 2 and any(map(self.vocabulary.is_code, counts))


def _one_scorer(table: Table, candidates: list[int], vocabulary: Vocabulary) -> int:
    """Return the best of the candidate columns, and refuse them if their stages differ."""

    def rank(index: int) -> tuple[bool, bool, int]:
        # Where the stage is repeated beside every event, only the event column tells them apart.
        column = table.columns[index]
        worded = any(map(vocabulary.word, set(column)))
        return worded and table.roles[index] == "event", worded, -column.count("")

    best = max(candidates, key=rank) if len(candidates) > 1 else candidates[0]
    for other in candidates:
        if other != best and not _agree(table.columns[best], table.columns[other], vocabulary):
            raise refusals.several_columns(list(map(table.column_name, candidates)))
    return best


def _agree(best: tuple[str, ...], other: tuple[str, ...], vocabulary: Vocabulary) -> bool:
    """Tell whether two columns hold the same scoring, be it in other words or in numbers."""
    # Each of the other column's labels that is no stage word must always go with one stage.
    meanings: dict[str, str] = {}
    for best_label, other_label in set(zip(best, other, strict=True)):
        best_stage = vocabulary.word(best_label)
        other_stage = vocabulary.word(other_label)
        if best_stage is None:
            if other_label and code_of(best_label) not in (None, code_of(other_label)):
                return False
        elif other_stage is not None:
            if other_stage != best_stage and UNSCORED not in (best_stage, other_stage):
                return False
        elif other_label and meanings.setdefault(other_label, best_stage) != best_stage:
            return False
    return True
