import json

import pytest

from support import conformance_nights, expand, shared, spans
from ultradian import analyse
from ultradian.write.exports.ssave import ssave_labels

KEYS = [
    *("ssave", "sleepcycles", "snooz", "aeschbach", "feinberg"),
    "sleepcycles sleep_onset=N2",
    "sleepcycles min_rem_minutes=4",
    "sleepcycles drop_incomplete=true",
]
FIELDS = {
    "periods": lambda result: [list(span) for span in spans(result)],
    "candidates": lambda result: [candidate.epoch for candidate in result.candidates],
    "labels": lambda result: ssave_labels(result._analysis),
    "cycles": lambda result: [period.cycle for period in result.periods],
    "complete": lambda result: list({p.cycle: p.complete for p in result.periods}.values()),
}


@pytest.mark.parametrize("key", KEYS)
def test_every_field_of_every_night(key):
    method, *changes = key.split()
    nights = conformance_nights()
    assert len(nights) == 736
    for night in nights:
        assert sorted(night["expected"]) == sorted(KEYS)
        result = analyse(
            expand(night["stages"]),
            method=method,
            epoch_seconds=30,
            **dict(change.split("=") for change in changes),
        )
        for field, expected in night["expected"][key].items():
            if field not in ("differs", "original_periods"):
                assert FIELDS[field](result) == expected, (night["night"], field)


def test_lunas_cycles_on_every_night():
    lines = shared("conformance/luna.jsonl").read_text().splitlines()
    expected = {night["night"]: night["periods"] for night in map(json.loads, lines)}
    assert len(expected) == 736
    for night in conformance_nights():
        periods = analyse(expand(night["stages"]), method="luna", epoch_seconds=30).periods
        found = [[p.kind, p.first_epoch, p.last_epoch, p.cycle] for p in periods]
        assert found == expected[night["night"]], night["night"]
