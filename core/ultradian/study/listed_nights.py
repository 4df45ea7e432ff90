"""Keep night_table.json, which has what the study's tables of nights said of each night."""

from dataclasses import dataclass, field
from pathlib import Path

from ultradian.read.night_table.listed_lights import ListedLights
from ultradian.study.folder import OutputFolder
from ultradian.study.stored import as_json, load_json

FORMAT_VERSION = 1


@dataclass(frozen=True)
class ListedNights:
    """`ListedNights` holds what the tables said, so that the cohort tables need not read them."""

    # Each table that was used has a digest here, under its path.
    digests: dict[str, str] = field(default_factory=dict)
    columns: tuple[str, ...] = ()
    # Each night has its cells here, by column. Empty cells are left out.
    cells: dict[str, dict[str, str]] = field(default_factory=dict)
    lights: dict[str, ListedLights] = field(default_factory=dict)
    # This has each night's person, if the named table tells people apart.
    people: dict[str, str] = field(default_factory=dict)

    def cells_of(self, night: str) -> dict[str, str | None]:
        """Return the night's cell in every column, with None where it has no value."""
        cells = self.cells.get(night, {})
        return {column: cells.get(column) for column in self.columns}


def _path(folder: OutputFolder) -> Path:
    return folder.bookkeeping / "night_table.json"


def load_listed_nights(folder: OutputFolder) -> ListedNights:
    remedy = "Remove it, and run ultradian --no-tui on the output folder."
    return load_json(folder, _path(folder), ListedNights, FORMAT_VERSION, remedy) or ListedNights()


def store_listed_nights(folder: OutputFolder, listed: ListedNights) -> None:
    if listed != ListedNights() or _path(folder).exists():
        folder.write_if_changed(_path(folder), as_json(listed, FORMAT_VERSION))
