"""cohort_methods.md says what was done, and nothing else."""

import re

import pytest

from reviewing import review_of, split
from support import LONG, OTHER, PLAIN, batch, noise, sine, write_edf, write_stages
from ultradian import __version__
from ultradian.cohort.methods.references import REFERENCES
from ultradian.cohort.methods.settings import FILTER_PHRASES, PHRASES, SIGNAL_PHRASES
from ultradian.rules.methods import METHODS
from ultradian.settings.model import default_values, names_in


def text_in(out):
    return (out / "cohort_methods.md").read_text(encoding="utf-8")


def missing_from(out, *phrases):
    return [phrase for phrase in phrases if phrase not in text_in(out)]


@pytest.mark.parametrize("method", METHODS)
def test_the_references_are_those_that_the_paragraph_cites(tmp_path, out, method):
    night = write_edf(tmp_path / "n.edf", {"C3": noise(280)}, PLAIN)
    assert batch(night, "-o", out, f"--method={method}") == 0
    paragraph, _, references = text_in(out).partition("## References")
    cited = [work for work in REFERENCES if re.search(f"[(; ]{work}[;)]", paragraph)]
    assert len(cited) >= 3
    assert references.strip().splitlines() == [f"- {REFERENCES[work]}" for work in cited]
    assert ("sleep cycles" in paragraph) == METHODS[method].has_cycles


def test_a_plain_study_claims_nothing_that_was_not_done(tmp_path, out):
    assert batch(write_stages(tmp_path / "n.txt", PLAIN), "-o", out) == 0
    assert not missing_from(
        out,
        f"ultradian (version {__version__}), following the rules of SSAVE",
        "All settings had their default values. No night was excluded.",
        "No lights-off or lights-on times were used",
        "No period was split.",
    )
    assert not re.search("Before you publish|SWA|[Aa]rtefact|review|unsplit|filter", text_in(out))


def test_it_accounts_for_every_night_split_and_setting(tmp_path, out):
    nights = {"a": LONG, "b": OTHER, "c": "N2*700 R*20 N2*40", "d": PLAIN, "e": "N2*90 R*20"}
    for name, runs in nights.items():
        write_stages(tmp_path / f"in/{name}.txt", runs)
    (tmp_path / "in/broken.edf").write_bytes(b"0       broken")
    write_edf(tmp_path / "in/unscored.edf", {"C3": noise(4)})
    (tmp_path / "t.csv").write_text("night,lights_off\nb,5\n")
    settings = {"method": "sleepcycles", "split": "estimated", "min_rem_minutes": 4}
    split(review_of(out, "a", [tmp_path / "in"], **settings), 135)
    excluded = ("--exclude", "d", "*apnoea*", "--exclude", "e", "*apnoea*")
    assert batch(out, "--nights", tmp_path / "t.csv", *excluded) == 1
    assert not missing_from(
        out,
        "from the defaults, the least length of a REM period after the first was 4 min.",
        r"Of 7 nights, 2 were excluded (\*apnoea\*: 2), 1 could not be analysed and 1 had no sleep",
        "The results rest on 3 nights.",
        "Lights-off was unknown in 2 nights and taken from a table of nights in 1 night.",
        "3 periods were split: 2 automatically at ultradian's own estimate",
        "and 1 by a reviewer.",
        "3 nights were still awaiting review.",
        "- 3 nights still await review: a, b, c.",
        "- 1 night was not analysed because of an error: broken.",
    )


def test_it_gives_the_channels_the_thresholds_and_the_share_left_out(tmp_path, out):
    signal = noise(280) + sine(280, 1, 900, during=(3000, 3010))
    night = write_edf(tmp_path / "n.edf", {"EEG C3-A2": signal, "C4:M1": signal}, PLAIN)
    assert batch(night, "-o", out, "--set", "swa_hz=0.75,4.5", "artefact_slow_factor=5") == 0
    assert not missing_from(
        out,
        "(SWA) was the power from 0.75 to 4.5 Hz.",
        "taken from the mean of EEG C3-A2 and C4:M1.",
        "at 0.5 to 4 Hz was over 5 times, or at 20 to 30 Hz over 4 times",
        f"the loss of {100 / 259:.1f}% of the sleep epochs",
        "1 night was left out of the summary of SWA for doubtful signal.",
    )
    assert batch(out, "--filter", "--set", "exclude_artefacts=false", "notch_hz=none") == 0
    assert not missing_from(
        out,
        "filtered from 0.05 to 30 Hz. An epoch was rejected if a channel went beyond ±500 µV",
        "That rejected 0.4% of the analysed epochs of the nights with signal.",
        "No test for artefacts was applied",
    )
    assert "Buckelmüller" not in text_in(out)


