"""Seeing the signal, and marking it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from real_eeg import EPOCH, RATE, coloured_noise, eeg, from_epoch, stages, with_bursts
from support import (
    LONG,
    PLAIN,
    batch,
    generated_once,
    noise,
    rows,
    shared,
    summary,
    write_edf,
    write_stages,
)
from tui.test_app import running, terminal  # noqa: F401  the fixture
from ultradian import analyse
from ultradian.analysis.statistics import STATISTICS
from ultradian.hypnogram import SLEEP
from ultradian.options import options_of
from ultradian.read.signal.window import read_window
from ultradian.rules.methods import METHODS
from ultradian.settings.model import Settings
from ultradian.spectrum.picture import picture, with_fewer_bins
from ultradian_tui import wording
from ultradian_tui.widgets.signal_lanes import frequency_ticks, in_bands
from ultradian_tui.widgets.trace_lines import trace_lines


@generated_once
def write_spoilt(path):
    """C3 moves in epochs 411 and 601, and C4 comes off at 481."""
    signal = eeg("ucddb018")
    leads = {
        "C3-M2": with_bursts(signal, [410, 600], 5, 200, slope=1).clip(-999, 999),
        "C4-M1": from_epoch(signal, 480, coloured_noise(len(signal), 150, slope=1)),
        **dict.fromkeys(["EOG E1", "Chin EMG", "Leg EMG", "ECG"], signal / 4),
    }
    write_edf(path, leads, rate=RATE)


@pytest.fixture
def spoilt(tmp_path):
    path = write_spoilt(tmp_path / "in/spoilt.edf")
    path.with_suffix(".txt").write_text("\n".join(stages("ucddb018")))
    return path


@given(st.integers(2, 5000), st.integers(1, 90), st.floats(0, 1), st.booleans())
def test_a_peak_of_one_sample_is_drawn_however_many_share_its_cell(count, width, place, braille):
    samples = np.zeros(count)
    samples[int(place * (count - 1))] = 99
    top, *_, bottom = trace_lines(samples, 100, width, 5, braille)
    assert len(top) == width and top.strip() and not bottom.strip()
    assert braille or top.isascii()


def test_a_gap_is_blank():
    samples = np.where(np.arange(1000) < 500, np.nan, 0)
    assert trace_lines(samples, 100, 10, 1, False) == ["     -----"]


def test_slow_waves_alpha_and_a_movement_look_different_in_70_columns():
    def drawn(name, epoch, seconds, limit):
        samples = eeg(name)[epoch * EPOCH :][: seconds * RATE]
        return trace_lines(samples - np.median(samples), limit, 69, 15, True)

    def crests(lines):
        return len(lines[4].split())

    alpha, slow_waves = drawn("ucddb022", 154, 2, 30), drawn("ucddb022", 560, 2, 100)
    assert crests(alpha) >= 10 > 5 >= crests(slow_waves) > 0
    movement, quiet = (drawn("ucddb018", epoch, 30, 100)[0] for epoch in (398, 420))
    assert movement.count(" ") < 65 < quiet.count(" ")


def test_a_window_reads_its_own_seconds_across_a_gap_and_past_the_end(tmp_path):
    ramp = np.arange(6000) / 10
    path = write_edf(tmp_path / "n.edf", {"C3": ramp}, "N2*3", data_record_duration=10)
    data = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    for onset in (50, 40, 30):
        data = data.replace(b"+%d\x14\x14" % onset, b"+%d\x14\x14" % (onset + 15))
    path.write_bytes(data)
    night = analyse(path)._analysis.night
    (volts,) = read_window(night.recording, night.channels, 25, 60)
    expected = [250, np.nan, 300, 500, np.nan]
    assert volts[[0, 1000, 2000, 4000, 5500]] * 1e6 == pytest.approx(expected, abs=0.1, nan_ok=True)


async def test_one_key_shows_the_signal_with_its_scales_and_the_cursor(spoilt, out):
    async with running([spoilt], out) as app:
        await app.press("enter")
        for shown in ("C3-M2", "C4-M1", "EOG E1", "Chin EMG", "±100 µV", "└25 s", "NREMP 1", "┃"):
            assert shown in app.text
        assert "Leg" not in app.text
        await app.burst(*"g500", "enter", "up", "plus", "right", "right", "right", "right")
        assert ("±75 µV" in app.text, "└10 s" in app.text) == (True, True)
        assert app.review.cursor_epoch == 501
        await app.burst("e", *"g590", "enter", "greater_than_sign")
        assert "epoch 601 · 03:00:00 · N2 · NREMP 2 × slow artefact" in app.text
        assert "C4-M1 " not in app.text.partition("epoch 601")[0]
        await app.press("escape")
        assert "SWA" in app.text


async def test_marks_are_saved_at_once_undone_and_applied_in_batch_by_any_method(spoilt, out):
    def used(*flags):
        assert batch(spoilt, "-o", out, *flags) == 0
        return [row["artefact_channels"] for row in rows(out / "spoilt_listing.tsv")]

    async with running([spoilt], out) as app:
        await app.burst(*"g300", "enter", "b", "L", "L", "x", *"g601", "enter", "X")
        assert "Marked epoch 601 of all channels as sound." in app.text
        assert "C4-M1 is loose" in app.text
        marked = used()
        assert marked[298:303] == ["NA", *["C3-M2"] * 3, "NA"]
        assert marked[600] == "NA"
        await app.burst("u", "e", *"g320", "enter", "x", "e", *"g330", "enter", "x")
    marked = used("--method=snooz", "--lights-off=100")
    assert [marked[row] for row in (300, 319, 329, 600)] == ["C3-M2", "C3-M2", "NA", "C3-M2"]
    assert used("--epoch-seconds=30", "--channels=C3")[329] == "NA"
    assert "marks on C4-M1 fit no analysed channel" in " ".join(summary(out, "spoilt")["warnings"])


async def test_a_doubtful_night_is_found_and_settled_by_leaving_its_lead_out(spoilt, out):
    signal = eeg("ucddb018")
    leads = {"C3-M2": signal, "C4-M1": (6 * (signal - signal.mean())).clip(-250, 250)}
    write_edf(spoilt, leads, rate=RATE)
    write_stages(spoilt.with_name("a.txt"), LONG)
    write_stages(spoilt.with_name("b.txt"), LONG)
    spoilt.with_name("c.edf").write_bytes(shared("samples/nights/ucddb022.edf").read_bytes())
    async with running([spoilt.parent], out) as app:
        await app.until(lambda: "?×spoilt" in app.text)
        await app.press("t")
        assert "1 × doubtful signal" in app.text
        await app.burst("escape", "slash", *"doubtful", "enter")
        assert (app.review.roster.listed, app.review.files.name) == ([3], "spoilt")
        await app.press("C", "down", "enter")
        assert not app.review.analysis.quality.is_doubtful
    facts = summary(out, "spoilt")
    assert (facts["channels_averaged"], facts["channels_left_out"]) == (["C3-M2"], ["C4-M1"])


def test_the_lowest_band_rises_and_falls_and_spindles_stand_out_in_the_relative_view():
    analysis = analyse(shared("samples/nights/ucddb022.edf"))._analysis
    night = analysis.night.hypnogram
    whole = picture(
        with_fewer_bins(analysis.measured.measurement.spectrogram, 120), analysis.artefacts
    )
    bands = in_bands(whole, 16)
    low, high = bands.limits(night.flags(SLEEP))
    slow = {s: np.nanmedian(bands.decibels[night.flags([s]), 0]) for s in ("N3", "N2", "R")}
    assert high > slow["N3"] > slow["N2"] + (high - low) / 10 > slow["R"] + (high - low) / 10
    relative = bands.relative(night.flags(SLEEP)).decibels
    assert np.nanmedian(relative[night.flags(SLEEP)], axis=0) == pytest.approx(0, abs=0.1)
    assert np.nanmedian(relative[night.flags(["N2"]), 6] - 3) > np.nanmedian(
        relative[night.flags(["R"]), 6]
    )


@pytest.mark.parametrize(("lanes", "step"), [(4, 10), (6, 10), (12, 5), (30, 2)])
def test_frequency_ticks_are_round(lanes, step):
    ticks = frequency_ticks(0, 30, lanes)
    assert {ticks[0], ticks[lanes - 1]} == {"30Hz", "0Hz"}
    assert all(int(label[:-2]) % step == 0 for label in ticks.values())


async def test_without_signal_the_tables_get_the_rows(tmp_path, out):
    night = write_stages(tmp_path / "n.txt", f"{PLAIN} {PLAIN}")
    async with running([night], out) as app:
        await app.until(lambda: " REMP 4 " in app.text)  # once the screen is laid out again
        assert "Nights" not in app.text
        await app.pilot.resize_terminal(160, 40)
        await app.press("enter")
        assert "no signal to show" in app.text and "cycle" not in app.text
        await app.press("m", "down", "enter")
        assert " W  cycle" in app.text


async def test_the_browser_describes_a_file_before_it_is_opened(tmp_path, out, monkeypatch):
    write_edf(tmp_path / "in/a.edf", {"C3": noise(280)}, PLAIN)
    (tmp_path / "in/b.txt").write_text("W\nW\nTief\nTief\n")
    monkeypatch.chdir(tmp_path / "in")
    async with running([], out) as app:
        await app.press("down", "down")
        await app.until(lambda: "Recording of 2 h 20 min, from 22:00, 2 h 10 min of" in app.text)
        await app.press("down")
        await app.until(lambda: "'Tief' is no known stage" in app.text)


async def test_no_screen_shows_an_identifier(spoilt, out):
    owners = (Settings, *(type(method.defaults) for method in METHODS.values()))
    names = {name for owner in owners for name in options_of(owner)} | set(STATISTICS)
    assert set(wording.STATISTICS) == set(STATISTICS)
    async with running([spoilt], out, size=(130, 70)) as app:
        seen = ""
        for key in ("i", "escape", "t", "escape", "comma", *["right"] * 8):
            await app.press(key)
            seen += app.text
    assert "Sleep efficiency         60.1 %" in seen
    assert [name for name in names if "_" in name and name in seen] == []


async def test_k_says_that_a_doubtful_signal_is_sound(tmp_path, out):
    write_edf(tmp_path / "in/n.edf", {"C3": noise(280)}, PLAIN)
    async with running([tmp_path / "in"], out) as app:
        await app.until(lambda: "Do not trust" in app.text)
        await app.press("K")
        assert "The signal counts as sound" in app.text
    assert summary(out, "n")["signal_doubtful"] is False
