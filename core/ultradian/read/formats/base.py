"""Define a `Format`, the `Source` file that it is asked about, and helpers for reading one."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ultradian.clock import Start
from ultradian.errors import DamagedFileError, EmptyFileError
from ultradian.labels import Vocabulary, number_of
from ultradian.limits import MAX_CELLS, MAX_NUMBER, MAX_ROWS, check_size
from ultradian.phrases import quoted
from ultradian.read.epochs.scoring import Scoring
from ultradian.read.event import Event
from ultradian.read.formats.side_notes import with_side_notes_as_comments
from ultradian.read.notes import Notes
from ultradian.read.signal.recording import Recording
from ultradian.read.tables.cells import Cells, split_text
from ultradian.read.tables.markers import timed_markers
from ultradian.read.tables.score import Layout, score_table
from ultradian.read.tables.table import make_table
from ultradian.settings.model import Settings
from ultradian.text import decode, read_bytes

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

# Every format's signature lies within this many bytes or characters of the file's start.
_OPENING_LENGTH = 4096
# This reaches past the settings and the first hours of wake in a scoring.
_SAMPLE_BYTES = 2**18


class Source:
    """A `Source` is a hypnogram file that is read and parsed only as far as the formats ask."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = path.name.lower()

    @cached_property
    def head(self) -> bytes:
        """Return the first bytes of the file."""
        if not self.path.is_file():  # A pipe can be read only once.
            return self.data[:_OPENING_LENGTH]
        with self.path.open("rb") as file:
            return file.read(_OPENING_LENGTH)

    @property
    def sample(self) -> str:
        """Return the letters at the start of a file that may be damaged, or too large to read."""
        with self.path.open("rb") as file:
            return file.read(_SAMPLE_BYTES).replace(b"\0", b"").decode("utf-8", "replace")

    @cached_property
    def data(self) -> bytes:
        return read_bytes(self.path)

    @cached_property
    def text(self) -> str:
        if not (text := decode(self.data)).strip():
            raise EmptyFileError("the file is empty. Export or copy it again.")
        return text

    @cached_property
    def opening(self) -> str:
        """Return the first characters of the text, without leading white space."""
        return self.text[:_OPENING_LENGTH].lstrip()

    @cached_property
    def xml(self) -> "Element | None":
        """Return the root element, with no namespaces in the tags, or None if it is not XML."""
        if not self.opening.startswith("<"):
            return None
        from defusedxml import DefusedXmlException, ElementTree

        check_size(self.text.count("<"), 2 * MAX_ROWS, "XML tags")
        try:
            root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", self.text))
        except DefusedXmlException:
            raise DamagedFileError(
                "it defines XML entities, which are not expanded. Remove them."
            ) from None
        except ElementTree.ParseError as error:
            raise DamagedFileError(f"its XML is damaged ({error}). Export it again.") from None
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        return root

    def xml_has(self, path: str) -> bool:
        return self.xml is not None and self.xml.find(path) is not None

    def elements(self, path: str) -> "list[Element]":
        return [] if self.xml is None else self.xml.findall(path)

    @cached_property
    def json(self) -> Any:
        """Return the parsed document, or None if the file is not JSON.

        Other text may begin with a bracket too, so a failure to parse is an error only in a file
        that is named .json.
        """
        if not self.opening.startswith(("[", "{")):
            return None
        check_size(self.text.count(",") + self.text.count("["), MAX_CELLS, "values")
        try:
            return json.loads(self.text)
        except (ValueError, RecursionError) as error:
            if self.name.endswith(".json"):
                raise DamagedFileError(f"its JSON is damaged ({error}). Export it again.") from None
            return None


@dataclass(frozen=True)
class Format:
    """A `Format` says how one kind of file is recognised, read and paired.

    Every field but the name may be left out.
    """

    # The night's summary gives this name.
    name: str
    # Folders are searched for files with these suffixes.
    suffixes: tuple[str, ...] = ()

    # These two say whether a file is a hypnogram in this format, and read it.
    recognises: Callable[[Source], object] | None = None
    read_stages: Callable[[Source, Settings, Notes], Scoring] | None = None
    # A recognised file may hold events but no stages. This returns its events and the time that
    # they count from.
    read_events: Callable[[Source], tuple[Sequence[Event], Start | None]] | None = None

    # These two say whether a file is a recording in this format, and read it.
    holds_signal: Callable[[Path], bool] | None = None
    read_signal: Callable[[Path, Notes], Recording] | None = None

    # This returns the other files that a file's night depends on.
    companions: Callable[[Path], Sequence[Path]] | None = None
    # This says whether a file only accompanies another, and so is not a night itself.
    is_companion: Callable[[Path], object] | None = None
    # This returns the files that may hold the night's lights markers, whether they exist or not.
    marker_files: Callable[[Path], Sequence[Path]] | None = None

    # Files are paired by a name that they share. This is given a file and its name so far, and
    # returns a better name if the format knows one.
    night_name: Callable[[Path, str], str | None] | None = None
    # This is given a hypnogram and the recordings of its name, and returns those that it may
    # belong to.
    owners: Callable[[Path, list[Path]], list[Path]] | None = None


def score_text(text: str, layout: Layout, settings: Settings, notes: Notes) -> Scoring:
    return score_cells(split_text(text, Vocabulary(settings.label_map)), layout, settings, notes)


def score_cells(cells: Cells, layout: Layout, settings: Settings, notes: Notes) -> Scoring:
    table = make_table(with_side_notes_as_comments(cells), Vocabulary(settings.label_map), notes)
    return score_table(table, layout, settings, notes)


def as_table(layout: Layout) -> Callable[[Source, Settings, Notes], Scoring]:
    """Return a `read_stages` function that reads a file's text as a table with this layout."""
    return lambda source, settings, notes: score_text(source.text, layout, settings, notes)


def table_markers(source: Source) -> tuple[Sequence[Event], Start | None]:
    """Return the lights markers of a table that has events but no stages."""
    return timed_markers(split_text(source.text, Vocabulary({})))


def field(element: "Element", path: str) -> str:
    """Return the text of the element at `path` below this one, or "" if there is none."""
    return (element.findtext(path) or "").strip()


def seconds(value: object) -> float:
    """Read a value from a file as a number of seconds. A missing or empty value is 0."""
    number = number_of(str(value or 0))
    if number is None or not abs(number) < MAX_NUMBER:
        raise DamagedFileError(f"{quoted(value)} is no number of seconds. Correct it.")
    return number
