"""Settle which sheet and which template a table has, and say what came of it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from ultradian.notices import night_table as about_table
from ultradian.notices.notice import Notice
from ultradian.read.night_table.headings import (
    is_for_one_night,
    is_session_heading,
    only_mentions_lights,
    what_it_names,
)
from ultradian.read.night_table.paths import NightPaths
from ultradian.read.night_table.search import Proposal, Trust, proposals
from ultradian.read.night_table.sessions import MOST_TRIED
from ultradian.read.night_table.table import NightTable
from ultradian.read.night_table.template import Matches, has_columns, match, namesakes

# The terminal shows only the first notice of unmatched rows, and the report has them all.
_ROWS_A_NOTICE = 8


@dataclass(frozen=True)
class TableEntry:
    """A `TableEntry` is what the study's file says of one table of nights."""

    path: Path
    match: str | None = None
    sheet: str | None = None
    # An earlier release chose the column of `match` without asking, though these fit too.
    rivals: tuple[str, ...] = ()

    @property
    def place(self) -> tuple[Path, str | None]:
        return self.path, self.sheet


@dataclass(frozen=True)
class Choice:
    """A `Choice` has the entry with all that is now settled, and the questions that are not."""

    entry: TableEntry
    table: NightTable
    matches: Matches | None = None
    questions: list[Notice] = field(default_factory=list)
    # These sheets match nights too, but fewer.
    other_sheets: list[str] = field(default_factory=list)


def choose(
    entry: TableEntry,
    sheets: list[NightTable],
    nights: NightPaths,
    earlier: Mapping[str, set[str]],
) -> Choice:
    """`earlier` has the cells that each night got from a release which stored no template."""
    if entry.match:
        fitting = [one for one in sheets if has_columns(one, entry.match)] or sheets[:1]
        given = [match(table, entry.match, nights) for table in fitting]
        found = [[Proposal(one, one, Trust.DECLARED)] for one in given]
    else:
        found = list(filter(None, (proposals(table, nights) for table in sheets)))
        if kept := _as_earlier([one for own in found for one in own], earlier):
            own = next(own for own in found if kept in own)
            templates = tuple(one.matches.template for one in _rivals(kept, own))
            return _settled(replace(entry, rivals=templates), kept.matches, nights)
    if not found:
        return Choice(entry, sheets[0], questions=[about_table.no_template(sheets[0].title)])
    most = max(len(own[0].matches.fits) for own in found)
    best, *tied = [own for own in found if len(own[0].matches.fits) == most]
    first = best[0].matches
    # A sheet with fewer nights still ties if more speaks for its IDs.
    tied += [
        own for own in found if own[0].trust > best[0].trust and own not in tied and own[0].ids
    ]
    if tied:
        names = [own[0].matches.table.sheet for own in (best, *tied)]
        question = about_table.sheets_tie(entry.path.name, [one.name for one in names if one])
        return Choice(entry, first.table, questions=[question])
    rivals = _rivals(best[0], best)
    if entry.match or (best[0].trust and first.fits and not rivals):
        others = [own[0].matches.table.sheet for own in found if own is not best and own[0].ids]
        return replace(
            _settled(entry, first, nights), other_sheets=[one.name for one in others if one]
        )
    # A session that no path has leaves nothing matched, and the template without it is the offer.
    offers = [one.matches if one.matches.row_of else one.of_ids for one in (best[0], *rivals)]
    # What fits one row alone and has nothing else to speak for it, fits by chance.
    is_headed = what_it_names(first.table.headings[best[0].of_ids.columns[0]])
    is_spelled_id = is_headed and not best[0].numbers
    if not (best[0].trust or is_spelled_id) and len(first.table.rows) > 1:
        offers = [one for one in offers if len(set(one.row_of.values())) > 1]
    if not offers:
        return Choice(entry, first.table, questions=[about_table.no_template(first.table.title)])
    sharing = [] if rivals else next(iter(_sharing(first, nights) or first.shared.values()), [])
    asking = about_table.template_unsure(first.table.title, bool(rivals), sharing[:2])
    return Choice(entry, first.table, questions=[asking, *_offers(offers)])


