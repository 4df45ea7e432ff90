"""Cut the text of ultradian.toml at its headings, to name a line or to change one part alone."""

import re
from collections.abc import Sequence
from typing import NamedTuple

INPUT = "input"
TABLE = "table"
_HEADING = re.compile(r"""\s*\[\[?\s*["']?([\w.]+)["']?\s*]""")


class Section(NamedTuple):
    """A `Section` is a heading with its lines. The first one of a file has no heading."""

    name: str
    # The opening has the comments and blank lines above the heading, and the heading itself.
    opening: str
    body: str


def sections_of(text: str) -> list[Section]:
    sections = [Section("", "", "")]
    above = ""
    for line in text.rstrip("\n").split("\n"):
        if heading := _HEADING.match(line):
            sections.append(Section(heading[1], f"{above}{line}\n", ""))
            above = ""
        elif not line.strip() or line.lstrip().startswith("#"):
            above += f"{line}\n"
        else:
            sections[-1] = sections[-1]._replace(body=f"{sections[-1].body}{above}{line}\n")
            above = ""
    sections[-1] = sections[-1]._replace(body=sections[-1].body + above)
    return sections


def text_of(sections: Sequence[Section]) -> str:
    return "".join(section.opening + section.body for section in sections)


def line_of(text: str, key: str, heading: str = "", number: int = 0) -> int:
    """Return the line of a key under this heading. `number` counts headings of the same name.

    If the key is written in an unusual way, this is the heading's line, or the first to mention it.
    """
    sections = sections_of(text)
    indices = [index for index, section in enumerate(sections) if section.name == heading]
    if number < len(indices):
        section = sections[indices[number]]
        before = (text_of(sections[: indices[number]]) + section.opening).count("\n")
        start = re.search(rf"""^[ \t]*["']?{re.escape(key)}["']?\s*[=.]""", section.body, re.M)
        if start:
            return before + section.body.count("\n", 0, start.start()) + 1
        if heading:
            return before
    mention = re.search(rf"^[^#\n]*{re.escape(key)}", text, re.M)
    return text.count("\n", 0, mention.start()) + 1 if mention else 1
