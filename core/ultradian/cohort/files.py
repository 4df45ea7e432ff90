"""Write a study's files without losing a text or a table that the user has put in their place."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ultradian.digests import bytes_digest
from ultradian.errors import DamagedFileError
from ultradian.notices import cohort as about_cohort
from ultradian.notices.notice import Notice
from ultradian.study.folder import OutputFolder, as_bytes
from ultradian.study.night_files import name_for_edited
from ultradian.study.stored import as_json, load_json

FORMAT_VERSION = 1


@dataclass(frozen=True)
class _WrittenFiles:
    """`_WrittenFiles` is the content of cohort.json: a digest of each file, by its name."""

    digests: dict[str, str] = field(default_factory=dict)
    # While files are being replaced, any of them may still be ours under one of these digests.
    superseded: tuple[str, ...] = ()


def write_guarded(
    folder: OutputFolder, texts: Mapping[str, str], others: Mapping[Path, str | bytes]
) -> list[Notice]:
    """Write `texts` by their names, together with `others`, and return warnings.

    A file in the place of a text is set aside first, unless it is as a run wrote it. A text that
    the last run wrote and this one does not is removed, since it is out of date. A file that would
    not change is left alone, so it may be open in another program.
    """
    state_path = folder.bookkeeping / "cohort.json"
    earlier = _load(folder, state_path)
    digests = {name: bytes_digest(as_bytes(text)) for name, text in texts.items()}
    ours = {*earlier.digests.values(), *earlier.superseded, *digests.values()}
    copies = {}
    warnings = []
    for name in sorted({*digests, *earlier.digests}):
        path = folder.path / name
        with suppress(OSError):
            present = path.read_bytes()
            if bytes_digest(present) not in ours:
                copy = name_for_edited(path)
                copies[copy] = present
                warnings.append(about_cohort.changed_file_set_aside(name, copy.name))
    files = {**others, **{folder.path / name: text for name, text in texts.items()}}
    changed = {path: text for path, text in files.items() if not folder.holds(path, text)}
    # This goes first, so that the next run knows our files wherever this one may stop.
    under_way = _WrittenFiles(earlier.digests | digests, tuple(sorted(ours)))
    folder.write({state_path: as_json(under_way, FORMAT_VERSION), **copies, **changed})
    for name in earlier.digests.keys() - digests.keys():
        folder.remove(folder.path / name)
    folder.write({state_path: as_json(_WrittenFiles(digests), FORMAT_VERSION)})
    return warnings


def _load(folder: OutputFolder, path: Path) -> _WrittenFiles:
    with suppress(DamagedFileError):
        return load_json(folder, path, _WrittenFiles, FORMAT_VERSION, "") or _WrittenFiles()
    return _WrittenFiles()
