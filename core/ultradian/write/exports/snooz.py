"""The files of Snooz."""

from ultradian.analysis import Analysis
from ultradian.rules.periods import cycles_of
from ultradian.write.exports import CODES
from ultradian.write.tsv import line

SNOOZ_COLUMNS = ("group", "name", "start_sec", "duration_sec", "channels")


def snooz_table(analysis: Analysis) -> str:
    night, seconds = analysis.night, analysis.night.hypnogram.epoch_seconds
    events = [("stage", str(CODES[s]), i, i + 1) for i, s in enumerate(night.hypnogram.stages)]
    spans = [("cycle", cycle[0], cycle[-1]) for cycle in cycles_of(analysis.periods)]
    spans += [(period.kind.lower(), period, period) for period in analysis.periods]
    events += [(name, name, first.first_epoch - 1, last.last_epoch) for name, first, last in spans]
    return line(SNOOZ_COLUMNS) + "".join(
        line((group, name, night.onset(start), (stop - start) * seconds, "[]"))
        for group, name, start, stop in sorted(events, key=lambda event: event[2])
    )
