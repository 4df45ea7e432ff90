"""Refuse a run whose inputs cannot be right, before anything is written."""

import os
from collections import Counter
from collections.abc import Sequence

from ultradian.errors import UltradianError, UsageError
from ultradian.phrases import listed, quoted
from ultradian.read.find.discover import Discovery
from ultradian.read.find.files import NightFiles
from ultradian.read.find.walk import OWN_OUTPUT, STUDY_FILE
from ultradian.settings.model import Settings
from ultradian.shell import argument, short_path
from ultradian.study.definition.entries import as_written
from ultradian.study.definition.history import History, definition_path, restoring_command
from ultradian.study.definition.model import Definition, Input
from ultradian.study.definition.sections import INPUT, TABLE
from ultradian.study.folder import OutputFolder
from ultradian.study.records import record_path
from ultradian.study.register import Register


def refuse_unfit_inputs(found: Discovery, named: Sequence[Input], settings: Settings) -> None:
    """Check the inputs that a command names. `found` has what lies in them."""
    paths = listed((given.path for given in named), 3)
    if not found.nights and any(reason.kind == "not_selected" for _, reason in found.strays):
        raise UsageError(
            f"{paths}: --only and --skip leave no night. A pattern must match a file's whole path "
            f"below the input, as {argument('*acq-psg*')} does. To read all files, give --only "
            f"{argument('*')}."
        )
    if not found.nights:
        raise UltradianError(
            f"{paths}: no recording or hypnogram is there. Give EDF files, stage files, or a "
            f"folder that has some.{_about_other_endings(found)}"
        )
    if len(found.nights) > 1 and (named[0].hypnogram or isinstance(settings.split, tuple)):
        option = "--hypnogram" if named[0].hypnogram else "--split with epochs"
        raise UsageError(f"{option} is for one night, not {len(found.nights)}. Give one file.")
    if not any(os.path.lexists(night.path) for night in found.nights):
        raise UltradianError(f"{paths}: no such file or folder. Check the path.")


def _about_other_endings(found: Discovery) -> str:
    """Say how to have the files read that the search has passed over, the commonest kind first."""
    aside = [short_path(path) for path, reason in found.strays if reason.kind == "bids_side_folder"]
    text = f" A BIDS data set's {listed(aside)} is searched only if you name it." if aside else ""
    others = (path for path, reason in found.strays if reason.kind == "other_kind_of_file")
    for pattern, _ in Counter(path.with_name(f"*{path.suffix}") for path in others).most_common(1):
        text += f" Files of other endings are read if you name them, as in {short_path(pattern)}."
    return text


def lost_file(history: History) -> UltradianError:
    remedy = "Put a copy of it back."
    if history.last:
        command = restoring_command(history.folder, history.last.number)
        remedy = f"Put it back, or have it made again as the last run used it: {command}"
    return UltradianError(
        f"{definition_path(history.folder)}: this file says what the study is made of, and it is "
        f"missing or empty. {remedy}"
    )


def refuse_edits_that_lead_nowhere(history: History, nights: Register) -> None:
    """Refuse a path that is not there, if it is new in the file and no written night has it.

    An input that has gone since the last run is no slip. Its nights are reported as missing.
    """
    if history.present is None or (history.last and not history.is_edited):
        return
    now = history.present.definition
    before = history.last.definition if history.last else Definition()
    if history.last and before.inputs and not now.inputs:
        raise UsageError(
            f"{definition_path(history.folder)}: it has no [[{INPUT}]] left, so the study would "
            "have no nights. Put one back, or go back to the file that the last run used: "
            f"{restoring_command(history.folder, history.last.number)}"
        )
    for path in sorted(path for path in now.paths - before.paths if not os.path.lexists(path)):
        within = (name for name, night in nights.items() if night.files.given == str(path))
        if not any(history.folder.has(record_path(history.folder, name)) for name in within):
            written = as_written(path, history.base)
            raise history.slip_in_input(
                f"there is no file or folder {quoted(written)}. Correct the path. It leads from "
                f"the folder of {STUDY_FILE}, and has / between its parts.",
                path,
            )
    for number, table in enumerate(now.tables):
        if not (table.path.exists() or any(table.path == old.path for old in before.tables)):
            error = f"there is no file {table.path}. Correct the path, or remove the table."
            raise history.slip(error, "path", TABLE, number)


def refuse_edits_that_misread(history: History, study: Definition, found: Discovery) -> None:
    """Check the whole study's inputs against what was found in them."""
    counts = Counter(night.given for night in found.nights)
    for given in study.inputs:
        if given.is_for_one_night and given.path.is_dir() and counts[given.path] > 1:
            raise history.slip_in_input(
                f"this input has {counts[given.path]} nights, but a hypnogram and epochs to split "
                "at are for one. Give that night's file an input of its own.",
                given.path,
            )
    before = history.last.definition.inputs if history.last else ()
    new_patterns = {given.selection for given in study.inputs} - {old.selection for old in before}
    if not found.nights and any(selection.has_patterns for selection in new_patterns):
        error = "--only and --skip leave none of the study's nights. Check the patterns."
        written = history.present.definition.inputs if history.present else ()
        if new_patterns.isdisjoint(given.selection for given in written):
            raise UsageError(error)
        raise history.slip(error, "only" if any(one.only for one in new_patterns) else "skip")


def refuse_overwriting_inputs(nights: Sequence[NightFiles], folder: OutputFolder) -> None:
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
