"""Word the commands that we print, so that they can be pasted into this system's shell."""

import re
import shlex
import sys
from collections.abc import Iterable
from pathlib import Path

# Neither cmd nor PowerShell gives any of these characters a meaning.
_PLAIN_ON_WINDOWS = re.compile(r"[\w+=:./\\-]+")
_BACKSLASHES_BEFORE_A_QUOTE = re.compile(r'(\\+)(?="|$)')


def argument(word: str) -> str:
    """Return the word as one argument of a command, in quotes if it needs them."""
    if sys.platform != "win32":
        return shlex.quote(word)
    return word if _PLAIN_ON_WINDOWS.fullmatch(word) else in_quotes(word)


def in_quotes(word: str) -> str:
    """Return the word in the quotes of this system's shell. Windows' cmd has only double ones."""
    if sys.platform != "win32":
        return "'" + word.replace("'", "'\\''") + "'"
    doubled = _BACKSLASHES_BEFORE_A_QUOTE.sub(r"\1\1", word).replace('"', '""')
    return f'"{doubled}"'


def command_line(words: Iterable[str]) -> str:
    return " ".join(map(argument, words))


def short_path(path: Path) -> str:
    """Return the path relative to the working directory if it lies there, and else in full."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