def _as_earlier(found: list[Proposal], earlier: Mapping[str, set[str]]) -> Proposal | None:
    """Return the best proposal by the column of IDs that the nights' earlier rows came from."""

    def agreement(one: Proposal) -> int:
        rows = one.of_ids.table.rows
        return sum(
            max(len(earlier.get(night, set()).intersection(rows[row].cells)) for row in own)
            for night, own in one.of_ids.fits.items()
        )

    best = max(found, key=agreement, default=None) if earlier else None
    return best if best and agreement(best) and best.matches.row_of else None


def _rivals(best: Proposal, found: list[Proposal]) -> list[Proposal]:
    rivals: list[Proposal] = []
    for one in found:
        is_new = all(one.matches.differs_from(other.matches) for other in rivals)
        if one is not best and is_new and one.rivals(best):
            rivals.append(one)
    return rivals[: MOST_TRIED - 1]


def _settled(entry: TableEntry, matches: Matches, nights: NightPaths) -> Choice:
    table = matches.table
    questions = []
    if entry.rivals and matches.template not in entry.rivals:
        usable = (one for one in entry.rivals if has_columns(table, one))
        offers = [matches, *(match(table, one, nights) for one in usable)]
        questions = [about_table.template_kept(table.title, matches.template), *_offers(offers)]
    if matches.row_of:
        entry = replace(entry, match=matches.template, sheet=table.sheet and table.sheet.name)
    elif not matches.fits:
        questions.append(about_table.template_fits_nothing(table.title, matches.template))
    return Choice(entry, table, matches, questions)


def _offers(offers: list[Matches]) -> Iterator[Notice]:
    """Word each offer, with a night on which it differs from the others as its example."""
    for one in offers:
        agreeing = {
            night: sum(other.row_of.get(night) == row for other in offers)
            for night, row in sorted(one.row_of.items())
        }
        if agreeing:
            example = _example(one, min(agreeing, key=agreeing.__getitem__))
            yield about_table.template_offered(
                one.table.path.name, one.template, len(agreeing), example
            )


def _example(matches: Matches, night: str) -> about_table.Example:
    row = matches.row_of[night]
    headings = (matches.table.headings[column] for column in matches.columns)
    return night, matches.table.rows[row].line, list(zip(headings, matches.key(row), strict=True))


def notices_about(matches: Matches, nights: NightPaths) -> Iterator[Notice]:
    table = matches.table
    matched = sorted(matches.row_of)
    shown = dict.fromkeys(matched[at] for at in (0, len(matched) // 2, -1)) if matched else ()
    used = {row for rows in matches.fits.values() for row in rows}
    rows = [
        (" ".join(matches.key(at)).strip(), row.line)
        for at, row in enumerate(table.rows)
        if at not in used
    ]
    examples = [_example(matches, night) for night in shown]
    alone = sorted(nights.keys() - matched)
    yield about_table.table_used(table.title, matches.template, examples, alone, len(rows))
    for first in range(0, len(rows), _ROWS_A_NOTICE):
        yield about_table.rows_without_night(table.path.name, rows[first : first + _ROWS_A_NOTICE])
    for heading in filter(only_mentions_lights, table.headings):
        yield about_table.heading_not_lights(table.path.name, heading)
    for sharing in _sharing(matches, nights):
        yield about_table.row_of_several_nights(table.path.name, sharing)


def _sharing(matches: Matches, nights: NightPaths) -> list[list[str]]:
    """Return the nights of each row that several have, though it may be meant for only one."""
    table = matches.table
    of_nights = [
        column
        for column, heading in enumerate(table.headings)
        if is_session_heading(heading) or is_for_one_night(heading) or heading.lower() == "date"
    ]
    has_rows_by_night = matches.alike_rows or len(matches.columns) > 1
    found = [
        sharing
        for row, sharing in matches.shared.items()
        if has_rows_by_night or any(table.rows[row].cells[column] for column in of_nights)
    ]
    return found or list(filter(None, [namesakes(matches, nights, in_folders=False)]))
