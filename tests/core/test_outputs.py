import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import ultradian
from support import (
    LONG,
    PLAIN,
    batch,
    expand,
    noise,
    outputs,
    rows,
    summary,
    write_edf,
    write_stages,
)
from ultradian import analyse


@pytest.fixture
def night(tmp_path):
    return write_edf(
        tmp_path / "n.edf", {"C3": noise(480), "C4": noise(480)}, LONG, start="23:00:00"
    )


def test_the_files_and_columns_of_a_night(night, out):
    assert batch(night, "-o", out, "--split", "195", "--method", "sleepcycles", figure=True) == 0
    endings = [
        "band_power.tsv",
        "figure.png",
        "listing.tsv",
        "periods.tsv",
        "spectrogram.npz",
        "summary.json",
    ]
    assert sorted(outputs(out)) == [
        *(f"cohort_{name}.tsv" for name in ("band_power", "cycles")),
        "cohort_methods.md",
        *(
            f"cohort_{name}.tsv"
            for name in ("nights", "periods", "spectra", "summary", "swa_deciles")
        ),
        "decisions/nights.index",
        *(f"n_{e}" for e in endings),
        "ultradian.toml",
    ]
    listing = (out / "n_listing.tsv").read_text().splitlines()
    assert listing[0].split("\t") == [
        *("epoch", "onset_sec", "clock", "stage", "period", "kind", "cycle", "decile", "rejected"),
        *("artefact", "artefact_channels", "number_in_kind", "swa_uv2"),
    ]
    places = [row.rpartition("\t")[0] for row in listing]
    assert places[1] == "1\t0\t23:00:00\tW\tNA\tNA\tNA\tNA\tFALSE\tFALSE\tNA\tNA"
    assert places[194] == "194\t5790\t00:36:30\tN2\t1\tNREMP\t1\t10\tFALSE\tFALSE\tNA\t1"
    assert places[195] == "195\t5820\t00:37:00\tN1\t2\tNREMP\t2\t1\tFALSE\tFALSE\tNA\t2"
    header, first = (
        row.split()[:15] for row in (out / "n_periods.tsv").read_text().splitlines()[:2]
    )
    assert " ".join(header) == (
        "period kind cycle first_epoch last_epoch onset_sec duration_min complete "
        "w_min n1_min n2_min n3_min r_min unscored_min from_split"
    )
    assert " ".join(first) == "1 NREMP 1 11 194 300 92 TRUE 2 2 58 30 0 0 TRUE"
    with np.load(out / "n_spectrogram.npz", allow_pickle=False) as arrays:
        assert (arrays["spec"].shape, arrays["spec"].dtype) == ((480, 901, 2), np.float32)
        assert arrays["spec_freq"][[0, -1]].tolist() == [0, 30]
        assert arrays["channels"].tolist() == ["C3", "C4"]
        assert (arrays["epoch"][0], arrays["stage"].tolist()) == (1, expand(LONG))
    facts = summary(out, "n")
    assert (facts["format_version"], facts["splits"], facts["settings"]["sleep_onset"]) == (
        1,
        [195],
        "N1",
    )
    assert facts["split_candidates"] == [
        {
            "epoch": 231,
            "reason": "no N3 for 60 min",
            "minutes_before": 110,
            "minutes_after": 50,
            "suggested": True,
        }
    ]


def test_night_statistics():
    stages = expand("?*2 W*10 N1*4 N2*16 R*10 W*4 ?*2 N2*20 N3*20 R*10 W*4 ?*9")
    assert dict(analyse(stages, method="snooz").statistics) == {
        "time_in_bed_min": 50,
        "sleep_period_time_min": 43,
        "total_sleep_time_min": 40,
        "sleep_efficiency_pct": 80,
        "sleep_latency_min": 5,
        "rem_latency_min": 10,
        "waso_min": 2,
        "sleep_onset_rem": True,
        **{"w_min": 9, "n1_min": 2, "n2_min": 18, "n3_min": 10, "r_min": 10, "unscored_min": 1},
        **{"n1_pct_tst": 5, "n2_pct_tst": 45, "n3_pct_tst": 25, "r_pct_tst": 25},
        **{"w_pct_tib": 18, "unscored_pct_tib": 2},
        **{"nremp_count": 2, "nremp_mean_min": 15, "remp_count": 2, "remp_mean_min": 5},
        **{"cycle_count": 2, "cycle_mean_min": 20},
    }
    awake = analyse(["W"] * 4).statistics
    assert [awake[key] for key in ("sleep_latency_min", "cycle_count", "nremp_count")] == [
        None,
        None,
        0,
    ]


