"""Folder listings for finding companion files, without listing a cohort's root for every night."""

import os
import time
from functools import lru_cache
from pathlib import Path

_SETTLED_NANOSECONDS = 2 * 10**9  # the coarsest time stamps, FAT's, hide a change within this


def names_in(folder: Path, endings: tuple[str, ...]) -> tuple[str, ...]:
    """The folder is listed again only if it may have changed."""
    try:
        status = folder.stat()
        stamp = (status.st_ino, status.st_mtime_ns, status.st_ctime_ns)
        is_settled = abs(time.time_ns() - status.st_mtime_ns) > _SETTLED_NANOSECONDS
        return (_listed if is_settled else _listed.__wrapped__)(folder, endings, stamp)
    except OSError:
        return ()


@lru_cache(maxsize=64)
def _listed(folder: Path, endings: tuple[str, ...], stamp: tuple[int, ...]) -> tuple[str, ...]:
    names = os.listdir(folder)  # noqa: PTH208  thousands of Path objects would cost ten times more
    return tuple(sorted(name for name in names if name.lower().endswith(endings)))
