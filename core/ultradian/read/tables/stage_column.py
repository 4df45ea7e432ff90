"""Which column of a table holds the stages."""

from collections import Counter
from itertools import pairwise

from ultradian.errors import NoStagesError, SeveralScorersError, listed, quoted
from ultradian.hypnogram import STAGES, UNSCORED
from ultradian.labels import Vocabulary, code_of
from ultradian.read.patterns import FEW, NEARLY_ALL, most
from ultradian.read.tables.cells import SAMPLED_ROWS
from ultradian.read.tables.headings import role_of
from ultradian.read.tables.table import NO_STAGES, Table

_NEVER_STAGES = ("epoch", "duration", "end", "onset", "night", "other")
_MOST_LABELS = 2 * len(STAGES)  # a column headed "score" with more is a measure
_PLAIN_COLUMNS = 3  # without headings: a time, the stage and one thing more


def find_stage_column(table: Table, vocabulary: Vocabulary, wanted: str | None) -> int:
    if wanted is not None:
        return _wanted_column(table, wanted)
    search = _Search(table, vocabulary)
    # From the surest evidence down. One stage word alone may be a body position or a sex.
    steps = (search.spelling_stages, search.moving_like_sleep, search.numbers_headed_stage)
    last_resorts = (search.spelling_one_stage, search.only_numbers, search.unknown_words)
    found = next(filter(None, (step() for step in (*steps, *last_resorts))), None)
    if found is None:
        raise NoStagesError(NO_STAGES)
    return _one_scorer(table, sorted({*found, *search.second_scorers(found[0])}), vocabulary)


def is_serial(column: tuple[str, ...]) -> bool:
    """Epoch numbers or times, which are not worth searching for words."""
    opening = column[:SAMPLED_ROWS]
    return len(set(opening)) == SAMPLED_ROWS and all(cell[:1].isdigit() for cell in opening)


def _wanted_column(table: Table, wanted: str) -> int:
    names = [name.casefold() for name in table.header]
    if wanted.casefold() in names:
        return names.index(wanted.casefold())
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    present = listed(map(table.column_name, range(len(names))))
    raise SeveralScorersError(
        f"it has no column {quoted(wanted)}. Give --stage-column one of: {present}."
    )


class _Search:
    def __init__(self, table: Table, vocabulary: Vocabulary) -> None:
        self.table, self.vocabulary = table, vocabulary
        self.counts = {
            index: Counter(filter(None, column))
            for index, column in enumerate(table.columns)
            if len(table.columns) == 1
            or not (role_of(table.header[index]) in _NEVER_STAGES or is_serial(column))
        }
        self.spelled = {index: self._stages_spelled(own) for index, own in self.counts.items()}
        self.coded = [index for index, own in self.counts.items() if self._holds_codes(own)]
        self.headed = [index for index in table.named("stage") if index in self.counts]

    def spelling_stages(self) -> list[int]:
        numbered = [i for i in self.headed if i in self.coded and len(self.counts[i]) > 2]
        return [i for i, stages in self.spelled.items() if stages > 1 or i in numbered]

    def moving_like_sleep(self) -> list[int]:
        """A movement or artefact flag beside the stages is nearly always 0."""
        moving = list(filter(self._moves_like_sleep, self.coded))
        return [
            i for i in moving if self.counts[i]["0"] < NEARLY_ALL * self.counts[i].total()
        ] or moving

    def numbers_headed_stage(self) -> list[int]:
        return [index for index in self.headed if index in self.coded][:1]

    def spelling_one_stage(self) -> list[int]:
        is_a_night = self._is_plain() and not self.table.named("night")
        ones = (index for index, stages in self.spelled.items() if stages == 1)
        return [
            i for i in ones if is_a_night or role_of(self.table.header[i]) in ("stage", "event")
        ]

    def only_numbers(self) -> list[int]:
        return [i for i in self.coded if self._is_plain() and not self._counts_rows(i)][:1]

    def unknown_words(self) -> list[int]:
        return [
            i for i in self.headed if 0 < len(self.counts[i]) <= _MOST_LABELS and self._is_plain()
        ][:1]

    def second_scorers(self, first: int) -> list[int]:
        """One gives itself away by mostly agreeing with the first, whatever its heading."""
        columns = self.table.columns
        return [
            i for i in self.moving_like_sleep() if most(map(str.__eq__, columns[first], columns[i]))
        ]

    def _stages_spelled(self, counts: Counter[str]) -> int:
        """How many different stages a column names, if more than in passing."""
        words = {label: stage for label in counts if (stage := self.vocabulary.word(label))}
        found, stages = sum(map(counts.__getitem__, words)), set(words.values()) - {UNSCORED}
        if found <= FEW and found < counts.total() / 2 and len(stages) <= 2:
            return 0
        return len(stages) or int(found == counts.total() > 0)

    def _holds_codes(self, counts: Counter[str]) -> bool:
        stages = sum(count for label, count in counts.items() if self.vocabulary.is_stage(label))
        return stages > counts.total() / 2 and any(map(self.vocabulary.is_code, counts))

    def _is_plain(self) -> bool:
        """Nothing but stages and their number or time."""
        header, columns = self.table.header, self.table.columns
        varied = [role_of(name) for name, c in zip(header, columns, strict=True) if len(set(c)) > 1]
        others = sum(role not in ("epoch", "onset") for role in varied)
        return others <= 1 or (not any(header) and len(columns) <= _PLAIN_COLUMNS)

    def _counts_rows(self, index: int) -> bool:
        codes = list(map(code_of, self.table.columns[index][:SAMPLED_ROWS]))
        is_first_of_several = index == 0 and sum(map(any, self.table.columns)) > 1
        return is_first_of_several and codes in ([*range(len(codes))], [*range(1, len(codes) + 1)])

    def _moves_like_sleep(self, index: int) -> bool:
        table, column = self.table, self.table.columns[index]
        if len(set(column)) <= 2 or self._counts_rows(index):
            return False
        if (
            not any(table.header)
            or table.named("onset")
            or table.named("epoch")
            or self._is_plain()
        ):
            return True
        repeats = sum(a == b for a, b in pairwise(column))  # a sorted column repeats all it can
        return len(column) > FEW and len(column) / 2 < repeats < len(column) - len(set(column))


def _one_scorer(table: Table, candidates: list[int], vocabulary: Vocabulary) -> int:
    def rank(index: int) -> tuple[bool, bool, int]:
        # Where the stage is repeated beside every event, only the event column tells them apart.
        column = table.columns[index]
        worded = any(map(vocabulary.word, set(column)))
        return worded and role_of(table.header[index]) == "event", worded, -column.count("")

    best = max(candidates, key=rank) if len(candidates) > 1 else candidates[0]
    for other in candidates:
        if other != best and not _agree(table.columns[best], table.columns[other], vocabulary):
            raise SeveralScorersError(
                "several columns hold stages and they differ (several scorers or nights). Pick one "
                f"with --stage-column: {listed(map(table.column_name, candidates))}."
            )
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
