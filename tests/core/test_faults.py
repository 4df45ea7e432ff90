"""The inputs that earlier releases got wrong."""

import json
from collections import Counter

import pytest

from support import SHARED, batch, cohort_of, rows, shared, summary

CASES = {
    f"{path.parent.name}/{name}": case
    for path in sorted(SHARED.glob("faults*/expected.json"))
    for name, case in json.loads(path.read_text()).items()
} or {"faults/all": None}


@pytest.mark.parametrize("name", CASES)
def test_each_gives_its_expected_result(name, out, capsys):
    folder, case = shared(name).parent, CASES[name]
    expected = case["expect"]
    status = batch(folder / case["path"], "-o", out, *case.get("args", ()))
    printed = capsys.readouterr()
    if "report_mentions" in expected or "report_lacks" in expected:
        report = (printed.out + printed.err).replace(str(shared(name)), "")
        assert expected.get("report_mentions", "") in report
        assert expected.get("report_lacks", "\0") not in report
    elif "failed" in expected:
        states = Counter(state == "failed" for state in cohort_of(out, "state").values())
        assert (states[False], states[True]) == (expected["nights"], expected["failed"])
    elif status:
        assert "refusal_mentions" in expected, printed.err
        assert expected["refusal_mentions"] in printed.err.replace(str(shared(name)), "")
        assert "damaged" not in printed.err
    else:
        (night,) = cohort_of(out, "state")
        stages = Counter(row["stage"] for row in rows(out / f"{night}_listing.tsv"))
        facts = summary(out, night)
        assert stages == +Counter(expected["counts"])
        assert facts["epoch_seconds"] == expected["epoch_seconds"]
        assert facts["channels"] == expected.get("channels", facts["channels"])
