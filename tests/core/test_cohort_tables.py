"""The tables of a paper, against values that are worked out by hand or with pandas."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewing import review_of, split
from support import (
    LONG,
    OTHER,
    PLAIN,
    batch,
    conformance_nights,
    expand,
    noise,
    rows,
    shared,
    sine,
    write_edf,
    write_stages,
)
from ultradian import UltradianError, analyse, open_study
from ultradian.cohort.measures import quartiles
from ultradian.rules.methods import METHODS
from ultradian.write.tsv import cell

PER_NIGHT_TABLES = ("nights", "periods", "cycles", "band_power", "swa_deciles")
WITH_CYCLES = [name for name, method in METHODS.items() if method.has_cycles]


def read(out, name):
    return pd.read_csv(out / f"cohort_{name}.tsv", sep="\t", dtype={"number": str})


def cycles(runs, *columns, **settings):
    table = analyse(expand(runs), **settings).cycle_table()
    return [tuple(row[column] for column in columns) for row in table]


def summary_of(out, measure, *columns):
    table = [row for row in rows(out / "cohort_summary.tsv") if row["measure"] == measure]
    return {(row["group"], row["number"]): " ".join(row[c] for c in columns) for row in table}


def write_table(path, text):
    path.write_text(text)
    return "--nights", path


def two_level_night(path, runs=PLAIN, microvolts=20):
    """N3 has four times the slow power of all other stages. C4 has four times that of C3."""
    stages = np.repeat(expand(runs), 3000)
    epochs = len(stages) // 3000
    wave = sine(epochs, 2, microvolts) * np.where(stages == "N3", 2, 1)
    signal = wave + noise(epochs, microvolts=1)
    return write_edf(path, {"C3": signal, "C4": 2 * signal}, runs)


def test_a_cycle_is_its_nrem_and_rem_period(tmp_path, out):
    night = write_stages(tmp_path / "n.txt", LONG)
    assert batch(night, "-o", out, "--method=sleepcycles", "--split=195") == 0
    assert (out / "cohort_cycles.tsv").read_text().replace("\t", " ").splitlines() == [
        "night cycle onset_min duration_min without_wake_min nremp_min remp_min unscored_min "
        "complete has_rem split_by over_long w_min n1_min n2_min n3_min r_min state "
        "signal_doubtful",
        "n 1 0 92 90 92 0 0 TRUE FALSE given FALSE 2 2 58 30 0 needs_review NA",
        "n 2 92 83 83 68 15 0 TRUE TRUE given FALSE 0 4 34 30 15 needs_review NA",
        "n 3 175 55 55 40 15 0 FALSE TRUE NA FALSE 0 0 40 0 15 needs_review NA",
    ]
    (row,) = rows(out / "cohort_nights.tsv")
    assert (row["cycle_mean_min"], row["complete_cycle_mean_min"]) == ("76.6667", "87.5")


def test_a_cycle_counts_its_onset_from_sleep_onset_and_not_from_its_first_period():
    assert cycles("W*20 N1*10 N2*60 R*20 N2*40", "onset_min", method="aeschbach") == [(5,), (45,)]


@pytest.mark.parametrize(
    ("runs", "settings"),
    [
        ("N2*60 R*20 N2*60 R*20", {"drop_incomplete": True}),
        ("N2*60 R*20 N2*60 W*4", {}),
    ],
)
def test_a_last_cycle_without_rem_is_incomplete(runs, settings):
    found = cycles(runs, "complete", "has_rem", method="sleepcycles", **settings)
    assert found == [(True, True), (False, False)]


def test_luna_calls_no_cycle_complete_or_incomplete():
    assert cycles(PLAIN, "complete", method="luna") == [(None,), (None,)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("sleep", "is_over_long"), [(240, False), (241, True)])
def test_the_run_warns_of_unsplit_periods_under_any_method(
    tmp_path, out, capsys, method, sleep, is_over_long
):
    night = write_stages(tmp_path / "n.txt", f"N2*100 W*4 N2*{sleep - 100} R*20 N2*60 R*20 N2*40")
    assert batch(night, "-o", out, f"--method={method}") == 0
    warning = "The summary counts 1 unsplit over-long NREM period (n)"
    assert (warning in capsys.readouterr().out) == is_over_long
    assert read(out, "periods")["over_long"].sum() == is_over_long
    assert summary_of(out, "nremp_min", "over_long")["all", "1"] == str(int(is_over_long))
    assert batch(out, "--split=estimated") == 0
    assert "The summary counts" not in capsys.readouterr().out


def test_an_over_long_period_that_the_summary_leaves_out_gives_no_warning(tmp_path, out, capsys):
    night = write_stages(tmp_path / "n.txt", "N2*60 R*20 N2*300")
    assert batch(night, "-o", out, "--method=sleepcycles") == 0
    assert "The summary counts" not in capsys.readouterr().out
    assert read(out, "cycles")["over_long"].tolist() == [False, True]


def test_ssave_says_which_methods_have_cycles(tmp_path, out, capsys):
    night = write_stages(tmp_path / "n.txt", PLAIN)
    assert batch(night, "-o", out, "--method=snooz") == 0
    assert "defines no cycles" not in capsys.readouterr().out
    assert batch(out, "--method=ssave") == 0
    assert ", ".join(WITH_CYCLES) in capsys.readouterr().out
    assert not (out / "cohort_cycles.tsv").exists()
    with pytest.raises(UltradianError, match=", ".join(WITH_CYCLES)):
        analyse(night).cycle_table()


@pytest.mark.parametrize("method", WITH_CYCLES)
def test_the_cycles_of_the_reference_nights_add_up(method):
    for night in conformance_nights()[::9]:
        result = analyse(expand(night["stages"]), method=method, split="estimated")
        table = result.cycle_table()
        assert [row["cycle"] for row in table] == list(range(1, len(table) + 1))
        assert len(table) == result.statistics["cycle_count"]
        for row in table:
            periods = [period for period in result.periods if period.cycle == row["cycle"]]
            stages = result.stages[periods[0].first_epoch - 1 : periods[-1].last_epoch]
            assert row["duration_min"] == row["nremp_min"] + row["remp_min"] == len(stages) / 2
            assert row["without_wake_min"] == (len(stages) - stages.count("W")) / 2


def test_swa_is_a_share_of_the_nights_mean(tmp_path):
    first, rem, second, _ = analyse(two_level_night(tmp_path / "n.edf")).period_table()
    # In units of N2's power, the first period has 56 epochs of 1 and 50 of 4, the second 76 and 20.
    night_mean = (56 + 200 + 76 + 80) / 202
    expected = [100 * mean / night_mean for mean in (256 / 106, 1, 156 / 96)]
    assert [row["swa_pct_night"] for row in (first, rem, second)] == pytest.approx(expected, 0.01)
    assert first["swe_uv2_min"] == pytest.approx(first["swa_uv2"] * 53, 1e-5)
    assert (first["midpoint_min"], rem["midpoint_min"]) == (27.5, 60.25)


def test_the_nights_mean_is_of_sound_epochs_between_the_lights(tmp_path):
    signal = sine(280, 2, 20) + sine(280, 2, 30, during=(0, 900)) + noise(280, microvolts=1)
    signal += sine(280, 1, 900, during=(6000, 6010)) * (np.arange(len(signal)) // 3000 == 200)
    result = analyse(write_edf(tmp_path / "n.edf", {"C3": signal}, PLAIN), lights_off=31)
    table = result.period_table()
    assert [row["swa_pct_night"] for row in table] == pytest.approx([100] * 4, 0.01)
    # The epoch with artefact counts for the energy as the other epochs of its period do.
    assert table[2]["swe_uv2_min"] == pytest.approx(200 * 48, 0.01)
    swa = [row["swa_uv2"] for row in result.epoch_table()]
    assert (swa[199], swa[200]) == (pytest.approx(200, 0.02), None)


def test_a_night_without_n2_or_n3_has_no_normalised_swa(tmp_path):
    night = write_edf(tmp_path / "n.edf", {"C3": noise(60)}, "N1*40 R*20")
    assert [row["swa_pct_night"] for row in analyse(night).period_table()] == [None, None]


@pytest.mark.parametrize("name", ["ucddb018", "ucddb022"])
def test_the_swa_tables_of_a_real_night_follow_from_its_listing(out, name):
    night = shared(f"samples/nights/{name}.edf")
    assert batch(night, "-o", out, "--method=sleepcycles") == 0
    listing = pd.read_csv(next(out.glob("*_listing.tsv")), sep="\t")
    deep = listing["stage"].isin(["N2", "N3"])
    listing["pct"] = 100 * listing["swa_uv2"] / listing["swa_uv2"][deep].mean()
    speaking = listing[deep.where(listing["kind"] == "NREMP", listing["stage"] == "R")]
    for table, keys in (("periods", ["period"]), ("swa_deciles", ["period", "decile"])):
        ours = read(out, table).set_index(keys)["swa_pct_night"].dropna()
        expected = speaking.groupby(keys)["pct"].mean().dropna()
        assert ours.tolist() == pytest.approx(expected.tolist(), 1e-4)


def test_band_power_has_a_row_for_each_period_channel_and_band(tmp_path, out):
    assert batch(two_level_night(tmp_path / "n.edf"), "-o", out) == 0
    table = read(out, "band_power")
    assert len(table) == len(table.drop_duplicates(["period", "channel", "band"])) == 4 * 2 * 5
    swa = table[table["band"] == "swa"].pivot(index="period", columns="channel", values="power_uv2")
    assert (swa["C4"] / swa["C3"]).tolist() == pytest.approx([4] * 4, 1e-3)
    assert swa.mean(axis=1).tolist() == pytest.approx(
        read(out, "periods")["swa_uv2"].tolist(), 1e-5
    )
    deciles = read(out, "swa_deciles").query("period == 1")
    assert deciles["midpoint_min"].tolist() == [2.75 + 5.5 * tenth for tenth in range(10)]
    assert batch(out, "--no-spectrogram") == 0
    assert not (out / "cohort_band_power.tsv").exists()


def test_one_filter_works_on_every_table(tmp_path, out):
    two_level_night(tmp_path / "in/a.edf")
    two_level_night(tmp_path / "in/b.edf", LONG)
    two_level_night(tmp_path / "in/c.edf", OTHER)
    table = write_table(tmp_path / "t.csv", "night,arm,band\na,x,-1\nb,y,2\nc,y,3\n")
    assert batch(tmp_path / "in", "-o", out, "--method=sleepcycles", *table) == 0
    assert batch(out, "--exclude", "c", "why") == 0
    for name in PER_NIGHT_TABLES:
        found = read(out, name).query("state != 'excluded'")
        ours = "table_band" if name == "band_power" else "band"
        flags = found[["night", "state", "signal_doubtful", "arm", ours]].drop_duplicates()
        assert flags.to_numpy().tolist() == [
            ["a", "clear", False, "x", -1],
            ["b", "needs_review", False, "y", 2],
        ]


def test_the_library_gives_the_rows_of_the_cycles_table(tmp_path, out):
    two_level_night(tmp_path / "in/a.edf", LONG)
    write_stages(tmp_path / "in/b.txt", PLAIN)
    table = write_table(tmp_path / "t.csv", "night,arm,has_rem\na,x,\nb,y,no\n")
    split(review_of(out, "a", [tmp_path / "in"], method="sleepcycles"), 135)
    assert batch(out, *table) == 0
    nights = list(open_study(out))
    ours = [{k: cell(v) for k, v in row.items()} for night in nights for row in night.cycle_table()]
    assert json.dumps(ours) == json.dumps(rows(out / "cohort_cycles.tsv"))
    assert ours[0]["split_by"] == "reviewer"
    assert [night.signal_doubtful for night in nights] == [False, None]
    assert nights[0].table_columns == {"arm": "x", "has_rem": None}


@given(st.lists(st.floats(0, 1000), min_size=1, max_size=12))
def test_quartiles_are_numpys(values):
    assert quartiles(values) == pytest.approx(np.percentile(values, [25, 50, 75]))


@pytest.fixture
def four_nights(tmp_path):
    """Their first cycles last 50, 55, 60 and 75 min, and their second cycles are incomplete."""
    for name, epochs in (("S1_N1", 80), ("S1_N2", 90), ("S2_N1", 100), ("S3_N1", 130)):
        write_stages(tmp_path / f"in/{name}.txt", f"N2*{epochs - 4} W*4 R*20 N2*60 R*20")
    return tmp_path / "in"


def test_the_summary_counts_complete_cycles_by_group_and_person(tmp_path, four_nights, out, capsys):
    table = write_table(tmp_path / "t.csv", "subject,Arm\nS1,x\nS2,x\nS3,\n")
    assert batch(four_nights, "-o", out, "--method=sleepcycles", *table, "--group-by=arm") == 0
    assert "'Arm' has no value for 1 night: S3_N1" in capsys.readouterr().out
    found = summary_of(out, "cycle_min", "group_by", "median", "q1", "q3", "nights", "people")
    assert {place: cells for place, cells in found.items() if place[1] != "all"} == {
        ("all", "1"): "NA 57.5 53.75 63.75 4 3",
        ("x", "1"): "Arm 55 52.5 57.5 3 2",
        ("NA", "1"): "Arm 75 75 75 1 1",
    }
    assert summary_of(out, "cycle_without_wake_min", "median")["x", "1"] == "53"
    # The second NREM periods are whole. It is the REM periods after them that may be cut short.
    assert summary_of(out, "nremp_min", "nights", "values")["all", "all"] == "4 8"
    assert summary_of(out, "remp_min", "nights", "values")["all", "all"] == "4 4"


def test_without_completeness_the_summary_counts_every_period(four_nights, out):
    assert batch(four_nights, "-o", out) == 0
    assert summary_of(out, "remp_min", "nights", "people", "values") == {
        ("all", "1"): "4 NA 4",
        ("all", "2"): "4 NA 4",
        ("all", "all"): "4 NA 8",
    }
    assert summary_of(out, "cycle_min") == {}


def test_doubtful_signal_is_left_out_of_swa_but_not_of_lengths(tmp_path, out):
    two_level_night(tmp_path / "in/a.edf")
    write_edf(tmp_path / "in/b.edf", {"C3": sine(480, 2, 20)}, LONG)
    assert batch(tmp_path / "in", "-o", out) == 0
    periods = read(out, "periods").query("period == 1")
    assert periods["signal_doubtful"].tolist() == [False, True]
    assert periods["swa_pct_night"].notna().all()
    expected = f"{periods['swa_pct_night'].iloc[0]:g} 1"
    assert summary_of(out, "swa_pct_night", "median", "nights")["all", "1"] == expected
    assert summary_of(out, "nremp_min", "nights")["all", "1"] == "2"


@pytest.mark.parametrize(
    ("names", "table", "people"),
    [
        (("sub-1_ses-1", "sub-1_ses-2", "sub-10_ses-1"), None, "2"),
        (("SC4001E0", "SC4002E0", "SC4011E0"), None, "2"),
        (("a/sub-1/sub-1_eeg", "b/sub-1/sub-1_eeg", "b/sub-2/sub-2_eeg"), None, "NA"),
        (("a/sub-1/sub-1_eeg", "b/sub-2/sub-2_run-1", "b/sub-2/sub-2_run-2"), None, "2"),
        (("sub-1/ses-1/sub-1_ses-1", "sub-1/ses-2/sub-1_ses-2", "sub-2/sub-2_eeg"), None, "2"),
        (("controls/sub-1_eeg", "patients/sub-1_eeg", "patients/sub-2_eeg"), None, "NA"),
        (("a", "b", "c"), None, "NA"),
        (("a", "b", "c"), "file,participant\na,7\nb,7\nc,8\n", "2"),
        (("a", "b", "c"), "file,patient\na,yes\nb,yes\nc,no\n", "NA"),
        (("a", "b", "c"), "file,subject\na,7\nb,7\nc,\n", "NA"),
        (("P1_pre", "P1_post", "P2_pre"), "id,age\nP1,30\nP2,40\n", "2"),
    ],
)
def test_people_are_counted_only_where_they_are_known(tmp_path, out, names, table, people):
    for name, runs in zip(names, (PLAIN, LONG, OTHER), strict=True):
        write_stages(tmp_path / f"in/{name}.txt", runs)
    options = write_table(tmp_path / "t.csv", table) if table else ()
    assert batch(tmp_path / "in", "-o", out, *options) == 0
    assert summary_of(out, "nremp_min", "nights", "people")["all", "1"] == f"3 {people}"


@pytest.mark.parametrize(
    ("cells", "doubt"),
    [
        (("1,x", "1,x", "2,y"), None),
        (("1,2", "2,2.5", "3,20"), None),
        (("1,x", "1,y", "2,y"), "count as one person's where they share an ID: 1."),
        (("1,Ctl", "2,ctl", "3,y"), "Each of 'Ctl', 'ctl' is a group of its own."),
        (("1,2", "2,2.0", "3,3"), "Each of '2', '2.0' is a group of its own."),
    ],
)
def test_groups_that_may_be_a_slip_are_pointed_out(tmp_path, out, capsys, cells, doubt):
    lines = ["file,subject,arm"]
    for name, runs, subject_and_arm in zip("abc", (PLAIN, LONG, OTHER), cells, strict=True):
        write_stages(tmp_path / f"in/{name}.txt", runs)
        lines.append(f"{name},{subject_and_arm}")
    table = write_table(tmp_path / "t.csv", "\n".join(lines))
    assert batch(tmp_path / "in", "-o", out, *table, "--group-by=arm") == 0
    printed = " ".join(capsys.readouterr().out.split())
    for text in (printed, (out / "cohort_methods.md").read_text("utf-8")):
        assert doubt in text if doubt else "table of nights." not in text


def test_the_study_remembers_its_groups_and_analyses_nothing_again(
    tmp_path, four_nights, out, capsys
):
    table = write_table(tmp_path / "t.csv", "subject,arm\nS1,x\nS2,x\nS3,y\n")
    assert batch(four_nights, "-o", out, *table) == 0
    assert batch(out, "--group-by=arm") == 0
    assert "0 done, 4 skipped as unchanged" in capsys.readouterr().out
    assert batch(four_nights, "-o", out) == 0
    analyse(expand(PLAIN), figure=False).save(out)
    assert ("y", "1") in summary_of(out, "nremp_min")
    table[1].write_text("subject,site\nS1,x\nS2,x\nS3,y\n")
    assert batch(out) == 0
    assert "no table of nights has that column now" in capsys.readouterr().out
    assert batch(out, "--group-by=none") == 0
    assert "grouped by" not in capsys.readouterr().out


def test_an_unknown_group_column_is_refused_before_anything_is_written(
    tmp_path, four_nights, out, capsys
):
    assert batch(four_nights, "-o", out, "--group-by=arm") == 2
    assert "--nights TABLE" in capsys.readouterr().err
    table = write_table(tmp_path / "t.csv", "subject,site\nS1,x\n")
    assert batch(four_nights, "-o", out, *table, "--group-by=arm") == 2
    assert "no column 'arm'. Give one of: subject, site." in capsys.readouterr().err
    assert not out.exists()


def test_a_users_own_file_in_the_place_of_ours_is_kept(four_nights, out, capsys):
    out.mkdir()
    (out / "cohort_cycles.tsv").write_text("made by my script")
    assert batch(four_nights, "-o", out) == 0
    assert (out / "cohort_cycles.tsv").read_text() == "made by my script"
    (out / "cohort_methods.md").write_text("my edits")
    assert batch(out, "--method=snooz") == 0
    assert "kept as cohort_cycles.tsv.edited" in capsys.readouterr().out
    assert batch(out, "--method=luna") == 0
    assert {path.name: path.read_text() for path in out.glob("*.edited*")} == {
        "cohort_cycles.tsv.edited": "made by my script",
        "cohort_methods.md.edited": "my edits",
    }


def test_the_new_tables_are_no_nights_when_the_output_lies_among_the_inputs(tmp_path, capsys):
    two_level_night(tmp_path / "n.edf")
    for _ in range(2):
        assert batch(tmp_path, "-o", tmp_path, "--method=snooz") == 0
    assert [row["night"] for row in rows(tmp_path / "cohort_nights.tsv")] == ["n"]
    assert "cohort_" not in capsys.readouterr().out
