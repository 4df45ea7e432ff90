"""What lets groups be compared: a baseline, spectra, bands of one's own, and honest counts."""

from collections import defaultdict

import numpy as np
import pytest
from matplotlib.text import Text

from rebuilt_eeg import RATE, band_powers, waves
from reviewing import review_of, split
from support import (
    LONG,
    batch,
    cohort_of,
    expand,
    noise,
    reported,
    rows,
    shared,
    sine,
    write_edf,
    write_stages,
)
from ultradian import UltradianError, analyse
from ultradian.cohort.figures.spectra import draw_spectra
from ultradian.cohort.figures.summary import draw_summary
from ultradian.cohort.night_spectra import night_spectrum
from ultradian.cohort.nights import load_cohort
from ultradian.study.folder import OutputFolder
from ultradian.write.figures.night import draw_night
from ultradian_tui.review.marking import mark, toggle_channel, toggle_sound
from ultradian_tui.review.state import Refused

RUNS = "N2*20 N3*20 R*20 N2*40 R*16 N2*12"
STAGES = np.array(expand(RUNS))
AMPLITUDE = {"N2": 1, "N3": 2, "R": 0.5}
# As a share of N2's power, the first NREM period has 2.5, and N2 and N3 together have this.
NIGHT_MEAN = (72 + 20 * 4) / 92


def eeg(power=1.0, follows=True):
    """Its SWA in N2 is `power` times 200 µV². It also has 8 µV² at 35 Hz."""
    gain = np.repeat([AMPLITUDE[stage] if follows else 1 for stage in STAGES], 3000)
    return gain * sine(len(STAGES), 2, 20 * power**0.5) + sine(len(STAGES), 35, 4)


def study(tmp_path, nights, *options):
    """Each night is named PERSON_GROUP, and has its signals by their label."""
    for day, (name, signals) in enumerate(nights.items(), 1):
        write_edf(tmp_path / f"in/{name}.edf", signals, RUNS, day=day)
    lines = [",".join((name, *name.split("_")[:2])) for name in nights]
    (tmp_path / "t.csv").write_text("\n".join(["night,subject,arm", *lines]))
    table = ("--nights", tmp_path / "t.csv", "--group-by=arm")
    return batch(tmp_path / "in", "-o", tmp_path / "out", "--method=sleepcycles", *table, *options)


def summary_of(out, measure, *columns):
    own = (row for row in rows(out / "cohort_summary.tsv") if row["measure"] == measure)
    return {(row["group"], row["number"]): " ".join(map(row.get, columns)) for row in own}


def cohort_in(out):
    return load_cohort(OutputFolder(out), {})


def lines(axes, gid):
    return [line for line in axes.lines if line.get_gid() == gid]


def methods(out):
    return (out / "cohort_methods.md").read_text("utf-8")


@pytest.fixture(scope="module")
def crossover(tmp_path_factory):
    """Three people differ in SWA by a factor of 4. The drug halves it in each."""
    folder = tmp_path_factory.mktemp("crossover")
    nights = {
        f"{person}_{arm}": {"C3": eeg(level * effect)}
        for person, level in (("a", 1), ("b", 2.1), ("c", 4))
        for arm, effect in (("off", 1), ("on", 0.5))
    }
    assert study(folder, nights, "--baseline=OFF", "--band=gamma=30,45") == 0
    return folder / "out"


def test_swa_is_a_percentage_of_the_same_persons_baseline(crossover):
    first = 100 * 2.5 / NIGHT_MEAN
    for measure, expected in (
        ("swa_pct_night", [first, first]),
        ("swa_pct_baseline", [first, first / 2]),
        ("swa_uv2", [2.1 * 500, 2.1 * 250]),
    ):
        found = summary_of(crossover, measure, "median")
        assert [float(found[arm, "1"]) for arm in ("off", "on")] == pytest.approx(expected, 0.01)
    for table in ("periods", "swa_deciles"):
        for row in rows(crossover / f"cohort_{table}.tsv"):
            effect = 1 if row["arm"] == "off" else 0.5
            expected = effect * float(row["swa_pct_night"])
            assert float(row["swa_pct_baseline"]) == pytest.approx(expected, 0.01)
    assert 'over all N2 and N3 epochs in the group "off".' in methods(crossover)
    assert "--baseline" not in methods(crossover)


