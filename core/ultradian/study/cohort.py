"""The tables over all nights ever written to a folder, rebuilt from their records."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import repeat
from pathlib import Path

from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.read.signal.electrodes import plain_label
from ultradian.settings import FIGURE_FORMATS, Settings
from ultradian.study.folder import OutputFolder
from ultradian.study.records import Record, all_records
from ultradian.study.register import Register, load_register
from ultradian.study.reviews import all_reviews
from ultradian.study.rows import NIGHT_COLUMNS, failed_row, with_review
from ultradian.study.snooz_cohort import update_snooz_cohort
from ultradian.write.outputs import Content
from ultradian.write.tables import PERIOD_COLUMNS
from ultradian.write.tsv import cell, line, table


def write_cohort(
    folder: OutputFolder, settings: Settings, failures: Mapping[str, str] | None = None
) -> list[Notice]:
    """Returns warnings. `failures` adds the errors that a full disk kept from being recorded."""
    with folder.lock("cohort"):
        by_name = {record.row["night"]: record for record in all_records(folder)}
        by_name |= {
            name: Record(failed_row(name, error)) for name, error in (failures or {}).items()
        }
        register = load_register(folder)
        records, missing = _as_they_stand(folder, by_name, register)
        counted = [record for record in records if record.row["state"] != "excluded"]
        periods = "".join([line(("night", *PERIOD_COLUMNS)), *map(_period_lines, counted)])
        files: dict[Path, Content] = {
            folder.path / "cohort_periods.tsv": periods,
            folder.path / "cohort_nights.tsv": table(NIGHT_COLUMNS, (r.row for r in records)),
        }
        _remove_outdated_figures(folder, periods)
        folder.write(files | _figure(folder, counted, settings))
        warnings = update_snooz_cohort(folder, records, register)
    warnings += [*_mixed_settings(counted), *_mixed_channels(counted)]
    if missing:
        warnings.insert(0, about_study.missing_nights(missing))
    return warnings


def _figure(folder: OutputFolder, records: list[Record], settings: Settings) -> dict[Path, Content]:
    scored = [r for r in records if r.periods and r.row.get("time_in_bed_min") is not None]
    if not settings.figure or len(scored) < 2:
        return {}
    from ultradian.study.cohort_figure import cohort_figure

    file_type = settings.figure_format
    return {folder.path / f"cohort_figure.{file_type}": cohort_figure(scored, file_type)}


def _remove_outdated_figures(folder: OutputFolder, periods: str) -> None:
    """They would contradict the new table."""
    figures = [folder.path / f"cohort_figure.{file_type}" for file_type in FIGURE_FORMATS]
    if not any(map(Path.exists, figures)):
        return
    with suppress(OSError):
        written = (folder.path / "cohort_periods.tsv").read_bytes()
        if written != periods.encode(errors="backslashreplace"):
            for figure in figures:
                figure.unlink(missing_ok=True)


def _as_they_stand(
    folder: OutputFolder, by_name: dict[str, Record], register: Register
) -> tuple[list[Record], list[str]]:
    """With what has happened since each was written. Also the names of those that are missing."""
    reviews = dict(all_reviews(folder))
    records, missing = [], []
    for name in sorted({*by_name, *(name for name in reviews if name in register)}):
        record, identity = by_name.get(name), register.get(name)
        row = record.row if record else {"night": name}
        if not identity and row.get("state") == "failed" and record and not record.files:
            continue  # the register has forgotten it
        if identity and identity.is_missing and identity.file.content:
            row = row | {"state": "missing", "error": f"its files are gone: {identity.file.path}"}
        row = row | {"file": identity and identity.file.path}
        if name in reviews:
            row = with_review(row, reviews[name].saved)
        if "state" in row:
            periods = record.periods if record and row["state"] != "excluded" else ""
            records.append(replace(record or Record({}), row=row, periods=periods))
            missing += [name] * (row["state"] == "missing")
    return records, missing


def _mixed_channels(records: list[Record]) -> list[Notice]:
    """Band power differs between sites, so such nights cannot simply be compared."""
    nights: dict[str, list[str]] = {}
    for record in records:
        if labels := record.row.get("channels_averaged"):
            montage = " ".join(sorted(set(map(plain_label, labels.split(",")))))
            nights.setdefault(montage, []).append(record.row["night"])
    if len(nights) < 2:
        return []
    groups = sorted(nights.items(), key=lambda group: -len(group[1]))
    return [about_study.mixed_channels(groups)]


def _mixed_settings(records: list[Record]) -> list[Notice]:
    if len({r.analysed_by for r in records if r.periods}) > 1:
        return [about_study.mixed_settings()]
    return []


def _period_lines(record: Record) -> str:
    """By column name, since another release may have written the record."""
    night = cell(record.row["night"])
    rows = ([night, *map(p.get, PERIOD_COLUMNS, repeat("NA"))] for p in record.period_cells())
    return "".join("\t".join(row) + "\n" for row in rows)
