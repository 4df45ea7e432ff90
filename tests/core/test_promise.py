"""What programs may rely on: each released name, field, flag and column, used as a script would.

The lists here are written out on purpose. A release only ever adds to them.
"""

import copy
import dataclasses
import multiprocessing
import pickle
import tomllib

import mne
import numpy as np
import pytest

import ultradian
from reviewing import review_of, split
from support import (
    LONG,
    OTHER,
    PLAIN,
    batch,
    cohort_of,
    expand,
    noise,
    outputs,
    rows,
    sine,
    summary,
    write_edf,
    write_long_table,
    write_stages,
)
from ultradian_tui.cli import main
from ultradian_tui.review.marking import mark

FIELDS = {
    "Result": """name stages epoch_seconds periods candidates splits spectrogram statistics
        assumptions warnings""",
    "Period": """number kind cycle first_epoch last_epoch duration_min complete from_split
        number_in_kind""",
    "Candidate": "epoch reason minutes_before minutes_after suggested",
    "Estimate": "epoch confidence reason",
    "Spectrogram": "power frequencies channels",
}
STATISTICS = """time_in_bed_min sleep_period_time_min total_sleep_time_min sleep_efficiency_pct
    sleep_latency_min rem_latency_min waso_min sleep_onset_rem w_min n1_min n2_min n3_min r_min
    unscored_min w_pct_tib n1_pct_tst n2_pct_tst n3_pct_tst r_pct_tst unscored_pct_tib nremp_count
    nremp_mean_min remp_count remp_mean_min cycle_count cycle_mean_min"""
LIGHTS = "lights_off lights_on lights_off_sec lights_on_sec lights_off_source lights_on_source"
PERIOD = """period kind cycle first_epoch last_epoch onset_sec duration_min complete w_min n1_min
    n2_min n3_min r_min unscored_min from_split swa_uv2 theta_uv2 alpha_uv2 sigma_uv2 beta_uv2
    swa_rel theta_rel alpha_rel sigma_rel beta_rel power_epochs number_in_kind split_by left_out_pct
    swa_pct_night swe_uv2_min midpoint_min over_long"""
PLACE = "night period kind cycle number_in_kind complete over_long"
COLUMNS = {
    "n_periods": PERIOD,
    "n_listing": """epoch onset_sec clock stage period kind cycle decile rejected artefact
        artefact_channels number_in_kind swa_uv2""",
    "n_band_power": """period kind cycle decile channel band epochs power_uv2 power_rel
        number_in_kind""",
    "n_comparison": """epoch onset_sec clock stage ssave_period ssave_kind sleepcycles_period
        sleepcycles_kind snooz_period snooz_kind aeschbach_period aeschbach_kind feinberg_period
        feinberg_kind agree""",
    "cohort_nights": f"""night state method candidates splits epochs rejected_epochs {STATISTICS}
        warnings note error channels_averaged artefact_pct signal_doubtful estimates
        estimate_confidence split_by excluded_reason file resembles {LIGHTS}
        complete_cycle_mean_min own_least_rem_min""",
    "cohort_periods": f"night {PERIOD} state signal_doubtful",
    "cohort_cycles": """night cycle onset_min duration_min without_wake_min nremp_min remp_min
        unscored_min complete has_rem split_by over_long w_min n1_min n2_min n3_min r_min state
        signal_doubtful""",
    "cohort_spectra": f"{PLACE} epochs low_hz high_hz power_uv2 state signal_doubtful",
    "cohort_band_power": f"""{PLACE} channel averaged epochs band power_uv2 power_rel state
        signal_doubtful""",
    "cohort_swa_deciles": f"""{PLACE} decile midpoint_min epochs swa_uv2 swa_pct_night state
        signal_doubtful""",
    "cohort_summary": """measure group_by group number median q1 q3 nights people values over_long
        awaiting_review cut_short without_rem""",
    "run_report": "category kind subject message",
}
SUMMARY = """format_version program_version night inputs read_as epochs epoch_seconds channels
    settings assumptions warnings review lights statistics rejected_epochs channels_averaged
    artefact_pct signal_doubtful artefact_epochs channels_left_out splits split_by split_estimates
    split_candidates"""
ARRAYS = "spec spec_freq channels epoch stage artefact artefact_cause averaged"
OTHER_FILES = """cohort_methods.md cohort_figure.png cohort_summary.png n_figure.png n_st.txt
    n_sc.txt n_spec_2.npz n.jpg n_SCycles.txt n_plot.png n_stage_cycle.tsv snooz_cohort.tsv
    snooz_cohort_n.pdf"""
