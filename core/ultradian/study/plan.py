"""Plan a run: find and name the nights in the inputs, and make the output folder ready.

The inputs are the paths that a user gives, or those that a study remembers. A run is first
drafted, which writes nothing. So a command that is refused changes nothing.
"""

import os
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Literal

from ultradian.errors import UltradianError, UsageError
from ultradian.notices import study as about_study
from ultradian.phrases import listed
from ultradian.read.find.discover import Discovery, absolute
from ultradian.read.find.files import NightFiles
from ultradian.read.find.selection import EVERYTHING, Selection
from ultradian.read.find.walk import OWN_OUTPUT
from ultradian.settings.model import Settings
from ultradian.shell import argument
from ultradian.study.answers import Answers, check_answers, store_answers
from ultradian.study.finding import find_nights
from ultradian.study.fingerprint import Fingerprint, take_fingerprint
from ultradian.study.folder import OutputFolder
from ultradian.study.identity import resolve_nights
from ultradian.study.inputs import Input, changed_settings, inputs_path
from ultradian.study.listed_nights import ListedNights, load_listed_nights, store_listed_nights
from ultradian.study.night_files import file_stamp
from ultradian.study.night_tables import group_column, look_up
from ultradian.study.opening import Study, open_folder
from ultradian.study.register import Register, register_path


@dataclass(frozen=True)
class Choices:
    """A `Choices` holds what a command says beside its inputs and settings."""

    # If the selection has no patterns, a known folder keeps those that it has.
    selection: Selection = EVERYTHING
    answers: Answers = field(default_factory=Answers)
    # With `force`, the stages of a night whose recording is gone are analysed too.
    force: bool = False
    # None means the table that the study remembers, and "none" means no table.
    nights_table: Path | Literal["none"] | None = None
    # None keeps the groups that the study has, and "none" ends them.
    group_by: str | None = None


@dataclass(frozen=True)
class Draft:
    """A `Draft` is a planned run of which nothing has been written yet."""

    # This is the study as it will be stored.
    study: Study
    found: Discovery
    # Each night that --same-night joins to another has the name of that other night here.
    joined: dict[str, str]
    listed: ListedNights


_NO_CHOICES = Choices()


def plan(
    paths: Sequence[Path],
    hypnogram: Path | None,
    settings: Settings,
    folder: OutputFolder,
    choices: Choices = _NO_CHOICES,
) -> Discovery:
    """Add these paths to the study, and return the nights under them with their names."""
    chosen = absolute(hypnogram) if hypnogram else None
    named = [Input(absolute(path), chosen, choices.selection) for path in paths]
    found = find_nights(named, settings)
    _refuse_unfit_inputs(found, named, settings)

    def draft() -> Draft:
        study = open_folder(folder, [night.path for night in found.nights])
        known = [study.inputs.as_known(given) for given in named]
        remembered = study.inputs.hypnograms_named_under(known)
        to_read = [*known, *remembered]
        inputs = study.inputs.with_run(to_read, settings)
        notices = [
            about_study.hypnogram_remembered(str(given.path), str(given.hypnogram))
            for given in remembered
        ]
        if study.inputs.inputs:
            notices += changed_settings(study.inputs.settings, inputs.settings)
        study = replace(study, inputs=inputs, notices=study.notices + notices)
        if to_read == named:
            return _draft(study, found, choices)
        # What the study remembers has changed the inputs, so they are searched again.
        as_remembered = find_nights(to_read, settings)
        _refuse_unfit_inputs(as_remembered, named, settings)
        return _draft(study, as_remembered, choices)

    return _carry_out(draft, folder, choices.answers).found


def plan_again(
    folder: OutputFolder,
    settings: Settings,
    overriding: Collection[str] = (),
    choices: Choices = _NO_CHOICES,
) -> Discovery:
    """Plan a run of a whole study, and return its nights. Those whose files are gone come last.

    The settings named in `overriding` also replace those that an input has of its own.
    """
    if isinstance(settings.split, tuple):
        raise UsageError("--split with epochs is for one night, not a study. Give one file.")
    return _carry_out(
        lambda: draft_again(folder, settings, overriding, choices), folder, choices.answers
    ).found


