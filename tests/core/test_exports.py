"""The exports, against files that the original programs wrote."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from first_release.make import write_inputs
from support import LONG, PLAIN, batch, noise, rows, shared, sine, write_edf, write_stages
from ultradian import analyse

SNOOZ = ("--method=aeschbach", "--export=snooz")
HEADER = "group\tname\tstart_sec\tduration_sec\tchannels\ttime elapsed(HH:MM:SS)\n"
FOREIGN_ROW = "C:\\data\\x.edf\tnremp\t0.0\t60.0\t['']\t0:0:0.0\n"


def lines(path):
    return path.read_text().splitlines()


def test_ssave_files_equal_the_originals(out):
    folder = shared("conformance/exports/ssave")
    assert batch(folder / "unscored.edf", "-o", out, "--export=ssave") == 0
    for name in ("unscored_st.txt", "unscored_sc.txt"):
        assert (out / name).read_bytes() == (folder / name).read_bytes()
    assert len(rows(out / "unscored_listing.tsv")) > len(lines(out / "unscored_st.txt"))


def test_ssave_labels_after_a_split(tmp_path, out):
    night = write_stages(tmp_path / "n.txt", LONG)
    assert batch(night, "-o", out, "--export", "ssave", "--split", "135", figure=True) == 0
    assert [lines(out / "n_sc.txt")[epoch - 1] for epoch in (1, 11, 135, 331, 361, 441)] == [
        *("1\tNA\tNA", "11\tNC1\tNREMP", "135\tNC2\tNREMP"),
        *("331\tRC2\tREMP", "361\tNC4\tNREMP", "441\tRC4\tREMP"),
    ]
    assert (out / "n.jpg").read_bytes()[:2] == b"\xff\xd8"


@pytest.mark.parametrize(
    ("options", "order"), [((), ["F3", "C4", "O1"]), (("--channels=C4,F3",), ["C4", "F3"])]
)
def test_ssave_spectra_have_its_epochs_and_channel_order(tmp_path, out, options, order):
    signals = {"O1": noise(10), "C4": 2 * noise(10), "F3": sine(10, 10, 900, during=(240, 270))}
    signals["F3"] = signals["F3"] + noise(10)
    night = write_edf(tmp_path / "n.edf", signals, "W*2 ?*2 N2*6")
    assert batch(night, "-o", out, "--export=ssave", "--filter", *options) == 0
    with np.load(out / "n_spec_2.npz") as theirs, np.load(out / "n_spectrogram.npz") as ours:
        assert theirs["epoch"].tolist() == [1, 2, 5, 6, 7, 8, 10]
        assert theirs["channels"].tolist() == order
        assert (theirs["spec"].dtype, len(ours["spec"])) == (np.float64, 10)
        first = ours["channels"].tolist().index(order[0])
        assert (theirs["spec"][:, :, 0] == ours["spec"][theirs["epoch"] - 1, :, first]).all()
    assert lines(out / "n_st.txt")[-1] == "7\tN2"


@pytest.mark.parametrize(
    "name", ["codes_4_and_6.txt", "markers_at_starts.vmrk", "markers_at_ends.vmrk"]
)
def test_sleepcycles_tables_equal_the_originals_but_for_random_deciles(out, name):
    path = shared("conformance/exports/sleepcycles") / name
    options = ("--method=sleepcycles", "--export=sleepcycles", "--map", "6=W", "4=N3")
    assert batch(path, "-o", out, *options, figure=True) == 0
    ours, theirs = (lines(place / f"{path.stem}_SCycles.txt") for place in (out, path.parent))
    assert ours[0] == theirs[0]
    for one, other in zip(ours[1:], theirs[1:], strict=True):
        (cells, decile), (expected, random) = one.rsplit(" ", 1), other.rsplit(" ", 1)
        assert cells == expected
        assert decile == random or abs(int(decile) - int(random)) == 1
    assert (out / f"{path.stem}_plot.png").exists()


def test_a_sleepcycles_table_has_a_row_for_each_input_row(tmp_path, out):
    stages = "".join(f"{epoch},N2\n" for epoch in range(1, 61) if epoch != 7)
    (path := tmp_path / "n.csv").write_text("epoch,stage\n" + stages)
    assert batch(path, "-o", out, "--method=sleepcycles", "--export=sleepcycles") == 0
    assert lines(out / "n_SCycles.txt")[6:8] == ["6 1 2 0 1", "8 1 2 0 2"]


def test_an_export_says_what_it_cannot_write(tmp_path, out, capsys):
    assert batch(write_stages(tmp_path / "n.txt", PLAIN), "-o", out, "--export", "sleepcycles") == 0
    assert not (out / "n_SCycles.txt").exists()
    assert "ssave defines no cycles" in capsys.readouterr().out


def test_snooz_files_equal_the_originals(out):
    folder = shared("conformance/exports/snooz")
    cohort = (folder / "cohort.tsv").read_text()
    names = list(dict.fromkeys(Path(row["group"]).stem for row in rows(folder / "cohort.tsv")))
    for name in [*names, names[1]]:
        path = folder / f"study/{name}.tsv"
        assert batch(path, "-o", out, *SNOOZ, "--force") == 0
        ours, theirs = (lines(place / f"{name}_stage_cycle.tsv") for place in (out, folder))
        assert sorted(ours) == sorted(theirs)
        assert [row.split("\t")[2] for row in ours] == [row.split("\t")[2] for row in theirs]
        cohort = cohort.replace(f"/data/study/{name}.edf", str(path))
    assert (out / "snooz_cohort.tsv").read_text() == cohort
    warned = {p.name.removesuffix("_Cycle_WARNING.txt"): lines(p) for p in out.glob("*WARNING.txt")}
    assert set(warned) == set(names) - {"boas_021", "boas_041"}
    assert all(line.startswith("WARNING : ") for own in warned.values() for line in own)
    assert [name for name, own in warned.items() if "SOREMP" in str(own)] == ["dodh_5bf0f969"]


def test_a_snooz_export_has_its_pictures_and_can_be_read_back(tmp_path, out):
    write_stages(tmp_path / "in/site/n.txt", "W*1 N2*2 R*1")
    assert batch(tmp_path / "in", "-o", out, *SNOOZ, figure=True) == 0
    assert analyse(out / "site/n_stage_cycle.tsv").stages == ("W", "N2", "N2", "R")
    assert (out / "site/snooz_cohort_n.pdf").read_bytes()[:4] == b"%PDF"
    assert (out / "site/n.png").exists()


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_snoozs_own_cohort_file_grows_and_keeps_its_bytes(tmp_path, out, newline):
    own = (shared("conformance/exports/snooz/cohort.tsv").read_text() + "é" + FOREIGN_ROW).replace(
        "\n", newline
    )
    out.mkdir()
    (out / "snooz_cohort.tsv").write_bytes(own.encode("cp1252"))
    night = write_stages(tmp_path / "in/n.txt", PLAIN)
    assert batch(night.parent, "-o", out, *SNOOZ) == 0
    night = night.rename(night.with_name("renamed.txt"))
    assert batch(night.parent, "-o", out, *SNOOZ, "--split=60") == 0
    assert (out / "snooz_cohort.tsv").read_bytes().startswith(own.encode("cp1252"))
    table = pd.read_csv(out / "snooz_cohort.tsv", sep="\t", encoding="cp1252")
    added = table[own.count("\n") - 1 :]
    assert set(added["group"]) == {str(night)}
    assert added["name"].tolist() == ["nremp", "remp"] * 3
    assert batch(out, "--exclude", "n", "withdrew") == 0
    assert (out / "snooz_cohort.tsv").read_bytes() == own.encode("cp1252")


@pytest.mark.parametrize("over_snoozs", [False, True])
def test_a_cohort_file_of_the_first_release_is_converted(tmp_path, out, capsys, over_snoozs):
    files = json.loads((Path(__file__).parents[1] / "first_release/folder.json").read_text())
    header, _, body = files["results/snooz_cohort.tsv"].partition("\n")
    out.mkdir()
    (out / "snooz_cohort.tsv").write_text(f"{header}\n{(HEADER + FOREIGN_ROW) * over_snoozs}{body}")
    write_inputs(tmp_path / "study")
    assert batch(tmp_path / "study/plain.txt", "-o", out, *SNOOZ) == 0
    assert (out / "snooz_cohort.tsv").read_text().startswith(HEADER + FOREIGN_ROW * over_snoozs)
    table = pd.read_csv(out / "snooz_cohort.tsv", sep="\t")
    assert len(table) == body.count("\n") + over_snoozs
    assert not table.isna().any(axis=None)
    assert {"siteA/n01", str(tmp_path / "study/plain.txt")} <= set(table["group"])
    assert "plain" not in set(table["group"])
    assert "lack Snooz's periods of 0 s: coded, plain, signal" in capsys.readouterr().out


@pytest.mark.parametrize(
    "content", [b"subject\tage\n1\t40\n", (HEADER + "a\tb\n").encode(), HEADER.encode("utf-16")]
)
def test_a_cohort_file_of_neither_is_left_alone(tmp_path, out, capsys, content):
    out.mkdir()
    (out / "snooz_cohort.tsv").write_bytes(content)
    night = write_stages(tmp_path / "n.txt", PLAIN)
    assert batch(night, "-o", out) == 0
    assert batch(night, "-o", out, *SNOOZ) == 1
    assert "no cohort file of Snooz or ultradian" in capsys.readouterr().err
    assert (out / "snooz_cohort.tsv").read_bytes() == content
    assert (out / "n_stage_cycle.tsv").exists()


def test_other_events_are_no_rows_of_a_sleepcycles_table(tmp_path, out):
    events = "".join(
        f"{30 * n},30,N2\n" + f"{30 * n + 4},3,Arousal\n" * (n == 9) for n in range(60)
    )
    (path := tmp_path / "n.csv").write_text("onset,duration,event\n" + events + "1830,30,N2\n")
    assert batch(path, "-o", out, "--method=sleepcycles", "--export=sleepcycles") == 0
    assert [row.split()[1] for row in lines(out / "n_SCycles.txt")[1:]] == ["30"] * 61


def test_a_recording_that_snooz_listed_under_another_path_is_pointed_out(tmp_path, out, capsys):
    out.mkdir()
    (out / "snooz_cohort.tsv").write_text(HEADER + FOREIGN_ROW)
    assert batch(write_stages(tmp_path / "x.txt", PLAIN), "-o", out, *SNOOZ) == 0
    assert "named like this study's: C:\\data\\x.edf" in capsys.readouterr().out
