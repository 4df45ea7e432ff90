"""List the formats in the order in which a file is offered to them. Add a new one here."""

from collections.abc import Sequence
from pathlib import Path

from ultradian.clock import Start
from ultradian.errors import (
    DamagedFileError,
    NoStagesError,
    OverLimitError,
    UnreadableFileError,
    errors_naming,
)
from ultradian.placeholders import require_downloaded
from ultradian.read.epochs.evidence import mentions_stages
from ultradian.read.epochs.scoring import Scoring
from ultradian.read.event import Event
from ultradian.read.formats import (
    alice,
    apple_health,
    bids,
    brainvision,
    closed,
    data_sets,
    dcsm,
    domino,
    dreams,
    edf,
    eeglab,
    elan,
    embla,
    excel,
    fif,
    fitbit,
    json_list,
    listing,
    luna,
    matlab,
    nsrr,
    numpy_array,
    scoringhero,
    sleep_edf,
    snooz,
    stanford,
    table,
    unread,
    visbrain,
    wfdb,
    wonambi,
    yasa,
    zurich,
)  # fmt: skip
from ultradian.read.formats.base import Format, Source
from ultradian.read.notes import Notes
from ultradian.settings.model import Settings
from ultradian.text import NotTextError

FORMATS: tuple[Format, ...] = (
    # The binary formats come first. They must not ask for a file's text.
    sleep_edf.SLEEP_EDF,
    edf.EDF,
    excel.EXCEL,
    numpy_array.NUMPY_ARRAY,
    matlab.MATLAB,
    fif.ANNOTATIONS,
    unread.OTHER_BINARY,
    # These formats are XML.
    nsrr.PROFUSION,
    nsrr.NSRR,
    alice.ALICE,
    wonambi.WONAMBI,
    embla.EMBLA_XML,
    unread.OTHER_XML,
    # These formats are JSON.
    yasa.YASA,
    scoringhero.SCORINGHERO,
    fitbit.FITBIT,
    json_list.JSON_LIST,
    # These formats are other text.
    brainvision.BRAINVISION,
    brainvision.ANALYZER_EXPORT,
    listing.LISTING,
    zurich.ZURICH,
    wfdb.WFDB,
    embla.REMLOGIC,
    domino.DOMINO,
    snooz.SNOOZ,
    bids.BIDS,
    luna.LUNA,
    apple_health.APPLE_HEALTH,
    dreams.DREAMS,
    visbrain.VISBRAIN_ENDS,
    visbrain.VISBRAIN_NUMBERS,
    elan.ELAN,
    stanford.STANFORD,
    dcsm.DCSM,
    # These read no stages. They only know recordings, or how files are named.
    fif.FIF,
    eeglab.EEGLAB,
    closed.CLOSED,
    data_sets.ISRUC,
    data_sets.MASS,
    # This takes every file that is left, so it must be the last.
    table.TABLE,
)
SUFFIXES = tuple({suffix for file_format in FORMATS for suffix in file_format.suffixes})


def read_hypnogram(path: Path, settings: Settings, notes: Notes) -> Scoring:
    """Read a hypnogram in the first format that recognises it.

    The format is found from what is in the file, so the file need not have the usual suffix.
    """
    with errors_naming(path):
        require_downloaded(path)
        source = Source(path)
        try:
            file_format = _format_of(source)
            assert file_format.read_stages
            notes.read_as["hypnogram"] = file_format.name
            return file_format.read_stages(source, settings, notes)
        except (DamagedFileError, OverLimitError) as error:
            if notes.needs_evidence and not (notes.labels or mentions_stages(source.sample)):
                raise UnreadableFileError(str(error)) from None
            raise


def read_events(path: Path) -> tuple[Sequence[Event], Start | None]:
    """Return a file's events and the time they count from, if its format can hold events alone."""
    with errors_naming(path):
        source = Source(path)
        try:
            file_format = _format_of(source)
        except (NoStagesError, NotTextError):
            return (), None
        return file_format.read_events(source) if file_format.read_events else ((), None)


def _format_of(source: Source) -> Format:
    return next(
        file_format
        for file_format in FORMATS
        if file_format.recognises and file_format.recognises(source)
    )


def recording_format(path: Path) -> Format | None:
    """Return the format of a recording, or None if the file is not a recording.

    The last format that knows the file wins, since later ones are special kinds of earlier ones.
    """
    for file_format in reversed(FORMATS):
        if file_format.holds_signal and file_format.holds_signal(path):
            return file_format
    return None


def companions_of(path: Path) -> list[Path]:
    """Return the other files that this file's night depends on.

    Files that do not exist are included, since one that appears changes the night too.
    """
    companions: list[Path] = []
    for file_format in FORMATS:
        if file_format.companions:
            companions += file_format.companions(path)
    return companions


def marker_files_of(path: Path) -> list[Path]:
    """Return the files that may hold this file's lights markers, whether they exist or not."""
    files: list[Path] = []
    for file_format in FORMATS:
        if file_format.marker_files:
            files += file_format.marker_files(path)
    return files


def is_companion(path: Path) -> bool:
    """Say whether a file only accompanies another, and so is not a night itself."""
    return any(
        file_format.is_companion(path) for file_format in FORMATS if file_format.is_companion
    )
