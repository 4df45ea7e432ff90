import edfio
import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import batch, expand, noise, power_uv2, rows, shared, sine, summary, write_edf
from ultradian import analyse
from ultradian.spectrum.multitaper import tapers
from ultradian.spectrum.picture import picture
from ultradian.spectrum.waveform import flat_samples


def mne_spectra(volts, rate, seconds=30, half_bandwidth=2, low=0, high=30):
    return mne.time_frequency.psd_array_multitaper(
        volts.reshape(-1, round(seconds * rate)),
        rate,
        fmin=low,
        fmax=high + 1e-9,
        bandwidth=2 * half_bandwidth / seconds,
        adaptive=False,
        low_bias=True,
        normalization="full",
        verbose="error",
    )


def assert_agree(ours, theirs):
    allowed = np.maximum(1e-3 * theirs, 1e-4 * theirs.mean(axis=1, keepdims=True))
    assert ours.shape == theirs.shape
    assert (np.abs(ours - theirs) <= allowed).all()


def stored_volts(path):
    return edfio.read_edf(path, lazy_load_data=False).signals[0].data * 1e-6


@pytest.mark.parametrize("seconds", [20, 30])
@pytest.mark.parametrize("rate", [60, 100, 200, 256, 500])
def test_equals_mne(tmp_path, rate, seconds):
    signal = noise(40, rate) + sine(40, 1.3, 150, rate) + 400
    path = write_edf(tmp_path / "n.edf", {"C3": signal}, rate=rate)
    ours = analyse(path, epoch_seconds=seconds).spectrogram
    expected, frequencies = mne_spectra(stored_volts(path), rate, seconds)
    assert ours.power.dtype == np.float32
    assert ours.frequencies == pytest.approx(frequencies)
    assert_agree(ours.power[:, :, 0], expected)


@pytest.mark.parametrize("half_bandwidth", [1, 3.5, 20])
def test_range_and_bandwidth_are_settings(tmp_path, half_bandwidth):
    path = write_edf(tmp_path / "n.edf", {"C3": noise(3)})
    ours = analyse(path, time_half_bandwidth=half_bandwidth, frequency_range_hz=(1, 50))
    expected, _ = mne_spectra(stored_volts(path), 100, 30, half_bandwidth, 1, 50)
    assert_agree(ours.spectrogram.power[:, :, 0], expected)


@pytest.mark.parametrize(
    ("samples", "half_bandwidth"), [(30, 2), (200, 2), (201, 2), (5100, 20), (60000, 2)]
)
def test_tapers_equal_the_exact_ones(samples, half_bandwidth):
    ours, shares = tapers(samples, half_bandwidth)
    theirs, expected = mne.time_frequency.dpss_windows(
        samples, half_bandwidth, 2 * half_bandwidth, sym=False
    )
    assert shares == pytest.approx(expected, abs=1e-8)
    assert np.abs(np.abs(ours) - np.abs(theirs)).max() < 1e-8


def test_a_sine_has_its_known_power_at_its_frequency(tmp_path):
    result = analyse(write_edf(tmp_path / "n.edf", {"C3": sine(4, hz=12.5, microvolts=40)}))
    assert power_uv2(result) == pytest.approx([800] * 4, rel=0.005)
    spectrogram = result.spectrogram
    assert spectrogram.frequencies[spectrogram.power[0, :, 0].argmax()] == pytest.approx(
        12.5, abs=0.04
    )


def test_real_eeg_equals_mne_and_shows_slow_waves_and_spindles(tmp_path):
    data = np.loadtxt(shared("samples/recordings/dynamo__segment_data.csv"))[:501_000]
    path = write_edf(tmp_path / "n.edf", {"C3": data})
    stages = shared("samples/recordings/dynamo__segment_stages.csv")
    result = analyse(path, hypnogram=stages, coding="dynamo")
    power, hz = result.spectrogram.power[:166, :, 0], result.spectrogram.frequencies
    assert_agree(
        power, mne_spectra(stored_volts(path)[1000:499_000], 100)[0]
    )  # grid starts at 10 s

    def band(stage, low, high):
        return np.median(
            power[np.array(result.stages[:166]) == stage][:, (low <= hz) & (hz < high)].sum(1)
        )

    assert band("N3", 0.5, 4) > 4 * band("R", 0.5, 4)
    assert band("N2", 12, 16) > 2 * band("R", 12, 16)


def test_filtering_in_batches_equals_filtering_the_whole_night(tmp_path):
    signal = noise(300, 200) + sine(300, 0.01, 100, 200) + sine(300, 60, 40, 200)
    path = write_edf(tmp_path / "n.edf", {"C3": signal}, rate=200)
    whole = mne.filter.notch_filter(stored_volts(path), 200, 60, verbose="error")
    whole = mne.filter.filter_data(whole, 200, 0.05, 30, verbose="error")
    ours = analyse(path, filter=True).spectrogram.power[:, :, 0]
    assert_agree(ours, mne_spectra(whole, 200)[0])


@pytest.mark.parametrize(
    ("hz", "settings", "passes"),
    [
        (10, {}, True),
        (45, {}, False),
        (0.1, {"bandpass_hz": (1, 30)}, False),
        (60, {"bandpass_hz": (0.05, 80)}, False),
        (50, {"bandpass_hz": (0.05, 80)}, True),
        (50, {"bandpass_hz": (0.05, 80), "notch_hz": 50}, False),
    ],
)
def test_notch_and_band_pass(tmp_path, hz, settings, passes):
    path = write_edf(tmp_path / "n.edf", {"C3": sine(7, hz, 100, 200)}, rate=200)
    power = power_uv2(analyse(path, filter=True, frequency_range_hz=(0, 90), **settings))[3]
    assert power == pytest.approx(5000 if passes else 0, abs=60)


