"""snooz_cohort.tsv, which may also hold rows that Snooz or anyone else has put there."""

import csv
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from ultradian.errors import UltradianError, about, listed
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.study.folder import OutputFolder
from ultradian.study.records import Record
from ultradian.study.register import Register
from ultradian.write.exports.snooz import HEADER, Timed, event_row, with_empty_periods
from ultradian.write.tsv import inert

FORMAT_VERSION = 1  # of snooz.json, which has the group that each night was last written under
_COLUMNS = HEADER.split("\t")
_FIRST_RELEASE_HEADER = "\t".join(_COLUMNS[:-1])
Row = tuple[str, str]  # its group, and its text


class ForeignCohortFileError(UltradianError):
    """The file is left as it is. Everything else has been written."""


def update_snooz_cohort(
    folder: OutputFolder, records: Sequence[Record], register: Register
) -> list[Notice]:
    """Replaces our nights' rows where they stand, and adds new ones. Returns warnings."""
    path, state = folder.path / "snooz_cohort.tsv", folder.state / "snooz.json"
    exported = {r.row["night"] for r in records if "_stage_cycle.tsv" in r.files}
    earlier = _groups_written(state)
    try:
        rows, newline, first_release = _read(path)
    except ForeignCohortFileError:
        if exported:
            raise
        return []
    # That release's group is the night's name.
    earlier |= {r.row["night"]: n for r in records if (n := inert(r.row["night"])) in first_release}
    ours = [r for r in records if r.row["night"] in exported or r.row["night"] in earlier]
    if not exported and not (ours and rows):
        return []
    groups = _groups([record.row["night"] for record in ours], register)
    owner = {group: name for known in (earlier, groups) for name, group in known.items()}
    waiting = {record.row["night"]: _rows(record, groups[record.row["night"]]) for record in ours}
    lines = [HEADER]
    for group, text in rows:
        lines += waiting.pop(owner[group], []) if owner.get(group) in groups else [text]
    lines += [line for own in waiting.values() for line in own]
    content = "".join(line + newline for line in lines).encode(errors="surrogateescape")
    document = {"format_version": FORMAT_VERSION, "groups": groups}
    folder.write({path: content, state: json.dumps(document)})
    foreign = {group for group, _ in rows} - owner.keys() - first_release
    return list(_remarks(first_release - owner.keys(), foreign, groups.values()))


def _remarks(unconverted: set[str], foreign: set[str], ours: Iterable[str]) -> Iterator[Notice]:
    if unconverted:
        yield about_study.old_snooz_rows(sorted(unconverted))
    stems = {PureWindowsPath(group).stem for group in ours}  # it splits at either slash
    if twice := sorted(group for group in foreign if PureWindowsPath(group).stem in stems):
        yield about_study.snooz_rows_twice(twice)


def _groups(names: Sequence[str], register: Register) -> dict[str, str]:
    """The recording's path, with the night's name where one file holds several."""
    paths = {name: register[name].file.path if name in register else name for name in names}
    counts = Counter(paths.values())
    return {n: inert(path if counts[path] == 1 else f"{path}:{n}") for n, path in paths.items()}


def _groups_written(state: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, KeyError, TypeError):
        return dict(json.loads(state.read_bytes())["groups"])
    return {}


def _rows(record: Record, group: str) -> list[str]:
    periods = (
        (
            Timed(
                p["kind"].lower(), float(p["onset_sec"]), round(float(p["duration_min"]) * 60, 3)
            ),
            None if p["cycle"] == "NA" else p["cycle"],
        )
        for p in record.period_cells()
    )
    return [event_row(group, period) for period in with_empty_periods(periods)]


def _read(path: Path) -> tuple[list[Row], str, set[str]]:
    """The rows, the line ending, and the groups whose rows are as release 0.1.0 wrote them."""
    with about(path):
        text = path.read_bytes().decode("utf-8-sig", "surrogateescape") if path.exists() else ""
    lines = [line for line in text.replace("\r\n", "\n").split("\n") if line.strip()]
    headers = (HEADER, _FIRST_RELEASE_HEADER)
    rows, first_release = [], set()
    try:
        if lines and lines[0] not in headers:
            raise ValueError(lines[0])
        # That release put its own header above Snooz's, and its rows below Snooz's.
        for line in (line for line in lines if line not in headers):
            group, name, onset, duration, *rest = next(csv.reader([line], delimiter="\t"))
            event = Timed(name, float(onset), float(duration))
            if rest == ["[]"]:
                first_release.add(group)
                rows.append((group, event_row(group, event)))
            elif len(rest) == 2:
                rows.append((group, line))
            else:
                raise ValueError(line)
    except (ValueError, csv.Error):
        raise ForeignCohortFileError(
            f"{path}: this is no cohort file of Snooz or ultradian, so it is left as it is and "
            f"lacks this run's nights. Its columns should be {listed(_COLUMNS)}. Move it away, "
            "and run again."
        ) from None
    return rows, "\r\n" if text.partition("\n")[0].endswith("\r") else "\n", first_release
