"""Every list shows which of its rows Enter would choose, in every kind of terminal."""

import pytest

from support import LONG, noise, write_edf, write_stages
from tui.test_app import running

TERMINALS = {
    "256 colours": {"TERM": "xterm-256color"},
    "16 colours": {"TERM": "xterm"},
    "no colour": {"TERM": "xterm-256color", "NO_COLOR": "1"},
    "ascii": {"TERM": "xterm-256color"},
}
FIRST_TWO_ROWS = {
    "m": ("ssave", "sleepcycles"),
    "comma": ("Channels", "Reference"),
    "r": ("Meaning of stage numbers", "Meaning of stage labels"),
    "C": ("C3", "C4"),
    "Q": ("two nights", "one night"),
}


def reversed_rows(app):
    """The text in reverse of each row of the open list, as the terminal gets it."""
    region = app.screen.query_one("Options").content_region
    strips = app.screen._compositor.render_strips()[region.y : region.bottom]
    rows = (
        "".join(part.text for part in strip.crop(region.x, region.right) if part.style.reverse)
        for strip in strips
    )
    return [row.strip() for row in rows if row.strip()]


@pytest.mark.parametrize("terminal", TERMINALS)
async def test_each_list_marks_the_row_of_its_cursor(tmp_path, out, monkeypatch, terminal):
    for name in ("NO_COLOR", "COLORTERM"):
        monkeypatch.delenv(name, raising=False)
    for name, value in TERMINALS[terminal].items():
        monkeypatch.setenv(name, value)
    write_edf(tmp_path / "in/a.edf", {"C3": noise(480), "C4": -noise(480)}, LONG)
    write_stages(tmp_path / "in/b.txt", LONG)
    async with running([tmp_path / "in"], out, ascii_only=terminal == "ascii") as app:
        await app.until(lambda: app.review.roster.questions)
        for key, rows in FIRST_TWO_ROWS.items():
            for pressed, row in zip((key, "down"), rows, strict=True):
                await app.press(pressed)
                (marked,) = reversed_rows(app.app)
                assert marked.lower().startswith(row.lower())
            await app.press("escape")
