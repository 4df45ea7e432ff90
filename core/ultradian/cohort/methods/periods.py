"""Write the sentences about a study's nights, rules, lights, splits and statistics."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from ultradian.analysis.main_sleep import LONGEST_NIGHT_HOURS, PAUSE_MINUTES
from ultradian.cohort.inputs import short_names
from ultradian.cohort.methods.prose import Citations, by_nights, plain, series, were
from ultradian.cohort.methods.references import RULES_BY_METHOD
from ultradian.cohort.nights import Cohort, CohortNight
from ultradian.phrases import counted, listed
from ultradian.rows.periods import is_split_between
from ultradian.study.definition.differences import as_typed

_LIGHTS_SOURCES = {
    "reviewer": "set by a reviewer",
    "table": "taken from a table of nights",
    "option": "given as a setting",
    "marker": "taken from a marker in the files",
    "main_sleep": "put at the edge of the main sleep",
}
_SPLITTERS = {
    "reviewer": "by a reviewer",
    "estimated": "automatically at ultradian's own estimate of the skipped REM period",
    "first": "automatically at the first candidate of the {rule} rule",
    "suggested": "automatically at the candidate of the {rule} rule that lay nearest the middle",
    "given": "at epochs that were given",
}
# A setting with more values than this is one that each night has for itself, such as its offset.
_MOST_VALUES_LISTED = 3


def about_rules(cohort: Cohort, citations: Citations) -> Iterator[str]:
    nights = cohort.scored
    found = "NREM periods, REM periods and sleep cycles"
    if not cohort.has_cycles:
        found = "NREM and REM periods"
    versions = [
        f"version {night.record.provenance.version}"
        if night.record.provenance
        else "a version before 0.5.0"
        for night in nights
    ]
    methods = [RULES_BY_METHOD[night.row.method] for night in nights if night.row.method]
    rules = [f"{method.name} {citations.cite(*method.works)}" for method in methods]
    program = f"ultradian ({by_nights(versions)})"
    yield f"{found} were found with {program}, following {by_nights(rules)}."
    lengths = [f"{night.record.scored.epoch_seconds:g} s" for night in nights]
    yield f"Epochs lasted {by_nights(lengths)}."


def about_settings(nights: Sequence[CohortNight]) -> Iterator[str]:
    recorded = [night.record.provenance for night in nights if night.record.provenance]
    values_by_setting: dict[str, Counter[str]] = defaultdict(Counter)
    for provenance in recorded:
        for name, value in provenance.changed_settings.items():
            values_by_setting[name][plain(as_typed(value))] += 1
    changes = [_change(name, values, len(nights)) for name, values in values_by_setting.items()]
    if changes:
        yield f"These settings differed from their defaults: {'; '.join(changes)}."
    elif recorded:
        yield "All settings had their default values."
    if unrecorded := len(nights) - len(recorded):
        yield f"The settings of {counted(unrecorded, 'night')} were not recorded."


def _change(name: str, values: Counter[str], nights: int) -> str:
    if len(values) > _MOST_VALUES_LISTED:
        return f"`{name}`, with {len(values)} different values in {values.total()} nights"
    if list(values.values()) == [nights]:
        return f"`{name}` = {next(iter(values))}"
    each = (f"{value} in {counted(count, 'night')}" for value, count in values.items())
    return f"`{name}` = {series(each)}"


def about_patterns(cohort: Cohort) -> Iterator[str]:
    if not cohort.left_out:
        return
    inputs = cohort.definition.inputs
    names = short_names([given.path for given in inputs])
    inputs_by_rule = defaultdict(list)
    for given in inputs:
        only = [f'"{plain(pattern)}"' for pattern in given.selection.only if pattern != "*"]
        skip = [f'"{plain(pattern)}"' for pattern in given.selection.skip]
        conditions = [f"matched {' or '.join(only)}"] if only else []
        conditions += [f"did not match {' or '.join(skip)}"] if skip else []
        if conditions:
            inputs_by_rule[" and ".join(conditions)].append(plain(names[given.path]))
    for rule, own in inputs_by_rule.items():
        where = "" if len(own) == len(inputs) else f" in {listed(own, _MOST_VALUES_LISTED)}"
        yield f"Files{where} were read only if their path {rule}."
    yield f"That left out {counted(len(cohort.left_out), 'file')}."


def about_nights(cohort: Cohort) -> Iterator[str]:
    reasons = Counter(
        plain(night.row.excluded_reason or "no reason given")
        for night in cohort.nights
        if night.row.state == "excluded"
    )
    failed = sum(night.row.error is not None for night in cohort.without_results)
    unscored = len(cohort.without_results) - failed
    losses = []
    if reasons:
        why = "; ".join(f"{reason}: {count}" for reason, count in reasons.most_common())
        losses.append(
            f"{reasons.total()} {'was' if reasons.total() == 1 else 'were'} excluded ({why})"
        )
    if failed:
        losses.append(f"{failed} could not be analysed")
    if unscored:
        losses.append(f"{unscored} had no sleep stages")
    if cohort.unwritten:
        losses.append(f"{len(cohort.unwritten)} had not been analysed yet")
    if losses:
        total = len(cohort.nights) + len(cohort.unwritten)
        yield f"Of {counted(total, 'night')}, {series(losses)}."
    elif not cohort.left_out:
        yield "No night was excluded."
    yield f"The results rest on {_size(cohort.scored, cohort)}{_group_sizes(cohort)}."


def _size(nights: Sequence[CohortNight], cohort: Cohort) -> str:
    people = cohort.count_people(nights)
    size = counted(len(nights), "night")
    return f"{size} of {people} {'person' if people == 1 else 'people'}" if people else size


def _group_sizes(cohort: Cohort) -> str:
    if not (cohort.group_by and cohort.groups):
        return ""
    sizes = [f"{plain(name)}: {_size(nights, cohort)}" for name, nights in cohort.groups.items()]
    if ungrouped := sum(night.group is None for night in cohort.scored):
        sizes.append(f"no value: {counted(ungrouped, 'night')}")
    return f', divided by "{plain(cohort.group_by)}" ({"; ".join(sizes)})'


def about_lights(nights: Sequence[CohortNight]) -> Iterator[str]:
    off = [_LIGHTS_SOURCES.get(night.row.lights.lights_off_source or "") for night in nights]
    on = [_LIGHTS_SOURCES.get(night.row.lights.lights_on_source or "") for night in nights]
    if not any(off + on):
        yield "No lights-off or lights-on times were used, so each recording was analysed whole."
        return
    yield f"Lights-off was {by_nights([source or 'unknown' for source in off])}."
    yield f"Lights-on was {by_nights([source or 'unknown' for source in on])}."
    if None in off + on:
        yield "Where one was unknown, the recording was analysed to that end."
    if _LIGHTS_SOURCES["main_sleep"] in off + on:
        yield (
            f"To find the main sleep, a recording of over {LONGEST_NIGHT_HOURS} h was divided at "
            f"every {PAUSE_MINUTES} min without sleep, and the part with the most sleep was kept."
        )


def about_splits(nights: Sequence[CohortNight], settings: Mapping[str, Any]) -> Iterator[str]:
    sleep = "NREM sleep" if settings["split_rule"] == "arousal" else "sleep"
    yield (
        f"A NREM period with more than {settings['max_nrem_minutes']:g} min of {sleep} was taken "
        "to be over-long, as it may hide a skipped REM period."
    )
    splitters = Counter(
        _SPLITTERS[splitter].format(rule=settings["split_rule"])
        for night in nights
        for splitter in _splitters(night)
    )
    if len(splitters) == 1:
        yield f"{were(splitters.total(), 'period')} split {next(iter(splitters))}."
    elif splitters:
        each = (f"{count} {splitter}" for splitter, count in splitters.most_common())
        yield f"{were(splitters.total(), 'period')} split: {series(each)}."
    else:
        yield "No period was split."
    if unsplit := sum(bool(row.over_long) for night in nights for row in night.record.periods):
        yield f"{were(unsplit, 'over-long period')} left unsplit."
    if waiting := sum(night.awaits_review for night in nights):
        yield f"{were(waiting, 'night')} still awaiting review."


def _splitters(night: CohortNight) -> Iterator[str]:
    """Yield who split each period that was split, however many parts it was split into."""
    continues_a_split = False
    for first, second in pairwise(night.record.periods):
        is_split = is_split_between(first, second)
        if is_split and not continues_a_split:
            yield first.split_by or "given"
        continues_a_split = is_split


def about_statistics(cohort: Cohort) -> Iterator[str]:
    periods = [period for night in cohort.scored for period in night.record.periods]
    cycles = [cycle for night in cohort.scored for cycle in night.cycles]
    if cycles:
        yield "A cycle's length was that of its NREM and REM periods, with any wake inside them."
    if any(period.complete is not None for period in periods):
        cycle_count = counted(sum(row.complete is False for row in cycles), "incomplete cycle")
        period_count = counted(sum(row.complete is False for row in periods), "incomplete period")
        yield f"The summary left out {cycle_count} and {period_count}."
    elif periods:
        yield "These rules call no period incomplete, so the last ones of each night were counted."
    yield "Results are given as medians and quartiles over nights."
