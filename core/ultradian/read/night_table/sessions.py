"""Tell a person's nights apart by the other columns of their rows, such as night or timepoint."""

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

RowsByNight = dict[str, list[int]]
# The shortest word that labels a session has this many letters, as "pre" does.
_FEWEST_LETTERS = 3


def narrow_by_session(table: NightTable, fits: Fits, nights: Names) -> RowsByNight:
    """Return each night's rows, without those that another column shows to be another night's."""
    rows_by_night = fits.rows_by_night
    ids = table.column(fits.column)
    session_columns = [
        column for column in columns_that_name(table, "session", "night") if column != fits.column
    ]
    for column, heading in enumerate(table.headings):
        cells = table.column(column)
        if column == fits.column or not any(cells):
            continue
        numbers = list(map(_session_number, cells)) if column in session_columns else []
        if any(numbers):
            words = _words_for(heading) if len(session_columns) > 1 else BEFORE_A_SESSION
            values: list[Words] = [(number,) if number else () for number in numbers]
            in_name = {
                night: _sessions_in(nights[night], ids[rows[0]], words)
                for night, rows in rows_by_night.items()
            }
        else:
            values = [id_words(cell) if cell and _is_a_label(cell) else () for cell in cells]
            labels = set(filter(None, values))
            lengths = set(map(len, labels))
            in_name = {
                night: labels.intersection(nights[night].parts(lengths)) for night in rows_by_night
            }
        rows_by_night = _without_contradictions(rows_by_night, values, in_name, fits.named_in_full)
    return rows_by_night


def _without_contradictions(
    rows_by_night: RowsByNight,
    values: list[Words],
    in_name: dict[str, set[Words]],
    named_in_full: set[str],
) -> RowsByNight:
    """Take from each night the rows whose value in one column contradicts the night's name.

    `values` has each row's value in that column, and `in_name` has the values in each night's
    name. A row is not a night's if the name has another value, or if another night's name has this
    one. A night that exactly one row names in full keeps that row in any case.
    """
    agreeing = {
        night: [row for row in rows if values[row] in in_name[night]]
        for night, rows in rows_by_night.items()
    }
    claimed = {row for rows in agreeing.values() for row in rows}
    kept = {}
    for night, rows in rows_by_night.items():
        if night in named_in_full and len(rows) == 1:
            remaining = rows
        elif agreeing[night]:
            remaining = agreeing[night]
        elif in_name[night]:
            remaining = [row for row in rows if not values[row]]
        else:
            remaining = [row for row in rows if not values[row] or row not in claimed]
        if remaining:
            kept[night] = remaining
    return kept


def _is_a_label(cell: str) -> bool:
    """Say whether a cell is a word or a date, and so can label a session.

    Other values, such as an age, a time or a Y or N, may be in a night's name by chance.
    """
    words = id_words(cell)
    if any(map(str.isalpha, cell)):
        return len(words) > 1 or len(cell) >= _FEWEST_LETTERS
    return len(words) == len(("year", "month", "day")) and ":" not in cell


def _session_number(cell: str) -> str | None:
    """Return 2 for 2, "Night 2", N2 and ses-02."""
    *words, last = id_words(cell) or ("",)
    return bare_number(cell) or (bare_number(last) if set(words) <= {*BEFORE_A_SESSION} else None)


def _words_for(heading: str) -> Iterable[str]:
    """Return the words that stand for this heading in a night's name, such as "v" for visit."""
    first = id_words(heading)[0]
    return next((words for words in SESSION_WORDS if first.startswith(words)), ())


def _sessions_in(name: NightName, row_id: str, words: Iterable[str]) -> set[Words]:
    """Return the session numbers in a night's name.

    They are the numbers that follow one of `words`, or else a lone short number after the ID, as in
    S01_2.
    """
    numbers = list(name.numbers)
    # The numbers that belong to the ID itself do not count sessions.
    for id_number in numbers_in(row_id):
        alike = [number for number in numbers if number.value == id_number.value]
        if alike:
            numbers.remove(name.person_number if name.person_number in alike else alike[0])
    sessions = [number for number in numbers if number.word_before in words]
    if len(numbers) == 1 and numbers[0].word_before.isdecimal() and numbers[0].is_a_count:
        sessions = numbers
    return {(number.value,) for number in sessions}
