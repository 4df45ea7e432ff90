"""Gather the nights of an output folder from their records, as they stand now."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ultradian.analysis.analysis import AWAITING_REVIEW
from ultradian.analysis.review import Review
from ultradian.cohort.baseline import Baseline, baselines, night_swa
from ultradian.cohort.measures import Measure, Value, values_of
from ultradian.read.find.walk import natural_order
from ultradian.read.night_table.lookup import ListedNights
from ultradian.read.night_table.people import people_by_file
from ultradian.rows.cycles import CycleRow, cycle_rows, has_real_cycles
from ultradian.rows.nights import NightRow, failed_row
from ultradian.rules.methods import METHODS_WITH_CYCLES
from ultradian.settings.model import default_values
from ultradian.study.definition.history import last_version, load_history
from ultradian.study.definition.model import Definition
from ultradian.study.folder import OutputFolder
from ultradian.study.left_out import load_left_out
from ultradian.study.likeness import Question, questions_about
from ultradian.study.listed_nights import load_listed_nights
from ultradian.study.records import Record, has_left_traces, load_records, stray_path
from ultradian.study.register import KnownNight, Register, load_register
from ultradian.study.reviews import all_reviews

_RESULTS_LOST = (
    "its stored results are damaged or lost, and it has no files to be analysed from. Put its "
    "files back and run again, or leave it out with --exclude."
)


@dataclass(frozen=True, eq=False)
class CohortNight:
    """A `CohortNight` is a night's record together with what the table of nights says of it."""

    record: Record
    table_cells: Mapping[str, str | None]
    group: str | None = None
    person: str | None = None
    baseline: Baseline = Baseline()

    @property
    def row(self) -> NightRow:
        return self.record.row

    @property
    def name(self) -> str:
        return self.record.row.night

    @property
    def has_results(self) -> bool:
        return self.row.statistics.get("total_sleep_time_min") is not None

    @property
    def awaits_review(self) -> bool:
        return self.row.state in AWAITING_REVIEW

    @cached_property
    def cycles(self) -> list[CycleRow]:
        return cycle_rows(self.record.periods, self.record.sleep_onset_sec)

    @cached_property
    def values(self) -> dict[Measure, list[Value]]:
        """Return the values that the night adds to the study's summary."""
        return self._values(is_counted=True)

    @cached_property
    def cut_short(self) -> dict[Measure, list[Value]]:
        """Return the values that the summary leaves out as incomplete."""
        return self._values(is_counted=False)

    def _values(self, is_counted: bool) -> dict[Measure, list[Value]]:
        periods = self.record.periods
        return values_of(
            periods, self.cycles, self.row.signal_doubtful, self.to_baseline, is_counted
        )

    @cached_property
    def to_baseline(self) -> float | None:
        """Return what turns a percentage of the night's mean into one of its baseline."""
        baseline = self.baseline.swa_uv2
        own = night_swa(self.record) if baseline else None
        return own / baseline if own and baseline else None

    @cached_property
    def settings(self) -> Mapping[str, Any]:
        """Return the value of every setting. Those that were not recorded have their defaults."""
        changed = self.record.changed_settings
        return {**default_values(self.row.method or "ssave"), **changed}

    @property
    def drops_incomplete(self) -> bool:
        """Say whether the rules have removed incomplete periods, which then cannot be counted."""
        changed = self.record.changed_settings
        return any(name.startswith(("drop_incomplete", "keep_incomplete")) for name in changed)


@dataclass(frozen=True)
class Cohort:
    """A `Cohort` holds every night that was ever written to a folder."""

    # The nights that have left the study are in `records`, but not in `nights`.
    nights: list[CohortNight]
    records: list[Record]
    register: Register
    # This is the definition that the last run used.
    definition: Definition
    # The study's patterns leave out these files, which are named by their path below their input.
    left_out: list[str]
    listed: ListedNights
    questions: list[Question]
    # These nights are in the study, but have no outputs yet, as during a review.
    unwritten: list[str]
    # These nights have failed because a stored file of theirs is damaged. Each has its error.
    damaged: dict[str, str]
    # These nights have a review.
    reviewed: set[str]

    @cached_property
    def counted(self) -> list[CohortNight]:
        """Return the nights that are not excluded."""
        return [night for night in self.nights if night.row.state != "excluded"]

    @cached_property
    def scored(self) -> list[CohortNight]:
        """Return the counted nights that have stages, which are those that results rest on."""
        return [night for night in self.counted if night.has_results]

    @cached_property
    def without_results(self) -> list[CohortNight]:
        """Return the counted nights that failed or have no stages."""
        return [night for night in self.counted if not night.has_results]

    @cached_property
    def has_cycles(self) -> bool:
        return any(night.row.method in METHODS_WITH_CYCLES for night in self.scored)

    @cached_property
    def has_repeated_people(self) -> bool:
        people = [night.person for night in self.scored if night.person]
        return len(set(people)) < len(people)

    def count_people(self, nights: Iterable[CohortNight]) -> int | None:
        """Return how many people these nights are of.

        Return None if that is not known of all of them, or if nobody in the study has two nights.
        """
        people = {night.person for night in nights}
        return len(people) if self.has_repeated_people and None not in people else None

    @property
    def group_by(self) -> str | None:
        """Return the column that holds the groups, unless the table has lost it."""
        column = self.definition.group_by
        return column if column in self.listed.columns else None

    @property
    def baseline(self) -> str | None:
        """Return the baseline group, unless no night is in it."""
        return self.definition.baseline if self.definition.baseline in self.groups else None

    @cached_property
    def groups(self) -> dict[str, list[CohortNight]]:
        """Return the scored nights of each group. A night without a value is in none."""
        names = sorted({night.group for night in self.scored if night.group}, key=group_order)
        groups: dict[str, list[CohortNight]] = {name: [] for name in names}
        for night in self.scored:
            if night.group:
                groups[night.group].append(night)
        return groups