def test_nights_analysed_in_different_ways_are_not_passed_off_as_alike(tmp_path, out):
    assert batch(write_stages(tmp_path / "a.txt", PLAIN), "-o", out, "--method=luna") == 0
    options = ("--method=snooz", "--set=rem_end_minutes=10")
    assert batch(write_stages(tmp_path / "b.txt", LONG), "-o", out, *options) == 0
    assert not missing_from(
        out,
        "HYPNO command (Luna 1.7.0) in 1 night and the Minimum Criteria preset",
        "a REM period ended after 10 min without REM sleep in 1 night.",
        "- The cohort tables mix nights analysed with different settings or versions",
        "- The summary counts 1 unsplit over-long NREM period (b).",
    )


@pytest.mark.parametrize(
    ("count", "words"),
    [(3, "epoch 2 in 1 night; lights-off was set to epoch 3"), (4, "one of 4 values in 4 nights")],
)
def test_a_setting_that_each_night_has_for_itself_is_summed_up(tmp_path, out, count, words):
    for number in range(count):
        night = write_stages(tmp_path / f"n{number}.txt", f"W*9 N2*{60 + number} R*20")
        assert batch(night, "-o", out, f"--lights-off={number + 2}") == 0
    assert f"lights-off was set to {words}" in text_in(out)


def test_a_study_that_is_only_partly_written_says_so(tmp_path, out, capsys):
    for name, runs in (("x/a", LONG), ("b", PLAIN), ("c", OTHER)):
        write_stages(tmp_path / f"in/{name}.txt", runs)
    (tmp_path / "in/x/remarks.txt").write_text("This file holds no night.")
    review_of(out, "b", [tmp_path / "in"])
    assert batch(tmp_path / "in/x", "-o", out) == 0
    assert "tables still lack 2 nights: b, c." in capsys.readouterr().out
    assert not missing_from(out, "Of 3 nights, 2 had not been analysed yet.", "still lack 2 nights")
    assert batch(out) == 0
    assert not re.search("lack|yet", text_in(out))


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (["EEG central"], "EEG central"),
        (["EEG Fpz-Cz"], "EEG Fpz-Cz"),
        (["EEG 1", "EEG 2"], "the mean of EEG 1 and EEG 2"),
        (["EEG left,front"], "EEG left,front"),
    ],
)
def test_channels_are_named_as_the_recording_labels_them(tmp_path, out, labels, words):
    night = write_edf(tmp_path / "n.edf", dict.fromkeys(labels, noise(280)), PLAIN)
    assert batch(night, "-o", out) == 0
    assert f"taken from {words}. " in text_in(out)


def test_the_rejected_share_is_of_the_epochs_that_were_filtered_and_analysed(tmp_path, out):
    bursts = sine(280, 1, 700, during=(3010, 3020)) + sine(280, 1, 700, during=(7510, 7520))
    write_edf(tmp_path / "in/a.edf", {"C3": noise(280) + bursts}, PLAIN)
    write_stages(tmp_path / "in/b.txt", OTHER)
    assert batch(tmp_path / "in", "-o", out, "--filter", "--lights-on=200") == 0
    assert "That rejected 0.5% of" in text_in(out)
    assert batch(tmp_path / "in/b.txt", "-o", tmp_path / "stages", "--filter") == 0
    assert "filtered" not in text_in(tmp_path / "stages")


def test_nights_that_a_pattern_takes_out_do_not_vanish_unmentioned(tmp_path, out):
    for name, runs in (("a", LONG), ("b", PLAIN), ("c", OTHER)):
        write_stages(tmp_path / f"in/{name}.txt", runs)
    assert batch(tmp_path / "in", "-o", out, "--exclude", "b", "apnoea") == 0
    assert batch(out, "--skip", "b*") == 0
    assert "- --only or --skip leaves 1 file out of the study: b.txt." in text_in(out)
    assert r'read only if their path did not match "b\*". That left out 1 file.' in text_in(out)
    assert "No night was excluded" not in text_in(out)


