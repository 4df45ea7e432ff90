"""Convert the stored files of an earlier release, and rebuild those that a folder has lost.

0.1.0 wrote version 1 of the decisions, the nights' records and names.json. 0.2.0 wrote version 2
of those, and 0.3.0 to 0.5.0 wrote version 3. Version 4 of names.json only says that the study is
defined by ultradian.toml, which makes every earlier release refuse the folder.

Each file is converted by itself, and names.json last. So a conversion that was cut short goes on
where it stopped.
"""

import csv
import hashlib
import json
import os
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import msgspec

from ultradian.analysis.review import Review
from ultradian.analysis.statistics import STATISTICS
from ultradian.digests import bytes_digest
from ultradian.notices import night_table as about_table
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.read.find.discover import discover
from ultradian.read.find.walk import COHORT_TABLE
from ultradian.read.formats.registry import recording_format
from ultradian.rows.nights import NightRow
from ultradian.rows.periods import PeriodRow
from ultradian.study import snooz_cohort
from ultradian.study.definition.history import (
    definition_path,
    first_version,
    last_version,
    lists_inputs,
)
from ultradian.study.fingerprint import File, Fingerprint, in_memory, look_at
from ultradian.study.folder import OutputFolder
from ultradian.study.migration.copies import from_index
from ultradian.study.migration.definition import converted_definition, old_inputs_path
from ultradian.study.migration.documents import (
    DAMAGE_ERRORS,
    Document,
    parse_table,
    read_json,
    read_table,
    summary_of,
)
from ultradian.study.migration.power_by_name import period_with_power_by_name, with_power_by_name
from ultradian.study.night_files import Written, file_stamp, name_for_edited
from ultradian.study.records import Record, Scored, record_path, record_text
from ultradian.study.register import FORMAT_VERSION as REGISTER_VERSION
from ultradian.study.register import (
    KnownNight,
    Register,
    StoredRegister,
    load_register,
    register_path,
)
from ultradian.study.reviews import ReviewFile, review_path, review_text, reviewed_names
from ultradian.study.stored import as_json
from ultradian.write.exports.snooz import HEADER, Timed, event_row
from ultradian.write.outputs import EXPORT_ENDINGS

# This returns the files of the run's nights. Few conversions need them, and the search is slow.
Candidates = Callable[[], Sequence[Path]]
_OLD_VERSIONS = (1, 2)
# The names that begin with _FIRST describe the first release, 0.1.0. Its digests also cover the
# file's name, so this prefix tells them from today's.
_FIRST_DIGEST_PREFIX = "0.1.0:"
_FIRST_SAMPLED_BYTES = 2**16
_FIRST_SNOOZ_HEADER = HEADER.rpartition("\t")[0]


def migrated(folder: OutputFolder, named: Sequence[Path]) -> tuple[OutputFolder, list[Notice]]:
    """Return the folder with its converted files pending. A damaged file is left as it is.

    Nights that 0.1.0 knew at another place are looked for under the paths in `named`.
    """
    candidates = cache(lambda: [night.path for night in discover(named).nights])
    pending = dict(folder.pending)
    for name in reviewed_names(folder):
        path = review_path(folder, name)
        old = read_json(path)
        if old.get("format_version") in _OLD_VERSIONS and path not in pending:
            with suppress(*DAMAGE_ERRORS):
                pending[path] = review_text(_review_file(old, candidates))
    snooz_files, notices = _converted_snooz_cohort(folder)
    pending |= snooz_files
    old_names = read_json(register_path(folder))
    version = old_names.get("format_version")
    is_lost = not register_path(folder).exists()
    register = None
    has_found_files = version in (3, REGISTER_VERSION) and _with_todays_digests(
        old_names, candidates
    )
    if version == 3 or has_found_files:
        register = json.dumps(old_names | {"format_version": REGISTER_VERSION})
    elif is_lost or version in _OLD_VERSIONS:
        records = _records(folder, from_tables=is_lost)
        pending |= {
            record_path(folder, name): record_text(record) for name, record in records.items()
        }
        indexed, first_files = from_index(folder) if is_lost else ({}, {})
        pending |= first_files
        with suppress(*DAMAGE_ERRORS):
            stored = _register(folder, old_names, indexed, list(records), candidates)
            if stored.nights or not is_lost:
                register = as_json(stored, REGISTER_VERSION)
    last = {register_path(folder): register} if register else {}
    has_old_inputs = old_inputs_path(folder).exists()
    has_definition = version == REGISTER_VERSION or (
        is_lost and (lists_inputs(folder) or last_version(folder))
    )
    if (register or (is_lost and has_old_inputs)) and not has_definition:
        so_far = replace(folder, pending={**pending, **last})
        files, about_definition = _definition_files(so_far, has_old_inputs)
        pending |= files
        notices += about_definition
    return replace(folder, pending={**pending, **last}), notices