SETTINGS = """method split channels reference average coding map stage_column pick_night
    epoch_seconds row_seconds times_mark offset lights_off lights_on lights_markers main_sleep
    filter notch_hz bandpass_hz max_amplitude_uv flat_seconds flat_uv reject_annotations
    count_rejected_stages exclude_artefacts artefact_annotations artefact_slow_hz artefact_fast_hz
    artefact_epochs artefact_slow_factor artefact_fast_factor k_complex_uv2 clipped_pct dead_uv
    lead_epochs loose_fast_pct lead_change_factor lead_out_minutes doubtful_pct frequency_range_hz
    time_half_bandwidth db_limits swa_hz theta_hz alpha_hz sigma_hz beta_hz total_hz spectrogram
    bands spectrum_bin_hz figure figure_format export compare compare_methods"""
RETIRED_SETTINGS = {"loose_uv": 250, "lead_drift_factor": 4, "lead_mismatch_factor": 25}
SPLIT_RULES = """split_rule max_nrem_minutes arousal_wake_minutes arousal_n1_minutes
    arousal_margin_minutes lightening_minutes short_part_minutes"""
SNOOZ_RULES = """nrem_stages rem_end_minutes min_first_nrem_minutes min_middle_nrem_minutes
    min_final_nrem_minutes min_first_rem_minutes min_middle_rem_minutes min_last_rem_minutes
    extend_rem keep_incomplete_first keep_incomplete_middle keep_incomplete_last"""
RULES = {
    "ssave": """min_nrem_minutes min_rem_minutes wake_break_minutes unscored_break_minutes
        wake_counts_toward_minimum""",
    "sleepcycles": """min_nrem_minutes min_rem_minutes sleep_onset complete_after_minutes
        drop_incomplete""",
    **dict.fromkeys(["snooz", "aeschbach", "feinberg"], SNOOZ_RULES),
    "luna": "rem_end_minutes break_minutes min_nrem_minutes min_rem_minutes",
}
# Each flag has the setting that it gives, and the value that a night's summary then has.
SETTING_FLAGS = {
    "--method=luna": ("method", "luna"),
    "--split=135": ("split", [135]),
    "--set=min_rem_minutes=4": ("min_rem_minutes", 4),
    "--offset=0": ("offset", 0),
    "--epoch-seconds=30": ("epoch_seconds", 30),
    "--coding=rk": ("coding", "rk"),
    "--map=Tief=N3": ("map", ["Tief=N3"]),
    "--stage-column=2": ("stage_column", "2"),
    "--lights-off=3": ("lights_off", 3),
    "--lights-on=470": ("lights_on", 470),
    "--main-sleep": ("main_sleep", True),
    "--channels=C3": ("channels", ["C3"]),
    "--reference=C4": ("reference", "C4"),
    "--filter": ("filter", True),
    "--export=snooz": ("export", ["snooz"]),
    "--compare": ("compare", True),
    "--no-figure": ("figure", False),
    "--no-spectrogram": ("spectrogram", False),
}


def in_order(released, present):
    """Say whether all released names are there, in their order. Others may lie among them."""
    return [name for name in present if name in released.split()] == released.split()


def write_recording(path):
    return write_edf(path, {"C3": noise(480) + sine(480, 2, 30), "C4": -noise(480)}, LONG)


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    return write_recording(tmp_path_factory.mktemp("in") / "n.edf")


@pytest.fixture(scope="module", params=["stages", "edf", "raw", "fif", "reviewed"])
def night(request, recording, tmp_path_factory):
    """A result from each kind of source."""
    folder = tmp_path_factory.mktemp("night")
    settings = {"method": "sleepcycles", "figure": False}
    if request.param == "reviewed":
        review = review_of(folder, "n", [recording], **settings)
        split(review, 135)
        mark(review, is_artefact=True)
        return next(ultradian.open_study(folder))
    source = expand(LONG) if request.param == "stages" else recording
    if request.param in ("raw", "fif"):
        source = mne.io.read_raw_edf(recording, verbose="error")
    if request.param == "fif":
        source.save(folder / "n_raw.fif", verbose="error")
        source = folder / "n_raw.fif"
    return ultradian.analyse(source, **settings)


