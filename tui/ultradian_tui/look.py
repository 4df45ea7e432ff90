"""Colours and characters. No meaning rests on colour, and all but the spectrogram's are ANSI."""

import unicodedata
from functools import lru_cache

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.filter import LineFilter

PLAIN = Style()
BOLD = Style(bold=True)
FAINT = Style(dim=True)
SELECTED = Style(reverse=True)
KEY = Style(color="yellow", bold=True)
NOTICE = Style(color="yellow")
GOOD = Style(color="green")
BAD = Style(color="red", bold=True)
NREM = Style(color="cyan")
REM = Style(color="magenta")
KINDS = {"NREMP": NREM, "REMP": REM}

# The hues of viridis from the 256-colour palette, in near-even steps of lightness.
RAMP = (17, 53, 55, 24, 31, 36, 77, 184, 226)
QUADRANTS = "▖▗▘▝▚▞▙▛▜▟▀▄▌▐█"
SHADES = " ░▒▓█"
BARS = " ▁▂▃▄▅▆▇█"

STATE_MARKS = {
    None: ("·", FAINT),
    "clear": (" ", PLAIN),
    "needs_review": ("?", KEY),
    "accepted": ("✓", GOOD),
    "flagged": ("⚑", REM),
    "stale": ("~", KEY),
    "failed": ("✗", BAD),
    "no_night": ("-", FAINT),
}

_ASCII = {
    character: plain
    for characters, plain in {
        "─╌–—": "-",
        "│┃▏▕▎▊╎": "|",
        "━═": "=",
        "┌┐└┘┬┴┼╭╮╰╯✓±": "+",
        "├": "[",
        "┤": "]",
        "·░▂…": ".",
        "▒▃": ":",
        "▓●◆▆▖▗▘▝▚▞▙▛▜▟▀▄▌▐": "*",
        "█▇": "#",
        "▅▪◇": "o",
        "▁": "_",
        "▲↑": "^",
        "▼↓": "v",
        "▶→": ">",
        "←": "<",
        "⚑": "!",
        "✗×": "x",
        "µ": "u",
    }.items()
    for character in characters
}


@lru_cache(maxsize=4096)
def _to_ascii(text: str) -> str:
    def plain(character: str) -> str:
        base = _ASCII.get(character) or unicodedata.normalize("NFKD", character)[0]
        return (base if base.isascii() else "?") * cell_len(character)

    return text if text.isascii() else "".join(map(plain, text))


class AsciiFilter(LineFilter):
    """--ascii, applied last so that it covers Textual's and plotext's drawing too."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(_to_ascii(text), style, control) for text, style, control in segments]