def test_the_comparison_marks_where_methods_disagree(tmp_path, out):
    assert batch(write_stages(tmp_path / "n.txt", PLAIN), "-o", out, "--compare") == 0
    table = rows(out / "n_comparison.tsv")
    assert [int(row["epoch"]) for row in table if row["agree"] == "FALSE"] == [
        11,
        12,
        13,
        14,
        141,
        142,
        143,
        144,
    ]
    assert [table[140][f"{m}_kind"] for m in ("ssave", "snooz", "feinberg")] == [
        "REMP",
        "NA",
        "REMP",
    ]


@pytest.mark.parametrize(
    "name", ["=SUM(1)", 'it\'s "#1"', "tab\there\nand \x1b[31m", "$\\frac$ [b]夜"]
)
def test_a_users_text_stays_text(tmp_path, out, capsys, name):
    assert batch(write_stages(tmp_path / f"{name}.txt", LONG), "-o", out, figure=True) == 0
    table = pd.read_csv(out / "cohort_periods.tsv", sep="\t")
    expected = name.encode("unicode_escape").decode() if "\t" in name else name
    assert table["night"].tolist() == ["'" * name.startswith("=") + expected] * 4
    assert table["duration_min"].tolist() == [160, 15, 40, 15]
    assert "\x1b" not in capsys.readouterr().out


def test_the_library_writes_what_the_command_writes(night, out, tmp_path):
    written = analyse(night, split="suggested", figure=False).save(tmp_path / "library")
    assert batch(night, "-o", out, "--split", "suggested") == 0
    assert outputs(tmp_path / "library") == outputs(out)
    assert tmp_path / "library/n_periods.tsv" in written


def test_the_public_api_is_what_was_promised():
    assert ultradian.__all__ == [
        "Candidate",
        "Estimate",
        "Period",
        "Result",
        "Spectrogram",
        "UltradianError",
        "__version__",
        "analyse",
        "open_study",
    ]


def test_batch_work_imports_nothing_heavy_and_no_screen(night, out):
    program = (
        "import sys; from ultradian_tui.cli import main; main(sys.argv[1:]);"
        "print({'textual', 'plotext', 'mne', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", program, "--no-tui", night, "-o", out, "--no-figure"]
    assert subprocess.check_output(command, text=True).endswith("set()\n")


def test_the_core_never_imports_a_front_end():
    program = (
        "import importlib, pkgutil, sys, ultradian\n"
        "for m in pkgutil.walk_packages(ultradian.__path__, 'ultradian.'):\n"
        "    importlib.import_module(m.name)\n"
        "print({'textual', 'plotext', 'ultradian_tui'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


def test_the_demo_looks_like_sleep(out):
    assert batch("--demo", "-o", out) == 0
    nights = {row["night"].split("-", 2)[2]: row for row in rows(out / "cohort_nights.tsv")}
    assert "resemble" not in (out / "cohort_methods.md").read_text("utf-8")
    summed_up = rows(out / "cohort_summary.tsv")
    assert {(row["group"], row["measure"]) for row in summed_up} >= {
        (group, measure)
        for group in ("older", "younger")
        for measure in ("cycle_min", "swa_pct_night")
    }
    assert nights["skipped-rem"]["state"] == nights["no-signal"]["state"] == "needs_review"
    assert float(nights["fragmented"]["waso_min"]) > 3 * float(nights["typical"]["waso_min"])
    result = analyse(out / "synthetic-nights/synthetic-2-typical.edf")
    assert "not a real recording" in result.warnings[0]
    rem = [period.duration_min for period in result.periods if period.kind == "REMP"]
    assert rem[-1] > 2 * rem[0]
    stages, power = np.array(result.stages), result.spectrogram.power[:, :, 0]
    for hz, stage in ((1, "N3"), (13, "N2"), (10, "W")):
        assert max(set(stages), key=lambda s, hz=hz: power[stages == s, 30 * hz].mean()) == stage
