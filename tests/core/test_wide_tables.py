"""A small file must not make a huge table of nights."""

import openpyxl
import pytest

from support import batch
from ultradian import UltradianError, limits
from ultradian.read.night_table import table as reading
from ultradian.read.night_table.table import read_night_tables

WIDE = 16_000
ROWS = [[f"S{number}", "a"] for number in range(1, 401)]
TOO_LARGE = "cells, empty ones included, which is the limit. Copy the rows and columns"


def write(path, *sheets):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook(write_only=True)
        for rows in sheets:
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
        book.save(path)
    else:
        separator = "," if path.suffix == ".csv" else "\t"
        path.write_text("".join(separator.join(row) + "\n" for row in sheets[0]))
    return path


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
@pytest.mark.parametrize("wide_row", [0, 5])
def test_empty_columns_are_never_built(tmp_path, monkeypatch, suffix, wide_row):
    built = []
    monkeypatch.setattr(reading, "_values", lambda cells: built.append(len(cells)) or cells)
    rows = [["subject", "group"], *ROWS]
    rows[wide_row] = rows[wide_row] + [""] * WIDE
    (table,) = read_night_tables(write(tmp_path / f"t{suffix}", rows))
    assert table.headings == ["subject", "group"]
    assert built == [400, 400]


def test_a_far_cell_keeps_its_column(tmp_path):
    rows = [["subject", "group"], *ROWS, ["S0", "b", *[None] * WIDE, "note"]]
    (table,) = read_night_tables(write(tmp_path / "t.xlsx", rows))
    assert table.headings == ["subject", "group", "column_16003"]
    assert table.rows[-1].cells == ["S0", "b", "note"]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("wide_row", [0, 5])
def test_many_columns_over_short_rows_are_refused(tmp_path, suffix, wide_row):
    rows = [["subject", "group"], *ROWS]
    rows[wide_row] = rows[wide_row] + [f"c{number}" for number in range(WIDE)]
    with pytest.raises(UltradianError, match=f"t{suffix}: it has over 5,000,000 {TOO_LARGE}"):
        read_night_tables(write(tmp_path / f"t{suffix}", rows))


def test_the_limit_counts_the_rows_and_columns_of_all_sheets(tmp_path, monkeypatch):
    sheet = [["subject", *"abcdefghi"], *ROWS[:9]]
    path = write(tmp_path / "t.xlsx", sheet, sheet)
    monkeypatch.setattr(limits, "MAX_CELLS", 200)
    assert len(read_night_tables(path)) == 2
    monkeypatch.setattr(limits, "MAX_CELLS", 199)
    with pytest.raises(UltradianError, match=TOO_LARGE):
        read_night_tables(path)


def test_repeated_headings_are_numbered(tmp_path):
    rows = [["subject", "x", "x_3", *["x"] * WIDE, "x_2"], *ROWS[:2]]
    (table,) = read_night_tables(write(tmp_path / "t.csv", rows))
    assert table.headings[:5] == ["subject", "x", "x_3", "x_2", "x_4"]
    assert table.headings[-2:] == ["x_16002", "x_2_2"]


def test_a_workbook_tried_as_a_night_has_one_limit_for_all_sheets(
    tmp_path, out, monkeypatch, capsys
):
    sheet = [["subject", "group", *[None] * 600, "note"], *ROWS[:9]]
    write(tmp_path / "diary.xlsx", sheet, sheet)
    monkeypatch.setattr(limits, "MAX_CELLS", 1000)
    # The input is one file, so that it is read in this process, where the limit is lowered.
    assert batch(tmp_path / "diary.xlsx", "-o", out) == 1
    assert TOO_LARGE in capsys.readouterr().err
