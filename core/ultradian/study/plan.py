"""Plan a run: work out the study's definition, find and name its nights, and store both.

A run is first drafted, which writes nothing. So a command that is refused changes nothing.
"""

import os
from collections.abc import Callable
from dataclasses import replace

from ultradian.errors import UltradianError, UsageError
from ultradian.notices import study as about_study
from ultradian.read.find.discover import Discovery
from ultradian.read.find.files import NightFiles
from ultradian.settings.model import Settings
from ultradian.study.changes import Change, log_entry
from ultradian.study.definition.amending import (
    as_known,
    hypnograms_named_under,
    with_prefixes,
    with_run,
)
from ultradian.study.definition.history import definition_path, last_version, load_version, log_path
from ultradian.study.definition.model import Definition, Input
from ultradian.study.definition.moves import Edit, after_moves, has_moved
from ultradian.study.draft import Draft, draft_of
from ultradian.study.finding import find_nights, within
from ultradian.study.fingerprint import Fingerprint
from ultradian.study.folder import OutputFolder
from ultradian.study.night_files import file_stamp, name_for_edited
from ultradian.study.opening import Study, is_study, open_folder
from ultradian.study.refusals import (
    lost_file,
    refuse_edits_that_lead_nowhere,
    refuse_edits_that_misread,
    refuse_unfit_inputs,
)
from ultradian.study.register import register_path
from ultradian.study.renaming import finish_renaming, renew_names
from ultradian.study.request import Request
from ultradian.study.variant import as_variant_of


def plan(folder: OutputFolder, request: Request) -> Draft:
    """Carry out what the request asks of the study, and return the nights to work on."""
    done = _carry_out(lambda: draft(folder, request), folder)
    return _with_renewed_names(done, folder, request) if request.renews_names else done


def draft(folder: OutputFolder, request: Request) -> Draft:
    """Draft the run that `plan` carries out, without writing anything."""
    if request.variant_of:
        first = _open(request.variant_of, Request())
        study = _open(as_variant_of(first, folder), request)
        study = replace(study, notices=first.notices + study.notices)
        return _of_whole_study(study, first.definition, request)
    if request.restores is not None:
        study = _open_to_restore(folder)
        return _of_whole_study(study, _earlier_definition(study, request.restores), request)
    study = _open(folder, request)
    if request.paths and (request.resets or study.history.present is None):
        return _of_named_inputs(study, replace(request, resets=True))
    return _of_whole_study(study, study.definition, request)


def _open(folder: OutputFolder, request: Request, may_be_new: bool = False) -> Study:
    study = open_folder(folder, request.paths)
    history = study.history
    has_run = history.last or any(night.has_rows for night in study.nights.values())
    if history.present is None and (has_run or not (request.paths or may_be_new)):
        raise lost_file(history)
    refuse_edits_that_lead_nowhere(history, study.nights)
    return study


def _open_to_restore(folder: OutputFolder) -> Study:
    """Open a study whose file may be lost, or have a slip. A file with a slip is set aside."""
    path = definition_path(folder)
    try:
        study = _open(folder, Request())
    except UltradianError:
        if not last_version(folder):
            raise
        text = path.read_bytes() if path.is_file() else b""
        pending = {name_for_edited(path): text, path: b""} if text.strip() else {}
        study = open_folder(replace(folder, pending=pending))
        notices = [about_study.slip_set_aside(copy.name) for copy in pending if copy != path]
        history = replace(study.history, present=study.history.last)
        study = replace(study, history=history, notices=study.notices + notices)
    return study


def _earlier_definition(study: Study, number: int) -> Definition:
    version = load_version(study.folder, number)
    if version is None:
        raise UsageError(
            f"--restore: the study has no version {number}. {log_path(study.folder)} gives the "
            "command that undoes each change."
        )
    for path in version.definition.paths - study.last_definition.paths:
        if not os.path.lexists(path):
            raise UsageError(
                f"--restore: version {number} needs {path}, which is no longer there. Put it back, "
                f"or make the change by hand in {definition_path(study.folder)}."
            )
    return version.definition


def _of_named_inputs(study: Study, request: Request) -> Draft:
    """Draft a run of the named inputs alone, whose settings become the study's."""
    settings = request.settings_from(None)
    named = with_prefixes(request.named_inputs())
    known = [as_known(study.definition, given) for given in named]
    remembered = hypnograms_named_under(study.definition, known)
    found = find_nights([*known, *remembered], settings)
    refuse_unfit_inputs(found, named, settings)
    notices = [
        about_study.hypnogram_remembered(str(given.path), str(given.hypnogram))
        for given in remembered
    ]
    others = (given.path for given in named if given.path != study.folder.path)
    notices += (about_study.study_as_input(str(path)) for path in others if is_study(path))
    definition = with_run(study.definition, [*known, *remembered], settings)
    drafted = draft_of(study, definition, replace(found, warnings=notices), request)
    return replace(drafted, settings=settings)


def _of_whole_study(study: Study, start: Definition, request: Request) -> Draft:
    """Draft a run of all of the study's inputs. Nights whose files are gone come last."""

    def draft_with(definition: Definition) -> Draft:
        present = [given for given in definition.inputs if os.path.lexists(given.path)]
        found = find_nights(present, definition.settings)
        if request.paths:
            named = _under_paths(found, request)
            refuse_unfit_inputs(named, request.named_inputs(), request.settings_from(start))
        refuse_edits_that_misread(study.history, definition, found)
        return draft_of(study, definition, found, request)

    # Only a draft shows which nights have moved. If that changes the inputs, a second is needed.
    drafted = draft_with(request.amended(start))
    if followed := _following_moves(drafted, start):
        # A setting that follows its night to another file is not dropped.
        dropped = [one for change in drafted.changes for one in change.dropped]
        drafted = draft_with(followed)
        changes = [
            replace(change, dropped=[one for one in change.dropped if one in dropped])
            for change in drafted.changes
        ]
        drafted = replace(drafted, changes=changes)
    # The named nights may all be copies of others, which leaves the whole study to be shown.
    if request.only_named and (named := _under_paths(drafted.found, request)).nights:
        return replace(drafted, found=named)
    found = drafted.found
    return replace(drafted, found=replace(found, nights=found.nights + drafted.gone_nights()))