def test_both_figures_show_the_drug_on_a_scale_that_the_groups_share(crossover):
    course = draw_summary(cohort_in(crossover)).axes[1]
    off, on = (np.array(line.get_ydata()) for line in lines(course, "median"))
    assert (course.get_ylabel(), off[0]) == (
        "SWA (% of baseline night's mean)",
        pytest.approx(100 / NIGHT_MEAN, 0.01),
    )
    assert on[:40] == pytest.approx(off[:40] / 2, 0.01)
    for axes in draw_spectra(cohort_in(crossover)).axes:
        off, on = (dict(line.get_xydata()) for line in lines(axes, "median"))
        assert (off[2.25], on[2.25], on[35.25]) == pytest.approx((100, 50, 100), 0.02)


def test_without_a_baseline_the_run_names_it_and_the_figures_are_in_microvolts(tmp_path, capsys):
    assert study(tmp_path, {"a_off": {"C3": eeg()}, "a_on": {"C3": eeg(0.5)}}) == 0
    out = tmp_path / "out"
    assert "give --baseline GROUP" in capsys.readouterr().out
    assert "swa_pct_baseline" not in rows(out / "cohort_periods.tsv")[0]
    course = draw_summary(cohort_in(out)).axes[1]
    assert course.get_ylabel() == "SWA (µV²)"
    assert [line.get_ydata()[0] for line in lines(course, "night")] == pytest.approx(
        [200, 100], 0.01
    )
    nrem = lines(draw_spectra(cohort_in(out)).axes[0], "night")[0]
    assert 0.5 * sum(nrem.get_ydata()[:7]) == pytest.approx(200 * (2.5 + 1) / 2, 0.01)
    assert batch(out, "--set=figure=true", figure=True) == 0
    assert (out / "cohort_spectra.png").exists()
    assert batch(out, "--baseline=sham") == 2
    assert "no night is in the group 'sham'. Give one of: off, on." in capsys.readouterr().err
    assert batch(out, "--baseline=off") == batch(out, "--group-by=none", figure=True) == 0
    assert "baseline" not in (out / "ultradian.toml").read_text()
    assert not (out / "cohort_spectra.png").exists()
    assert batch(out, "--baseline=off") == 2


def test_a_night_without_a_fit_baseline_has_na_and_the_reason(tmp_path):
    nights = {
        "alone_on": {"C3": eeg(1)},
        "doubtful_off": {"C3": eeg(2, follows=False)},
        "doubtful_on": {"C3": eeg(3)},
        "excluded_off": {"C3": eeg(4)},
        "excluded_on": {"C3": eeg(5)},
        "other_off": {"C3": eeg(6)},
        "other_on": {"C4": eeg(7)},
        "two_off_x": {"C3-A2": eeg(1.5)},
        "two_off_y": {"C3-A2": eeg(4.5)},
        "two_on": {"EEG C3:M2": eeg(0.3)},
    }
    assert study(tmp_path, nights, "--baseline=off", "--exclude", "excluded_off", "why") == 0
    out = tmp_path / "out"
    first = {row["night"]: row for row in rows(out / "cohort_periods.tsv") if row["period"] == "1"}
    without = {night: row for night, row in first.items() if row["swa_pct_baseline"] == "NA"}
    assert {night: row["no_baseline_reason"] for night, row in without.items()} == {
        "alone_on": "baseline_missing",
        "doubtful_off": "baseline_doubtful",
        "doubtful_on": "baseline_doubtful",
        "excluded_on": "baseline_missing",
        "other_on": "other_channels",
    }
    assert float(first["two_on"]["swa_pct_baseline"]) == pytest.approx(25 / NIGHT_MEAN, 0.01)
    assert summary_of(out, "swa_pct_baseline", "nights")["on", "1"] == "1"
    for words in (
        "is NA for 2 nights, as the person had no baseline night: alone",
        "not possible in 1 night, as the baseline night had other channels.",
        "several such nights, their means were averaged.",
        "was called doubtful if",
        "By group, that is off: 1 of 4; on: 0 of 5.",
    ):
        assert words in methods(out)