def _definition_files(
    folder: OutputFolder, has_old_inputs: bool
) -> tuple[dict[Path, str | bytes], list[Notice]]:
    definition = converted_definition(folder, load_register(folder))
    files = first_version(folder, definition)
    notices = []
    if definition.inputs and not has_old_inputs:
        notices.append(about_study.definition_rebuilt())
    if not definition.tables and not has_old_inputs and _took_lights_from_a_table(folder):
        notices.append(about_table.table_forgotten())
    path = definition_path(folder)
    if path.is_file() and not folder.holds(path, files[path]):
        # The user had a file of this name before it meant anything to the program.
        copy = name_for_edited(path)
        files = {copy: path.read_bytes(), **files}
        notices.append(about_study.own_study_file_set_aside(copy.name))
    return files, notices


def _took_lights_from_a_table(folder: OutputFolder) -> bool:
    rows = read_table(folder.path / COHORT_TABLE)
    return any(
        "table" in (row.get("lights_off_source"), row.get("lights_on_source")) for row in rows
    )


# Decisions


def _review_file(old: Document, candidates: Candidates) -> ReviewFile:
    """Convert a file of decisions of version 1 or 2."""
    entries = old["decisions"]
    identity = old.get("identity")
    files = _fingerprint(identity, [], candidates) if identity else None
    if old["format_version"] == 1:
        # Version 1 kept a flag and a note with each decision, and not with the night.
        notes = dict.fromkeys(entry["note"] for entry in entries if entry["note"])
        is_flagged = any(entry["flagged"] for entry in entries)
        old = old | {"flagged": is_flagged, "note": " / ".join(notes)}
    decisions = [
        {"basis": entry, "splits": entry["splits"], "accepted": entry["accepted"]}
        for entry in entries
        if entry["splits"] is not None or entry["accepted"]
    ]
    corrections = {
        "stretches": old.get("marks", []),
        "channels_left_out": old.get("channels_left_out", []),
    }
    marks = []
    if any(corrections.values()):
        marks.append(corrections | {"signal": [files.main.content if files else ""]})
    document = old | {"decisions": decisions, "marks": marks}
    return ReviewFile(old["night"], msgspec.convert(document, Review), files)


# Records


def _records(folder: OutputFolder, from_tables: bool) -> dict[str, Record]:
    """Return the folder's records in today's form, by the name of their night.

    Those that an interrupted migration has already converted are included, since their names are
    needed. With `from_tables`, lost records are rebuilt from the tables and summaries.
    """
    records = dict(_records_from_tables(folder)) if from_tables else {}
    for old in map(read_json, sorted((folder.bookkeeping / "nights").glob("*.json"))):
        with suppress(*DAMAGE_ERRORS):
            is_old = old["format_version"] in _OLD_VERSIONS
            record = (
                _record(folder, old) if is_old else msgspec.convert(with_power_by_name(old), Record)
            )
            records[record.row.night] = record
    return records


def _record(folder: OutputFolder, old: Document) -> Record:
    """Convert an old record.

    Its keys are dropped, so the night is analysed again if its files are there.
    """
    row = old["night"]
    name = row["night"]
    statistics = {key: row[key] for key in STATISTICS if key in row}
    by_name = map(period_with_power_by_name, parse_table(old["periods"]))
    periods = [msgspec.convert(cells, PeriodRow, strict=False) for cells in by_name]
    # 0.1.0 did not number the NREM periods and the REM periods each by themselves.
    for index, period in enumerate(periods):
        in_kind = sum(other.kind == period.kind for other in periods[: index + 1])
        periods[index] = replace(period, number_in_kind=in_kind)
    listing = read_table(folder.file_of(name, "_listing.tsv"))
    stages = "".join((epoch.get("stage") or "?")[-1] for epoch in listing)
    onset = old.get("sleep_onset_sec", periods[0].onset_sec if periods else None)
    return Record(
        row=msgspec.convert(row | {"statistics": statistics}, NightRow, strict=False),
        periods=tuple(periods),
        files={
            ending: _written(folder, name, ending, tuple(stamp))
            for ending, stamp in old["files"].items()
        },
        analysed_by=old.get("analysed_by", ""),
        sleep_onset_sec=onset,
        scored=Scored(stages, summary_of(folder, name).get("epoch_seconds", 30)),
    )


