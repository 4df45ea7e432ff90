"""What is compared to tell which night is which: the content and the place of its files."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from ultradian.placeholders import download_command
from ultradian.read.find.content import content_digest, data_file
from ultradian.read.find.files import NightFiles
from ultradian.read.find.selection import path_below
from ultradian.read.formats.registry import recording_format

RealFolder = Callable[[str], str]  # os.path.realpath, which callers cache


@dataclass(frozen=True)
class File:
    """A file as it was when last seen."""

    path: str  # empty for a night that a program had in memory
    content: str  # a digest; empty for a file that cannot be read or is not downloaded
    stamp: tuple[int, ...] = ()  # while this stays the same, the file need not be read again
    place: str = ""  # its path without links to folders


@dataclass(frozen=True)
class Fingerprint:
    """The files of one night."""

    main: File  # the recording, or the hypnogram when there is none
    paired: tuple[File, ...] = ()
    is_recording: bool = False
    given: str = ""  # the input that it was found in
    part: str | None = None  # which of several nights in its file
    as_part: str = ""  # the digest that the only night of a table keeps when others are added

    @property
    def place(self) -> tuple[str, str]:
        return self.main.place, self.part or ""

    @property
    def below(self) -> tuple[str, str]:
        """Its place below its input."""
        return path_below(Path(self.main.path), Path(self.given)), self.part or ""

    @property
    def has_signal(self) -> bool:
        return self.is_recording and bool(self.main.content)

    @property
    def hypnograms(self) -> tuple[File, ...]:
        return self.paired if self.is_recording else (self.main,)

    @property
    def contents(self) -> frozenset[str]:
        return frozenset(file.content for file in (self.main, *self.paired) if file.content)


def in_memory(name: str | None, content: str = "", is_recording: bool = False) -> Fingerprint:
    """A night that a program has made. If the program has named it, it is known by that alone."""
    main = File("", "", (), f"named {name}") if name else File("", content)
    return Fingerprint(main, is_recording=is_recording)


def take_fingerprint(
    files: NightFiles, earlier: Mapping[str, File], real: RealFolder = os.path.realpath
) -> Fingerprint:
    """`earlier` has files by their path, as they were last seen."""
    path, given = str(files.path), str(files.given or files.path)
    paired = tuple(look_at(own, earlier.get(str(own)), real) for own in files.hypnograms)
    is_recording = recording_format(files.path) is not None
    if part := files.one_of_several:
        main = File(path, part.digest, (), place_of(path, real))
        return Fingerprint(main, paired, is_recording, given, part.name)
    if files.download_command():
        main = File(path, "", (), place_of(path, real))
    else:
        main = look_at(files.path, earlier.get(path), real)
    as_part = files.part.digest if files.part else ""
    return Fingerprint(main, paired, is_recording, given, as_part=as_part)


def look_at(path: Path, earlier: File | None, real: RealFolder = os.path.realpath) -> File:
    place = place_of(str(path), real)
    try:
        status = (data := data_file(path)).stat()
        stamp = (status.st_ino, status.st_size, status.st_mtime_ns)
        if earlier and earlier.stamp == stamp:
            return File(str(path), earlier.content, stamp, place)
        is_readable = data.is_file() and not download_command(data)
        return File(str(path), content_digest(data) if is_readable else "", stamp, place)
    except OSError:
        return File(str(path), "", (), place)


def place_of(path: str, real: RealFolder) -> str:
    """The file's own name is kept, since git-annex makes a link of every file."""
    folder, name = os.path.split(path)
    return f"{real(folder)}{os.sep}{name}"
