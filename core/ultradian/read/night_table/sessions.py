"""Tells a person's nights apart by the other columns of their rows, such as night or timepoint."""

from collections.abc import Iterable

from ultradian.read.night_table.id_column import Fits, Names, columns_that_name
from ultradian.read.night_table.night_names import (
    BEFORE_A_SESSION,
    SESSION_WORDS,
    NightName,
    Words,
    bare_number,
    id_words,
    numbers_in,
)
from ultradian.read.night_table.table import NightTable

RowsOf = dict[str, list[int]]
_FEWEST_LETTERS = 3  # as in "pre"


def in_their_sessions(table: NightTable, fits: Fits, nights: Names) -> RowsOf:
    """Take from each night the rows that another column shows to be another night's."""
    rows_of, ids = fits.rows_of, table.column(fits.column)
    numbered = [c for c in columns_that_name(table, "session", "night") if c != fits.column]
    for column, heading in enumerate(table.headings):
        cells = table.column(column)
        numbers = list(map(_session_number, cells)) if column in numbered else []
        if any(numbers):
            words = _words_for(heading) if len(numbered) > 1 else BEFORE_A_SESSION
            values: list[Words] = [(number,) if number else () for number in numbers]
            held = {n: _sessions_in(nights[n], ids[rows[0]], words) for n, rows in rows_of.items()}
        elif column != fits.column:
            values = [id_words(cell) if _is_a_label(cell) else () for cell in cells]
            known = set(filter(None, values))
            lengths = set(map(len, known))
            held = {night: known.intersection(nights[night].parts(lengths)) for night in rows_of}
        else:
            continue
        rows_of = _without_contradictions(rows_of, values, held, fits.whole_names)
    return rows_of


def _without_contradictions(
    rows_of: RowsOf, values: list[Words], held: dict[str, set[Words]], whole_names: set[str]
) -> RowsOf:
    """`values` has each row's value in one column, and `held` those in each night's name.

    A row is not a night's if the name has another value, or if another night's name has this one.
    """
    placed = {row for night, rows in rows_of.items() for row in rows if values[row] in held[night]}
    kept = {}
    for night, rows in rows_of.items():
        agreeing = [row for row in rows if values[row] in held[night]]
        is_named = night in whole_names and len(rows) == 1
        open_rows = (r for r in rows if not values[r] or not (held[night] or r in placed))
        if own := rows if is_named else agreeing or list(open_rows):
            kept[night] = own
    return kept


def _is_a_label(cell: str) -> bool:
    """Say whether it is a word or a date. An age, a time or a Y or N may be in a name by chance."""
    words = id_words(cell)
    if any(map(str.isalpha, cell)):
        return len(words) > 1 or len(cell) >= _FEWEST_LETTERS
    return len(words) == len(("year", "month", "day")) and ":" not in cell


def _session_number(cell: str) -> str | None:
    """Return 2 for 2, "Night 2", N2 and ses-02."""
    *words, last = id_words(cell) or ("",)
    return bare_number(cell) or (bare_number(last) if set(words) <= {*BEFORE_A_SESSION} else None)


def _words_for(heading: str) -> Iterable[str]:
    first = id_words(heading)[0]
    return next((words for words in SESSION_WORDS if first.startswith(words)), ())


def _sessions_in(name: NightName, row_id: str, words: Iterable[str]) -> set[Words]:
    """Return the numbers after such a word, or else a lone number after the ID, as in S01_2."""
    numbers = list(name.numbers)
    for own in numbers_in(row_id):
        alike = [number for number in numbers if number.value == own.value]
        if alike:
            numbers.remove(name.person_number if name.person_number in alike else alike[0])
    sessions = [number for number in numbers if number.word_before in words]
    if len(numbers) == 1 and numbers[0].word_before.isdecimal() and numbers[0].is_a_count:
        sessions = numbers
    return {(number.value,) for number in sessions}
