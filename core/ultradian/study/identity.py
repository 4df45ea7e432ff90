"""What makes a night the night that it is: the content of its files, wherever they lie."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ultradian.read.find.files import NightFiles
from ultradian.read.formats.registry import companions_of, recording_format

_WHOLE_BYTES = 2**21  # a hypnogram is read whole; a recording, too large for that, in samples
_SAMPLES, _SAMPLE_BYTES = 8, 2**16


class KnownFile(NamedTuple):
    """A file as it was when last seen."""

    path: str
    content: str  # a digest; empty for a file that cannot be read
    stamp: tuple[int, ...] = ()  # inode, size and time of change, to spare reading it again

    @property
    def exists(self) -> bool:
        return Path(self.path).exists()

    @property
    def is_in_place(self) -> bool:
        return self.exists and known_file(Path(self.path), self).content == self.content


@dataclass(frozen=True)
class Identity:
    """The files that a night is made of, by content and by place."""

    file: KnownFile  # the recording, or the hypnogram when there is none
    hypnograms: tuple[KnownFile, ...] = ()
    part: str | None = None  # which night of a file that has several; `file.content` is of that
    is_gone: bool = field(default=False, compare=False)  # its file now holds something else
    copies: tuple["Identity", ...] = field(default=(), compare=False)  # that have been run

    @property
    def contents(self) -> tuple[str, frozenset[str]]:
        return self.file.content, frozenset(file.content for file in self.hypnograms)

    @property
    def place(self) -> tuple[str, str | None]:
        return self.file.path, self.part

    @property
    def is_missing(self) -> bool:
        return self.is_gone or not self.file.exists

    def is_named_like(self, other: "Identity") -> bool:
        return (Path(self.file.path).name, self.part) == (Path(other.file.path).name, other.part)

    def as_json(self) -> dict[str, Any]:
        files = [file._asdict() for file in (self.file, *self.hypnograms)]
        copies = [copy.as_json() for copy in self.copies]
        return {"files": files, "part": self.part, "gone": self.is_gone, "copies": copies}

    @classmethod
    def from_json(cls, document: dict[str, Any]) -> "Identity":
        file, *hypnograms = (
            KnownFile(str(f["path"]), str(f["content"]), tuple(f["stamp"]))
            for f in document["files"]
        )
        copies = tuple(map(cls.from_json, document["copies"]))
        return cls(file, tuple(hypnograms), document["part"], bool(document["gone"]), copies)


def identify(files: NightFiles, earlier: dict[str, KnownFile] | None = None) -> Identity:
    """`earlier` has files by path as they were last seen."""
    if files.part:
        return Identity(KnownFile(str(files.path), files.part.digest), part=files.part.name)
    paths = (files.path, *files.hypnograms)
    file, *hypnograms = (known_file(path, (earlier or {}).get(str(path))) for path in paths)
    return Identity(file, tuple(hypnograms))


def known_file(path: Path, earlier: KnownFile | None = None) -> KnownFile:
    try:
        # A header that names its data file changes when the two are renamed. The data does not.
        beside = companions_of(path) if recording_format(path) else ()
        data = max([path, *filter(Path.is_file, beside)], key=lambda p: p.stat().st_size)
        status = data.stat()
        stamp = (status.st_ino, status.st_size, status.st_mtime_ns)
        if earlier and earlier.stamp == stamp:
            return earlier
        return KnownFile(str(path), _digest(data, status.st_size) if data.is_file() else "", stamp)
    except OSError:
        return KnownFile(str(path), "")


def _digest(path: Path, size: int) -> str:
    digest = hashlib.sha256(str(size).encode())
    with path.open("rb") as file:
        if size <= _WHOLE_BYTES:
            digest.update(file.read())
        else:
            for sample in range(_SAMPLES):
                file.seek((size - _SAMPLE_BYTES) * sample // (_SAMPLES - 1))
                digest.update(file.read(_SAMPLE_BYTES))
    return digest.hexdigest()[:32]
