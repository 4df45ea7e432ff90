"""--only and --skip: which of the files below an input are read."""

from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path


@dataclass(frozen=True)
class Selection:
    """Patterns for a file's path below its input. They ignore case, and * crosses folders."""

    only: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()
    prefix: str = ""  # the way down to this input, if the patterns were given for a folder above

    @property
    def has_patterns(self) -> bool:
        return bool(self.only or self.skip)

    def takes(self, file: Path, given: Path) -> bool:
        is_wanted = not self.only or self._matches(self.only, file, given)
        return is_wanted and not self.skips(file, given)

    def skips(self, file: Path, given: Path) -> bool:
        return self._matches(self.skip, file, given)

    def for_subfolder(self, below: Path) -> "Selection":
        prefix = self.prefix + "".join(f"{part}/" for part in below.parts)
        return replace(self, prefix=prefix) if self.has_patterns else self

    def _matches(self, patterns: tuple[str, ...], file: Path, given: Path) -> bool:
        if not patterns:
            return False
        below = (self.prefix + path_below(file, given)).casefold()
        # A pattern that matches a folder takes all that is in it.
        plain = (pattern.casefold().removeprefix("./").rstrip("/") for pattern in patterns)
        return any(fnmatchcase(below, own) or fnmatchcase(below, f"{own}/*") for own in plain)


EVERYTHING = Selection()


def path_below(file: Path, given: Path) -> str:
    """A file that was named itself, or lies outside the input, has only its name."""
    depth = len(given.parts)
    is_below = file.parts[:depth] == given.parts and len(file.parts) > depth
    return "/".join(file.parts[depth:]) if is_below else file.name
