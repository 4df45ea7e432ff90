"""Add to a proposed template the columns that say which of a person's nights a row is for."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import product

from ultradian.labels import simplified
from ultradian.read.night_table.headings import COUNTING_WORDS, SESSION_WORDS, is_session_heading
from ultradian.read.night_table.paths import DATE, NightPath, NightPaths, Span, Words, values_of
from ultradian.read.night_table.template import Matches, match

# Each night has the places in its path that may hold a column's value.
Places = dict[str, list[Span]]
# A search tries only this many of the commonest wordings, since each is matched to all nights.
MOST_TRIED = 4
# Sessions are few, so a number with more digits than this counts none.
MOST_DIGITS_OF_A_COUNT = 2
# A label needs this many letters, as "pre" has. Shorter ones, such as N, are in paths by chance.
_FEWEST_LETTERS = 3
_LETTER = re.compile(r"[^\W\d_]")
SESSION = re.compile(rf"(?i)(?:(?:{'|'.join(COUNTING_WORDS)})[-_ ]?)?(\d{{1,4}})(?:\.0)?")


def with_sessions(matches: Matches, nights: NightPaths) -> list[Matches]:
    """Return the template with its sessions. If they can be read in several ways, return each."""

    def grown(ways: list[Matches], *columns: int) -> list[Matches]:
        found = []
        for way in ways:
            found += [new for at in columns for new in _with_column(way, at, nights)] or [way]
        return found[:MOST_TRIED]

    headings = matches.table.headings
    ways = [matches]
    for column, heading in enumerate(headings):
        if is_session_heading(heading):
            ways = grown(ways, column)
    others = [column for column, heading in enumerate(headings) if not is_session_heading(heading)]
    # Two columns may tell the same rows apart, and each is then a way of its own.
    ways = grown(ways, *(column for column in others if tells_rows_apart(ways[0], column)))
    for column in others:
        ways = grown(ways, column)
    return ways


def tells_rows_apart(matches: Matches, column: int) -> bool:
    rows = matches.table.rows
    return any(len({rows[at].cells[column] for at in alike}) > 1 for alike in matches.alike_rows)


def _with_column(matches: Matches, column: int, nights: NightPaths) -> list[Matches]:
    """Return the ways to add this column to the template, or none if it does not belong there."""
    heading = matches.table.headings[column]
    distinct = matches.table.distinct[column]
    if column in matches.columns or not distinct or re.search("[{}]", heading):
        return []
    is_headed = is_session_heading(heading)
    is_needed = tells_rows_apart(matches, column)
    if all(map(SESSION.fullmatch, distinct)):
        numbers = {cell: int(re.findall(r"\d+", cell)[0]) for cell in distinct}
        # A column that counts sessions goes no higher than their number, unlike one of scores.
        is_count = is_needed and max(numbers.values()) <= max(map(len, matches.alike_rows))
        counts = set(numbers.values())
        places = _places_of_numbers(matches, column, nights, is_headed or is_count, counts)
        field = heading if all(cell[0].isdecimal() for cell in distinct) else f"{heading}:d"
        return _wordings(
            matches, column, field, places, {cell: (str(n),) for cell, n in numbers.items()}, nights
        )
    fewest = 0 if is_headed else 1 if is_needed else _FEWEST_LETTERS
    labels = {
        cell: values_of(cell)
        for cell in distinct
        if (is_headed or _LETTER.search(cell) or DATE.fullmatch(cell))
        and sum(map(str.isalnum, cell)) >= fewest
    }
    field = heading
    compact = {cell: ("".join(re.findall(r"\d", cell)),) for cell in labels if DATE.fullmatch(cell)}
    if any(nights.holding.get(digits) for (digits,) in compact.values()):
        field = f"{heading}:d"
        labels = dict(compact)
    held = {one for one in labels.values() if one and all(map(nights.holding.get, one))}
    places = _places_of_labels(matches, held, nights) if held else {}
    found = _wordings(matches, column, field, places, labels, nights)
    if is_headed or is_needed:
        return found
    return found if _contradicts(matches, found, places, nights, len(distinct) == 1) else []


def _contradicts(
    matches: Matches, found: list[Matches], places: Places, nights: NightPaths, is_constant: bool
) -> bool:
    """Say whether the paths show that a column's labels, such as "pre", belong to single nights.

    They do if a night has another label than its row, or if only some of a row's nights have the
    row's label. Where all rows have one label, it is enough that any night lacks it. A word that
    is in every path is no label.
    """
    if not (found and found[0].row_of):
        return False
    held = Counter(
        label
        for night, own in places.items()
        for label in {nights[night].values[a:b] for a, b in own}
    )
    if len(matches.fits) in held.values():
        return False
    kept = found[0].row_of
    rows = set(kept.values())
    lost = {night: row for night, row in matches.row_of.items() if night not in kept}
    return any(is_constant or places[night] or row in rows for night, row in lost.items())


def _places_of_labels(matches: Matches, labels: set[Words], nights: NightPaths) -> Places:
    lengths = sorted(set(map(len, labels)))

    def places_in(path: NightPath, taken: Span) -> Iterator[Span]:
        for start, length in product(range(len(path.words)), lengths):
            stop = start + length
            if stop > len(path.words) or (stop > taken[0] and start < taken[1]):
                continue
            # The N of N1 is no label, but the C of C01 is one if 01 is the person.
            counts = stop in path.numbers and stop != taken[0] and not path.words[stop].gap
            # The ID may stand in the path again, as it does in BIDS.
            is_id = path.values[start:stop][taken[0] - taken[1] :] == path.values[slice(*taken)]
            if path.values[start:stop] in labels and not (counts or is_id):
                yield start, stop

    return {
        night: list(places_in(nights[night], matches.span_in(night, nights[night])))
        for night in matches.fits
    }


def _places_of_numbers(
    matches: Matches, column: int, nights: NightPaths, is_session: bool, counts: set[int]
) -> Places:
    """Find the number after a short form of the heading, after a session's word, or any other."""
    heading = simplified(matches.table.headings[column])
    # The path may shorten a heading, as in V1 for visit. That is trusted only for a column of
    # sessions, or one that has a single value.
    short_forms = {
        heading[:n] for n in range(1, len(heading) + 1) if is_session or len(counts) == 1
    }
    short_forms.add(heading)
    if not (is_session or any(map(nights.holding.get, short_forms))):
        return {}
    others = {simplified(one) for one in matches.table.headings if is_session_heading(one)} - {
        heading
    }
    places = {}
    unusual = {}
    for night in matches.fits:
        path = nights[night]
        start, stop = matches.span_in(night, path)
        of_id = {path.values[at - 1 : at + 1] for at in range(max(start, 1), stop)}
        by_likelihood = defaultdict(list)
        for at in path.numbers:
            word, value = path.values[at - 1 : at + 1]
            if (word, value) in of_id or len(value) > MOST_DIGITS_OF_A_COUNT:
                continue
            if word in short_forms:
                by_likelihood[0].append((at, at + 1))
            elif not is_session or any(other.startswith(word) for other in others):
                continue
            elif word in (*SESSION_WORDS, "/") or (at == stop and word.isdecimal()):
                by_likelihood[1].append((at, at + 1))
            elif word not in COUNTING_WORDS and (value != "0" or 0 in counts):
                by_likelihood[2].append((at, at + 1))
        places[night] = by_likelihood[0] or by_likelihood[1]
        unusual[night] = by_likelihood[2]
    # Beside night1 and night2, the 1 of nap1 counts something else.
    return places if any(places.values()) else unusual


