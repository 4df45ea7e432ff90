"""cohort_figure.png, from the nights' records."""

from collections.abc import Sequence

from ultradian.analysis import AWAITING_REVIEW
from ultradian.read.find.walk import natural_order
from ultradian.study.records import Record
from ultradian.write.figures import figure_bytes
from ultradian.write.figures.cohort import CohortNight, CohortPeriod, draw_cohort


def cohort_figure(records: Sequence[Record], file_type: str) -> bytes:
    return figure_bytes(draw_cohort(cohort_nights(records)), file_type)


def cohort_nights(records: Sequence[Record]) -> list[CohortNight]:
    return sorted(map(_night, records), key=lambda night: natural_order(night.name))


def _night(record: Record) -> CohortNight:
    row, cells = record.row, record.period_cells()
    onset = record.sleep_onset_sec
    if onset is None:  # release 0.1.0 did not record it
        onset = float(cells[0]["onset_sec"]) if cells else 0
    periods = [
        CohortPeriod(
            own["kind"],
            (float(own["onset_sec"]) - onset) / 3600,
            float(own["duration_min"]),
            own["from_split"] == "TRUE",
            None if own["swa_uv2"] == "NA" else float(own["swa_uv2"]),
        )
        for own in cells
    ]
    awaits_review, is_doubtful = row["state"] in AWAITING_REVIEW, bool(row.get("signal_doubtful"))
    return CohortNight(row["night"], row["method"], awaits_review, is_doubtful, periods)
