"""Define ultradian's errors, and how they are shown.

Every message gives the cause and, where there is one, the remedy.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ultradian.phrases import printable


class UltradianError(Exception):
    """An `UltradianError` reports a problem with an input, a setting or the output folder.

    Its message is one line that gives the cause and, where there is one, the remedy. Catch it to
    pass over a night that cannot be analysed and go on with the others. The error that is raised
    is often a subclass, by which the report of a run groups its failures. The subclasses are not
    part of the public API.

    Attributes
    ----------
    hint : str
        The value that would likely settle the problem, such as the name of the coding that the
        stage numbers seem to follow, or the command that downloads a file. A run uses it to give
        one piece of advice for many nights. For most errors it is empty.

    Examples
    --------
    >>> import ultradian
    >>> try:
    ...     ultradian.analyse(["N2"] * 120 + ["R"] * 30, epoch_seconds="long")
    ... except ultradian.UltradianError as error:
    ...     print(error)
    epoch_seconds cannot be 'long'. It takes a number from 1 to 300, or auto.
    """

    def __init__(self, *message: object, hint: str = "") -> None:
        super().__init__(*message)
        self.hint = hint


class ChoiceError(UltradianError):
    """The file has several things that could be meant, or labels that could mean anything."""

    def __init__(self, message: str, names: Iterable[str] = ()) -> None:
        super().__init__(message)
        # These are the columns, nights or labels. A run gathers them from all of its nights.
        self.names = tuple(names)


class UsageError(UltradianError):
    """A setting or argument cannot be right, whatever the night."""


class NightTableError(UsageError):
    """The table of nights cannot be read."""


class NoStagesError(UltradianError):
    """The file is not a hypnogram. In a folder, that makes it a stray file and no failure."""


class EmptyFileError(NoStagesError):
    """The file has nothing in it."""


class NotDownloadedError(NoStagesError):
    """Only a placeholder of the file is there."""


class UnreadFormatError(NoStagesError):
    """The file may be sound and hold stages, but it is in a format that we do not read."""


class UnreadableFileError(NoStagesError):
    """A file that a search has found cannot be read, and nothing shows that it is a night."""


class UnknownLabelError(ChoiceError):
    """A label stands where a stage should, and is none that we know."""


class UnknownScoringError(UnknownLabelError):
    """The rows are timed as stages are, but none of their labels is one that we know."""


class UnclearCodingError(UltradianError):
    """The stage numbers may mean something else than they usually do."""

    # This is the night's `StageNumbers`, by which a run judges the codings across its nights.
    numbers: Any = None
    # The message ends with these words, which hold for this night alone.
    own_advice = ""


class UnclearTimesError(UltradianError):
    """The file does not show what its times count, or what they mark."""


class UnclearEpochsError(UltradianError):
    """The stages make no sense as a night at the epoch length that was taken."""


class SeveralScorersError(ChoiceError):
    """The file holds more than one scoring of its night."""


class NoSuchColumnError(UltradianError):
    """The file holds stages, but not in the column that was asked for."""


class SeveralNightsError(ChoiceError):
    """The file holds more than one night, or not the one that was asked for."""

    # The error carries the file's nights by name, for callers that go on to read them all.
    parts: Mapping[str, Any] = {}


class LostRowsError(UltradianError):
    """Many of the file's stages would not be in the night as it was read."""


class PairingError(UltradianError):
    """It is unclear which hypnogram belongs to the recording."""


class AlignmentError(UltradianError):
    """The stages and the signal do not fit together in time."""


class LightsError(UltradianError):
    """The lights that were given cannot be read, or do not lie in the night."""


class ChannelError(UltradianError):
    """The channels that are needed are not there, or cannot be used."""


class DamagedFileError(UltradianError):
    """The file breaks the rules of its own format."""


class OverLimitError(UltradianError):
    """The input is larger or longer than any real night."""


class WorkerDiedError(UltradianError):
    """The process that was working on the night ended without an answer."""


class FileAccessError(UltradianError):
    """The operating system refuses to read or write a file."""


class UnfinishedTablesError(UltradianError):
    """The nights are written, but one of the study's own files could not be."""


def kind_of(error: BaseException) -> str:
    """Return the name that reports give this kind of failure, such as "unknown_label"."""
    if type(error) is UltradianError or not isinstance(error, UltradianError):
        return "other"
    return re.sub("(?<=.)(?=[A-Z])", "_", type(error).__name__.removesuffix("Error")).lower()


@contextmanager
def errors_naming(path: Path | str) -> Iterator[None]:
    """Put the file's name in front of whatever goes wrong while it is read."""
    try:
        yield
    except UltradianError as error:
        error.args = (f"{path}: {error}",)
        raise
    except OSError as error:
        raise FileAccessError(
            f"{path}: cannot be read ({error.strerror or error}). Check the path and its "
            "permissions."
        ) from None


def describe(error: BaseException) -> str:
    """Return the one line that tells the user of any error, expected or not."""
    if isinstance(error, UltradianError):
        return printable(str(error))
    if isinstance(error, MemoryError):
        return "out of memory. Use fewer --jobs or --channels."
    return printable(f"unexpected {type(error).__name__}: {error}. Please report this as a bug.")
