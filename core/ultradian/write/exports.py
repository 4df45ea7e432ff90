"""The files of SSAVE, SleepCycles and Snooz, for scripts that were written against them."""

import re
from collections.abc import Iterator, Sequence

from ultradian.analysis import Analysis
from ultradian.hypnogram import Stage
from ultradian.labels import number_of
from ultradian.rules.methods import METHODS
from ultradian.rules.periods import cycles_of, deciles, period_by_epoch, rows_of
from ultradian.write.tsv import inert, line

SNOOZ_COLUMNS = ("group", "name", "start_sec", "duration_sec", "channels")
_CODES: dict[Stage, int] = {"W": 0, "N1": 1, "N2": 2, "N3": 3, "R": 5, "?": 9}


def export_warnings(analysis: Analysis) -> list[str]:
    """What an export must leave out, and why."""
    settings = analysis.settings
    if settings.export and not analysis.night.has_stages:
        return ["The exports of stages and periods are not written: the night has no stages."]
    if METHODS[settings.method].has_cycles:
        return []
    lacking = {
        "sleepcycles": "The sleepcycles export is not written",
        "snooz": "The snooz export has no cycle events",
    }
    why = f"method {settings.method} defines no cycles. Choose another --method for them."
    return [f"{lacking[name]}: {why}" for name in settings.export if name in lacking]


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


def sleepcycles_table(analysis: Analysis) -> str:
    stages = analysis.night.hypnogram.stages
    periods = period_by_epoch(analysis.periods, len(stages))
    parts = ["NA"] * len(stages)
    for period in analysis.periods:
        parts[rows_of(period)] = map(str, deciles(period))
    cycles = [str(period.cycle) if period and period.cycle else "NA" for period in periods]
    columns = [
        *_input_columns(analysis, cycles),
        ("SleepStages", ["0" if stage == "?" else str(_CODES[stage]) for stage in stages]),
        ("N_REM", [str(int(period.kind == "REMP")) if period else "NA" for period in periods]),
        ("percentile", parts),
    ]
    rows = zip(*([_r_string(name), *cells] for name, cells in columns), strict=True)
    return "".join(" ".join(row) + "\n" for row in rows)


def _input_columns(analysis: Analysis, cycles: list[str]) -> Iterator[tuple[str, list[str]]]:
    source, night = analysis.night.scoring.source, analysis.night.hypnogram
    if source is None:
        yield "epoch", [str(epoch) for epoch in range(1, len(night) + 1)]
        yield "SleepCycle", cycles
        return
    row_of = {round(onset / night.epoch_seconds): row for row, onset in enumerate(source.onsets)}
    is_marker_export = source.header[:2] == ["Type", "Description"]
    for index, (name, column) in enumerate(zip(source.header, source.columns, strict=True)):
        if index == source.stage_column:
            yield "SleepCycle", cycles
        elif (name or any(column)) and not (is_marker_export and name in ("Length", "Channel")):
            cells = _r_cells(column)
            rows = map(row_of.get, range(len(night)))
            yield _r_name(name, index), ["NA" if row is None else cells[row] for row in rows]


def _r_name(name: str, index: int) -> str:
    """As R names a column that it reads."""
    name = re.sub(r"[^\w.]", ".", name) or f"V{index + 1}"
    return name if name[0].isalpha() or name[0] == "." else f"X{name}"


def _r_string(text: str) -> str:
    return '"' + inert(text).replace('"', '\\"') + '"'


def _r_cells(column: Sequence[str]) -> list[str]:
    numeric = all(cell in ("", "NA") or number_of(cell) is not None for cell in column)
    if numeric:
        return ["NA" if cell in ("", "NA") else f"{number_of(cell):.15g}" for cell in column]
    return ["NA" if cell == "NA" else _r_string(cell) for cell in column]


def snooz_table(analysis: Analysis) -> str:
    night, seconds = analysis.night, analysis.night.hypnogram.epoch_seconds
    events = [("stage", str(_CODES[s]), i, i + 1) for i, s in enumerate(night.hypnogram.stages)]
    spans = [("cycle", cycle[0], cycle[-1]) for cycle in cycles_of(analysis.periods)]
    spans += [(period.kind.lower(), period, period) for period in analysis.periods]
    events += [(name, name, first.first_epoch - 1, last.last_epoch) for name, first, last in spans]
    return line(SNOOZ_COLUMNS) + "".join(
        line((group, name, night.onset(start), (stop - start) * seconds, "[]"))
        for group, name, start, stop in sorted(events, key=lambda event: event[2])
    )
