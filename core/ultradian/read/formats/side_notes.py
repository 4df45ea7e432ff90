"""ISRUC's sheets have a block of notes, such as "DATE: ...", to the right of the epochs."""

from dataclasses import replace

from ultradian.read.patterns import FEW
from ultradian.read.tables.cells import SAMPLED_ROWS, Cells


def with_side_notes_as_comments(cells: Cells) -> Cells:
    """The block begins at a cell that ends in a colon, right of the columns that go on down."""
    keys = [i for row in cells.rows[:FEW] for i, cell in enumerate(row) if i and cell.endswith(":")]
    if not keys or len(cells.rows) <= SAMPLED_ROWS:
        return cells
    width = max(i + 1 for row in cells.rows[SAMPLED_ROWS:] for i, cell in enumerate(row) if cell)
    if (edge := min((index for index in keys if index >= width), default=None)) is None:
        return cells
    beside = [row[edge:] for row in cells.rows if any(row[edge:])]
    return replace(cells, rows=[row[:edge] for row in cells.rows], comments=cells.comments + beside)
