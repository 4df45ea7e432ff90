"""Which column of a table holds the stages."""

from collections import Counter
from collections.abc import Mapping, Sequence

from ultradian.hypnogram import SLEEP, STAGES, UNSCORED
from ultradian.labels import Vocabulary, code_of, describes_stages, stage_of
from ultradian.notices import refusals
from ultradian.read.patterns import FEW, NEARLY_ALL, most
from ultradian.read.tables.not_nights import numbers_are_timed_as_stages
from ultradian.read.tables.table import Table, is_serial

_NEVER_STAGES = ("epoch", "duration", "end", "onset", "night", "date", "other")
_MOST_LABELS = 2 * len(STAGES)  # a column headed "score" with more is a measure
Legends = Sequence[Mapping[int, str]]  # of each column


def find_stage_column(
    table: Table, vocabulary: Vocabulary, legends: Legends, holds_stages: bool
) -> int:
    """If the format, a title or the rows' type says that it `holds_stages`, any numbers will do."""
    search = _Search(table, vocabulary, legends)
    found = search.sure() or search.numbers(holds_stages) or search.few_labels()
    if not found:
        is_by_stage = set(map(stage_of, table.header)) >= {"W", *SLEEP}
        raise refusals.headed_by_stages() if is_by_stage else refusals.no_stages()
    # A second scorer gives itself away by mostly agreeing with the first, whatever its heading.
    first = table.columns[found[0]]
    agree = (i for i in search.numbered if most(map(str.__eq__, first, table.columns[i])))
    return _one_scorer(table, sorted({*found, *filter(search.varies, agree)}), vocabulary)


def named_column(table: Table, wanted: str) -> int | None:
    names = [name.casefold() for name in table.header]
    if wanted.casefold() in names:
        return names.index(wanted.casefold())
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    return None


class _Search:
    def __init__(self, table: Table, vocabulary: Vocabulary, legends: Legends) -> None:
        self.table, self.vocabulary, self.legends = table, vocabulary, legends
        self.counts = {
            index: Counter(filter(None, column))
            for index, column in enumerate(table.columns)
            if len(table.columns) == 1
            or not (table.roles[index] in _NEVER_STAGES or is_serial(column))
        }
        self.numbered = [index for index, own in self.counts.items() if self._holds_codes(own)]

    def sure(self) -> list[int]:
        """Columns that spell stages in more than passing, or whose numbers are said to be some."""
        headed = set(self.table.named("stage")).intersection(self.numbered)
        said = [i for i in self.counts if i in headed or describes_stages(self.legends[i])]
        spelled = [index for index, counts in self.counts.items() if self._spells_stages(counts)]
        return sorted({*spelled, *filter(self.varies, said)}) or said[:1]

    def numbers(self, holds_stages: bool) -> list[int]:
        numbered = (index for index in self.numbered if not self.legends[index])
        timed = [i for i in numbered if holds_stages or numbers_are_timed_as_stages(self.table, i)]
        # A movement or artefact flag beside the stages has two values, or is nearly always 0.
        return list(filter(self.varies, timed)) or timed[: holds_stages or self.table.is_plain]

    def few_labels(self) -> list[int]:
        """One stage word alone may be a body position or a sex, so the table must say more."""
        is_alone = self.table.is_plain and not self.table.named("night")
        for index, counts in self.counts.items():
            role, stages = self.table.roles[index], self._stages_in(counts) - {UNSCORED}
            recur = 0 < len(counts) <= counts.total() / 2
            is_known = recur and (stages or (role == "stage" and len(counts) <= _MOST_LABELS))
            is_often = is_known or most(map(self.vocabulary.word, counts.elements()))
            if is_often and (len(stages) > 1 or is_alone or role in ("stage", "event")):
                return [index]
        return []

    def varies(self, index: int) -> bool:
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
    def rank(index: int) -> tuple[bool, bool, int]:
        # Where the stage is repeated beside every event, only the event column tells them apart.
        column = table.columns[index]
        worded = any(map(vocabulary.word, set(column)))
        return worded and table.roles[index] == "event", worded, -column.count("")

    best = max(candidates, key=rank) if len(candidates) > 1 else candidates[0]
    for other in candidates:
        if other != best and not _agree(table.columns[best], table.columns[other], vocabulary):
            raise refusals.several_columns(map(table.column_name, candidates))
    return best


def _agree(ours: tuple[str, ...], theirs: tuple[str, ...], vocabulary: Vocabulary) -> bool:
    """The same scoring twice: in other words, or as words and as numbers."""
    meanings: dict[str, str] = {}
    for our_label, their_label in set(zip(ours, theirs, strict=True)):
        ours_is, theirs_is = vocabulary.word(our_label), vocabulary.word(their_label)
        if ours_is is None:
            if their_label and code_of(our_label) not in (None, code_of(their_label)):
                return False
        elif theirs_is is not None:
            if theirs_is != ours_is and UNSCORED not in (ours_is, theirs_is):
                return False
        elif their_label and meanings.setdefault(their_label, ours_is) != ours_is:
            return False
    return True
