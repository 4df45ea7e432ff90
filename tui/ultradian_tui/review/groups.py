"""Divide the nights of the cohort view into groups, by a column of the table of nights."""

from string import ascii_uppercase

from ultradian.cohort.nights import group_order
from ultradian.cohort.open_points import MOST_GROUPS_DRAWN
from ultradian.read.night_table.lookup import ListedNights


class Groups:
    """`Groups` begins with the study's --group-by. Choosing another column changes no file."""

    def __init__(self, listed: ListedNights, group_by: str | None) -> None:
        self._listed = listed
        self._names_by_column = {column: self._values_in(column) for column in listed.columns}
        self.columns = [
            column
            for column, names in self._names_by_column.items()
            if 1 < len(names) <= MOST_GROUPS_DRAWN
        ]
        self.column = group_by if group_by in self.columns else None

    def _values_in(self, column: str) -> list[str]:
        values = {cells[column] for cells in self._listed.cells.values() if column in cells}
        return sorted(values, key=group_order)

    def next_column(self) -> None:
        """Go on to the next column that can make groups. After the last come no groups."""
        choices = [None, *self.columns]
        self.column = choices[(choices.index(self.column) + 1) % len(choices)]

    @property
    def letters(self) -> dict[str, str]:
        """Return the letter that stands for each group in the charts."""
        names = self._names_by_column[self.column] if self.column else []
        return dict(zip(names, ascii_uppercase, strict=False))

    def group_of(self, night: str) -> str | None:
        return self._listed.cells.get(night, {}).get(self.column) if self.column else None
