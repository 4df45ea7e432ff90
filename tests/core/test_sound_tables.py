"""A study's tables agree with each other, and no damage changes them unannounced."""

import pytest

from support import LONG, OTHER, PLAIN, batch, rows, write_stages


@pytest.fixture
def nights(tmp_path):
    for name, runs in {"a": LONG, "b": OTHER, "c": PLAIN}.items():
        write_stages(tmp_path / f"in/{name}.txt", runs)
    return tmp_path / "in"


@pytest.mark.parametrize(
    ("typed", "written"),
    [
        *((number, number) for number in ("-1", "+1.5", "-1.50", "-.5", "-1e-3")),
        *((text, f"'{text}") for text in ("-1+1", "+A1", "=1", "-inf", "@1")),
    ],
)
def test_a_value_is_the_same_in_every_table(nights, tmp_path, out, typed, written):
    table = tmp_path / "doses.tsv"
    table.write_text("night\tdose\n" + "".join(f"{name}\t{typed}\n" for name in "abc"))
    assert batch(nights, "-o", out, "--method=luna", "--nights", table, "--group-by=dose") == 0
    for name in ("nights", "periods", "cycles"):
        assert {row["dose"] for row in rows(out / f"cohort_{name}.tsv")} == {written}
    assert {row["group"] for row in rows(out / "cohort_summary.tsv")} == {"all", written}