def test_a_reviewer_says_that_a_doubtful_night_is_sound(tmp_path):
    leads = {"C3": eeg(follows=False), "C4": eeg(2, follows=False)}
    assert study(tmp_path, {"a_off": leads, "b_off": {"C3": eeg()}}) == 0
    out = tmp_path / "out"
    with pytest.raises(Refused, match="no doubtful signal"):
        toggle_sound(review_of(out, "b_off"))
    toggle_sound(review_of(out, "a_off"))
    assert batch(out) == 0
    assert summary_of(out, "swa_uv2", "nights")["off", "1"] == "2"
    assert "1 such night was kept, as a reviewer found the signal sound." in methods(out)
    assert "corrected the artefacts" not in methods(out)
    review = review_of(out, "a_off")
    for change, is_doubtful in (
        (lambda: toggle_channel(review, "C4"), True),
        (review.undo, False),
        (lambda: toggle_sound(review), True),
    ):
        change()
        assert review.analysis.signal_doubtful == is_doubtful


@pytest.mark.parametrize("options", [[], ["--set", "exclude_artefacts=no", "spectrum_bin_hz=.25"]])
def test_the_bins_of_a_band_add_up_to_its_power(tmp_path, out, options):
    first, second = eeg() + noise(len(STAGES), microvolts=5), 2 * eeg()
    first[3000 * 5 : 3000 * 6] *= 9
    second[3000 * 30 : 3000 * 32] = 0
    night = write_edf(tmp_path / "n.edf", {"C3": first, "C4": second, "M1": 2 * first}, RUNS)
    assert batch(night, "-o", out, "--band=slow=0.5,1", "--band", "gamma=30,45", *options) == 0
    review = review_of(out, "n")
    review.view.channel = 0
    review.view.move_to(25)
    mark(review, is_artefact=True)
    assert batch(out) == 0
    bands = {"swa": (0.5, 4), "beta": (16, 30), "slow": (0.5, 1), "gamma": (30, 45)}
    bins = rows(out / "cohort_spectra.tsv")
    sums = defaultdict(float)
    for row in bins:
        for band, (low, high) in bands.items():
            if low <= float(row["low_hz"]) and float(row["high_hz"]) <= high:
                sums[row["period"], band] += float(row["power_uv2"])
    periods = rows(out / "cohort_periods.tsv")
    power = {(row["period"], band): float(row[f"{band}_uv2"]) for row in periods for band in bands}
    assert sums == pytest.approx(power, rel=1e-4)
    assert len(bins) == len(periods) * (180 if options else 90)


def test_a_band_of_the_users_is_wherever_the_five_are(crossover):
    for table in ("a_on_periods", "cohort_periods"):
        row = rows(crossover / f"{table}.tsv")[0]
        assert float(row["gamma_uv2"]) == pytest.approx(8, 0.02)
        assert float(row["gamma_rel"]) == pytest.approx(8 / float(row["swa_uv2"]), 0.03)
    for table in ("a_on_band_power", "cohort_band_power"):
        row = rows(crossover / f"{table}.tsv")[5]
        assert (row["band"], float(row["power_uv2"])) == ("gamma", pytest.approx(8, 0.02))
    assert "and gamma (30 to 45 Hz)." in methods(crossover)
    night = crossover.parent / "in/a_on.edf"
    plain, with_band = (
        analyse(night, **own).period_table()[0] for own in ({}, {"bands": {"g": (30, 45)}})
    )
    assert with_band == plain | {"g_uv2": pytest.approx(8, 0.02), "g_rel": with_band["g_rel"]}


