"""Find the patterns for --skip that leave one file of each night that is there several times."""

import glob
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ultradian.read.find.files import NightFiles
from ultradian.read.find.selection import path_below

# The copies of a night have two sides, and either may be the one to keep.
_SIDES = 2
# Nobody can check a command with more patterns than this.
_MOST_PATTERNS = 60


def patterns_for_copies(
    pairs: Sequence[tuple[str, str]], nights: Mapping[str, NightFiles]
) -> list[tuple[str, ...]]:
    """Return some ways to skip the copies. None of them skips a file of a night that stays."""
    sets: dict[str, set[str]] = {}
    for pair in pairs:
        joined = set(pair).union(*(sets.get(name, ()) for name in pair))
        sets |= dict.fromkeys(joined, joined)
    hit: defaultdict[str, set[str]] = defaultdict(set)
    of_hypnograms: set[str] = set()
    for name, files in nights.items():
        for pattern in _patterns(files.path, files):
            hit[pattern].add(name)
        of_hypnograms.update(one for path in files.hypnograms for one in _patterns(path, files))
    usable = [one for one in hit if hit[one] <= sets.keys() and one not in of_hypnograms]
    # Of patterns that skip as many, the longest is the least likely to skip a later night too.
    usable.sort(key=lambda one: (-len(hit[one]), not one.endswith("/*"), -len(one)))

    offers = []
    avoided: set[str] = set()
    for _ in range(_SIDES):
        patterns = []
        skipped: set[str] = set()
        for pattern in usable:
            leaves_one = all(sets[name] - hit[pattern] - skipped for name in hit[pattern])
            if leaves_one and hit[pattern] - skipped and not hit[pattern] & avoided:
                patterns.append(pattern)
                skipped |= hit[pattern]
        if len(patterns) > _MOST_PATTERNS:
            break
        if all(len(own - skipped) == 1 for own in sets.values()):
            offers.append(tuple(patterns))
        avoided = skipped
    return offers


def _patterns(file: Path, night: NightFiles) -> Iterator[str]:
    """Yield patterns that match a file: by a folder, by the end of its name, and by its path."""
    below = glob.escape(path_below(file, night.given or file).casefold())
    *folders, name = below.split("/")
    for depth, folder in enumerate(folders):
        yield "/".join((*folders[: depth + 1], "*"))
        if depth:
            yield f"*/{folder}/*"
    yield from (f"*{name[edge.start() :]}" for edge in re.finditer(r"[-_. ]", name))
    yield below
