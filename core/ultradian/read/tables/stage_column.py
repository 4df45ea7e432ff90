"""Which column of a table holds the stages."""

from collections import Counter
from itertools import pairwise

from ultradian.errors import NoStagesError, UltradianError, listed, quoted
from ultradian.hypnogram import UNSCORED
from ultradian.labels import Vocabulary, code_of
from ultradian.read.tables.table import NO_STAGES, Table, role_of

_NEVER_STAGES = ("epoch", "duration", "end", "onset", "night", "other")


def find_stage_column(table: Table, vocabulary: Vocabulary, wanted: str | None) -> int:
    if wanted is not None:
        return _wanted_column(table, wanted)
    counts = {
        index: Counter(filter(None, column))
        for index, column in enumerate(table.columns)
        if len(table.columns) == 1
        or not (role_of(table.header[index]) in _NEVER_STAGES or is_serial(column))
    }
    spelled = {i: _stages_spelled(counts[i], vocabulary) for i in counts}
    coded = [i for i in counts if _holds_codes(counts[i], vocabulary)]
    named = [i for i in table.named("stage") if i in counts]
    moving = _without_flags([i for i in coded if _moves_like_sleep(table, i)], counts)
    # From the surest evidence down. One stage word alone may be a body position or a sex.
    tiers = (
        [i for i in counts if spelled[i] > 1 or (i in named and i in coded and len(counts[i]) > 2)],
        moving,
        [i for i in named if i in coded][:1],
        [i for i in counts if spelled[i] == 1 and _may_be_a_night(table, i)],
        [i for i in coded if _is_plain(table) and not _counts_rows(table, i)][:1],
        [i for i in named if counts[i] and len(counts[i]) <= 12 and _is_plain(table)][:1],
    )
    candidates = next(filter(None, tiers), None)
    if candidates is None:
        raise NoStagesError(NO_STAGES)
    # A second scorer gives itself away by mostly agreeing with the first, whatever its heading.
    first = table.columns[candidates[0]]
    seconds = [i for i in moving if sum(map(str.__eq__, first, table.columns[i])) > len(first) / 2]
    return _one_scorer(table, sorted({*candidates, *seconds}), vocabulary)


def is_serial(column: tuple[str, ...]) -> bool:
    """Epoch numbers or times, which are not worth searching for words."""
    return len(set(column[:50])) == 50 and all(cell[:1].isdigit() for cell in column[:50])


def _wanted_column(table: Table, wanted: str) -> int:
    names = [name.casefold() for name in table.header]
    if wanted.casefold() in names:
        return names.index(wanted.casefold())
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    present = listed(table.column_name(index) for index in range(len(names)))
    raise UltradianError(
        f"it has no column {quoted(wanted)}. Give --stage-column one of: {present}."
    )


def _stages_spelled(counts: Counter[str], vocabulary: Vocabulary) -> int:
    """How many different stages the column names, if more than in passing."""
    words = {label: stage for label in counts if (stage := vocabulary.word(label))}
    found = sum(counts[label] for label in words)
    if found < 20 and found < counts.total() * (0.1 if found >= 4 else 0.5):
        return 0
    return len(set(words.values()) - {UNSCORED}) or int(found == counts.total() > 0)


def _holds_codes(counts: Counter[str], vocabulary: Vocabulary) -> bool:
    if len(counts) > 40:
        return False
    codes = sum(count for label, count in counts.items() if vocabulary.is_code(label))
    words = sum(count for label, count in counts.items() if vocabulary.word(label))
    return codes > 0 and codes + words >= 0.6 * counts.total()


def _is_plain(table: Table) -> bool:
    """Nothing but stages, their number or time, and a marker type."""
    varied = [
        index
        for index, column in enumerate(table.columns)
        if len(set(column)) > 1 and role_of(table.header[index]) not in ("epoch", "onset")
    ]
    return len(varied) <= 1 or (not any(table.header) and len(table.columns) <= 3)


def _counts_rows(table: Table, index: int) -> bool:
    codes = [code_of(cell) for cell in table.columns[index][:20]]
    others = sum(map(any, table.columns)) > 1
    return others and index == 0 and codes in ([*range(len(codes))], [*range(1, len(codes) + 1)])


def _moves_like_sleep(table: Table, index: int) -> bool:
    column = table.columns[index]
    if len(set(column)) < 3 or _counts_rows(table, index):
        return False
    if not any(table.header) or table.named("onset") or table.named("epoch") or _is_plain(table):
        return True
    repeats = sum(a == b for a, b in pairwise(column))
    return len(column) >= 20 and len(column) / 2 < repeats < len(column) - len(set(column))


def _may_be_a_night(table: Table, index: int) -> bool:
    return role_of(table.header[index]) in ("stage", "event") or (
        _is_plain(table) and not table.named("night")
    )


def _without_flags(candidates: list[int], counts: dict[int, Counter[str]]) -> list[int]:
    """A movement or artefact flag beside the stages is nearly always 0."""
    return [i for i in candidates if counts[i]["0"] < 0.8 * counts[i].total()] or candidates


def _one_scorer(table: Table, candidates: list[int], vocabulary: Vocabulary) -> int:
    def rank(index: int) -> tuple[bool, bool, int]:
        # RemLogic repeats the stage beside every event; only its event column tells them apart.
        column = table.columns[index]
        worded = any(vocabulary.word(label) for label in set(column))
        return worded and role_of(table.header[index]) == "event", worded, -column.count("")

    best = max(candidates, key=rank) if len(candidates) > 1 else candidates[0]
    for other in candidates:
        if other != best and not _agree(table.columns[best], table.columns[other], vocabulary):
            raise UltradianError(
                "several columns hold stages and they differ (several scorers or nights). Pick one "
                f"with --stage-column: {listed(table.column_name(i) for i in candidates)}."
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
