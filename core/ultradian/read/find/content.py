"""Digests by which a file is known again, wherever it lies and whatever it is called."""

import hashlib
from pathlib import Path

from ultradian.read.formats.registry import companions_of, recording_format

_WHOLE_BYTES = 2**21  # a hypnogram is read whole; a recording, too large for that, in samples
_SAMPLES, _SAMPLE_BYTES = 8, 2**16


def data_file(path: Path) -> Path:
    """Return the largest of a recording's files. Its header changes if they are renamed."""
    beside = companions_of(path) if recording_format(path) else ()
    return max([path, *filter(Path.is_file, beside)], key=lambda file: file.stat().st_size)


def content_digest(path: Path) -> str:
    size = path.stat().st_size
    digest = hashlib.sha256(str(size).encode())
    with path.open("rb") as file:
        if size <= _WHOLE_BYTES:
            digest.update(file.read())
        else:
            for sample in range(_SAMPLES):
                file.seek((size - _SAMPLE_BYTES) * sample // (_SAMPLES - 1))
                digest.update(file.read(_SAMPLE_BYTES))
    return digest.hexdigest()[:32]