def test_a_band_is_added_to_the_studys_and_is_na_where_it_cannot_be_measured(tmp_path, out, capsys):
    night = write_edf(tmp_path / "n.edf", {"C3": eeg()}, RUNS)
    assert batch(night, "-o", out, "--band=gamma=30,45") == batch(out, "--band=high=45,60") == 0
    assert "dropped" not in capsys.readouterr().out
    row = rows(out / "cohort_periods.tsv")[0]
    assert (row["gamma_uv2"] != "NA", row["high_uv2"]) == (True, "NA")
    assert batch(out, "--filter") == 0
    assert rows(out / "cohort_periods.tsv")[0]["gamma_uv2"] == "NA"
    assert ("band_filtered_out", "n") in reported(out)
    assert batch(out, "--set=bands=none") == 0
    assert "gamma_uv2" not in rows(out / "cohort_periods.tsv")[0]


@pytest.mark.parametrize(
    "band", ["gamma", "gamma=45,30", "=1,2", "a b=1,2", "Sigma=11,15", "power=1,2"]
)
def test_a_wrong_band_is_refused(band):
    with pytest.raises(UltradianError, match="bands cannot be"):
        analyse(["N2"] * 40, bands=band)


@pytest.mark.parametrize(("whole", "is_marked"), [(9, True), (10, False)])
def test_numbers_of_which_a_quarter_were_cut_short_are_marked(tmp_path, out, whole, is_marked):
    for n in range(whole + 3):
        write_stages(
            tmp_path / f"in/n{n}.txt", f"N2*{40 + n} R*20 N2*60 R*20 W*1 N2*{12 * (n < whole) + 1}"
        )
    assert batch(tmp_path / "in", "-o", out, "--method=sleepcycles") == 0
    found = summary_of(out, "cycle_min", "values", "cut_short")
    assert (found["all", "1"], found["all", "2"]) == (f"{whole + 3} 0", f"{whole} 3")
    axes = draw_summary(cohort_in(out)).axes[0]
    assert axes.texts[2].get_text() == f"{whole}{'*' * is_marked}"
    assert (lines(axes, "median")[1].get_markerfacecolor() == "white") == is_marked
    for options in (["--set=drop_incomplete=true"], ["--method=luna"]):
        assert batch(out, *options) == 0
        assert set(summary_of(out, "nremp_min", "cut_short").values()) == {"NA"}
        found = summary_of(out, "nremp_min", "without_rem")["all", "1"]
        assert found == ("0" if "luna" in options[0] else "NA")


def test_the_figures_n_is_a_range_where_some_deciles_have_fewer_nights(tmp_path, out):
    for day, runs in enumerate(
        (RUNS, RUNS, RUNS.replace("N2*20 N3*20", "N2*8 N1*8 N2*4 N3*20")), 1
    ):
        write_edf(tmp_path / f"in/n{day}.edf", {"C3": eeg(day)}, runs)
    assert batch(tmp_path / "in", "-o", out, "--method=sleepcycles") == 0
    course = draw_summary(cohort_in(out)).axes[1]
    assert [text.get_text() for text in course.texts if "NREMP" not in text.get_text()][:3] == [
        "n",
        "2–3",
        "3",
    ]
    (median,) = lines(course, "median")
    assert np.isnan(median.get_ydata()[:5]).tolist() == [False, False, True, True, False]


