"""Join what all tables say of each night: its columns, its lights and its person."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ultradian.digests import digest
from ultradian.errors import LightsError, UsageError
from ultradian.labels import number_of
from ultradian.light_switches import Switch
from ultradian.notices import night_table as about_table
from ultradian.notices.notice import Notice
from ultradian.phrases import listed, quoted
from ultradian.read.night_table.choosing import Choice
from ultradian.read.night_table.headings import is_start_heading, switch_of_heading
from ultradian.read.night_table.listed_lights import ListedLights
from ultradian.read.night_table.paths import values_of
from ultradian.read.night_table.people import column_of_people, people_in, person_key
from ultradian.read.night_table.template import Matches


@dataclass
class ListedNights:
    """`ListedNights` holds what the tables said, so that the cohort tables need not read them."""

    # Each table that was used has a digest here, under its path and any sheet.
    digests: dict[str, str] = field(default_factory=dict)
    columns: tuple[str, ...] = ()
    # Each night has its cells here, by column. Empty cells are left out.
    cells: dict[str, dict[str, str]] = field(default_factory=dict)
    lights: dict[str, ListedLights] = field(default_factory=dict)
    # This has each night's person, if a table tells people apart.
    people: dict[str, str] = field(default_factory=dict)
    # This is None in the files of releases that matched rows without a template.
    open_points: list[Notice] | None = None

    def cells_of(self, night: str) -> dict[str, str | None]:
        """Return the night's cell in every column, with None where it has no value."""
        cells = self.cells.get(night, {})
        return {column: cells.get(column) for column in self.columns}

    def add_columns(self, columns: Collection[str]) -> None:
        self.columns = tuple(dict.fromkeys([*self.columns, *columns]))


