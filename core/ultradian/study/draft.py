"""Draft a run from the nights that were found: name them, and work out what changes."""

import os
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from ultradian.errors import UsageError
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.read.find.discover import Discovery
from ultradian.read.find.files import NightFiles
from ultradian.read.night_table.lookup import ListedNights, Lookup
from ultradian.settings.model import Settings
from ultradian.study.answers import check_answers, store_answers
from ultradian.study.changes import EDITED, Change, log_entry
from ultradian.study.consequences import changes_in_run
from ultradian.study.definition.differences import Difference, differences
from ultradian.study.definition.model import Definition
from ultradian.study.definition.moves import in_use_by
from ultradian.study.fingerprint import Fingerprint, take_fingerprint
from ultradian.study.groups import baseline_group, group_column
from ultradian.study.identity import resolve_nights
from ultradian.study.left_out import LeftOut, follow_into_left_out, left_out_now, store_left_out
from ultradian.study.listed_nights import load_listed_nights, look_up, store_listed_nights
from ultradian.study.opening import Study
from ultradian.study.refusals import refuse_overwriting_inputs
from ultradian.study.register import Register
from ultradian.study.request import Request
from ultradian.study.staleness import Conditions


@dataclass(frozen=True)
class Draft:
    """A `Draft` is a planned run. `study` is the folder before it, and the rest comes after."""

    study: Study
    request: Request
    definition: Definition
    nights: Register
    # These are the nights to work on, and the settings to give them.
    found: Discovery
    settings: Settings
    # Each night that --same-night joins to another has the name of that other night here.
    joined: dict[str, str]
    listed: ListedNights
    left_out: LeftOut
    changes: Sequence[Change] = ()
    # The run has found these templates and sheets by itself.
    found_out: Sequence[Difference] = ()

    def gone_nights(self) -> list[NightFiles]:
        found = {night.name for night in self.found.nights}
        return [
            NightFiles(name, Path(night.files.main.path), is_gone=True)
            for name, night in self.nights.items()
            if name not in found and not night.is_deselected and night.is_gone
        ]

    def store(self) -> None:
        study = self.study
        history = study.history
        logged = self.changes
        if history.last is None:
            begun = differences(Definition(), self.definition, history.base)
            logged = [Change(f"{self.request.command}  (the study begins)", begun), *logged]
        elif self.found_out:
            logged = [Change("the run has found how the tables match", self.found_out), *logged]
        is_new_version = any(one.differences and one.cause != EDITED for one in self.changes)
        study.store_pending()
        history.store(self.definition, is_new_version, log_entry(logged))
        study.store_nights(self.nights)
        folder = replace(study.folder, pending={})
        store_listed_nights(folder, self.listed)
        store_left_out(folder, self.left_out)
        store_answers(folder, self.request.answers, self.joined, self.nights)


def draft_of(
    study: Study,
    definition: Definition,
    found: Discovery,
    request: Request,
    fingerprints: Sequence[Fingerprint] | None = None,
) -> Draft:
    """Name the nights that were found, apply the answers, and look up the table of nights.

    The nights' fingerprints are taken from their files, unless `fingerprints` gives them.
    """
    definition = request.with_table_and_groups(definition)
    for table in definition.tables:
        found = _without_table(found, table.path)
    if fingerprints is None:
        earlier = study.files_by_path()
        real_folder = cache(os.path.realpath)
        fingerprints = [take_fingerprint(files, earlier, real_folder) for files in found.nights]
    pairs = list(zip(found.nights, fingerprints, strict=True))
    resolution = resolve_nights(study.nights, pairs, keep_rows=not request.force)
    nights = follow_into_left_out(resolution.known, definition, found)
    nights = _mark_deselected(nights, definition, resolution.names)
    joined = check_answers(request.answers, nights)
    for here, gone in joined.items():
        nights[gone] = replace(nights[gone], files=nights.pop(here).files, is_replaced=False)
    named = [
        replace(files, name=joined.get(name, name))
        for files, name in zip(found.nights, resolution.names, strict=True)
        if name is not None
    ]
    refuse_overwriting_inputs(named, study.folder)
    notices = [*study.notices, *found.warnings, *definition.settings.notices, *resolution.notices]
    notices += map(about_study.review_without_night, study.reviews.keys() - resolution.known.keys())

    listed_before = load_listed_nights(study.folder)
    lookup, tables = look_up(nights, definition, study.last_definition, listed_before)
    definition = in_use_by(definition, [night.files for night in nights.values()])
    for key, as_listed in (("group_by", group_column), ("baseline", baseline_group)):
        definition = _with_checked_name(definition, key, as_listed, study, request, lookup.listed)
    in_use = {str(study.folder.path), *lookup.listed.digests}
    strays = [(path, reason) for path, reason in found.strays if str(path) not in in_use]
    left_out = left_out_now(study.folder, definition, nights, Discovery(strays=strays))
    notices += _about_idle_patterns(study, definition, left_out)
    notices += [*lookup.notices, *lookup.open_points]
    before = Conditions(study.last_definition, listed_before.lights, study.nights)
    after = Conditions(definition, lookup.listed.lights, nights)
    return Draft(
        study=study,
        request=request,
        definition=replace(definition, tables=tables),
        nights=nights,
        found=Discovery([_with_its_rows(files, lookup) for files in named], strays, notices),
        settings=definition.settings,
        joined=joined,
        listed=lookup.listed,
        left_out=left_out,
        changes=changes_in_run(study, request, before, after, joined),
        found_out=differences(definition, replace(definition, tables=tables), study.history.base),
    )