@pytest.mark.parametrize("method", ["sleepcycles", "luna", "aeschbach"])
def test_a_night_without_rem_adds_no_cycles_unless_a_reviewer_split_it(tmp_path, out, method):
    write_stages(tmp_path / "in/n.txt", "N2*840")
    write_stages(tmp_path / "in/other.txt", "N2*80 R*20 N2*40")
    assert batch(tmp_path / "in", "-o", out, f"--method={method}", "--split=estimated") == 0
    assert summary_of(out, "cycle_min", "nights")["all", "all"] == "1"
    assert cohort_of(out, "complete_cycle_mean_min")["n"] == "NA"
    assert "TRUE" not in {
        row["complete"] for row in rows(out / "cohort_cycles.tsv") if row["night"] == "n"
    }
    if method != "aeschbach":
        assert "1 night without a REM period added no cycles." in methods(out)
        split(review_of(out, "n"), 100)
        assert batch(out) == 0
        assert summary_of(out, "cycle_min", "nights")["all", "all"] == "2"


@pytest.mark.parametrize("method", ["ssave", "sleepcycles"])
def test_the_summary_counts_what_no_rem_period_ends(tmp_path, out, method):
    night = write_stages(tmp_path / "n.txt", LONG)
    assert batch(night, "-o", out, f"--method={method}", "--split=195") == 0
    assert list(summary_of(out, "nremp_min", "without_rem").values()) == ["1", "0", "0", "1"]
    assert set(summary_of(out, "remp_min", "without_rem").values()) == {"NA"}
    total = "2 cycles" if method == "sleepcycles" else "3 NREM periods"
    assert f"Of the {total} in the summary, 1 did not end with a REM period." in methods(out)


def test_a_nights_figure_labels_its_cycles_and_an_over_long_period():
    def labels(**options):
        shapes = draw_night(analyse(expand(LONG), **options)._analysis).shapes
        return {getattr(shape, "text", "") for shape in shapes}

    assert {"C1", "C2", "NREMP 1 (over-long)"} <= labels(method="sleepcycles")
    assert {"C3", "NREMP 1"} <= labels(method="sleepcycles", split=[195])
    assert "C1" not in labels(method="ssave")


def test_temazepam_lowers_swa_in_the_real_crossover(tmp_path, out):
    folder = shared("samples/crossover")
    for path in folder.glob("*.npz"):
        power, edges, (label,), stages = band_powers(f"../crossover/{path.stem}")
        signal = waves(power[:, :, 0], edges).clip(-999, 999)
        write_edf(tmp_path / f"in/{path.stem}.edf", {label: signal}, rate=RATE)
        (tmp_path / f"in/{path.stem}.txt").write_text("\n".join(stages))
    table = ("--nights", folder / "nights.csv", "--group-by=condition", "--baseline=placebo")
    assert (
        batch(tmp_path / "in", "-o", out, "--method=sleepcycles", "--split=estimated", *table) == 0
    )
    assert set(cohort_of(out, "signal_doubtful").values()) == {"FALSE"}
    found = summary_of(out, "swa_pct_baseline", "median")
    medians = [float(found[group, n]) for n in "13" for group in ("temazepam", "placebo")]
    assert medians == pytest.approx([127, 143, 44, 80], abs=1)
    assert "Baseline: placebo." in " ".join(
        t.get_text() for t in draw_summary(cohort_in(out)).findobj(Text)
    )


@pytest.mark.parametrize(("epochs", "reason"), [(84, "NA"), (83, "baseline_partial")])
def test_a_baseline_whose_signal_stops_early_is_none(tmp_path, epochs, reason):
    # Four fifths of the 80 epochs of N2 and N3 in its NREM periods are over by epoch 84.
    assert study(tmp_path, {"a_off": {"C3": eeg()}, "a_on": {"C3": eeg(2)}}) == 0
    write_edf(tmp_path / "in/a_off.edf", {"C3": eeg()[: epochs * 3000]})
    write_stages(tmp_path / "in/a_off.txt", RUNS)
    assert batch(tmp_path / "out", "--baseline=off") == 0
    assert rows(tmp_path / "out/cohort_periods.tsv")[-1]["no_baseline_reason"] == reason


