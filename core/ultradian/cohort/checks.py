"""Warn of what would make a study's tables mislead."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from ultradian.cohort.measures import counts
from ultradian.cohort.nights import Cohort, CohortNight
from ultradian.notices import cohort as about_cohort
from ultradian.notices import night_table as about_table
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.read.signal.electrodes import plain_label
from ultradian.rules.methods import METHODS_WITH_CYCLES

# More groups than this cannot be told apart in a figure, or in a chart on the screen.
MOST_GROUPS_DRAWN = 6


def warnings_about(cohort: Cohort) -> Iterator[Notice]:
    yield from map(about_study.damaged_night, cohort.damaged.values())
    yield from (question.as_notice() for question in cohort.questions)
    if missing := [night.name for night in cohort.counted if night.row.state == "missing"]:
        yield about_study.missing_nights(missing)
    if outdated := _nights_with_outdated_lights(cohort):
        yield about_table.outdated_lights(outdated)
    if has_mixed_settings(cohort.counted):
        yield about_study.mixed_settings()
    if len(montages := nights_by_montage(cohort.counted)) > 1:
        yield about_study.mixed_channels(
            [(" ".join(labels), [night.name for night in own]) for labels, own in montages.items()]
        )
    if cohort.unwritten:
        yield about_cohort.unwritten_nights(cohort.unwritten)
    if over_long := over_long_in_summary(cohort.scored):
        yield about_cohort.summary_has_over_long(sum(over_long.values()), list(over_long))
    yield from _about_groups(cohort)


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


def has_mixed_settings(nights: Sequence[CohortNight]) -> bool:
    return len({night.record.analysed_by for night in nights if night.row.method}) > 1


def nights_by_montage(nights: Sequence[CohortNight]) -> dict[tuple[str, ...], list[CohortNight]]:
    """Return the nights that have each set of averaged channels, the commonest set first."""
    found: dict[tuple[str, ...], list[CohortNight]] = {}
    for night in nights:
        if labels := night.row.channels_averaged:
            montage = tuple(sorted(set(map(plain_label, labels.split(",")))))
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


def _about_groups(cohort: Cohort) -> Iterator[Notice]:
    column = cohort.listed.group_by
    if column is None:
        return
    if cohort.group_by is None:
        yield about_cohort.group_column_gone(column)
        return
    if ungrouped := [night.name for night in cohort.scored if night.group is None]:
        yield about_cohort.nights_without_group(column, ungrouped)
    yield from doubts_about_groups(cohort)
    if len(cohort.groups) > MOST_GROUPS_DRAWN:
        yield about_cohort.too_many_groups(column, len(cohort.groups), MOST_GROUPS_DRAWN)


def doubts_about_groups(cohort: Cohort) -> Iterator[Notice]:
    """Point out what may be meant, but may as well be a slip in the table of nights."""
    spellings: dict[str | float, list[str]] = defaultdict(list)
    groups_by_person: Counter[str] = Counter()
    for name, nights in cohort.groups.items():
        spellings[_without_spelling(name)].append(name)
        groups_by_person.update({night.person for night in nights if night.person})
    if alike := [name for names in spellings.values() if len(names) > 1 for name in names]:
        yield about_cohort.groups_spelled_alike(alike)
    if in_several := sorted(person for person, count in groups_by_person.items() if count > 1):
        yield about_cohort.people_in_several_groups(in_several)


def _without_spelling(group: str) -> str | float:
    """Return what "Ctl" shares with "ctl", and "2" with "02" and "2.0"."""
    try:
        return float(group)
    except ValueError:
        return group.casefold()