def _written(folder: OutputFolder, name: str, ending: str, stamp: tuple[int, ...]) -> Written:
    """Describe an output file of which an old record has only the size and the time of change.

    If those are unchanged, an export gets its digest now.
    """
    path = folder.file_of(name, ending)
    with suppress(OSError):
        if ending in EXPORT_ENDINGS and file_stamp(path) == stamp and path.suffix != ".npz":
            return Written(stamp, bytes_digest(path.read_bytes()))
    return Written(stamp)


def _records_from_tables(folder: OutputFolder) -> Iterator[tuple[str, Record]]:
    """Rebuild the record of each night that has a summary and a row in the cohort table."""
    cohort = {row.get("night"): row for row in read_table(folder.path / COHORT_TABLE)}
    if not cohort:
        return
    for path in sorted(folder.path.rglob("*_summary.json")):
        name = path.relative_to(folder.path).as_posix().removesuffix("_summary.json")
        if name not in cohort:
            continue
        with suppress(OSError, *DAMAGE_ERRORS):
            summary = read_json(path)
            if summary["night"] == name:
                row = cohort[name] | summary["statistics"] | {"lights": summary.get("lights", {})}
                row |= {"night": name, "state": summary["review"]["state"], "error": None}
                periods = folder.file_of(name, "_periods.tsv").read_text("utf-8")
                yield name, _record(folder, {"night": row, "periods": periods, "files": {}})


# The list of names


def _register(
    folder: OutputFolder,
    old: Document,
    indexed: Register,
    written: Sequence[str],
    candidates: Candidates,
) -> StoredRegister:
    """Convert an old names.json, or take the index. Add the nights in `written` that it lacks."""
    inputs = read_json(old_inputs_path(folder)).get("inputs", [])
    # An input's path is stored first relative to the output folder, and then absolute.
    ways = {entry["path"][1]: entry["path"][0] for entry in inputs}
    nights = dict(indexed)
    for name, entry in old.get("nights", {}).items():
        if old["format_version"] == 1:
            # Version 1 stored only a path and a digest.
            digest = entry[1]
            if digest:
                digest = _FIRST_DIGEST_PREFIX + digest
            entry = _identity(folder, name, path=entry[0], content=digest)
        copies = tuple(_fingerprint(copy, ways, list) for copy in entry["copies"])
        files = _fingerprint(entry, ways, candidates)
        nights[name] = KnownNight(files, copies, is_replaced=entry["gone"])
    for name in written:
        if name in nights:
            continue
        review = read_json(review_path(folder, name))
        # If there is a list of names, a night that it lacks was saved by the library. If the list
        # is lost, this may be any night, and its summary says where its files are.
        paths = [] if old else list(summary_of(folder, name).get("inputs", {}).values())
        if review.get("files"):
            files = msgspec.convert(review["files"], Fingerprint)
        elif review.get("identity"):
            files = _fingerprint(review["identity"], ways, candidates)
        elif paths:
            files = _fingerprint(_identity(folder, name, paths[0], content=None), ways, candidates)
        else:
            files = in_memory(name)
        nights[name] = KnownNight(files)
    for given in {night.files.given for night in nights.values()} - {"", *ways}:
        ways[given] = folder.relative_path(Path(given))
    return StoredRegister(nights, ways)