def _following_moves(drafted: Draft, start: Definition) -> Definition | None:
    """Return the definition that moved nights call for, or None if the draft's will do.

    The nights are followed before the options apply, as if a run without options had come first.
    """
    study = drafted.study
    request = drafted.request
    after = drafted.nights
    moves = [(old.files, after[name].files) for name, old in study.nights.items() if name in after]
    if not any(has_moved(old, new) for old, new in moves):
        return None
    searched = request.with_paths_added(start)
    edit = Edit(start if request.variant_of else study.last_definition, start)
    followed = after_moves(searched, moves, edit)
    if followed.says_the_same_as(searched):
        return None
    inputs = followed.inputs_by_key.items()
    arrived = {given.path for key, given in inputs if searched.inputs_by_key.get(key) != given}
    return request.amended(followed, arrived)


def _under_paths(found: Discovery, request: Request) -> Discovery:
    paths = [given.path for given in request.named_inputs()]
    strays = [
        stray for stray in found.strays if not set(paths).isdisjoint((stray[0], *stray[0].parents))
    ]
    return replace(found, nights=within(paths, found.nights).nights, strays=strays)


def plan_result(
    files: NightFiles,
    fingerprint: Fingerprint | None,
    settings: Settings,
    of_its_study: Settings | None,
    folder: OutputFolder,
) -> Draft:
    """Add one night that the library has analysed to the study. The draft has its name there.

    A study that already has nights keeps its settings. A night that cannot be read again from its
    files comes with a `fingerprint` of its own. One from `open_study` comes with the settings
    `of_its_study`, and does not change how a study that has it reads it.
    """
    request = Request(paths=() if fingerprint else (files.path,), force=True)

    def draft_result() -> Draft:
        study = _open(folder, request, may_be_new=True)
        before = study.definition
        given = Input(files.path, files.hypnograms[0] if files.is_hypnogram_named else None)
        definition = with_run(before, [] if fingerprint else [given], settings)
        general = before.settings if study.nights or before.inputs else of_its_study or settings
        definition = with_run(definition, [], general)
        was = before.input_at(files.path)
        now = definition.input_at(files.path)
        is_alike = was and now and (was.reading, was.hypnogram) == (now.reading, now.hypnogram)
        if (of_its_study or is_alike) and _has_night(study, files):
            definition = before
        # If the study has this very file under this name, the file identifies the night.
        namesake = study.nights.get(files.name)
        is_known_file = namesake is not None and namesake.files.main.path == str(files.path)
        fingerprints = [fingerprint] if fingerprint and not is_known_file else None
        return draft_of(study, definition, Discovery([files]), request, fingerprints)

    finish_renaming(folder)
    stamps = _stamps(folder)
    drafted = draft_result()
    if fingerprint or not _changes_a_known_night(drafted):
        return _store(drafted, stamps, draft_result, folder)
    # One file alone does not show which nights have changed places, so all are looked for first.
    whole_study = plan(folder, Request(paths=(files.path,)))
    done = _carry_out(draft_result, folder)
    return replace(done, changes=[*whole_study.changes, *done.changes])


def _changes_a_known_night(drafted: Draft) -> bool:
    before = drafted.study.nights
    names = (files.name for files in drafted.found.nights if files.name in before)
    pairs = ((before[name].files, drafted.nights[name].files) for name in names)
    return any(
        has_moved(old, new) or (not old.part and old.main.content != new.main.content)
        for old, new in pairs
    )


def _has_night(study: Study, files: NightFiles) -> bool:
    wanted = (str(files.path), files.one_of_several.name if files.one_of_several else None)
    nights = (night.files for night in study.nights.values() if not night.is_deselected)
    return any((known.main.path, known.part) == wanted for known in nights)


def _carry_out(make_draft: Callable[[], Draft], folder: OutputFolder) -> Draft:
    """Make a draft, store it, and return it."""
    finish_renaming(folder)
    stamps = _stamps(folder)
    return _store(make_draft(), stamps, make_draft, folder)


def _stamps(folder: OutputFolder) -> object:
    return file_stamp(register_path(folder)), file_stamp(definition_path(folder))


def _store(
    drafted: Draft, stamps_before: object, make_draft: Callable[[], Draft], folder: OutputFolder
) -> Draft:
    """Store the draft under the folder's lock. `stamps_before` are from before it was made."""
    folder.prepare()
    with folder.lock("names"):
        if _stamps(folder) != stamps_before:
            # Another run has changed the study in the meantime.
            drafted = make_draft()
        drafted.store()
    return drafted


def _with_renewed_names(done: Draft, folder: OutputFolder, request: Request) -> Draft:
    inputs = [given for given in done.definition.inputs if os.path.lexists(given.path)]
    with folder.lock("names"):
        names = renew_names(folder, find_nights(inputs, done.settings).nights)
        changes = [Change(request.command, renamed=list(names.items()))] if names else []
        history = open_folder(folder).history
        history.store(done.definition, is_new_version=False, log_entry=log_entry(changes))
    again = plan(folder, Request(request.command, force=request.force))
    return replace(again, changes=[*done.changes, *changes])
