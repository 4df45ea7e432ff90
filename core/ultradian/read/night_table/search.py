"""Look for the templates that a table may be meant for, and say which are each other's rivals."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from ultradian.read.night_table.headings import (
    COUNTING_WORDS,
    is_for_one_night,
    is_session_heading,
    what_it_names,
)
from ultradian.read.night_table.paths import DATE, NightPath, NightPaths, cut, values_of
from ultradian.read.night_table.sessions import MOST_TRIED, SESSION, tells_rows_apart, with_sessions
from ultradian.read.night_table.table import NightTable
from ultradian.read.night_table.template import Matches, match, namesakes

_NUMBER = re.compile(r"\d+(\.0)?")
_BEFORE_A_PERSON = ("sub", "subj", "subject", "participant", "patient", "id", "vp")


class Trust(IntEnum):
    """`Trust` says how much speaks for a template, apart from the number of its matches."""

    # Such a template is offered, and can be a rival, but it is never used unasked.
    NONE = 0
    # The IDs are either spelled out or under a heading such as "subject".
    FAIR = 1
    # They are both.
    HIGH = 2
    # The column says that it has the nights' files, or the IDs of BIDS.
    DECLARED = 3


@dataclass(frozen=True, eq=False)
class Proposal:
    matches: Matches
    # This is the same template without its sessions.
    of_ids: Matches
    trust: Trust

    @cached_property
    def ids(self) -> int:
        """Count the IDs that have a night. A session's number or a group's name gives only few."""
        return len({tuple(self.of_ids.key(row)) for row in self.matches.row_of.values()})

    @cached_property
    def numbers(self) -> list[float]:
        cells = self.of_ids.table.columns[self.of_ids.columns[0]]
        return [float(cell) for cell in cells if _NUMBER.fullmatch(cell)]

    def rivals(self, best: "Proposal") -> bool:
        """Say whether this gives other rows than `best`, with as much trust or half as many IDs."""
        if self.trust < best.trust:
            # A score or a serial number may fit by chance, which an ID such as S01 does not.
            is_outranked = best.trust == Trust.DECLARED or (
                best.trust == Trust.HIGH and self.numbers and not self.trust
            )
            is_strong = 2 * self.ids > best.ids and not is_outranked
            return is_strong and self.matches.differs_from(best.matches)
        if self.numbers and best.numbers and self.numbers != best.numbers:
            # Two columns of numbers may agree on the first nights, and part ways later.
            return True
        if not self.ids and self.of_ids.columns != best.of_ids.columns:
            return best.matches.differs_from(self.of_ids)
        return self.matches.differs_from(best.matches)


def proposals(table: NightTable, nights: NightPaths) -> list[Proposal]:
    """Return the templates whose IDs fit any night, the best first."""
    found = []
    for column in _columns_of_ids(table, nights):
        cells = list(filter(None, table.columns[column]))
        is_by_number = 2 * sum(map(bool, map(_NUMBER.fullmatch, cells))) >= len(cells)
        for of_ids, trust in (_by_number if is_by_number else _by_text)(table, column, nights):
            is_final = is_for_one_night(table.headings[column]) and trust == Trust.DECLARED
            is_final &= not (of_ids.alike_rows or of_ids.shared)
            for matches in [of_ids] if is_final else with_sessions(of_ids, nights):
                # A column that has no heading of IDs and tells no rows apart is an age or a sex.
                if what_it_names(table.headings[column]) or not column or not matches.alike_rows:
                    is_doubtful = _shares_doubtfully(matches, nights)
                    found.append(Proposal(matches, of_ids, Trust.NONE if is_doubtful else trust))

    def merit(one: Proposal) -> tuple[int, ...]:
        rows = len(set(one.matches.row_of.values()))
        is_headed = what_it_names(table.headings[one.of_ids.columns[0]]) in ("person", "id")
        is_declared = one.trust == Trust.DECLARED
        return bool(one.trust), is_declared, rows, one.trust, len(one.matches.row_of), is_headed

    return sorted(found, key=merit, reverse=True)


def _columns_of_ids(table: NightTable, nights: NightPaths) -> list[int]:
    """Return the columns that are headed as IDs, and the others with the most values in paths."""
    held: Counter[int] = Counter()
    headed = []
    has_people = any(what_it_names(heading) in ("person", "id") for heading in table.headings)
    for column, heading in enumerate(table.headings):
        cells = table.distinct[column]
        if has_people and all(map(DATE.fullmatch, cells)) and not is_for_one_night(heading):
            # Two people may sleep on one date.
            continue
        if is_session_heading(heading) and column:
            # Such a column may have the names of nights, but a name is not repeated, nor like N1.
            if 2 * len(cells) > len(table.rows) and not all(map(SESSION.fullmatch, cells)):
                headed.append(column)
        elif what_it_names(heading) or not column:
            headed.append(column)
        else:
            # A single letter is in a path by chance.
            names = (cell for cell in cells if len(cell) > 1 or cell.isdecimal())
            firsts = (values_of(re.split(r"[/\\]", name)[-1])[:1] for name in names)
            held[column] = sum(any(map(nights.holding.get, first)) for first in firsts)
    columns = headed + [column for column, count in held.most_common(MOST_TRIED) if count]
    return [column for column in columns if not re.search("[{}]", table.headings[column])]


def _by_text(table: NightTable, column: int, nights: NightPaths) -> Iterator[tuple[Matches, Trust]]:
    heading = table.headings[column]
    cells = table.columns[column]
    kind = what_it_names(heading)
    matches = match(table, f"{_lead_of_ids(cells, nights)}{{{heading}}}", nights)
    found = {cells[row] for rows in matches.fits.values() for row in rows}
    is_bids = heading == "participant_id" and all(cell.startswith("sub-") for cell in cells)
    # A column headed "night" may have words such as "baseline", which name no night.
    has_names = (
        kind == "night" and len(set(cells)) == len(cells) and re.search(r"\d", "".join(cells))
    )
    if any(map(_NUMBER.fullmatch, found)) or (column and not kind and len(found) == 1):
        trust = Trust.NONE
    elif is_bids or has_names or kind == "file":
        trust = Trust.DECLARED
    else:
        trust = Trust.HIGH if kind in ("person", "id") else Trust.FAIR
    if found:
        yield matches, trust
    elif kind in ("person", "id"):
        # The row of sub-02 may be for S02, so no other column may claim S02 unasked.
        yield from ((one, Trust.NONE) for one, _ in _by_number(table, column, nights, ":d"))


def _lead_of_ids(cells: list[str], nights: NightPaths) -> str:
    """Return what stands before the ID, if paths such as S04_S1 hold two things that look like one.

    The ID is the one with as many digits as the table has, or else the first.
    """
    ids = [
        words for cell in set(cells) if len(words := cut(cell)) == 2 and words[1].value.isdecimal()
    ]
    widths = {(letters.value, len(digits.text)) for letters, digits in ids}
    leads: Counter[str] = Counter()
    for path in nights.values():
        alike = [at for at in path.numbers if any(path.values[at - 1] == one for one, _ in widths)]
        if len({path.values[at] for at in alike}) > 1:
            at = max(
                alike, key=lambda at: (path.values[at - 1], len(path.words[at].text)) in widths
            )
            leads[path.lead(at - 1)] += 1
    return leads.most_common(1)[0][0] if leads else ""


def _by_number(
    table: NightTable, column: int, nights: NightPaths, form: str = ""
) -> Iterator[tuple[Matches, Trust]]:
    """Yield a template for each text that the column's numbers commonly stand in."""
    heading = table.headings[column]
    field = f"{{{heading}{form}}}"
    cells = (re.sub(r"\D", "", cell) if form else cell for cell in table.columns[column])
    numbers = [(values_of(cell) or ("",))[0] for cell in cells]
    listed = set(numbers)
    has_sessions = any(is_session_heading(one) for one in table.headings if one != heading)
    possible = {night: _possible_ids(path, has_sessions) for night, path in nights.items()}
    before: Counter[str] = Counter()
    after: Counter[str] = Counter()
    further: Counter[str] = Counter()
    for night, path in nights.items():
        for at in (at for at in possible[night] if path.values[at] in listed):
            before[path.lead(at) + field] += 1
            if path.values[at - 1].isdecimal():
                further[path.between(max(at - 2, 1), at) + field] += 1
            for word in path.words[at + 1 : at + 2]:
                kept = word.text if word.value in ("/", *COUNTING_WORDS) else ""
                after[field + path.between(at + 1, at + 1) + kept] += 1
    kinds = list(map(what_it_names, table.headings))
    is_first = not column and not {"person", "id", "serial"} & set(kinds)
    is_headed = is_first or kinds[column] in ("person", "id", "file")
    seen = []
    has_likely = False
    common = [text for wordings in (before, after) for text, _ in wordings.most_common(MOST_TRIED)]
    for template in (*common, field, *(text for text, _ in further.most_common(1))):
        # A longer lead, as in shhs1-{id}, may hide a session, so it is the last resort.
        if has_likely and template not in (*common, field):
            break
        matches = match(table, template, nights)
        found = [(night, numbers[row]) for night, rows in matches.fits.items() for row in rows]
        found = [(night, number) for night, number in found if number.isdecimal()]
        places = [{at for at in possible[one] if nights[one].values[at] == n} for one, n in found]
        if found and all(places) and matches.fits not in seen:
            seen.append(matches.fits)
            likeliest = (_likeliest_id(nights[night], possible[night]) for night, _ in found)
            is_likely = all(at in own for at, own in zip(likeliest, places, strict=True))
            has_likely |= is_likely
            yield matches, Trust.FAIR if is_headed and is_likely else Trust.NONE