class Lookup:
    """A `Lookup` gathers the tables one by one. Where two disagree, the later one wins."""

    def __init__(
        self, own_columns: Collection[str], wanted: Collection[str] | None, group_by: str | None
    ) -> None:
        """Only the groups and the `wanted` columns are carried, or all if `wanted` is None."""
        self.listed = ListedNights()
        self.notices: list[Notice] = []
        self.open_points: list[Notice] = []
        self.warnings_of: dict[str, list[Notice]] = defaultdict(list)
        self._own_columns = own_columns
        self._wanted = wanted
        self._group_by = group_by or ""
        self._tables: list[tuple[Matches, dict[int, str], bool]] = []
        # This has the table and the cell that a night last got a column from.
        self._latest: dict[tuple[str, str], tuple[str, str]] = {}
        self._disagreeing: dict[tuple[str, str, str], list[str]] = defaultdict(list)

    def add(self, choice: Choice, nights: Collection[str], is_named: bool) -> None:
        table = choice.table
        name = table.path.name
        self.listed.digests[str(table.path.parent / table.title)] = digest(
            (table.headings, table.rows)
        )
        self.open_points += choice.questions
        if table.sheet and table.sheet.uncalculated:
            self.open_points.append(
                about_table.formulas_without_value(table.title, table.sheet.uncalculated)
            )
        columns = self._carried_columns(choice)
        self.listed.add_columns(columns.values())
        if (matches := choice.matches) is None:
            return
        self._tables.append((matches, columns, is_named))
        for night in nights:
            if (row := matches.row_of.get(night)) is not None:
                self._add_cells(night, matches, columns, row)
                self._add_lights(night, matches, row)
            elif rows := matches.fits.get(night):
                lines = [table.rows[index].line for index in rows]
                self.warnings_of[night].append(about_table.several_rows(name, lines))
            elif (row := matches.withheld.get(night)) is not None:
                self.warnings_of[night].append(about_table.shared_row(name, matches.key(row)[0]))
            else:
                self.warnings_of[night].append(about_table.no_row(name))

    def finish(self, person: str | None) -> None:
        """`person` is the heading of the column of people, if the user has named one."""
        self.open_points += (
            about_table.tables_disagree(*key, own) for key, own in self._disagreeing.items()
        )
        self.listed.open_points = self.open_points
        known = set(map(_plain, self.listed.columns))
        if unknown := [column for column in self._wanted or () if _plain(column) not in known]:
            self.notices.append(about_table.columns_not_found(unknown))
        self._add_people(person)

    def _add_people(self, person: str | None) -> None:
        found = []
        for matches, columns, is_named in self._tables:
            column = column_of_people(matches, columns) if is_named else None
            column = matches.table.find(person) if person else column
            if column is not None:
                found.append(people_in(matches, column))
        # Two tables may spell a person differently, so the one with the most nights decides.
        for people in sorted(found, key=len):
            self.listed.people.update(people)
        if person and not found and not self.open_points:
            raise UsageError(
                f"--person: no table of nights has a column {quoted(person)}. Give --person none, "
                f"or one of: {listed(self.listed.columns) or 'there are no columns'}."
            )

    def _carried_columns(self, choice: Choice) -> dict[int, str]:
        """Return the name that each column has in the cohort tables, by its place in the table."""
        table = choice.table
        naming = choice.matches.columns if choice.matches else []
        wanted = set(map(_plain, (*(self._wanted or ()), self._group_by)))
        columns = {}
        for index, heading in enumerate(table.headings):
            is_taken = heading in self._own_columns
            name = f"table_{heading}" if is_taken else heading
            is_wanted = self._wanted is None or _plain(name) in wanted
            if is_wanted and not (switch_of_heading(heading) or (is_taken and naming == [index])):
                columns[index] = name
        pairs = ((table.headings[index], new) for index, new in columns.items())
        if renamed := [(old, new) for old, new in pairs if old != new]:
            self.notices.append(about_table.columns_renamed(renamed))
        return columns

    def _add_cells(self, night: str, matches: Matches, columns: dict[int, str], row: int) -> None:
        own = self.listed.cells.setdefault(night, {})
        title = matches.table.title
        for index, column in columns.items():
            if cell := matches.table.rows[row].cells[index]:
                source, other = self._latest.get((night, column.casefold()), (title, cell))
                # One table may have S01 for the ID that another has as 1.
                is_same_id = index in matches.columns and _numbers_in(other) == _numbers_in(cell)
                if not (source == title or is_same_id or _is_same(other, cell)):
                    self._disagreeing[source, title, column].append(night)
                self._latest[night, column.casefold()] = (title, cell)
                own[column] = cell

    def _add_lights(self, night: str, matches: Matches, row: int) -> None:
        table = matches.table
        pairs = list(zip(table.headings, table.rows[row].cells, strict=True))
        cells = {
            switch: (heading, cell)
            for heading, cell in pairs
            if (switch := switch_of_heading(heading)) and any(map(str.isalnum, cell))
        }
        if not cells:
            return
        starts = [cell for heading, cell in pairs if is_start_heading(heading)]
        lights = ListedLights(
            table.path.name, " ".join(matches.key(row)), cells, (starts or [""])[-1]
        )
        self.warnings_of[night] += _about_lights(lights, is_shared=row in matches.shared)
        other = self.listed.lights.get(night, lights)
        for switch in cells:
            if not _lights_agree(other, lights, switch):
                self._disagreeing[other.table, table.title, f"lights_{switch}"].append(night)
        start = lights.start or other.start
        self.listed.lights[night] = replace(lights, cells=other.cells | cells, start=start)


def _plain(column: str) -> str:
    return column.casefold().removeprefix("table_")


def _numbers_in(cell: str) -> list[str]:
    return list(filter(str.isdecimal, values_of(cell)))


def _is_same(cell: str, other: str) -> bool:
    if cell == other or None in (numbers := (number_of(cell), number_of(other))):
        return cell == other or person_key(cell) == person_key(other)
    return numbers[0] == numbers[1]


def _lights_agree(lights: ListedLights, other: ListedLights, switch: Switch) -> bool:
    with suppress(LightsError):
        return lights is other or lights.moment(switch) in (None, other.moment(switch))
    return False


def _about_lights(lights: ListedLights, is_shared: bool) -> Iterator[Notice]:
    if is_shared:
        yield about_table.lights_for_several_nights(lights.table, lights.row_id)
    cells = [cell for _, cell in lights.cells.values()]
    if any(":" in cell for cell in cells):
        for cell in filter(str.isdecimal, cells):
            yield about_table.epoch_beside_clock_time(lights.table, cell)