@pytest.fixture
def artefacts(tmp_path):
    signal = noise(200)
    signal[20 * 3000 + 100 : 20 * 3000 + 130] = 800
    signal[80 * 3000 - 260 : 80 * 3000 + 260] = 30  # 5.2 s, across the edge of two batches
    signal[100 * 3000 : 100 * 3000 + 450] = 0  # 4.5 s is not enough
    events = [(140 * 30, 12 * 30, "Electrode off"), (300, 5, "Arousal")]
    return write_edf(tmp_path / "n.edf", {"C3": signal, "C4": noise(200)}, "N2*200", events=events)


def test_planted_artefacts_are_rejected_by_cause(artefacts, out):
    assert batch(artefacts, "-o", out, "--filter", "--set", "reject_annotations=electrode*") == 0
    rejected = [
        int(row["epoch"]) for row in rows(out / "n_listing.tsv") if row["rejected"] == "TRUE"
    ]
    assert rejected == [21, 80, 81, *range(141, 153)]
    counts = {"total": 15, "amplitude": 1, "flat": 2, "annotation": 12}
    assert summary(out, "n")["rejected_epochs"] == counts
    with np.load(out / "n_spectrogram.npz") as arrays:
        assert arrays["epoch"][np.isnan(arrays["spec"]).any(axis=(1, 2))].tolist() == rejected


@pytest.mark.parametrize("spectrogram", [True, False])
def test_rejected_epochs_count_as_unscored_unless_set_otherwise(artefacts, spectrogram):
    def starts(**settings):
        result = analyse(
            artefacts, reject_annotations=["Electrode off"], spectrogram=spectrogram, **settings
        )
        return [period.first_epoch for period in result.periods]

    assert starts(filter=True) == [1, 153]
    assert starts(filter=True, count_rejected_stages=True) == starts() == [1]


def test_flat_and_clipped_stretches_leave_the_colour_limits_alone(tmp_path):
    def shown(signal):
        result = analyse(write_edf(tmp_path / "n.edf", {"C3": signal}))
        return picture(result.spectrogram, result._analysis.artefacts), result.warnings

    spoilt = noise(40)
    spoilt[:30000] = 12
    spoilt[30000:60000] = (100 * noise(10)).clip(-1000, 1000)
    clean, (marred, warnings) = shown(noise(40))[0], shown(spoilt)
    assert not np.isinf(marred.decibels).any()
    assert marred.limits() == pytest.approx(clean.limits(), abs=0.2)
    assert "flat in 10 epochs" in warnings[-2]
    assert "clipped in 10 epochs" in warnings[-1]


def test_band_power_comes_from_the_periods_own_stages(tmp_path, out):
    runs = "N1*10 N2*20 W*2 N3*8 R*18 W*2 R*10"
    stage = np.repeat(expand(runs), 3000)
    slow, spindles, theta = sine(70, 2, 60), sine(70, 13, 20), sine(70, 6, 30)
    signal = np.select(
        [np.isin(stage, ["N2", "N3"]), stage == "R"], [slow + spindles, theta], sine(70, 10, 300)
    )
    signal[15 * 3000 + 50 : 15 * 3000 + 90] = 900
    path = write_edf(tmp_path / "n.edf", {"C3": signal, "C4": signal / 2}, runs)
    assert batch(path, "-o", out, "--filter") == 0
    nrem, rem = rows(out / "n_periods.tsv")
    both = (1 + 1 / 4) / 2
    assert float(nrem["swa_uv2"]) == pytest.approx(1800 * both, rel=0.01)
    assert float(nrem["sigma_uv2"]) == pytest.approx(200 * both, rel=0.01)
    assert float(nrem["swa_rel"]) == pytest.approx(0.9, abs=0.005)
    assert float(nrem["alpha_uv2"]) < 1
    assert float(rem["theta_uv2"]) == pytest.approx(450 * both, rel=0.01)
    long = [
        r
        for r in rows(out / "n_band_power.tsv")
        if (r["period"], r["channel"], r["band"]) == ("1", "C4", "swa")
    ]
    assert [int(row["epochs"]) for row in long] == [0, 0, 2, 3, 4, 4, 4, 2, 4, 4]
    assert long[0]["power_uv2"] == "NA"
    assert [float(row["power_uv2"]) for row in long[2:]] == pytest.approx([450] * 8, rel=0.02)


def test_bands_are_settings_and_a_dead_channel_does_not_dilute_them(tmp_path):
    path = write_edf(tmp_path / "n.edf", {"C3": sine(30, 5, 20), "C4": np.zeros(90000)}, "N2*30")
    result = analyse(path, swa_hz=(4.5, 5.5), beta_hz=(16, 40))
    (row,) = result.period_table()
    assert row["swa_uv2"] == pytest.approx(200, rel=0.01)
    assert row["beta_uv2"] is None
    assert "beta_hz is not within" in result.warnings[-1]


@given(st.lists(st.integers(0, 3), min_size=1, max_size=40), st.integers(2, 9))
def test_flat_samples_are_those_in_a_whole_flat_window(values, window):
    expected = np.zeros(len(values), bool)
    for start in range(len(values) - window + 1):
        expected[start : start + window] |= np.ptp(values[start : start + window]) < 2.5
    assert flat_samples(np.array(values, float), window, 2.5).tolist() == expected.tolist()
