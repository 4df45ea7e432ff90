"""Build cohort_summary.tsv: medians and quartiles by measure, group and number."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, get_args

from ultradian.cohort.measures import Measure, Value, quartiles
from ultradian.cohort.nights import Cohort, CohortNight
from ultradian.write.tsv import Row, table

_COLUMNS = (
    *("measure", "group_by", "group", "number", "median", "q1", "q3"),
    *("nights", "people", "values", "over_long", "awaiting_review", "cut_short", "without_rem"),
)
Observation = tuple[CohortNight, Value]


def summary_table(cohort: Cohort) -> str:
    return table(_COLUMNS, summary_rows(cohort))


def summary_rows(cohort: Cohort) -> list[dict[str, Any]]:
    rows = []
    for measure in get_args(Measure):
        for group_cells, nights in _groups(cohort):
            cut = cut_short(nights, measure)
            # The REM period that ended a NREM period may have been removed as incomplete.
            is_dropping = any(night.drops_incomplete for night in nights)
            can_tell_what_ends_them = measure.startswith("cycle") or not (
                measure == "remp_min" or is_dropping
            )
            for number, observations in _with_total(by_number(nights, measure)):
                row = {"measure": measure, **group_cells, "number": number}
                row |= _statistics(observations, cohort)
                if cut is not None:
                    row["cut_short"] = cut[number] if isinstance(number, int) else cut.total()
                if can_tell_what_ends_them:
                    row["without_rem"] = sum(value.without_rem for _, value in observations)
                rows.append(row)
    return rows


def by_number(nights: Iterable[CohortNight], measure: Measure) -> dict[int, list[Observation]]:
    """Return the nights' values of a measure by the number of their cycle or period."""
    observations = defaultdict(list)
    for night in nights:
        for value in night.values[measure]:
            observations[value.number].append((night, value))
    return dict(sorted(observations.items()))


def cut_short(nights: Sequence[CohortNight], measure: Measure) -> Counter[int] | None:
    """Count the incomplete values of each number, or return None if the rules do not tell."""
    firsts = (night.record.periods[0] for night in nights if night.record.periods)
    if any(period.complete is None for period in firsts) or any(
        one.drops_incomplete for one in nights
    ):
        return None
    return Counter(value.number for night in nights for value in night.cut_short[measure])


def _groups(cohort: Cohort) -> Iterator[tuple[Row, Sequence[CohortNight]]]:
    """Yield the whole study, then each group, and then the nights that are in no group."""
    yield {"group_by": None, "group": "all"}, cohort.scored
    if cohort.group_by:
        for group, nights in cohort.groups.items():
            yield {"group_by": cohort.group_by, "group": group}, nights
        ungrouped = [night for night in cohort.scored if night.group is None]
        yield {"group_by": cohort.group_by, "group": None}, ungrouped


def _with_total(
    numbered: dict[int, list[Observation]],
) -> Iterator[tuple[int | str, list[Observation]]]:
    yield from numbered.items()
    if numbered:
        yield "all", [one for observations in numbered.values() for one in observations]


def _statistics(observations: Sequence[Observation], cohort: Cohort) -> Row:
    nights = {night for night, _ in observations}
    spread = quartiles([value.value for _, value in observations])
    return {
        **{name: round(value, 4) for name, value in spread._asdict().items()},
        "nights": len(nights),
        "people": cohort.count_people(nights),
        "values": len(observations),
        "over_long": sum(value.over_long for _, value in observations),
        "awaiting_review": sum(night.awaits_review for night in nights),
    }
