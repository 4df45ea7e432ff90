"""The table of SleepCycles, as R writes it."""

import re
from collections.abc import Iterator, Sequence

from ultradian.analysis import Analysis
from ultradian.labels import number_of
from ultradian.rules.periods import deciles, period_by_epoch, rows_of
from ultradian.write.exports import CODES
from ultradian.write.tsv import inert


def sleepcycles_table(analysis: Analysis) -> str:
    stages = analysis.night.hypnogram.stages
    periods = period_by_epoch(analysis.periods, len(stages))
    parts = ["NA"] * len(stages)
    for period in analysis.periods:
        parts[rows_of(period)] = map(str, deciles(period))
    cycles = [str(period.cycle) if period and period.cycle else "NA" for period in periods]
    columns = [
        *_input_columns(analysis, cycles),
        ("SleepStages", ["0" if stage == "?" else str(CODES[stage]) for stage in stages]),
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
