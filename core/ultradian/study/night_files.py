"""Writes a night's files, and clears away its outdated ones. An edited export is never lost."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from ultradian.digests import bytes_digest
from ultradian.notices import periods as about_periods
from ultradian.notices.notice import Notice
from ultradian.study.folder import OutputFolder, as_bytes
from ultradian.write.outputs import EXPORT_ENDINGS, Content

_MATCHES_NOTHING = "changed"


@dataclass(frozen=True)
class Written:
    """A file as the program left it."""

    stamp: tuple[int, ...]  # its size and time of change
    digest: str = ""  # of its content; empty for an array, which is too large to be worth it

    def is_unedited(self, path: Path) -> bool:
        """The time of change is no evidence in a folder that has been copied."""
        with suppress(OSError):
            if self.digest:
                return bytes_digest(path.read_bytes()) == self.digest
        return not self.digest and file_stamp(path) == self.stamp


def file_stamp(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_size, status.st_mtime_ns


def write_files(
    folder: OutputFolder, name: str, files: Mapping[str, Content], earlier: Mapping[str, Written]
) -> tuple[dict[str, Written], list[Notice]]:
    """Both mappings are by the ending of a file's name. An edited export is set aside first."""
    contents = {end: own if callable(own) else as_bytes(own) for end, own in files.items()}
    paths = {ending: folder.file_of(name, ending) for ending in files}
    copies: dict[Path, Content] = {}
    for ending in EXPORT_ENDINGS & files.keys() & earlier.keys():
        with suppress(OSError):
            if not earlier[ending].is_unedited(path := paths[ending]):
                edited = path.read_bytes()
                copies |= {} if edited == contents[ending] else {_free_name(path): edited}
    folder.write(copies | {paths[ending]: content for ending, content in contents.items()})
    written = {
        ending: Written(file_stamp(paths[ending]), "" if callable(own) else bytes_digest(own))
        for ending, own in contents.items()
    }
    return written, [about_periods.edited_file_set_aside(path.name) for path in copies]


def _free_name(path: Path) -> Path:
    names = (f"{path.name}.edited{number if number > 1 else ''}" for number in count(1))
    return next(free for free in map(path.with_name, names) if not free.exists())


def keep_files(folder: OutputFolder, name: str, files: Mapping[str, Written]) -> dict[str, Written]:
    """Return those that are still there. Their digests go on telling whether they were edited."""
    kept = {}
    for ending, written in files.items():
        if stamp := file_stamp(folder.file_of(name, ending)):
            digest = written.digest or ("" if stamp == written.stamp else _MATCHES_NOTHING)
            kept[ending] = Written(stamp, digest)
    return kept


def remove_files(
    folder: OutputFolder, name: str, files: Mapping[str, Written]
) -> dict[str, Written]:
    """Remove those that are as they were written, and return the others."""
    for ending, written in files.items():
        if written.is_unedited(path := folder.file_of(name, ending)):
            with suppress(OSError):
                path.unlink()
    return keep_files(folder, name, files)
