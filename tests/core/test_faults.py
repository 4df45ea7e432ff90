"""The inputs that earlier releases got wrong."""

import json
from collections import Counter

import pytest

from support import SHARED, batch, rows, shared, summary

CASES = {
    f"{path.parent.name}/{name}": case
    for path in sorted(SHARED.glob("faults*/expected.json"))
    for name, case in json.loads(path.read_text()).items()
} or {"faults/all": None}

# The mark is strict, so a case that comes right fails until it is taken out from under the mark.
NOT_MENDED = pytest.mark.xfail(reason="the reader still gets this input wrong", strict=True)


@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=NOT_MENDED if n.startswith("faults_0.5/") else ()) for n in CASES],
)
def test_each_gives_its_expected_result(name, out, capsys):
    folder, case = shared(name).parent, CASES[name]
    expected = case["expect"]
    if batch(folder / case["path"], "-o", out, *case.get("args", ())):
        error = capsys.readouterr().err
        assert "refusal_mentions" in expected, error
        assert expected["refusal_mentions"] in error.replace(str(shared(name)), "")
        assert "damaged" not in error
        return
    (night,) = (row["night"] for row in rows(out / "cohort_nights.tsv"))
    stages = Counter(row["stage"] for row in rows(out / f"{night}_listing.tsv"))
    facts = summary(out, night)
    assert (stages, facts["epoch_seconds"]) == (
        +Counter(expected["counts"]),
        expected["epoch_seconds"],
    )
    assert facts["channels"] == expected.get("channels", facts["channels"])
