"""List what is still open in a study. The run, the methods file and the figure all use this."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ultradian.cohort.baseline import montage_of
from ultradian.cohort.codings import lots_in_doubt
from ultradian.cohort.inputs import inputs_with_results, short_names
from ultradian.cohort.measures import counts
from ultradian.cohort.nights import Cohort, CohortNight
from ultradian.notices import cohort as about_cohort
from ultradian.notices import night_table as about_table
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.options import plain_values
from ultradian.phrases import counted
from ultradian.rows.cycles import has_real_cycles
from ultradian.rules.methods import METHODS_WITH_CYCLES
from ultradian.settings.model import READING_GROUPS, names_in
from ultradian.study.definition.differences import as_typed
from ultradian.study.records import analysed_by
from ultradian.study.renaming import present_path, renamed_nights

# More groups than this cannot be told apart in a figure, or in a chart on the screen.
MOST_GROUPS_DRAWN = 6
# The other settings of an input say how its files are laid out, which may well differ for good.
_CHANGE_THE_ANALYSIS = ("channels", "reference", "average", "main_sleep", "lights_markers")


class OpenPoint(NamedTuple):
    """An `OpenPoint` is something to settle, or at least to know, before publishing."""

    notice: Notice
    # The figure says the point in these few words. One that a finished study may have gets none.
    caption: str = ""


def open_points(cohort: Cohort) -> list[OpenPoint]:
    return [
        *_about_which_nights_count(cohort),
        *_about_the_review(cohort),
        *_about_likeness_of_analysis(cohort),
        *_about_groups(cohort),
        *_about_the_baseline(cohort),
    ]


def _nights(what: str, names: Sequence[object]) -> str:
    return f"{what}: {counted(len(names), 'night')}."


def _about_which_nights_count(cohort: Cohort) -> Iterator[OpenPoint]:
    if any(one.kind == "synthetic" for night in cohort.scored for one in night.record.warnings):
        yield OpenPoint(about_cohort.synthetic_nights(), "Synthetic nights.")
    if unwritten := cohort.unwritten:
        caption = _nights("Not analysed yet", unwritten)
        yield OpenPoint(about_cohort.unwritten_nights(unwritten), caption)
    if failed := [night.name for night in cohort.without_results if night.row.error]:
        yield OpenPoint(about_cohort.failed_nights(failed), _nights("Failed", failed))
    if missing := [night.name for night in cohort.counted if night.row.state == "missing"]:
        yield OpenPoint(about_study.missing_nights(missing), _nights("Files gone", missing))
    numbered = {one.name: numbers for one in cohort.scored if (numbers := one.record.stage_numbers)}
    if doubted := [name for lot in lots_in_doubt(numbered) for name in lot.nights]:
        yield OpenPoint(
            about_cohort.stage_numbers_in_doubt(doubted), _nights("Coding in doubt", doubted)
        )
    if cohort.left_out:
        yield OpenPoint(about_cohort.files_left_out(cohort.left_out))
    for question in cohort.questions:
        yield OpenPoint(question.as_notice(), _nights("May count twice", cohort.questions))
    if renamed := renamed_nights(cohort.register):
        files = [(name, _file_of(cohort, name)) for name in renamed]
        yield OpenPoint(about_cohort.renamed_nights(files), _nights("File renamed", renamed))


def _file_of(cohort: Cohort, name: str) -> str:
    files = cohort.register[name].files
    shown = present_path(name, files)
    return f"{shown} ({files.part})" if files.part else shown


def _about_the_review(cohort: Cohort) -> Iterator[OpenPoint]:
    nights = cohort.scored
    if over_long := over_long_in_summary(nights):
        periods = sum(over_long.values())
        caption = f"Includes {counted(periods, 'unsplit over-long NREM period')}."
        yield OpenPoint(about_cohort.summary_has_over_long(periods, list(over_long)), caption)
    if without_rem := [night.name for night in nights_without_cycles(nights)]:
        caption = _nights("No REM period, so no cycles", without_rem)
        yield OpenPoint(about_cohort.nights_without_rem(without_rem), caption)
    if waiting := [night.name for night in cohort.counted if night.awaits_review]:
        caption = _nights("Awaiting review", waiting)
        yield OpenPoint(about_cohort.nights_await_review(waiting), caption)
    if flagged := [night.name for night in nights if night.row.state == "flagged"]:
        yield OpenPoint(about_cohort.flagged_nights(flagged), _nights("Flagged", flagged))
    if doubtful := [night.name for night in cohort.counted if night.row.signal_doubtful]:
        caption = f"SWA is without {counted(len(doubtful), 'night')} of doubtful signal."
        yield OpenPoint(about_study.doubtful_signal(doubtful), caption)


def _about_likeness_of_analysis(cohort: Cohort) -> Iterator[OpenPoint]:
    if outdated := _nights_with_outdated_lights(cohort):
        yield OpenPoint(about_table.outdated_lights(outdated), _nights("Outdated lights", outdated))
    ways = {night.record.analysed_by for night in cohort.counted if night.row.method}
    if len(ways) > 1:
        yield OpenPoint(about_study.mixed_settings(), "The nights' settings differ.")
    elif ways - {analysed_by(cohort.definition.settings)}:
        yield OpenPoint(about_study.tables_differ_from_study(), "Made with earlier settings.")
    if len(montages := nights_by_montage(cohort.counted)) > 1:
        names = [(" ".join(labels), [one.name for one in own]) for labels, own in montages.items()]
        yield OpenPoint(about_study.mixed_channels(names), "The nights' channels differ.")
    yield from _differences_between_inputs(cohort)


def _differences_between_inputs(cohort: Cohort) -> Iterator[OpenPoint]:
    general = plain_values(cohort.definition.settings)
    own = {key for given in cohort.definition.inputs for key in given.reading} - {"pick_night"}
    inputs = inputs_with_results(cohort) if own else []
    names = short_names([given.path for given in inputs])
    for key in filter(own.__contains__, names_in(*READING_GROUPS)):
        inputs_by_value = defaultdict(list)
        for given in inputs:
            value = as_typed(given.reading.get(key, general[key]))
            inputs_by_value[value].append(names[given.path])
        if len(inputs_by_value) > 1:
            caption = "The inputs are analysed differently." if key in _CHANGE_THE_ANALYSIS else ""
            yield OpenPoint(about_cohort.inputs_differ(key, list(inputs_by_value.items())), caption)


def about_cycles(method: str) -> list[Notice]:
    """Say which methods have cycles, if this one has none."""
    if method in METHODS_WITH_CYCLES:
        return []
    return [about_cohort.method_without_cycles(method, METHODS_WITH_CYCLES)]


def over_long_in_summary(nights: Sequence[CohortNight]) -> dict[str, int]:
    """Return how many unsplit over-long periods the summary counts, for each night that has any."""
    found = {
        night.name: sum(bool(period.over_long) for period in filter(counts, night.record.periods))
        for night in nights
    }
    return {name: count for name, count in found.items() if count}


def nights_without_cycles(nights: Sequence[CohortNight]) -> list[CohortNight]:
    """Return the nights whose cycles the summary passes over, since they have no REM period."""
    return [night for night in nights if night.cycles and not has_real_cycles(night.record.periods)]


def nights_by_montage(nights: Sequence[CohortNight]) -> dict[tuple[str, ...], list[CohortNight]]:
    """Return the nights that have each set of averaged channels, the commonest set first."""
    found: dict[tuple[str, ...], list[CohortNight]] = {}
    for night in nights:
        if montage := montage_of(night.record):
            found.setdefault(montage, []).append(night)
    return dict(sorted(found.items(), key=lambda item: -len(item[1])))


def _nights_with_outdated_lights(cohort: Cohort) -> list[str]:
    """Find the nights that a run of other nights has left as an earlier table had them."""
    return [
        night.name
        for night in cohort.counted
        if night.row.state not in ("failed", "missing")
        and night.record.listed_lights != cohort.listed.lights.get(night.name)
    ]


def _about_groups(cohort: Cohort) -> Iterator[OpenPoint]:
    for notice in cohort.listed.open_points or ():
        yield OpenPoint(notice, "A table of nights is in doubt.")
    column = cohort.definition.group_by
    if column is None:
        return
    if cohort.group_by is None:
        yield OpenPoint(about_cohort.group_column_gone(column), "The column of groups is gone.")
        return
    if ungrouped := [night.name for night in cohort.scored if night.group is None]:
        caption = _nights("In no group", ungrouped)
        yield OpenPoint(about_cohort.nights_without_group(column, ungrouped), caption)
    yield from map(OpenPoint, _doubts_about_groups(cohort))
    if len(cohort.groups) > MOST_GROUPS_DRAWN:
        yield OpenPoint(about_cohort.too_many_groups(column, len(cohort.groups), MOST_GROUPS_DRAWN))


def _about_the_baseline(cohort: Cohort) -> Iterator[OpenPoint]:
    group = cohort.definition.baseline
    if group and not cohort.baseline:
        yield OpenPoint(about_cohort.baseline_gone(group), "The baseline group is gone.")
    elif group and not any(night.to_baseline or night.baseline.problem for night in cohort.scored):
        yield OpenPoint(about_cohort.baseline_without_signal())
    elif group:
        without = [night for night in cohort.scored if night.baseline.problem]
        for problem in sorted({str(night.baseline.problem) for night in without}):
            names = [night.name for night in without if night.baseline.problem == problem]
            notice = about_cohort.nights_without_baseline(problem, names)
            yield OpenPoint(notice, _nights("Without a baseline", without))


def _doubts_about_groups(cohort: Cohort) -> Iterator[Notice]:
    """Point out what may be meant, but may as well be a slip in the table of nights."""
    spellings: dict[str | float, list[str]] = defaultdict(list)
    groups_by_person: Counter[str] = Counter()
    for name, nights in cohort.groups.items():
        spellings[_without_spelling(name)].append(name)
        groups_by_person.update({night.person for night in nights if night.person})
    if alike := [name for names in spellings.values() if len(names) > 1 for name in names]:
        yield about_cohort.groups_spelled_alike(alike)
    in_several = sorted(person for person, count in groups_by_person.items() if count > 1)
    # A baseline says that the same people are meant.
    if in_several and not cohort.definition.baseline:
        yield about_cohort.people_in_several_groups(in_several)


def _without_spelling(group: str) -> str | float:
    """Return what "Ctl" shares with "ctl", and "2" with "02" and "2.0"."""
    try:
        return float(group)
    except ValueError:
        return group.casefold()