def all_that_it_gives(night, folder):
    night.save(folder)
    return (
        (night.name, night.stages, night.epoch_seconds, night.periods, night.candidates),
        (night.splits, night.statistics, night.assumptions, night.warnings, night.estimates),
        (night.state, night.note, night.signal_doubtful, night.table_columns),
        (night.period_table(), night.cycle_table(), night.epoch_table()),
        list(night.annotations()),
        night.spectrogram and (night.spectrogram.power.tobytes(), night.artefacts.tobytes()),
        {name: content for name, content in outputs(folder).items() if name.endswith(".tsv")},
    )


COPIERS = {
    "pickle": lambda night: pickle.loads(pickle.dumps(night)),
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "replace": dataclasses.replace,
}


def test_a_copy_of_a_result_is_whole(night, tmp_path):
    copies = {how: copier(night) for how, copier in COPIERS.items()}
    expected = all_that_it_gives(night, tmp_path / "original")
    for how, twin in copies.items():
        assert all_that_it_gives(twin, tmp_path / how) == expected, how


def test_a_copy_with_another_name_is_saved_under_that_name(out):
    night = ultradian.analyse(expand(LONG), method="sleepcycles", figure=False)
    renamed = dataclasses.replace(night, name="s01")
    assert {row["night"] for row in renamed.cycle_table()} == {"s01"}
    assert out / "s01_periods.tsv" in renamed.save(out)
    with pytest.raises(ultradian.UltradianError, match="cannot name"):
        dataclasses.replace(night, name="../s01").save(out)


def test_a_pool_of_processes_analyses_nights(recording, tmp_path):
    files = [recording, write_stages(tmp_path / "s.txt", LONG)]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        nights = pool.map(ultradian.analyse, files)
    here = ultradian.analyse(recording)
    assert nights[0].period_table() == here.period_table()
    assert np.array_equal(nights[0].spectrogram.power, here.spectrogram.power)
    assert nights[1].periods == here.periods


def test_an_error_can_come_back_from_another_process():
    with pytest.raises(ultradian.UltradianError) as raised:
        ultradian.analyse(["N2"] * 120, epoch_seconds="long")
    again = pickle.loads(pickle.dumps(raised.value))
    assert (type(again), str(again), again.hint) == (raised.type, str(raised.value), "")


def test_each_released_type_has_its_fields(recording):
    night = ultradian.analyse(recording, hypnogram=None, name="n", config=None)
    members = {
        "Result": night,
        "Period": night.periods[0],
        "Candidate": night.candidates[0],
        "Estimate": night.estimates[0],
        "Spectrogram": night.spectrogram,
    }
    for name, member in members.items():
        assert name in ultradian.__all__
        assert isinstance(member, getattr(ultradian, name))
        assert list(dataclasses.asdict(member))[: len(FIELDS[name].split())] == FIELDS[name].split()
    assert dataclasses.astuple(night.periods[0]) == (1, "NREMP", None, 11, 330, 160, None, False, 1)
    assert len({*night.periods, *copy.deepcopy(night.periods)}) == 4
    assert (night.candidates[0].epoch, night.spectrogram.channels) == (135, ("C3", "C4"))
    assert in_order(STATISTICS, night.statistics)
    assert ultradian.__version__.count(".") == 2


def test_the_tables_of_a_result_have_their_columns(night):
    assert in_order(PERIOD, night.period_table()[0])
    assert in_order(COLUMNS["n_listing"], night.epoch_table()[0])
    assert in_order(COLUMNS["cohort_cycles"], night.cycle_table()[0])


def test_a_run_writes_each_released_file_and_column(recording, tmp_path, out):
    other = write_stages(tmp_path / "s.txt", PLAIN)
    options = ("--method=sleepcycles", "--compare", "--export=ssave,sleepcycles,snooz")
    assert batch(recording, other, "--output", out, *options, figure=True) == 0
    tables = {name: rows(out / f"{name}.tsv")[0] for name in COLUMNS}
    assert [name for name in COLUMNS if not in_order(COLUMNS[name], tables[name])] == []
    assert [name for name in OTHER_FILES.split() if not (out / name).is_file()] == []
    of_night = summary(out, "n")
    assert set(SUMMARY.split()) <= set(of_night)
    assert in_order(STATISTICS, of_night["statistics"])
    assert in_order(LIGHTS, of_night["lights"])
    assert in_order("state note excluded_reason", of_night["review"])
    assert in_order("total amplitude flat annotation", of_night["rejected_epochs"])
    with np.load(out / "n_spectrogram.npz") as arrays:
        assert set(ARRAYS.split()) <= set(arrays)
    assert [night.name for night in ultradian.open_study(out, spectrogram=False)] == ["n", "s"]


