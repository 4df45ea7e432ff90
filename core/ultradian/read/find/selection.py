"""Apply --only and --skip, which choose the files below an input that are read."""

from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path


@dataclass(frozen=True)
class Selection:
    """A `Selection` holds patterns for a file's path below its input.

    The patterns ignore case, and * matches across folders. Both kinds of slash are alike on every
    system, since a study may be taken from one to another.
    """

    only: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()
    # If the patterns were given for a folder above this input, this is the path from there to it.
    prefix: str = ""

    @property
    def has_patterns(self) -> bool:
        return bool(self.only or self.skip)

    def takes(self, file: Path, given: Path) -> bool:
        is_wanted = not self.only or self._matches(self.only, file, given)
        return is_wanted and not self.skips(file, given)

    def skips(self, file: Path, given: Path) -> bool:
        return self._matches(self.skip, file, given)

    def changed_by(self, typed: "Selection") -> "Selection":
        """Replace the patterns of each option that was typed. --only '*' alone ends them all."""
        if not typed.has_patterns:
            return self
        # Patterns with a prefix are another folder's, and cannot be mixed with new ones.
        if typed == Selection(only=("*",)) or self.prefix:
            return typed
        return Selection(typed.only or self.only, typed.skip or self.skip)

    def for_subfolder(self, below: Path) -> "Selection":
        """Return the selection that chooses the same files when this subfolder is the input."""
        prefix = self.prefix + "".join(f"{part}/" for part in below.parts)
        return replace(self, prefix=prefix) if self.has_patterns else self

    def _matches(self, patterns: tuple[str, ...], file: Path, given: Path) -> bool:
        if not patterns:
            return False
        below = _plain(self.prefix + path_below(file, given))
        # A pattern that matches a folder takes all that is in it.
        plain = (_plain(pattern).removeprefix("./").rstrip("/") for pattern in patterns)
        return any(
            fnmatchcase(below, pattern) or fnmatchcase(below, f"{pattern}/*") for pattern in plain
        )


EVERYTHING = Selection()


def _plain(path: str) -> str:
    return path.casefold().replace("\\", "/")


def path_below(file: Path, given: Path) -> str:
    """Return a file's path below the input `given`.

    For a file that is the input itself, or that lies outside it, this is only the file's name.
    """
    depth = len(given.parts)
    is_below = file.parts[:depth] == given.parts and len(file.parts) > depth
    return "/".join(file.parts[depth:]) if is_below else file.name