def draft_again(
    folder: OutputFolder,
    settings: Settings,
    overriding: Collection[str] = (),
    choices: Choices = _NO_CHOICES,
) -> Draft:
    """Draft the run that `plan_again` carries out, without writing anything."""
    study = open_folder(folder)
    study = replace(
        study, inputs=study.inputs.with_settings(settings, overriding, choices.selection)
    )

    def draft(study: Study) -> Draft:
        present = [given for given in study.inputs.inputs if os.path.lexists(given.path)]
        return _draft(study, find_nights(present, settings), choices)

    # Only a draft shows which nights have moved. If that changes the inputs, a second is needed.
    first = draft(study)
    after = first.study.nights
    moves = ((old.files, after[name].files) for name, old in study.nights.items() if name in after)
    followed = study.inputs.after_moves(moves)
    final = first if followed == study.inputs else draft(replace(study, inputs=followed))
    if choices.selection.has_patterns and not final.found.nights:
        raise UsageError("--only and --skip leave none of the study's nights. Check the patterns.")
    names = {night.name for night in final.found.nights}
    gone = [
        NightFiles(name, Path(night.files.main.path), is_gone=True)
        for name, night in final.study.nights.items()
        if name not in names and not night.is_deselected and night.is_gone
    ]
    return replace(final, found=replace(final.found, nights=final.found.nights + gone))


def plan_result(
    files: NightFiles, fingerprint: Fingerprint | None, settings: Settings, folder: OutputFolder
) -> str:
    """Add one night that the library has analysed to the study, and return its name there.

    A study that already has nights keeps its settings. A night that cannot be read again from its
    files comes with a `fingerprint` of its own.
    """

    def draft() -> Draft:
        study = open_folder(folder, [files.path])
        given = Input(files.path, files.hypnograms[0] if files.is_hypnogram_named else None)
        inputs = study.inputs.with_run([] if fingerprint else [given], settings)
        if study.nights:
            inputs = inputs.with_run([], study.inputs.settings)
        # If the study has this very file under this name, the file identifies the night.
        namesake = study.nights.get(files.name)
        is_known_file = namesake is not None and namesake.files.main.path == str(files.path)
        fingerprints = [fingerprint] if fingerprint and not is_known_file else None
        study = replace(study, inputs=inputs)
        return _draft(study, Discovery([files]), Choices(force=True), fingerprints)

    return _carry_out(draft, folder, Answers()).found.nights[0].name


def _draft(
    study: Study,
    found: Discovery,
    choices: Choices,
    fingerprints: Sequence[Fingerprint] | None = None,
) -> Draft:
    """Name the nights that were found, apply the choices, and look up the table of nights.

    The nights' fingerprints are taken from their files, unless `fingerprints` gives them.
    """
    listed_before = load_listed_nights(study.folder)
    table = _table_of_nights(choices, listed_before.table_path(study.folder))
    found = _without_table(found, table) if table else found
    if fingerprints is None:
        earlier = study.files_by_path()
        real_folder = cache(os.path.realpath)
        fingerprints = [take_fingerprint(files, earlier, real_folder) for files in found.nights]
    pairs = list(zip(found.nights, fingerprints, strict=True))
    resolution = resolve_nights(study.nights, pairs, keep_rows=not choices.force)
    nights = _mark_deselected(resolution.known, study, resolution.names)
    joined = check_answers(choices.answers, nights)
    for here, gone in joined.items():
        nights[gone] = replace(nights[gone], files=nights.pop(here).files, is_replaced=False)
    named = [
        replace(files, name=joined.get(name, name))
        for files, name in zip(found.nights, resolution.names, strict=True)
        if name is not None
    ]
    _refuse_overwriting_inputs(named, study.folder)
    notices = study.notices + study.inputs.settings.notices + resolution.notices
    notices += map(about_study.review_without_night, study.reviews.keys() - resolution.known.keys())
    deselected = [name for name, night in nights.items() if night.is_deselected and night.has_rows]
    if deselected:
        notices.append(about_study.deselected(deselected))

    inputs = study.inputs.in_use_by([night.files for night in nights.values()])
    lookup = look_up(nights, table, listed_before)
    group_by = listed_before.group_by
    if choices.group_by is not None:
        group_by = group_column(choices.group_by, lookup.listed.columns)
    in_use = {str(study.folder.path), *lookup.listed.digests}
    strays = [(path, reason) for path, reason in found.strays if str(path) not in in_use]
    return Draft(
        study=replace(study, inputs=inputs, nights=nights),
        found=Discovery(list(map(lookup.applied_to, named)), strays, notices + lookup.notices),
        joined=joined,
        listed=replace(lookup.listed.with_table(study.folder, table), group_by=group_by),
    )


