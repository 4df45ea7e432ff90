"""The one error family. Every message gives the cause and, where there is one, the remedy."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


class UltradianError(Exception):
    """A problem with an input, a setting or the output folder, told in one line."""


class UsageError(UltradianError):
    """A setting or argument that cannot be right, whatever the night."""


class NoStagesError(UltradianError):
    """The file is not a hypnogram. In a folder, that makes it a stray file and no failure."""


class UnreadFormatError(NoStagesError):
    """The file may be sound and hold stages, but it is in a format that we do not read."""


class UnknownLabelError(UltradianError):
    labels: tuple[str, ...] = ()  # so that the app can offer to map them


@contextmanager
def about(path: Path | str) -> Iterator[None]:
    """Put the file's name in front of whatever goes wrong while it is read."""
    try:
        yield
    except UltradianError as error:
        error.args = (f"{path}: {error}",)
        raise
    except OSError as error:
        raise UltradianError(
            f"{path}: cannot be read ({error.strerror or error}). Check the path and its "
            "permissions."
        ) from None


def describe(error: BaseException) -> str:
    if isinstance(error, UltradianError):
        return printable(str(error))
    if isinstance(error, MemoryError):
        return "out of memory. Use fewer --jobs or --channels."
    return printable(f"unexpected {type(error).__name__}: {error}. Please report this as a bug.")


def printable(text: str) -> str:
    """Users' text with tabs, line ends and terminal escapes spelled out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(value: object) -> str:
    text = str(value)
    return f"'{printable(text if len(text) <= 60 else text[:57] + '...')}'"


def listed(values: Iterable[object], most: int = 40) -> str:
    texts = [printable(str(value)) for value in values]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