def _with_its_rows(files: NightFiles, lookup: Lookup) -> NightFiles:
    lights = lookup.listed.lights.get(files.name)
    warnings = lookup.warnings_of.get(files.name, ())
    if not (lights or warnings):
        return files
    return replace(files, listed_lights=lights, table_warnings=tuple(warnings))


def _about_idle_patterns(study: Study, definition: Definition, left_out: LeftOut) -> list[Notice]:
    """Warn of each new pattern that is meant to skip files, and skips none."""
    earlier = study.history.last.definition.inputs if study.history.last else ()
    known = {(given.path, pattern) for given in earlier for pattern in given.selection.skip}
    pairs = {
        (given.path, pattern) for given in definition.inputs for pattern in given.selection.skip
    }
    idle = {pattern for _, pattern in pairs - known if pattern}
    for path in map(study.folder.absolute_path, left_out.files if idle else ()):
        if given := definition.input_at(path):
            alone = {one: replace(given.selection, skip=(one,)) for one in idle}
            idle = {one for one in idle if not alone[one].skips(path, given.path)}
    return [about_study.idle_patterns(sorted(idle))] if idle else []


def _without_table(found: Discovery, table: Path) -> Discovery:
    """Leave out the table of nights, which may lie among them but is no night and no stray."""

    def is_other(path: Path) -> bool:
        return path.name != table.name or os.path.realpath(path) != os.path.realpath(table)

    nights = [night for night in found.nights if is_other(night.path)]
    strays = [(path, reason) for path, reason in found.strays if is_other(path)]
    return Discovery(nights, strays, found.warnings)


def _mark_deselected(
    nights: Register, study: Definition, found: Collection[str | None]
) -> Register:
    """Mark the nights of earlier runs that lie in no input now, or that a pattern leaves out.

    Such a night leaves the cohort tables for as long as it is marked.
    """
    names = set(found)
    marked = dict(nights)
    for name, night in nights.items():
        is_out = name not in names and not study.takes(night.files)
        if is_out != night.is_deselected:
            marked[name] = replace(night, is_deselected=is_out)
    return marked


def _with_checked_name(
    definition: Definition,
    key: str,
    as_listed: Callable[[Definition, ListedNights], str | None],
    study: Study,
    request: Request,
    listed: ListedNights,
) -> Definition:
    """Refuse a new column or group that no table has. One that a table has lost is warned of."""
    name = getattr(definition, key)
    is_typed = getattr(request, key) is not None
    last = study.history.last
    is_known = last is not None and name == getattr(last.definition, key)
    if name is None or (is_known and not is_typed):
        return definition
    try:
        spelled: dict[str, Any] = {key: as_listed(definition, listed)}
        return replace(definition, **spelled)
    except UsageError as error:
        if is_typed:
            raise
        if request.restores is not None or request.variant_of:
            return definition
        raise study.history.slip(str(error), key) from None