def test_every_setting_is_worded_or_has_a_sentence_of_its_own():
    in_other_sentences = """method split channels reference average epoch_seconds main_sleep filter
    notch_hz bandpass_hz max_amplitude_uv flat_seconds reject_annotations count_rejected_stages
    exclude_artefacts artefact_annotations artefact_slow_hz artefact_fast_hz artefact_epochs
    artefact_slow_factor artefact_fast_factor k_complex_uv2 dead_uv loose_fast_pct
    lead_change_factor lead_out_minutes doubtful_pct time_half_bandwidth swa_hz theta_hz alpha_hz
    sigma_hz beta_hz total_hz bands spectrum_bin_hz max_nrem_minutes"""
    without_bearing = {"db_limits", *names_in("Outputs")}
    names = {name for method in METHODS for name in default_values(method)}
    assert names - without_bearing == {
        *in_other_sentences.split(),
        *PHRASES,
        *SIGNAL_PHRASES,
        *FILTER_PHRASES,
    }


def test_the_paragraph_has_no_code_names(tmp_path, out):
    night = write_edf(tmp_path / "n.edf", {"C3": noise(280)}, PLAIN)
    changes = ("sleep_onset=N2", "drop_incomplete=true", "frequency_range_hz=0,40", "flat_uv=2")
    options = ("--method=sleepcycles", "--filter", "--coding=ucddb", "--lights-on=23:59")
    assert batch(night, "-o", out, *options, "--set", *changes) == 0
    paragraph = text_in(out).partition("## Paragraph")[2].partition("## References")[0]
    assert not re.search(r"[`_*]|\btrue\b|ucddb|\b0 incomplete", paragraph)
    assert not missing_from(
        out,
        "stage numbers were read as 0 = W, 1 = R, 2 = N1",
        "lights-on was set to 23:59:00",
        "the spectra were limited to 0 to 40 Hz",
        "an incomplete last period was removed",
        "Where periods were pooled",
    )
    assert "No period was incomplete" not in paragraph


@pytest.mark.parametrize(
    ("rates", "phrases"),
    [
        ([100], ["The signal, sampled at 100 Hz, was filtered from 0.05 to 30 Hz. "]),
        ([128], ["filtered from 0.05 to 30 Hz, with a notch at 60 Hz."]),
        ([50], ["filtered with a high-pass at 0.05 Hz. ", "tested only up to 25 Hz."]),
        (
            [100, 128],
            [
                "In 1 night, the signal, sampled at 128 Hz, was filtered from 0.05 to 30 Hz, with "
                "a notch"
            ],
        ),
    ],
)
def test_only_the_filters_that_the_sampling_rate_allowed_are_claimed(tmp_path, out, rates, phrases):
    for rate in rates:
        write_edf(tmp_path / f"in/{rate}.edf", {"C3": noise(40, rate)}, "N2*30 R*10", rate=rate)
    assert batch(tmp_path / "in", "-o", out, "--filter") == 0
    assert not missing_from(out, *phrases)


@pytest.mark.parametrize(
    ("labels", "options", "words"),
    [
        (["C3"], [], "The reference is unknown"),
        (["C3", "C4-M1"], [], "The reference of some channels is unknown"),
        (
            ["C3", "M2"],
            ["--reference=contralateral"],
            "referenced to the opposite mastoid, or on the midline",
        ),
        (["C3-M2"], [], None),
    ],
)
def test_it_says_what_is_known_of_the_reference(tmp_path, out, labels, options, words):
    signals = {label: noise(40, microvolts=10 * n) for n, label in enumerate(labels, 1)}
    assert batch(write_edf(tmp_path / "n.edf", signals, "N2*30 R*10"), "-o", out, *options) == 0
    assert words in text_in(out) if words else " reference" not in text_in(out)


def test_the_channels_that_reject_epochs_are_given_without_band_power_too(tmp_path, out):
    night = write_edf(tmp_path / "n.edf", {"C3": noise(40), "C4": noise(40)}, "N2*30 R*10")
    assert batch(night, "-o", out, "--filter", "--no-spectrogram", "--channels=C4") == 0
    assert "the channels that were tested were C4" in text_in(out)