def test_a_baseline_of_another_band_is_none_and_a_group_may_be_called_none(tmp_path):
    out = tmp_path / "out"
    assert study(tmp_path, {"a_none": {"C3": eeg()}, "a_on": {"C3": eeg(2)}}) == 0
    assert batch(out, "--baseline=none") == batch(out) == 0
    assert rows(out / "cohort_periods.tsv")[-1]["no_baseline_reason"] == "NA"
    (tmp_path / "in/a_none.edf").unlink()
    assert batch(out, "--set=swa_hz=1,4") == 0
    assert rows(out / "cohort_periods.tsv")[-1]["no_baseline_reason"] == "other_band"
    assert batch(out, "--group-by=subject", "--baseline=none") == 0
    assert "baseline" not in (out / "ultradian.toml").read_text()


def test_bins_of_a_quarter_hertz_are_equally_wide_and_still_add_up(tmp_path, out):
    night = write_edf(tmp_path / "n.edf", {"C3": noise(300)}, "N2*300")
    assert batch(night, "-o", out, "--set", "spectrum_bin_hz=0.25", "swa_hz=0.75,4.5") == 0
    power = np.array([float(row["power_uv2"]) for row in rows(out / "cohort_spectra.tsv")])
    assert power[20::2].mean() == pytest.approx(power[21::2].mean(), 0.01)
    swa = float(rows(out / "cohort_periods.tsv")[0]["swa_uv2"])
    assert power[3:18].sum() == pytest.approx(swa, 1e-4)


def test_what_one_channel_is_too_slow_for_has_no_mean(tmp_path, out):
    leads = {"C3": (noise(40, 128), 128), "C4": (noise(40, 64), 64)}
    night = write_edf(tmp_path / "n.edf", leads, "N2*40")
    assert batch(night, "-o", out, "--band=gamma=30,45", "--band=low=30,31") == 0
    (period,) = rows(out / "cohort_periods.tsv")
    assert [period[f"{band}_uv2"] == "NA" for band in ("gamma", "low")] == [True, False]
    unknown = [
        row["low_hz"] for row in rows(out / "cohort_spectra.tsv") if row["power_uv2"] == "NA"
    ]
    assert (unknown[0], len(unknown)) == ("32", 26)


@pytest.mark.parametrize(("passed", "is_warned"), [("0.5,30", False), ("1,30", True)])
def test_one_of_the_five_bands_outside_the_pass_band_is_warned_of(tmp_path, passed, is_warned):
    night = write_edf(tmp_path / "n.edf", {"C3": noise(40)}, "N2*40")
    warnings = " ".join(analyse(night, filter=True, bandpass_hz=passed).warnings)
    assert ("--filter removes part of swa_hz" in warnings) == is_warned


def test_a_night_without_swa_cannot_be_called_sound(tmp_path):
    signal = eeg()
    signal[3000 * 30 : 3000 * 90] = 0
    assert study(tmp_path, {"a_off": {"C3": signal}}) == 0
    with pytest.raises(Refused, match="Too few epochs"):
        toggle_sound(review_of(tmp_path / "out", "a_off"))


def test_a_nights_spectrum_weighs_its_periods_by_their_epochs_unless_it_is_doubtful(tmp_path, out):
    write_edf(tmp_path / "in/a.edf", {"C3": eeg()}, RUNS.replace("N2*40 R*16", "N2*30 N1*10 R*16"))
    write_edf(tmp_path / "in/b.edf", {"C3": eeg(follows=False)}, RUNS)
    assert batch(tmp_path / "in", "-o", out, "--method=sleepcycles") == 0
    sound, doubtful = (night_spectrum(night, "NREMP", False) for night in cohort_in(out).scored)
    assert (sound[1.5, 2] + sound[2, 2.5]) / 2 == pytest.approx(200 * (100 + 30) / 70, 0.01)
    assert doubtful == {}
