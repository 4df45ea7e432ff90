"""Give the sleep lab's words for what the files call by identifiers."""

from typing import NamedTuple


class Measure(NamedTuple):
    name: str
    unit: str = ""


STATES = {"clear": "", "needs_review": "needs review", "stale": "stale decision"}

STATISTICS = {
    "time_in_bed_min": Measure("Time in bed", "min"),
    "sleep_period_time_min": Measure("Sleep period", "min"),
    "total_sleep_time_min": Measure("Total sleep", "min"),
    "sleep_efficiency_pct": Measure("Sleep efficiency", "%"),
    "sleep_latency_min": Measure("Sleep latency", "min"),
    "rem_latency_min": Measure("REM latency", "min"),
    "waso_min": Measure("Wake after onset", "min"),
    "sleep_onset_rem": Measure("Sleep-onset REM"),
    **{
        f"{key}_min": Measure(name, "min")
        for key, name in (("w", "Wake"), ("unscored", "Unscored"))
    },
    **{f"{stage.lower()}_min": Measure(stage, "min") for stage in ("N1", "N2", "N3", "R")},
    **{f"{s.lower()}_pct_tst": Measure(f"{s} of sleep", "%") for s in ("N1", "N2", "N3", "R")},
    "w_pct_tib": Measure("Wake of time in bed", "%"),
    "unscored_pct_tib": Measure("Unscored of time in bed", "%"),
    "nremp_count": Measure("NREM periods"),
    "nremp_mean_min": Measure("Mean NREMP", "min"),
    "remp_count": Measure("REM periods"),
    "remp_mean_min": Measure("Mean REMP", "min"),
    "cycle_count": Measure("Cycles"),
    "cycle_mean_min": Measure("Mean cycle", "min"),
}

SUMMARY = {
    "cycle_min": Measure("Cycle", "min"),
    "cycle_without_wake_min": Measure("Cycle without wake", "min"),
    "nremp_min": Measure("NREM period", "min"),
    "remp_min": Measure("REM period", "min"),
    "swa_pct_night": Measure("SWA", "% of the night's mean"),
    "swa_uv2": Measure("SWA", "µV²"),
    "swa_pct_baseline": Measure("SWA", "% of baseline"),
}

ARTEFACTS = {
    "dead": "dead lead",
    "loose": "loose lead",
    "annotation": "bad by annotation",
    "clipped": "clipped",
    "slow": "slow artefact",
    "fast": "fast artefact",
    "reviewer": "marked artefact",
}

_UNITS = {
    **{"minutes": "min", "seconds": "s", "hz": "Hz", "uv": "µV", "uv2": "µV²"},
    **{"pct": "%", "factor": "times", "epochs": "epochs"},
}
_WORDS = {"nrem": "NREM", "rem": "REM", "swa": "SWA", "n1": "N1", "min": "least", "max": "most"}
# These settings have names whose own words would not make a clear label.
_SETTINGS = {
    "split": "Split without review",
    "average": "Channels averaged",
    "coding": "Meaning of stage numbers",
    "map": "Meaning of stage labels",
    "stage_column": "Column with the stages",
    "pick_night": "Which night of the file",
    "epoch_seconds": "Epoch length (s)",
    "row_seconds": "Length of a row (s)",
    "times_mark": "A time marks the stage's",
    "offset": "Hypnogram starts after (s)",
    "lights_markers": "Use lights markers",
    "main_sleep": "Main sleep only",
    "filter": "Filter and reject epochs",
    "max_amplitude_uv": "Reject beyond (µV)",
    "flat_seconds": "Reject if flat for (s)",
    "flat_uv": "Flat is under (µV)",
    "count_rejected_stages": "Rejected stages count",
    "artefact_epochs": "Neighbours compared (epochs)",
    "k_complex_uv2": "K-complex allowance (µV²)",
    "dead_uv": "Dead under (µV)",
    "loose_fast_pct": "Loose if fast power over (%)",
    "lead_epochs": "A lead's fault lasts (epochs)",
    "lead_out_minutes": "Drop a lead out for (min)",
    "doubtful_pct": "Most sleep lost (%)",
    "db_limits": "Colour limits (dB)",
    "bands": "Further bands (Hz)",
    "spectrum_bin_hz": "Bin of the spectra (Hz)",
    "total_hz": "Total power (Hz)",
    "compare": "Table that compares methods",
    "compare_methods": "Methods to compare",
    "max_nrem_minutes": "Over-long NREMP (min)",
    "wake_counts_toward_minimum": "Brief wake adds to length",
}


def setting_label(name: str) -> str:
    """Return a setting's label, such as "Least REM (min)" for min_rem_minutes."""
    *words, last = name.split("_")
    words += [f"({_UNITS[last]})" if last in _UNITS else last]
    label = " ".join(_WORDS.get(word, word) for word in words)
    return _SETTINGS.get(name) or label[0].upper() + label[1:]


def state_label(state: str | None) -> str:
    return STATES.get(state or "clear", state or "")


def amount(value: object, unit: str = "") -> str:
    """Word a value for the screen, such as "85.8 %", "3" or "yes"."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(amount, value)) or "none"
    number = f"{round(value, 1):g}" if isinstance(value, float) and unit else str(value)
    return f"{number} {unit}".strip()