def _table_of_nights(choices: Choices, remembered: Path | None) -> Path | None:
    if choices.nights_table is None:
        return remembered
    return absolute(choices.nights_table) if isinstance(choices.nights_table, Path) else None


def _without_table(found: Discovery, table: Path) -> Discovery:
    """Leave out the table of nights, which may lie among them but is no night and no stray."""

    def is_other(path: Path) -> bool:
        return path.name != table.name or os.path.realpath(path) != os.path.realpath(table)

    nights = [night for night in found.nights if is_other(night.path)]
    strays = [(path, reason) for path, reason in found.strays if is_other(path)]
    return Discovery(nights, strays, found.warnings)


def _mark_deselected(nights: Register, study: Study, found: Collection[str | None]) -> Register:
    """Mark the nights of earlier runs whose files --only or --skip now leaves out.

    Such a night leaves the cohort tables for as long as it is marked.
    """
    names = set(found)
    is_selecting = any(given.selection.has_patterns for given in study.inputs.inputs)
    marked = dict(nights)
    for name, night in nights.items():
        is_out = is_selecting and name not in names and not study.inputs.takes(night.files)
        if is_out != night.is_deselected:
            marked[name] = replace(night, is_deselected=is_out)
    return marked


def _carry_out(draft: Callable[[], Draft], folder: OutputFolder, answers: Answers) -> Draft:
    """Make a draft, store it under the folder's lock, and return it."""

    def stamps() -> object:
        return file_stamp(register_path(folder)), file_stamp(inputs_path(folder))

    stamps_before = stamps()
    drafted = draft()
    folder.prepare()
    with folder.lock("names"):
        if stamps() != stamps_before:
            # Another run has changed the study in the meantime.
            drafted = draft()
        drafted.study.store()
        store_listed_nights(folder, drafted.listed)
        store_answers(folder, answers, drafted.joined, drafted.study.nights)
    return drafted


def _refuse_unfit_inputs(found: Discovery, named: Sequence[Input], settings: Settings) -> None:
    paths = listed((given.path for given in named), 3)
    if not found.nights and any(reason.kind == "not_selected" for _, reason in found.strays):
        raise UsageError(
            f"{paths}: --only and --skip leave no night. A pattern must match a file's whole path "
            f"below the input, as {argument('*acq-psg*')} does."
        )
    if not found.nights:
        raise UltradianError(
            f"{paths}: no recording or hypnogram is there. Give EDF files, stage files, or a "
            "folder that has some."
        )
    if len(found.nights) > 1 and (named[0].hypnogram or isinstance(settings.split, tuple)):
        option = "--hypnogram" if named[0].hypnogram else "--split with epochs"
        raise UsageError(f"{option} is for one night, not {len(found.nights)}. Give one file.")
    if not any(os.path.lexists(night.path) for night in found.nights):
        raise UltradianError(f"{paths}: no such file or folder. Check the path.")


def _refuse_overwriting_inputs(nights: Sequence[NightFiles], folder: OutputFolder) -> None:
    names = {night.name for night in nights} | {"cohort"}
    for night in nights:
        for path in (night.path, *night.hypnograms):
            match = OWN_OUTPUT.fullmatch(path.name)
            if match and folder.path in path.parents:
                owner = path.relative_to(folder.path).with_name(match["night"] or "cohort")
                if owner.as_posix() in names:
                    raise UsageError(
                        f"{path}: this input has the name of an output and could be overwritten. "
                        "Choose another folder with -o."
                    )
