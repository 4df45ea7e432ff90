"""Compute the standard statistics of a night. docs/outputs.md defines each."""

from collections.abc import Sequence

from ultradian.analysis.analysis import Analysis
from ultradian.analysis.main_sleep import scored_epochs
from ultradian.hypnogram import SLEEP, STAGE_KEYS, STAGES, Hypnogram
from ultradian.rules.methods import METHODS
from ultradian.rules.periods import Period, cycles_of

Statistics = dict[str, float | int | bool | None]
SLEEP_ONSET_REM_MINUTES = 15
# The main sleep does not show when the person went to bed or got up, so these are then not known.
_NEEDING_TIME_IN_BED = (
    *("time_in_bed_min", "sleep_efficiency_pct"),
    *("w_min", "w_pct_tib", "unscored_pct_tib"),
)


def night_statistics(analysis: Analysis) -> Statistics:
    if not analysis.night.has_stages:
        return dict.fromkeys(STATISTICS)
    has_cycles = METHODS[analysis.settings.method].has_cycles
    statistics = _stage_statistics(_in_bed(analysis)) | _period_statistics(
        analysis.periods, has_cycles
    )
    return statistics | _corrected_for_lights(analysis)


def _in_bed(analysis: Analysis) -> Hypnogram:
    """Return the stages between the lights. If one is unknown, the scoring's end stands in."""
    hypnogram = analysis.night.hypnogram
    lights = analysis.lights
    scored = scored_epochs(hypnogram)
    start = lights.epochs.start if lights.off else scored.start
    stop = lights.epochs.stop if lights.on else scored.stop
    if (start, stop) == (0, len(hypnogram)):
        return hypnogram
    return Hypnogram(hypnogram.stages[start:stop], hypnogram.epoch_seconds)


def _corrected_for_lights(analysis: Analysis) -> Statistics:
    """Return the statistics that the whole epochs between the lights do not give rightly."""
    lights = analysis.lights
    corrected: Statistics = {}
    if lights.ends_from("main_sleep"):
        corrected |= dict.fromkeys(_NEEDING_TIME_IN_BED)
    if lights.off and lights.off.source == "main_sleep":
        corrected["sleep_latency_min"] = None
    elif lights.off and (onset := analysis.sleep_onset_sec) is not None:
        # Lights-off may lie anywhere in an epoch, and a short latency would suffer from rounding.
        seconds = onset - analysis.night.onset(lights.off.position)
        corrected["sleep_latency_min"] = round(seconds / 60, 4)
    return corrected


def _percent(part: int, whole: int) -> float | None:
    return round(100 * part / whole, 4) if whole else None


def _stage_statistics(bed: Hypnogram) -> Statistics:
    counts = {stage: bed.count([stage]) for stage in STAGES}
    asleep = sum(counts[stage] for stage in SLEEP)
    sleep = bed.runs_in(SLEEP)
    rem = bed.runs_in(("R",))
    onset = sleep[0].start if sleep else 0
    end = sleep[-1].stop if sleep else 0
    rem_latency = bed.minutes(rem[0].start - onset) if rem else None
    statistics: Statistics = {
        "time_in_bed_min": bed.minutes(len(bed)),
        "sleep_period_time_min": bed.minutes(end - onset),
        "total_sleep_time_min": bed.minutes(asleep),
        "sleep_efficiency_pct": _percent(asleep, len(bed)),
        "sleep_latency_min": bed.minutes(onset) if sleep else None,
        "rem_latency_min": rem_latency,
        "waso_min": bed.minutes(bed.count(["W"], onset, end)) if sleep else None,
        "sleep_onset_rem": rem_latency is not None and rem_latency <= SLEEP_ONSET_REM_MINUTES,
    }
    statistics |= {f"{STAGE_KEYS[stage]}_min": bed.minutes(n) for stage, n in counts.items()}
    for stage, count in counts.items():
        if stage in SLEEP:
            statistics[f"{STAGE_KEYS[stage]}_pct_tst"] = _percent(count, asleep)
        else:
            statistics[f"{STAGE_KEYS[stage]}_pct_tib"] = _percent(count, len(bed))
    return statistics


def _period_statistics(periods: Sequence[Period], has_cycles: bool) -> Statistics:
    lengths = {
        "nremp": [period.duration_min for period in periods if period.kind == "NREMP"],
        "remp": [period.duration_min for period in periods if period.kind == "REMP"],
        "cycle": [sum(period.duration_min for period in cycle) for cycle in cycles_of(periods)],
    }
    statistics: Statistics = {}
    for name, minutes in lengths.items():
        statistics[f"{name}_count"] = len(minutes) if has_cycles or name != "cycle" else None
        statistics[f"{name}_mean_min"] = round(sum(minutes) / len(minutes), 4) if minutes else None
    return statistics


STATISTICS = tuple(_stage_statistics(Hypnogram(())) | _period_statistics((), True))