def _wordings(
    matches: Matches,
    column: int,
    name: str,
    places: Places,
    values: Mapping[str, Words],
    nights: NightPaths,
) -> list[Matches]:
    """Word the template so that it finds each row's value at those places, and nowhere else.

    The wording that fits the most nights comes first. It is followed by any that contradict it.
    """
    old = matches.template
    cells = matches.table.columns[column]
    field = f"{{{name}}}"
    exact: Counter[str] = Counter()
    loose: Counter[str] = Counter()
    for night, own in places.items():
        path = nights[night]
        first, last = matches.span_in(night, path)
        for start, stop in own:
            is_number = start in path.numbers and stop == start + 1
            lead = path.lead(start) if is_number else ""
            # If the path has several different numbers, a # could not say which is meant.
            is_alone = len({path.values[a:b] for a, b in own}) == 1
            ways = [f"*{lead}{field}", *([f"#{field}"] if is_number and is_alone else [])]
            if start >= last:
                exact[old.rstrip("_-. ") + path.between(last, start) + field] += 1
                loose.update(old + way for way in ways)
            else:
                exact[lead + field + path.between(stop, first) + old.lstrip("_-. ")] += 1
                loose.update(f"{way.lstrip('*')}*{old}" for way in ways)

    def is_faithful(tried: Matches) -> bool:
        return all(
            values.get(cells[row], ())
            in (nights[night].values[a:b] for a, b in places.get(night, ()))
            for night in tried.spans
            for row in tried.fits[night]
        )

    templates = [text for kind in (exact, loose) for text, _ in kind.most_common(MOST_TRIED)]
    tried = [match(matches.table, text, nights) for text in templates]
    faithful = sorted(filter(is_faithful, tried), key=lambda one: -len(one.fits))
    if not faithful:
        return [Matches(matches.table, text) for text in templates[:1]]
    best = faithful[0]
    return [best, *(one for one in faithful if one.differs_from(best))]
