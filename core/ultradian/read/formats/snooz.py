"""Snooz's event table: the rows of group "stage" have a number for a name."""

import re

from ultradian.read.epochs.scoring import Declared
from ultradian.read.formats.base import Format, as_table
from ultradian.read.tables.score import Layout

SNOOZ = Format(
    "Snooz events",
    recognises=lambda s: (
        "start_sec" in s.opening and re.search(r"group\W+name\W+start_sec", s.opening)
    ),
    read_stages=as_table(Layout(Declared(coding="rk"), stage="name")),
)