def group_order(name: str) -> tuple[list[tuple[int, str]], str]:
    """Sort groups naturally. The name itself settles the order of two that differ only in case."""
    return natural_order(name), name


def load_cohort(folder: OutputFolder, failures: Mapping[str, str]) -> Cohort:
    """Load a folder's nights. `failures` has errors that a full disk kept from their records."""
    register = load_register(folder)
    version = last_version(folder) or load_history(folder).present
    definition = version.definition if version else Definition()
    listed = load_listed_nights(folder)
    review_files = all_reviews(folder)
    reviews = review_files.by_night()
    stored = load_records(folder, register)
    damaged = _lost_results(folder, register, stored) | review_files.errors
    stored |= {name: Record(failed_row(name, error)) for name, error in failures.items()}
    for name in damaged.keys() & register.keys():
        earlier = stored.get(name) or Record(NightRow(name, state=""))
        stored[name] = earlier.without_results(failed_row(name, damaged[name]))
    stages = {name: record.scored for name, record in stored.items()}
    questions = questions_about(register, reviews, stages)
    resembles = {question.night: question.other for question in questions}
    records = []
    for name in sorted(register.keys() & {*stored, *reviews}):
        record = stored.get(name) or Record(NightRow(name, state=""))
        if name not in damaged:
            record = _without_its_files(record, register[name])
        record = _brought_up_to_date(record, register[name], reviews.get(name), resembles.get(name))
        if record.row.state:
            records.append(record)
    in_study = [record for record in records if not register[record.row.night].is_deselected]
    nights = cohort_nights(in_study, listed, register, definition)
    unwritten = [
        name
        for name in sorted(register.keys() - {record.row.night for record in records})
        if not (register[name].is_deselected or register[name].is_gone)
        and not stray_path(folder, name).exists()
    ]
    counted = (night.name for night in nights if night.row.state != "excluded")
    lost = {name: damaged[name] for name in counted if name in damaged and name not in failures}
    reviewed = {name for name, review in reviews.items() if review != Review()}
    reviewed |= review_files.errors.keys()
    left_out = list(load_left_out(folder).files.values())
    return Cohort(
        nights,
        records,
        register,
        definition,
        left_out,
        listed,
        questions,
        unwritten,
        lost,
        reviewed,
    )


def _lost_results(
    folder: OutputFolder, register: Register, stored: Mapping[str, Record]
) -> dict[str, str]:
    """Return an error for each night whose record is lost, and that cannot be analysed again."""
    return {
        name: f"{name}: {_RESULTS_LOST}"
        for name, known in register.items()
        if name not in stored
        and (known.is_gone or not known.files.main.path)
        and (known.had_results or has_left_traces(folder, name))
    }


def _without_its_files(record: Record, known: KnownNight) -> Record:
    """Say in the row if the night's files are gone. An empty state means that it has no row."""
    row = record.row
    if known.is_replaced and row.state == "failed" and not record.files:
        # This was a table that was refused as one night, and is now read as several.
        row = NightRow(row.night, state="")
    elif known.is_gone and (known.files.contents or row.state != "failed"):
        row = replace(row, state="missing", error=f"its files are gone: {known.files.main.path}")
    return record if row is record.row else replace(record, row=row)


def _brought_up_to_date(
    record: Record, known: KnownNight, review: Review | None, resembles: str | None
) -> Record:
    """Add what has happened since the record was written."""
    row = replace(record.row, file=known.files.main.path or None, resembles=resembles)
    if row.complete_cycle_mean_min and record.periods and not has_real_cycles(record.periods):
        # An earlier release wrote this record.
        row = replace(row, complete_cycle_mean_min=None)
    if review is not None:
        row = row.with_review(review)
    is_counted = row.state != "excluded" and not known.is_deselected
    return replace(record, row=row, periods=record.periods if is_counted else ())


def cohort_nights(
    records: list[Record], listed: ListedNights, register: Register, study: Definition
) -> list[CohortNight]:
    selected = {name: known.files for name, known in register.items() if not known.is_deselected}
    # A table that names people decides alone, since its IDs cannot be compared with files' names.
    people = listed.people or people_by_file(
        {name: files.main.path for name, files in selected.items() if files.part is None}
    )
    cells = {record.row.night: listed.cells_of(record.row.night) for record in records}
    groups = {name: own.get(study.group_by or "") for name, own in cells.items()}
    in_baseline = {name for name, group in groups.items() if group == study.baseline}
    found = baselines(records, people, in_baseline) if study.baseline else {}
    return [
        CohortNight(
            record, cells[name], groups[name], people.get(name), found.get(name, Baseline())
        )
        for name, record in zip(cells, records, strict=True)
    ]
