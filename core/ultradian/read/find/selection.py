"""--only and --skip: which of the files below an input are read."""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path


@dataclass(frozen=True)
class Selection:
    """Patterns for a file's path below its input. They ignore case, and * crosses folders."""

    only: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()

    def takes(self, file: Path, given: Path) -> bool:
        is_wanted = not self.only or _matches(self.only, file, given)
        return is_wanted and not self.skips(file, given)

    def skips(self, file: Path, given: Path) -> bool:
        return _matches(self.skip, file, given)


def path_below(file: Path, given: Path) -> str:
    """A file that was named itself, or lies outside the input, has only its name."""
    depth = len(given.parts)
    is_below = file.parts[:depth] == given.parts and len(file.parts) > depth
    return "/".join(file.parts[depth:]) if is_below else file.name


def _matches(patterns: tuple[str, ...], file: Path, given: Path) -> bool:
    if not patterns:
        return False
    below = path_below(file, given).casefold()
    # A pattern that matches a folder takes all that is in it.
    plain = (pattern.casefold().removeprefix("./").rstrip("/") for pattern in patterns)
    return any(fnmatchcase(below, own) or fnmatchcase(below, f"{own}/*") for own in plain)
