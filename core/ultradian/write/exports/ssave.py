"""The files of SSAVE."""

from ultradian.analysis import Analysis
from ultradian.rules.periods import period_by_epoch


def ssave_labels(analysis: Analysis) -> list[str]:
    """Periods and the gaps between them are counted together; a split moves only NREMP labels."""
    detection = analysis.detection
    counted = set(detection.rules.counted_epochs(detection.hypnogram)[0])
    labels, number, splits, previous_end = [], 0, 0, None
    for period in analysis.periods:
        if period.first_epoch in analysis.splits:
            splits += 1
        else:
            between = range(previous_end or period.first_epoch, period.first_epoch - 1)
            number += 1 if counted.isdisjoint(between) else 2
        labels.append(f"NC{number + splits}" if period.kind == "NREMP" else f"RC{number}")
        previous_end = period.last_epoch
    return labels


def ssave_tables(analysis: Analysis) -> dict[str, str]:
    stages = analysis.night.hypnogram.stages
    labels = ssave_labels(analysis)
    periods = [
        f"{labels[period.number - 1]}\t{period.kind}" if period else "NA\tNA"
        for period in period_by_epoch(analysis.periods, len(stages))
    ]
    return {
        suffix: "".join(f"{epoch}\t{cells}\n" for epoch, cells in enumerate(column, 1))
        for suffix, column in (("_st.txt", stages), ("_sc.txt", periods))
    }
