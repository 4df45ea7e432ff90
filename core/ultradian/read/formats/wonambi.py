"""Wonambi's annotation XML: every rater's epochs, in seconds from the recording's start."""

from dataclasses import replace

from ultradian.errors import NoStagesError
from ultradian.read.epochs.events import score_events
from ultradian.read.epochs.scoring import Declared, Scoring
from ultradian.read.event import Event
from ultradian.read.formats.base import Format, Source, field, seconds
from ultradian.read.formats.dated import start_at
from ultradian.read.formats.scorers import one_scorer
from ultradian.read.notes import Notes
from ultradian.settings import Settings


def _read_stages(source: Source, settings: Settings, notes: Notes) -> Scoring:
    assert source.xml is not None
    raters: dict[str, list[Event]] = {}
    for number, rater in enumerate(source.elements("rater"), 1):
        for epoch in rater.iterfind("stages/epoch"):
            onset, end = (seconds(field(epoch, name)) for name in ("epoch_start", "epoch_end"))
            event = Event(onset, end - onset, field(epoch, "stage") or "?")
            raters.setdefault(rater.get("name") or str(number), []).append(event)
    if not raters:
        raise NoStagesError("no rater has staged it yet. Score it, and save it again.")
    events = one_scorer(raters, settings, notes)
    scoring = score_events(events, Declared(), settings, notes, all_are_stages=True)
    return replace(scoring, start=start_at(field(source.xml, "dataset/start_time")))


WONAMBI = Format("Wonambi XML", (".xml",), lambda s: s.xml_has("dataset/last_second"), _read_stages)
