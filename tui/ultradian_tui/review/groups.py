"""Divide the nights of the cohort view into groups, by a column of the table of nights."""

from collections.abc import Callable, Iterable
from string import ascii_uppercase

from ultradian.cohort.nights import CohortNight, cohort_nights, group_order
from ultradian.cohort.open_points import MOST_GROUPS_DRAWN
from ultradian.study.changes import Change
from ultradian.study.changing import change_study
from ultradian.study.definition.history import last_version
from ultradian.study.definition.model import Definition
from ultradian.study.folder import OutputFolder
from ultradian.study.listed_nights import load_listed_nights
from ultradian.study.register import load_register
from ultradian_tui.review.overview import Overview


class Groups:
    """`Groups` holds the study's column of groups and its baseline, and changes both there."""

    def __init__(self, folder: OutputFolder, on_change: Callable[[Change], object]) -> None:
        self._folder = folder
        self._on_change = on_change
        version = last_version(folder)
        study = version.definition if version else Definition()
        listed = load_listed_nights(folder)
        self._register = load_register(folder)
        # Going round the columns must not lose the baseline of the one that the study had.
        self._baselines = {study.group_by: study.baseline}
        self._listed = listed
        self._names_by_column = {column: self._values_in(column) for column in listed.columns}
        self.columns = [
            column
            for column, names in self._names_by_column.items()
            if 1 < len(names) <= MOST_GROUPS_DRAWN
        ]
        self.column = study.group_by if study.group_by in self.columns else None

    def _values_in(self, column: str) -> list[str]:
        values = {cells[column] for cells in self._listed.cells.values() if column in cells}
        return sorted(values, key=group_order)

    def next_column(self) -> None:
        """Go on to the next column that can make groups. After the last come no groups."""
        choices = [None, *self.columns]
        column = choices[(choices.index(self.column) + 1) % len(choices)]
        self._choose(column, self._baselines.get(column))

    def next_baseline(self) -> None:
        choices = [None, *self.letters]
        place = choices.index(self.baseline) if self.baseline in choices else 0
        self._choose(self.column, choices[(place + 1) % len(choices)])

    def _choose(self, column: str | None, baseline: str | None) -> None:
        if change := change_study(self._folder, {"group_by": column, "baseline": baseline}):
            self._on_change(change)
        self.column = column
        self._baselines[column] = baseline

    @property
    def baseline(self) -> str | None:
        return self._baselines.get(self.column) if self.column else None

    def as_cohort(self, overviews: Iterable[Overview]) -> list[CohortNight]:
        study = Definition(group_by=self.column, baseline=self.baseline)
        records = [overview.record for overview in overviews]
        return cohort_nights(records, self._listed, self._register, study)

    @property
    def letters(self) -> dict[str, str]:
        """Return the letter that stands for each group in the charts."""
        names = self._names_by_column[self.column] if self.column else []
        return dict(zip(names, ascii_uppercase, strict=False))

    def group_of(self, night: str) -> str | None:
        return self._listed.cells.get(night, {}).get(self.column) if self.column else None
