"""Word the settings that differ from their defaults, and that no other sentence gives."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from ultradian.coding import CODINGS
from ultradian.cohort.methods.prose import plain, series
from ultradian.cohort.nights import CohortNight
from ultradian.phrases import counted

# A setting with more values than this is one that each night has for itself, such as its offset.
_MOST_VALUES_LISTED = 3
# The value takes the place of {}. A setting that is true or false is worded for both.
PHRASES: dict[str, str | tuple[str, str]] = {
    "split_rule": "the rule for the candidates of a split was {}",
    "arousal_wake_minutes": "wake gave a candidate for a split if it lasted over {} min",
    "arousal_n1_minutes": "N1 gave a candidate for a split if it lasted over {} min",
    "arousal_margin_minutes": "a candidate for a split needed {} min of sleep on either side",
    "lightening_minutes": "a candidate for a split needed {} min without N3 before it",
    "short_part_minutes": "the part before a split counted as too short under {} min",
    "min_nrem_minutes": "the least length of a NREM period was {} min",
    "min_rem_minutes": "the least length of a REM period after the first was {} min",
    "rem_end_minutes": "a REM period ended after {} min without REM sleep",
    "break_minutes": "a NREM period ended after {} min without N2, N3 or REM sleep",
    "sleep_onset": "the first NREM period began no earlier than the first {}",
    "complete_after_minutes": "the last period was complete if {} min of the other sleep followed",
    "drop_incomplete": (
        "an incomplete last period was kept",
        "an incomplete last period was removed",
    ),
    "nrem_stages": "NREM sleep was {}",
    "min_first_nrem_minutes": "a complete first cycle needed a NREM period of {} min",
    "min_middle_nrem_minutes": "a complete later cycle needed a NREM period of {} min",
    "min_final_nrem_minutes": "the last cycle was complete if {} min of NREM sleep followed",
    "min_first_rem_minutes": "the least length of the first REM period was {} min",
    "min_middle_rem_minutes": "the least length of a middle REM period was {} min",
    "min_last_rem_minutes": "the least length of the last REM period was {} min",
    "extend_rem": (
        "a REM period ended with its REM sleep",
        "a REM period lasted until the next cycle",
    ),
    "keep_incomplete_first": (
        "an incomplete first cycle was removed",
        "an incomplete first cycle was kept",
    ),
    "keep_incomplete_middle": (
        "incomplete middle cycles were removed",
        "incomplete middle cycles were kept",
    ),
    "keep_incomplete_last": (
        "incomplete last cycles were removed",
        "incomplete last cycles were kept",
    ),
    "wake_break_minutes": "wake of {} min was a gap between periods",
    "unscored_break_minutes": "unscored runs of {} min counted as wake",
    "wake_counts_toward_minimum": (
        "brief wake did not count towards the least length of a period",
        "brief wake counted towards the least length of a period",
    ),
    "coding": "stage numbers were read as {}",
    "map": "labels were read as {}",
    "stage_column": "the stages were taken from the column {}",
    "pick_night": "the night that was taken from a file of several was {}",
    "row_seconds": "each row of stages lasted {} s",
    "times_mark": "the times in the hypnogram marked each stage's {}",
    "offset": "the hypnogram began {} s after the recording",
    "lights_off": "lights-off was set to {}",
    "lights_on": "lights-on was set to {}",
    "lights_markers": ("lights markers were ignored", "lights markers were used"),
}
# These matter only to a night with signal.
SIGNAL_PHRASES = {
    "clipped_pct": "an epoch counted as clipped if over {}% of it lay at its limit",
    "lead_epochs": "a fault of a lead had to show in most of {} epochs",
    "frequency_range_hz": "the spectra were limited to {} Hz, apart from any added band",
}
# These matter to a night that was filtered. With band power, other sentences give the last two.
FILTER_PHRASES = {
    "flat_uv": "a channel counted as flat under {} µV from peak to peak",
    "channels": "the channels that were tested were {}",
    "reference": "the channels were taken against the reference {}",
}
_ALL_PHRASES = PHRASES | SIGNAL_PHRASES | FILTER_PHRASES


def about_settings(nights: Sequence[CohortNight]) -> Iterator[str]:
    recorded = [(night, night.record.provenance) for night in nights if night.record.provenance]
    values_by_setting: dict[str, Counter[str]] = defaultdict(Counter)
    for night, provenance in recorded:
        worded = {*PHRASES, *(FILTER_PHRASES if provenance.tested_epochs else ())}
        if night.record.channel_power:
            worded = {*worded, *SIGNAL_PHRASES} - {"channels", "reference"}
        for name, value in provenance.changed_settings.items():
            takes_every_night = name == "pick_night" and value in ("each", "all")
            if name in worded and not takes_every_night:
                values_by_setting[name][_phrase(name, value)] += 1
    changes = [_change(name, values, len(nights)) for name, values in values_by_setting.items()]
    if changes:
        yield f"Departing from the defaults, {'; '.join(changes)}."
    if any(provenance.changed_settings for _, provenance in recorded):
        yield "Settings that bear on the results and are not given here had their default values."
    elif recorded:
        yield "All settings had their default values."
    if unrecorded := len(nights) - len(recorded):
        yield f"The settings of {counted(unrecorded, 'night')} were not recorded."


def _phrase(name: str, value: object) -> str:
    wording = _ALL_PHRASES[name]
    if isinstance(wording, tuple):
        return wording[bool(value)]
    if name == "coding":
        value = [f"{number} = {stage}" for number, stage in CODINGS[str(value)].items()]
    elif name in ("stage_column", "pick_night"):
        value = f'"{value}"'
    elif name.startswith("lights_") and isinstance(value, int):
        value = f"epoch {value}"
    if isinstance(value, list):
        items = list(map(str, value))
        value = " to ".join(items) if name.endswith("_hz") else series(items or ["nothing"])
    return wording.format(plain(str(value)))


def _change(name: str, phrases: Counter[str], nights: int) -> str:
    if len(phrases) > _MOST_VALUES_LISTED:
        phrase = str(_ALL_PHRASES[name]).format(f"one of {len(phrases)} values")
        return f"{phrase} in {counted(phrases.total(), 'night')}"
    if list(phrases.values()) == [nights]:
        return next(iter(phrases))
    return "; ".join(f"{phrase} in {counted(count, 'night')}" for phrase, count in phrases.items())