def _identity(folder: OutputFolder, name: str, path: str, content: str | None) -> Document:
    """Describe a night's files as 0.2.0 would have stored them.

    If `content` is None, the file at `path` is taken as it is now.
    """
    summary = summary_of(folder, name)
    hypnogram = summary.get("inputs", {}).get("hypnogram", path)
    files = [vars(look_at(Path(file), earlier=None)) for file in dict.fromkeys([path, hypnogram])]
    if content is not None:
        files[0] = {"path": path, "content": content, "stamp": []}
    picked = summary.get("settings", {}).get("pick_night")
    is_part = picked not in (None, "auto", "all", "each") and hypnogram == path
    if is_part and content is None:
        # The digest of the whole file is not that of one of its nights.
        files[0] |= {"content": "", "stamp": []}
    is_recording = "recording" in summary.get("inputs", {})
    return {
        "files": files,
        "part": picked if is_part else None,
        "gone": False,
        "copies": [],
        "is_recording": is_recording,
    }


def _fingerprint(old: Document, inputs: Collection[str], candidates: Candidates) -> Fingerprint:
    """Convert a night's files, as 0.2.0 stored them, to a fingerprint."""
    main, *paired = (
        File(file["path"], file["content"], tuple(file["stamp"])) for file in old["files"]
    )
    path = Path(main.path)
    main = replace(main, content=_todays_digest(main.content, path, candidates))
    places = map(str, (path, *path.parents))
    given = next((place for place in places if place in inputs), main.path)
    is_recording = bool(
        paired or old.get("is_recording") or (path.exists() and recording_format(path))
    )
    return Fingerprint(main, tuple(paired), is_recording, given, part=old["part"])


def _todays_digest(content: str, path: Path, candidates: Candidates) -> str:
    """Convert a digest of 0.1.0, if its file is still at its path or is among the candidates."""
    if content.startswith(_FIRST_DIGEST_PREFIX):
        same_name_first = sorted(candidates(), key=lambda other: other.name != path.name)
        for candidate in (path, *same_name_first):
            if _first_release_digest(candidate, path.name) == content:
                return look_at(candidate, earlier=None).content
    return content


def _with_todays_digests(names: Document, candidates: Candidates) -> bool:
    """Convert the digests in a names.json whose files were not found before. Say if any is."""
    is_changed = False
    with suppress(*DAMAGE_ERRORS):
        for main in (night["files"]["main"] for night in names["nights"].values()):
            if main["content"].startswith(_FIRST_DIGEST_PREFIX):
                content = _todays_digest(main["content"], Path(main["path"]), candidates)
                is_changed |= content != main["content"]
                main["content"] = content
    return is_changed


def _first_release_digest(path: Path, name: str) -> str:
    """Return the digest that 0.1.0 gave a file with this content and this name."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(_FIRST_SAMPLED_BYTES)
                size = file.seek(0, os.SEEK_END)
                file.seek(max(len(head), size - _FIRST_SAMPLED_BYTES))
                content = f"{name!a} {size}".encode() + head + file.read()
            return _FIRST_DIGEST_PREFIX + hashlib.sha256(content).hexdigest()
    return ""


# Snooz's cohort file


def _converted_snooz_cohort(folder: OutputFolder) -> tuple[dict[Path, str | bytes], list[Notice]]:
    """Convert a snooz_cohort.tsv of 0.1.0, and return the files to write and any warnings.

    0.1.0 wrote five columns, named the night as their group, and kept Snooz's own header.
    """
    path = snooz_cohort.cohort_path(folder)
    state = snooz_cohort.state_path(folder)
    try:
        text = path.read_bytes().decode("utf-8-sig", "surrogateescape")
        header, *lines = text.splitlines()
        if header != _FIRST_SNOOZ_HEADER:
            return {}, []
        rows = [HEADER]
        groups = {}
        for line in lines:
            if not line.strip() or line in (HEADER, header):
                continue
            group, name, onset, duration, *rest = next(csv.reader([line], delimiter="\t"))
            # The rows that 0.1.0 wrote end in an empty list of channels. Others stay as they are.
            if rest == ["[]"]:
                groups[group.removeprefix("'")] = group
                line = event_row(group, Timed(name, float(onset), float(duration)))
            rows.append(line)
    except (OSError, ValueError, csv.Error):
        return {}, []
    content = "".join(f"{row}\n" for row in rows).encode(errors="surrogateescape")
    files: dict[Path, str | bytes] = {state: snooz_cohort.state_text(groups), path: content}
    unwritten = sorted(name for name in groups if not record_path(folder, name).exists())
    return files, [about_study.old_snooz_rows(unwritten)] if unwritten else []
