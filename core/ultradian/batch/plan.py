"""From the paths a user gives to named nights in a ready output folder."""

from collections.abc import Sequence
from pathlib import Path

from ultradian.errors import UltradianError, UsageError, listed
from ultradian.read.find.discover import Discovery, discover
from ultradian.read.find.walk import OWN_OUTPUT
from ultradian.settings import Settings
from ultradian.study.folder import OutputFolder
from ultradian.study.names import claim_names


def plan(
    paths: Sequence[Path], hypnogram: Path | None, settings: Settings, folder: OutputFolder
) -> Discovery:
    found = discover(paths, hypnogram)
    if not found.nights:
        raise UltradianError(
            f"{listed(paths, 3)}: no recording or hypnogram is there. Give EDF files, stage files, "
            "or a folder that has some."
        )
    if len(found.nights) > 1 and (hypnogram or isinstance(settings.split, tuple)):
        option = "--hypnogram" if hypnogram else "--split with epochs"
        raise UsageError(f"{option} is for one night, not {len(found.nights)}. Give one file.")
    if not any(night.path.exists() for night in found.nights):
        raise UltradianError(f"{listed(paths, 3)}: no such file or folder. Check the path.")
    _refuse_overwriting_inputs(found, folder)
    folder.prepare()
    strays = [stray for stray in found.strays if stray[0] != folder.path]
    nights, warnings = claim_names(folder, found.nights)
    return Discovery(nights, strays, warnings)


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
