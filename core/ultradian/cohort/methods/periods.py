"""Write the sentences about a study's nights, rules, lights, splits and statistics."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ultradian.analysis.main_sleep import LONGEST_NIGHT_HOURS, PAUSE_MINUTES
from ultradian.cohort.inputs import short_names
from ultradian.cohort.measures import Measure
from ultradian.cohort.methods.prose import Citations, by_nights, for_each_way, plain, series, were
from ultradian.cohort.methods.references import RULES_BY_METHOD
from ultradian.cohort.nights import Cohort, CohortNight
from ultradian.cohort.open_points import nights_without_cycles
from ultradian.phrases import counted, listed
from ultradian.rows.periods import is_split_between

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
_MOST_INPUTS_LISTED = 3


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
        where = "" if len(own) == len(inputs) else f" in {listed(own, _MOST_INPUTS_LISTED)}"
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


def _about_over_long(night: CohortNight) -> Iterator[str]:
    sleep = "NREM sleep" if night.settings["split_rule"] == "arousal" else "sleep"
    yield (
        f"A NREM period with more than {night.settings['max_nrem_minutes']:g} min of {sleep} was "
        "taken to be over-long, as it may hide a skipped REM period."
    )


def about_splits(nights: Sequence[CohortNight]) -> Iterator[str]:
    if lowered := [value for night in nights if (value := night.row.own_least_rem_min)]:
        values = series([f"{value:g}" for value in sorted(set(lowered))])
        yield (
            f"In {counted(len(lowered), 'night')}, a reviewer lowered the least length of a REM "
            f"period (to {values} min), so that a shorter stretch of scored REM sleep became one."
        )
    yield from for_each_way(nights, _about_over_long)
    splitters = Counter(
        _SPLITTERS[splitter].format(rule=night.settings["split_rule"])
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
    nights = cohort.scored
    if any(night.cycles for night in nights):
        yield "A cycle's length was that of its NREM and REM periods, with any wake inside them."
    if without_rem := len(nights_without_cycles(nights)):
        yield f"{counted(without_rem, 'night')} without a REM period added no cycles."
    yield from _about_incomplete([night for night in nights if night.record.periods])
    measure: Measure = "cycle_min" if cohort.has_cycles else "nremp_min"
    values = [value for night in nights for value in night.values[measure]]
    if unended := sum(value.without_rem for value in values):
        total = counted(len(values), "cycle" if cohort.has_cycles else "NREM period")
        yield f"Of the {total} in the summary, {unended} did not end with a REM period."
    yield (
        "Results are given as medians and quartiles. For the first, second or a later period, each "
        "night gave one value. Where periods were pooled, each gave one, so a night counted "
        "several times."
    )


def _about_incomplete(nights: Sequence[CohortNight]) -> Iterator[str]:
    judged = [night for night in nights if night.record.periods[0].complete is not None]
    left_out = {
        "incomplete cycle": sum(len(night.cut_short["cycle_min"]) for night in judged),
        "incomplete period": sum(
            period.complete is False for night in judged for period in night.record.periods
        ),
    }
    counts = [counted(count, noun) for noun, count in left_out.items() if count]
    if any(night.drops_incomplete for night in judged):
        if counts:
            yield f"Besides what the rules had removed, the summary left out {series(counts)}."
    elif counts:
        yield f"The summary left out {series(counts)}."
    elif judged:
        yield "No period was incomplete."
    if unjudged := len(nights) - len(judged):
        rules = f"The rules of {counted(unjudged, 'night')}" if judged else "These rules"
        yield f"{rules} call no period incomplete, so the last ones of each night were counted."
