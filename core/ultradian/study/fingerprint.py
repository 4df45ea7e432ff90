"""Take a night's fingerprint: the content and the place of its files, which identify it."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from ultradian.digests import digest
from ultradian.placeholders import download_command
from ultradian.read.find.content import content_digest, data_file
from ultradian.read.find.files import NightFiles
from ultradian.read.find.selection import path_below
from ultradian.read.formats.registry import recording_format

# This resolves the links in a folder's path. Callers with many nights cache os.path.realpath.
RealFolder = Callable[[str], str]


@dataclass(frozen=True)
class File:
    """A `File` describes a file as it was when the study last saw it."""

    # The path is empty for a night that a program had in memory.
    path: str
    # This is a digest. It is empty for a file that cannot be read or is not downloaded.
    content: str
    # While its inode, size and time of change stay the same, the file need not be read again.
    stamp: tuple[int, ...] = ()
    # This is the path with all links to folders resolved.
    place: str = ""


@dataclass(frozen=True)
class Fingerprint:
    """A `Fingerprint` describes the files of one night."""

    # The main file is the recording, or the hypnogram when there is no recording.
    main: File
    # These files beside a recording may hold its stages.
    paired: tuple[File, ...] = ()
    is_recording: bool = False
    # This is the path of the input that the night was found in.
    given: str = ""
    # If the main file holds several nights, this names the one that is meant.
    part: str | None = None
    # The only night of a table also has a digest of its own rows. The study still knows the night
    # by it when other nights are added to the table.
    as_part: str = ""

    @property
    def place(self) -> tuple[str, str]:
        """Return the main file's resolved path, and the name of the night's part of that file."""
        return self.main.place, self.part or ""

    @property
    def below(self) -> tuple[str, str]:
        """Return the main file's path below its input, and the name of the night's part of it."""
        return path_below(Path(self.main.path), Path(self.given)), self.part or ""

    @property
    def has_signal(self) -> bool:
        return self.is_recording and bool(self.main.content)

    @property
    def hypnograms(self) -> tuple[File, ...]:
        return self.paired if self.is_recording else (self.main,)

    @property
    def contents(self) -> frozenset[str]:
        """Return the digests of all the night's files that could be read."""
        return frozenset(file.content for file in (self.main, *self.paired) if file.content)

    @property
    def digest_of_contents(self) -> str:
        return digest(sorted(self.contents)) if self.contents else ""


def in_memory(name: str | None, content: str = "", is_recording: bool = False) -> Fingerprint:
    """Return the fingerprint of a night that a program has made in memory.

    If the program has named the night, it is known by that name alone and not by its content.
    """
    if name:
        main = File(path="", content="", place=f"named {name}")
    else:
        main = File(path="", content=content)
    return Fingerprint(main, is_recording=is_recording)


def take_fingerprint(
    files: NightFiles, earlier: Mapping[str, File], real_folder: RealFolder = os.path.realpath
) -> Fingerprint:
    """Return the fingerprint of a night's files as they are now.

    `earlier` maps paths to files as they were last seen. An unchanged file is not read again.
    """
    path = str(files.path)
    given = str(files.given or files.path)
    paired = tuple(
        look_at(hypnogram, earlier.get(str(hypnogram)), real_folder)
        for hypnogram in files.hypnograms
    )
    is_recording = recording_format(files.path) is not None
    if part := files.one_of_several:
        main = File(path, content=part.digest, place=place_of(path, real_folder))
        return Fingerprint(main, paired, is_recording, given, part=part.name)
    if files.download_command():
        main = File(path, content="", place=place_of(path, real_folder))
    else:
        main = look_at(files.path, earlier.get(path), real_folder)
    as_part = files.part.digest if files.part else ""
    return Fingerprint(main, paired, is_recording, given, as_part=as_part)


def look_at(path: Path, earlier: File | None, real_folder: RealFolder = os.path.realpath) -> File:
    """Describe the file as it is now, reading it only if its stamp differs from `earlier`'s."""
    place = place_of(str(path), real_folder)
    try:
        data = data_file(path)
        status = data.stat()
        stamp = (status.st_ino, status.st_size, status.st_mtime_ns)
        if earlier and earlier.stamp == stamp:
            return File(str(path), earlier.content, stamp, place)
        is_readable = data.is_file() and not download_command(data)
        return File(str(path), content_digest(data) if is_readable else "", stamp, place)
    except OSError:
        return File(str(path), content="", place=place)


def place_of(path: str, real_folder: RealFolder) -> str:
    """Return the path with the links among its folders resolved.

    The file's own name is kept, since git-annex makes a link of every file.
    """
    folder, name = os.path.split(path)
    return f"{real_folder(folder)}{os.sep}{name}"