@pytest.mark.parametrize("method", RULES)
def test_each_released_setting_is_printed_and_taken_back(tmp_path, capsys, method):
    assert main(["--print-settings"]) == 0
    config = tmp_path / "study.toml"
    config.write_text(capsys.readouterr().out, "utf-8")
    printed = tomllib.loads(config.read_text("utf-8"))
    settings = {name: printed[name] for name in SETTINGS.split()} | {"method": method}
    settings |= {name: printed[method][name] for name in f"{SPLIT_RULES} {RULES[method]}".split()}
    by_default = ultradian.analyse(expand(LONG), method=method).periods
    assert ultradian.analyse(expand(LONG), **settings, **RETIRED_SETTINGS).periods == by_default
    assert ultradian.analyse(expand(LONG), config=config, method=method).periods == by_default


def test_each_flag_of_a_setting_gives_it(recording, tmp_path, out):
    stages = write_stages(tmp_path / "stages.txt", LONG)
    (tmp_path / "my.toml").write_text("format_version = 1\nnotch_hz = 50\n")
    files = ("--hypnogram", stages, "--config", tmp_path / "my.toml")
    assert batch(recording, "-o", out, *files, *SETTING_FLAGS) == 0
    used = summary(out, "n")
    expected = dict(SETTING_FLAGS.values(), notch_hz=50)
    assert {name: used["settings"][name] for name in expected} == expected
    assert used["inputs"]["hypnogram"] == str(stages)


def test_each_flag_of_a_study_has_its_effect(tmp_path, out, capsys):
    nights = tmp_path / "in"
    for name, runs in {"a": LONG, "b": LONG + " W*2", "c": PLAIN, "x": OTHER}.items():
        write_stages(nights / f"{name}.txt", runs)
    write_long_table(nights / "table.csv", {"p": "N2*90 R*30", "q": "W*50 N3*70 R*9"})
    (tmp_path / "groups.csv").write_text("night,group\na,old\nb,young\nc,old\n")
    assert batch(nights, "-o", out, "--only=*.txt", "--skip=x*", "--ascii") == 0
    assert cohort_of(out, "resembles") == {"a": "NA", "b": "a", "c": "NA"}
    assert batch(out, "--different-nights", "a", "b", "--exclude", "c", "ill") == 0
    assert cohort_of(out, "resembles", "excluded_reason")["b"] == "NA NA"
    assert cohort_of(out, "excluded_reason")["c"] == "ill"
    table = ("--nights", tmp_path / "groups.csv", "--match={night}", "--group-by=group")
    assert batch(out, "--include", "c", *table) == 0
    assert cohort_of(out, "state", "group")["c"] == "clear old"
    assert {row["group"] for row in rows(out / "cohort_summary.tsv")} == {"all", "old", "young"}
    (nights / "c.txt").unlink()
    write_stages(nights / "d.txt", PLAIN + " W*2")
    assert (
        batch(out, "--same-night", "d", "c", "--nights=none", "--group-by=none", "--person=none")
        == 0
    )
    assert cohort_of(out, "epochs") == {"a": "480", "b": "482", "c": "282"}
    assert batch(nights / "table.csv", "-o", out, "--pick-night=each") == 0
    capsys.readouterr()
    assert batch(out, "--force") == 0
    assert "5 done" in capsys.readouterr().out


def test_the_other_flags_and_the_exit_statuses(tmp_path, out, capsys):
    for flag, said in (("--version", ultradian.__version__), ("--help", "usage"), ("-h", "usage")):
        with pytest.raises(SystemExit, match="0"):
            main([flag])
        assert said in capsys.readouterr().out
    assert main(["--demo", "--scheduler=tcp://127.0.0.1:8786", "--print-settings"]) == 0
    assert tomllib.loads(capsys.readouterr().out)["method"] == "sleepcycles"
    (tmp_path / "damaged.edf").write_bytes(b"0       " + b"x" * 900)
    assert batch(tmp_path / "damaged.edf", "-o", out) == 1
    assert batch(out, "--no-such-flag") == 2
