"""Fill a template with each row's cells, and find the nights that have that text in their path."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ultradian.errors import NightTableError
from ultradian.phrases import quoted
from ultradian.read.night_table.headings import SESSION_WORDS, is_for_one_night, is_session_heading
from ultradian.read.night_table.paths import (
    DATE,
    NightPath,
    NightPaths,
    Span,
    Words,
    cut,
    plain,
    spellings,
    without_type,
)
from ultradian.read.night_table.table import NightTable

_FIELD = re.compile(r"\{([^{}]+?)(?::(\d{1,2}d?|d))?\}")
# Each part of a template begins with a * or a #, except for the first.
_BEFORE_A_PART = re.compile(r"(?=[*#](?![^{]*\}))")
# A * may continue the template's own letters or digits, or a number of fixed width.
_OPEN_END = re.compile(r"([^\W_]|:\d+d?\})$")


def headings_in(template: str) -> list[str]:
    """Return the headings that a template names, and refuse one that is wrongly written."""
    if not _FIELD.search(template) or re.search("[{}]", _FIELD.sub("", template)):
        raise NightTableError(
            f"the template {quoted(template)} must have a column's heading in braces, and no other "
            "braces. Write it as in S{subject}_N{night}, and put it in quotes."
        )
    return [found[1] for found in _FIELD.finditer(template)]


def has_columns(table: NightTable, template: str) -> bool:
    return None not in map(table.find, headings_in(template))


class _Piece(NamedTuple):
    """A `_Piece` is a part of a template, filled with a row's cells."""

    values: Words
    # The last word needs only to begin with this text, if there is one.
    beginning: str
    follows_a_gap: bool
    precedes_a_gap: bool
    # After a #, the text must follow a word for a session, a slash, or the piece before it.
    is_session: bool

    @classmethod
    def of(cls, text: str, is_open: bool) -> "_Piece":
        words = cut(text.lstrip("*#"))
        beginning = words[-1].text.casefold() if is_open else ""
        values = tuple(word.value for word in words)
        return cls(
            values, beginning, bool(words[0].gap), not text.endswith(words[-1].text), text[0] == "#"
        )

    def places(self, path: NightPath, first: int) -> Iterator[Span]:
        for start in range(first, len(path.values) - len(self.values) + 1):
            stop = start + len(self.values)
            if path.values[start : stop - 1] != self.values[:-1]:
                continue
            follows_its_word = start == first or path.values[start - 1] in (*SESSION_WORDS, "/")
            if self.is_session and not (follows_its_word and start in path.numbers):
                continue
            if self.beginning:
                ends = path.words[stop - 1].text.casefold().startswith(self.beginning)
            else:
                ends = path.values[stop - 1] == self.values[-1] and stop not in path.within_labels
            if self.precedes_a_gap:
                ends = ends and stop < len(path.words) and bool(path.words[stop].gap)
            if ends and (path.words[start].gap or not self.follows_a_gap):
                yield start, stop


@dataclass(frozen=True)
class Matches:
    """`Matches` says which rows of a table fit each night. Rows are given by their index."""

    table: NightTable
    template: str
    # A night that no row fits is in neither of these.
    fits: dict[str, list[int]] = field(default_factory=dict)
    spans: dict[str, Span] = field(default_factory=dict)
    # The rows in each of these lists fill the template alike.
    alike_rows: list[list[int]] = field(default_factory=list)
    # These nights get no row, since the one that gives their whole name gives another's too.
    withheld: dict[str, int] = field(default_factory=dict)

    @cached_property
    def columns(self) -> list[int]:
        return list(dict.fromkeys(map(self.table.index_of, headings_in(self.template))))

    @cached_property
    def row_of(self) -> dict[str, int]:
        """Return the row of each night that exactly one row fits."""
        return {night: rows[0] for night, rows in self.fits.items() if len(rows) == 1}

    @cached_property
    def shared(self) -> dict[int, list[str]]:
        """Return the nights of each row that several nights have."""
        nights_of = defaultdict(list)
        for night, row in self.row_of.items():
            nights_of[row].append(night)
        return {row: nights for row, nights in nights_of.items() if len(nights) > 1}

    def span_in(self, night: str, path: NightPath) -> Span:
        """Return where the path holds the text. A night that is named in full holds it all."""
        return self.spans.get(night, (0, len(path.words)))

    def differs_from(self, other: "Matches") -> bool:
        """Say whether this gives any night a row that does not fit it in the other."""
        return any(row not in other.fits.get(night, ()) for night, row in self.row_of.items())

    def key(self, row: int) -> list[str]:
        """Return the cells that fill the template."""
        return [self.table.rows[row].cells[column] for column in self.columns]


def match(table: NightTable, template: str, nights: NightPaths) -> Matches:
    column_of = {heading: table.index_of(heading) for heading in headings_in(template)}
    parts = _BEFORE_A_PART.split(template)
    are_open = [
        bool(_OPEN_END.search(one)) and after[:1] == "*" for one, after in pairwise([*parts, ""])
    ]
    rows_by_text = defaultdict(list)
    for index, row in enumerate(table.rows):
        cells = {heading: row.cells[column] for heading, column in column_of.items()}
        # With one cell empty, another could be found in its place, as the ID S02 in the session S2.
        if all(any(map(str.isalnum, cell)) for cell in cells.values()):
            rows_by_text[tuple(_filled(part, cells) for part in parts)].append(index)
    alike = [rows for rows in rows_by_text.values() if len(rows) > 1]
    matches = Matches(table, template, alike_rows=alike)
    for texts, rows in rows_by_text.items():
        for night, span in _holding(texts, are_open, nights):
            matches.fits[night] = sorted([*matches.fits.get(night, ()), *rows])
            matches.spans.setdefault(night, span)
    if _FIELD.fullmatch(template):
        _let_whole_names_win(matches, nights)
    elif len(matches.columns) > 1:
        _add_only_nights(matches, nights)
    return matches


