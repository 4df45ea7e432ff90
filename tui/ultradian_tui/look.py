"""Define the screen's colours and characters.

No meaning rests on colour alone. All colours but the spectrogram's and one orange are among the 16
of ANSI.
"""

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
# This dark orange has a contrast of about 4.5 on both white and black. Yellow vanishes on white.
NOTICE = Style(color="color(130)")
KEY = NOTICE + BOLD
GOOD = Style(color="green")
BAD = Style(color="red", bold=True)
NREM = Style(color="cyan")
REM = Style(color="magenta")
KINDS = {"NREMP": NREM, "REMP": REM}

# These are the viridis colour map for terminals with 256 colours and with true colour. Lightness
# rises with every step.
RAMPS = {
    "256": tuple(
        f"color({n})" for n in (16, 17, 18, 54, 55, 24, 26, 31, 36, 42, 113, 148, 184, 226, 230)
    ),
    "truecolor": tuple(
        f"#{rgb}"
        for rgb in (
            *("440154", "470d60", "48186a", "482374", "472e7c", "453882", "424186", "3e4a89"),
            *("3a548c", "365d8d", "32658e", "2e6d8e", "2b758e", "287d8e", "25848e", "228c8d"),
            *("1f948c", "1e9c89", "20a386", "25ab82", "2eb37c", "3aba76", "48c16e", "58c765"),
            *("6ccd5a", "7fd34e", "93d741", "a8db34", "c0df25", "d5e21a", "eae51a", "fde725"),
        )
    ),
}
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
    "excluded": ("-", FAINT),
    "no_night": ("-", FAINT),
}

_ASCII = {
    character: plain
    for characters, plain in {
        "─╌–—": "-",
        "│┃▏▕▎▊╎": "|",
        "━═▅▆": "=",
        "┌┐└┘┬┴┼╭╮╰╯✓±": "+",
        "├": "[",
        "²": "2",
        "┤": "]",
        "·░▂…": ".",
        "▒▃": ":",
        "▓●◆▖▗▘▝▚▞▙▛▜▟▀▄▌▐": "*",
        "█▇": "#",
        "▪◇": "o",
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
    """An `AsciiFilter` replaces every character that is not ASCII, for --ascii.

    It is applied last, so that it covers what Textual and plotext draw too.
    """

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(_to_ascii(text), style, control) for text, style, control in segments]
