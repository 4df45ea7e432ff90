"""Periods on their way into pandas and MNE."""

import dataclasses
import doctest
import inspect
import pydoc
import re
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest

import ultradian
from reviewing import review_of, split
from support import LONG, PLAIN, batch, expand, noise, rows, sine, write_edf, write_stages
from ultradian import UltradianError, analyse
from ultradian.write.tsv import cell

RECIPES = re.findall(
    r"```python\n(.*?)```",
    (Path(__file__).parents[2] / "docs/library.md").read_text("utf-8").partition("## Recipes")[2],
    re.DOTALL,
)


def run(recipe):
    exec(recipe, names := {})
    return names


def test_the_epoch_table_is_the_listing(tmp_path, out):
    signal = noise(280) + sine(280, 1, 900, during=(3000, 3010))
    night = analyse(
        write_edf(tmp_path / "n.edf", {"C3": signal}, PLAIN), method="luna", figure=False
    )
    night.save(out)
    table = night.epoch_table()
    assert any(row["artefact"] for row in table)
    assert [{k: cell(v) for k, v in row.items()} for row in table] == rows(out / "n_listing.tsv")
    assert list(table[0]) == list(rows(out / "n_listing.tsv")[0])


@pytest.mark.parametrize("is_dated", [True, False])
@pytest.mark.parametrize("cropped", [0, 90, 100])
@pytest.mark.parametrize("as_file", [True, False])
def test_annotations_land_on_their_samples(tmp_path, is_dated, cropped, as_file):
    is_rem = np.repeat(np.array(expand(PLAIN)) == "R", 3000)
    path = write_edf(tmp_path / "n.edf", {"C3": noise(280), "Mark": 100.0 * is_rem}, PLAIN)
    raw = mne.io.read_raw_edf(path, verbose="error")
    if not is_dated:
        raw.set_meas_date(None)
    raw.crop(cropped)
    if as_file:
        # By default MNE copies one second at a time, which takes far longer than the analysis.
        raw.save(tmp_path / "n_raw.fif", buffer_size_sec=600, verbose="error")
    source = tmp_path / "n_raw.fif" if as_file else raw
    ours = analyse(source, method="snooz", spectrogram=False).annotations()
    raw.set_annotations(raw.annotations + ours if is_dated and not as_file else ours)
    marked = np.zeros(raw.n_times, bool)
    for period in (a for a in raw.annotations if a["description"].startswith("REMP")):
        start = round((period["onset"] - raw.first_time) * 100)
        marked[start : start + round(period["duration"] * 100)] = True
    assert (marked == (raw.get_data("Mark")[0] > 50e-6)).all()
    assert list(ours.description) == ["NREMP 1", "REMP 1", "NREMP 2", "REMP 2"]


def test_the_recipe_that_tags_events(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_edf(tmp_path / "night.edf", {"C3": noise(280)}, PLAIN)
    pd.DataFrame({"onset": [299.9, 300, 3599.9, 3600, 4500, 99999]}).to_csv("spindles.csv")
    tagged = run(RECIPES[0])["tagged"][["period", "cycle"]].fillna(0)
    assert tagged["period"].tolist() == [0, 1, 1, 2, 3, 0]
    assert tagged["cycle"].tolist() == [0, 1, 1, 1, 2, 0]


def test_the_recipe_for_swa_across_a_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_edf(tmp_path / "in/a.edf", {"C3": sine(480, 2, 40)}, LONG)
    write_edf(tmp_path / "in/b.edf", {"C3": sine(280, 2, 20)}, PLAIN)
    split(review_of(tmp_path / "results", "a", [tmp_path / "in"]), 135)
    swa = run(RECIPES[1])["swa"]
    assert swa["count"].tolist() == [2, 2, 1]
    assert swa["mean"].tolist() == pytest.approx([500, 500, 800], rel=0.02)


def test_a_setting_chooses_the_methods_to_compare(tmp_path, out):
    night = write_stages(tmp_path / "n.txt", PLAIN)
    assert batch(night, "-o", out, "--compare") == 0
    assert "luna_kind" not in rows(out / "n_comparison.tsv")[0]
    assert batch(night, "-o", out, "--compare", "--set=compare_methods=luna,ssave") == 0
    assert list(rows(out / "n_comparison.tsv")[0])[4:] == [
        *("luna_period", "luna_kind", "ssave_period", "ssave_kind", "agree")
    ]
    with pytest.raises(UltradianError, match="one or more of"):
        analyse(night, compare_methods=[])


def test_annotations_follow_mne_in_closing_a_recordings_gaps(tmp_path):
    path = write_edf(tmp_path / "n.edf", {"C3": noise(8)}, "N2*7 R*3", data_record_duration=10)
    data = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    for onset in range(230, 90, -10):  # the second part comes 60 s late
        data = data.replace(b"+%d\x14\x14" % onset, b"+%d\x14\x14" % (onset + 60))
    path.write_bytes(data)
    ours = analyse(path, method="snooz").annotations()
    assert (list(ours.onset), list(ours.duration)) == ([0, 150], [150, 90])


def test_the_recipe_for_cycles_by_group(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_stages(tmp_path / "in/a.txt", LONG)
    write_stages(tmp_path / "in/b.txt", PLAIN)
    (tmp_path / "t.csv").write_text("night,group\na,x\nb,y\n")
    assert batch("in", "-o", "results", "--method=sleepcycles", "--nights=t.csv") == 0
    assert run(RECIPES[2])["medians"].to_dict() == {"x": 175, "y": 65.5}


def public_names():
    for name in set(ultradian.__all__) - {"__version__"}:
        yield name, getattr(ultradian, name)
    for name, member in vars(ultradian.Result).items():
        if not name.startswith("_"):
            yield f"Result.{name}", member


@pytest.mark.parametrize("name", sorted(dict(public_names())))
def test_every_public_name_is_explained_with_an_example_that_runs(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    member = dict(public_names())[name]
    text = inspect.getdoc(member)
    if dataclasses.is_dataclass(member):
        explained = [field.name for field in dataclasses.fields(member)]
    elif inspect.isfunction(member):
        explained = [own for own in inspect.signature(member).parameters if own != "self"]
    else:
        explained = []
    assert [own for own in explained if not re.search(rf"^\**{own}( : .*)?$", text, re.M)] == []
    assert ("Attributes\n---" if inspect.isclass(member) else "Returns\n---") in text
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 1) == (0, True)


def test_help_shows_no_private_field():
    assert re.findall(r"\b_[a-z]\w+\b(?!``)", pydoc.plain(pydoc.render_doc(ultradian.Result))) == []