def _filled(part: str, cells: dict[str, str]) -> str:
    def value(found: re.Match[str]) -> str:
        heading, width = found.groups()
        cell = re.sub(r"^(\d+)\.0$", r"\1", cells[heading])
        cell = re.sub(r"^[\W_]+|[\W_]+$", "", cell)
        if width and width.endswith("d"):
            cell = re.sub(r"\D", "", cell) or cell
        if digits := int((width or "").rstrip("d") or 0):
            cell = re.sub(r"\d+$", lambda number: number[0].lstrip("0").zfill(digits), cell)
        return cell

    return plain(_FIELD.sub(value, part))


def _holding(
    texts: Sequence[str], are_open: Sequence[bool], nights: NightPaths
) -> Iterator[tuple[str, Span]]:
    """Yield each night whose path holds these texts in this order, and where it does."""
    last, file_type = without_type(texts[-1])
    pairs = zip((*texts[:-1], last), are_open, strict=True)
    pieces = [_Piece.of(text, is_open) for text, is_open in pairs if cut(text)]
    whole_words = (word for one in pieces for word in one.values[: -1 if one.beginning else None])
    candidates = min((nights.holding[word] for word in whole_words), key=len, default=nights)
    for night in sorted(candidates) if pieces else ():
        path = nights[night]
        spans: list[Span] = []
        for piece in pieces:
            places = list(piece.places(path, spans[-1][1] if spans else 0))
            if piece is pieces[-1] and file_type and file_type == path.file_type:
                # The file n1.txt is not n1_retest.txt, but n1.edf may be scored in n1_stages.txt.
                places = [place for place in places if place[1] == len(path.words)]
            if not places:
                break
            spans.append(places[0])
        else:
            yield night, (spans[0][0], spans[-1][1])


def _rows_by_whole_name(cells: list[str], nights: Mapping[str, NightPath]) -> dict[str, list[int]]:
    """Return the rows whose cell is a night's whole name. A bare number is no name."""
    rows_by_name = defaultdict(list)
    for row, cell in enumerate(cells):
        for words in set(spellings(cell)) if any(map(str.isalpha, cell)) else ():
            rows_by_name[words].append(row)
    named = {}
    for night, path in nights.items() if rows_by_name else ():
        if rows := next(filter(None, map(rows_by_name.get, path.whole_names)), None):
            named[night] = rows
    return named


def _add_only_nights(matches: Matches, nights: NightPaths) -> None:
    """Give the night S02 the one row of S02 that is left, since its name has no session."""
    taken = {row for rows in matches.fits.values() for row in rows}
    # A night in a folder is passed over, since the folder may name a session.
    alone = {
        night: NightPath(path.text)
        for night, path in nights.items()
        if "/" not in path.text and night not in matches.fits
    }
    for column in matches.columns if alone else ():
        if not is_session_heading(matches.table.headings[column]):
            named = _rows_by_whole_name(matches.table.columns[column], alone)
            times_named = Counter(row for rows in named.values() for row in rows)
            for night, rows in named.items():
                free = [row for row in rows if row not in taken]
                if len(free) == 1 and times_named[free[0]] == 1:
                    matches.fits[night] = free


def _let_whole_names_win(matches: Matches, nights: NightPaths) -> None:
    """Give a night that a row names in full that row alone."""
    (column,) = matches.columns
    named = _rows_by_whole_name(matches.table.columns[column], nights)
    if is_for_one_night(matches.table.headings[column]):
        # A row for the night n01 is not for n01_retest as well.
        taken = Counter(row for rows in named.values() for row in rows)
        for night in [night for night, rows in named.items() if taken[rows[0]] > 1]:
            matches.withheld[night] = named.pop(night)[0]
        for night in list(matches.fits):
            if rows := [row for row in matches.fits.pop(night) if row not in taken]:
                matches.fits[night] = rows
    matches.fits.update(named)


def namesakes(matches: Matches, nights: NightPaths, in_folders: bool) -> list[str]:
    """Return two nights that share a row, and differ only in what stands before its text.

    HC_S01 and MDD_S01 are such a pair. N1_S01 and N2_S01 are not, since N1 and N2 are sessions.
    With `in_folders`, the two must differ only in a folder, as HC/S01 and MDD/S01 do.
    """
    for sharing in matches.shared.values():
        by_rest: dict[Words, str] = {}
        for night in sharing:
            path = nights[night]
            start = matches.span_in(night, path)[0]
            while in_folders and path.values[start] != "/":
                start -= 1
            counts = any(path.values[at - 1] in SESSION_WORDS for at in path.numbers if at < start)
            is_session = counts or DATE.search(path.between(0, start))
            if not is_session and by_rest.setdefault(path.values[start:], night) != night:
                return [by_rest[path.values[start:]], night]
    return []