def _possible_ids(path: NightPath, has_sessions: bool = False) -> list[int]:
    """Return the numbers that count no sessions or sites, or else the one of a file like n12."""
    free = [at for at in path.numbers if path.values[at - 1] not in COUNTING_WORDS]
    if free or has_sessions:
        return free
    return [at for at in path.numbers if path.values[at - 2] == "/" and "/" not in path.values[at:]]


def _likeliest_id(path: NightPath, possible: list[int]) -> int:
    """Return the number after a word such as "sub", or else the first of the longest."""
    named = [at for at in possible if path.values[at - 1] in _BEFORE_A_PERSON]
    first = next((at for at in possible if "/" not in path.values[at:]), possible[0])
    # An S or a P may also stand for a session, but a person comes first and is padded.
    if not named and path.values[first - 1] in ("s", "p") and len(path.words[first].text) > 1:
        return first
    return max(named or possible, key=lambda at: len(path.words[at].text))


def _shares_doubtfully(matches: Matches, nights: NightPaths) -> bool:
    """Say whether a row goes to nights that may be of several people, such as C01 and P01."""
    unsettled = len(matches.fits) - len(matches.row_of)
    sessions = (at for at, one in enumerate(matches.table.headings) if is_session_heading(one))
    lacks_session = any(tells_rows_apart(matches, column) for column in sessions)
    if matches.row_of and (lacks_session or unsettled + bool(matches.shared) > len(matches.row_of)):
        # The rows are for single nights, and the template cannot say for which.
        return True
    for sharing in matches.shared.values():
        if all(is_for_one_night(matches.table.headings[at]) for at in matches.columns):
            return True
        starts = ((nights[one].values, matches.span_in(one, nights[one])[0]) for one in sharing)
        leads = {values[at - 1] for values, at in starts if values[at].isdecimal()}
        if len(leads) > 1:
            return True
    return bool(namesakes(matches, nights, in_folders=True))
