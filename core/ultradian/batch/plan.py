"""From the paths a user gives, or those a study remembers, to named nights in a ready folder."""

import os
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from ultradian.errors import UltradianError, UsageError, listed
from ultradian.notices import study as about_study
from ultradian.notices.notice import Notice
from ultradian.read.find.discover import Discovery, absolute, discover
from ultradian.read.find.files import NightFiles
from ultradian.read.find.parts import picked_nights
from ultradian.read.find.walk import OWN_OUTPUT
from ultradian.settings import Settings
from ultradian.study.claim import Claim
from ultradian.study.folder import OutputFolder
from ultradian.study.inputs import Input, StudyInputs, load_inputs, save_inputs
from ultradian.study.notices import changed_settings
from ultradian.study.register import Register


def plan(
    paths: Sequence[Path], hypnogram: Path | None, settings: Settings, folder: OutputFolder
) -> Discovery:
    inputs = [Input(absolute(path), hypnogram and absolute(hypnogram)) for path in paths]
    found = find_nights(inputs, settings)
    if not found.nights:
        raise UltradianError(
            f"{listed(paths, 3)}: no recording or hypnogram is there. Give EDF files, stage files, "
            "or a folder that has some."
        )
    if len(found.nights) > 1 and (hypnogram or isinstance(settings.split, tuple)):
        option = "--hypnogram" if hypnogram else "--split with epochs"
        raise UsageError(f"{option} is for one night, not {len(found.nights)}. Give one file.")
    if not any(os.path.lexists(night.path) for night in found.nights):
        raise UltradianError(f"{listed(paths, 3)}: no such file or folder. Check the path.")
    _refuse_overwriting_inputs(found, folder)
    folder.prepare()
    with folder.lock("names"):
        before = load_inputs(folder)
        memory = before.with_run(inputs, settings)
        claim = Claim(folder, found.nights, settings, memory)
        if before.inputs:
            claim.warnings += changed_settings(before.settings, memory.settings)
        return _store(claim, found, memory, folder)


def plan_again(
    folder: OutputFolder, settings: Settings, for_all: Collection[str] = ()
) -> Discovery:
    """All of a study. Those of its nights whose files are gone come last."""
    if isinstance(settings.split, tuple):
        raise UsageError("--split with epochs is for one night, not a study. Give one file.")
    folder.prepare()
    with folder.lock("names"):
        claim, found, memory = claim_study(
            folder, load_inputs(folder).with_settings(settings, for_all)
        )
        _refuse_overwriting_inputs(found, folder)
        found = _store(claim, found, memory, folder)
    return replace(found, nights=found.nights + gone_nights(claim.register, found.nights))


def claim_study(folder: OutputFolder, memory: StudyInputs) -> tuple[Claim, Discovery, StudyInputs]:
    """The nights of all the remembered inputs. Nothing is written."""

    def claim_all(memory: StudyInputs) -> tuple[Claim, Discovery, StudyInputs]:
        found = find_nights([i for i in memory.inputs if i.path.exists()], memory.settings)
        return Claim(folder, found.nights, memory.settings, memory), found, memory

    claim, found, _ = claim_all(memory)
    followed = memory.following(claim.moves.values())
    return (claim, found, memory) if followed == memory else claim_all(followed)


def plan_night(
    files: NightFiles, hypnogram: Path | None, settings: Settings, folder: OutputFolder
) -> str:
    """Enters one night that the library has analysed. A study's own settings stay."""
    with folder.lock("names"):
        memory = load_inputs(folder)
        with_night = memory.with_run([Input(files.path, hypnogram)], settings)
        if memory.inputs:
            with_night = with_night.with_run([], memory.settings)
        claim = Claim(folder, [files], settings, with_night)
        return _store(claim, Discovery([files]), with_night, folder).nights[0].name


def find_nights(inputs: Sequence[Input], settings: Settings) -> Discovery:
    """Of a night that several inputs cover, the latest counts."""
    nights: dict[object, NightFiles] = {}
    strays: dict[Path, Notice] = {}
    for (hypnogram, reading), group in groupby(inputs, lambda i: (i.hypnogram, i.reading)):
        found, own = discover([given.path for given in group], hypnogram), settings.changed(reading)
        strays |= dict(found.strays)
        for files in (night for whole in found.nights for night in picked_nights(whole, own)):
            key = (files.path, files.part and files.part.name, files.hypnograms)
            nights[key] = replace(files, name=nights.get(key, files).name, reading=reading)
    # An earlier run may have been of a file's other night, or with its recording not yet there.
    paired = {path for night in nights.values() for path in night.hypnograms}
    parted = {night.path for night in nights.values() if night.part or night.chosen}
    whole = (
        n for n in nights.values() if n.part or n.chosen or n.path not in parted or n.hypnograms
    )
    return Discovery([night for night in whole if night.path not in paired], list(strays.items()))


def gone_nights(register: Register, found: Sequence[NightFiles]) -> list[NightFiles]:
    names = {night.name for night in found}
    missing = (
        (name, old) for name, old in register.items() if name not in names and old.is_missing
    )
    return [NightFiles(name, Path(old.file.path), is_gone=True) for name, old in missing]


def _store(claim: Claim, found: Discovery, memory: StudyInputs, folder: OutputFolder) -> Discovery:
    known = [each for night in claim.register.values() for each in (night, *night.copies)]
    in_use = _with_folders(file.path for each in known for file in (each.file, *each.hypnograms))
    # An input whose nights have all been taken up elsewhere would bring them in a second time.
    left = _with_folders(old.file.path for old, _ in claim.moves.values() if old.file.exists)
    kept = (
        i for i in memory.inputs if i.path in in_use or (i.path.is_dir() and i.path not in left)
    )
    save_inputs(folder, replace(memory, inputs=tuple(kept)))
    claim.store()
    strays = [stray for stray in found.strays if stray[0] != folder.path]
    return Discovery(claim.nights, strays, list(map(about_study.about_identity, claim.warnings)))


def _with_folders(files: Iterable[str]) -> set[Path]:
    paths = set(map(Path, files))
    return paths.union(*({folder, *folder.parents} for folder in {path.parent for path in paths}))


def _refuse_overwriting_inputs(found: Discovery, folder: OutputFolder) -> None:
    names = {night.name for night in found.nights} | {"cohort"}
    for night in found.nights:
        for path in (night.path, *night.hypnograms):
            if (match := OWN_OUTPUT.fullmatch(path.name)) and folder.path in path.parents:
                owner = path.relative_to(folder.path).with_name(match["night"] or "cohort")
                if owner.as_posix() in names:
                    raise UsageError(
                        f"{path}: this input has the name of an output and could be overwritten. "
                        "Choose another folder with -o."
                    )
