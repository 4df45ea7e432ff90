"""Band power as docs/outputs.md defines it, worked out from spectra and from known waves."""

import mne
import numpy as np
import pytest

from support import expand, rows
from ultradian import analyse
from ultradian.spectrum.filters import kernel
from ultradian.spectrum.picture import picture, with_fewer_bins

EDGES_HZ = {"swa": (0.5, 4), "theta": (4, 8), "alpha": (8, 12), "sigma": (12, 16), "beta": (16, 30)}
STAGES = expand("N2*40 R*10")


def night(microvolts, rate=64, stages=STAGES, **settings):
    info = mne.create_info(["C3"], rate, "eeg")
    raw = mne.io.RawArray([np.ravel(microvolts) * 1e-6], info, verbose="error")
    return analyse(raw, hypnogram=stages, **settings)


def noise(samples=30 * 64):
    return np.random.default_rng(0).normal(0, 20, (len(STAGES), samples))


def summed(result, low_hz, high_hz):
    """Return the mean power of the N2 epochs in µV². The bins are 1/30 Hz apart, from 0 Hz on."""
    bins = result.spectrogram.power[:40, round(30 * low_hz) : round(30 * high_hz), 0]
    return bins.astype(float).sum(axis=1).mean() * 1e12 / 30


@pytest.mark.parametrize("band", EDGES_HZ)
def test_a_band_has_its_lower_edge_but_not_its_upper_one(band):
    result = night(noise())
    period = result.period_table()[0]
    power = summed(result, *EDGES_HZ[band])
    assert period[f"{band}_uv2"] == pytest.approx(power, rel=1e-5)
    assert period[f"{band}_rel"] == pytest.approx(power / summed(result, 0.5, 30), rel=1e-5)


def test_each_channels_shares_are_of_the_total_and_add_up_to_one(out):
    night(noise(), name="n", figure=False).save(out)
    for table in ("n_band_power.tsv", "cohort_band_power.tsv"):
        first_place = rows(out / table)[: len(EDGES_HZ)]
        power = np.array([float(row["power_uv2"]) for row in first_place])
        shares = [float(row["power_rel"]) for row in first_place]
        assert shares == pytest.approx(power / power.sum(), rel=1e-4)


@pytest.mark.parametrize(
    ("kept_hz", "missing"), [((0.5, 30), []), ((0.6, 30), ["swa"]), ((0.5, 29.9), ["beta"])]
)
def test_a_band_that_is_partly_outside_the_kept_frequencies_has_no_power(kept_hz, missing):
    period = night(noise(), frequency_range_hz=kept_hz).period_table()[0]
    assert [band for band in EDGES_HZ if period[f"{band}_uv2"] is None] == missing


@pytest.mark.parametrize(("rate", "seconds"), [(40, 30), (41, 15)])
def test_the_spectrum_is_mnes_from_zero_to_half_the_sampling_rate(rate, seconds):
    # An epoch of an even number of samples has a bin at half the rate, and an odd one has none.
    epochs = noise(rate * seconds) + 300
    result = night(epochs, rate, epoch_seconds=seconds)
    expected, _ = mne.time_frequency.psd_array_multitaper(
        epochs[:3], rate, bandwidth=4 / seconds, normalization="full", verbose="error"
    )
    power = result.spectrogram.power[:3, :, 0].astype(float) * 1e12
    np.testing.assert_allclose(power[:, : expected.shape[1]], expected, rtol=1e-3)
    assert np.isnan(power[:, expected.shape[1] :]).all()


@pytest.mark.parametrize(("top_hz", "is_warned"), [(20, False), (20 + 1 / 30, True)])
def test_a_warning_names_a_channel_that_lacks_even_one_frequency(top_hz, is_warned):
    result = night(noise(30 * 40), 40, frequency_range_hz=(0, top_hz))
    assert ("C3 has no power above 20 Hz" in " ".join(result.warnings)) == is_warned


@pytest.mark.parametrize("scale", [1, 1e-3])
def test_swa_is_a_percentage_of_the_nights_mean_however_small_that_is(scale):
    stages = expand("N1*10 N3*30 R*10 N2*60 R*10")
    swa_uv2 = scale * np.array([{"N1": 20, "N2": 100, "N3": 400, "R": 50}[s] for s in stages])
    wave = np.sin(2 * np.pi * 2.1 * np.arange(30 * 64) / 64)
    result = night(np.outer(np.sqrt(2 * swa_uv2), wave), stages=stages, exclude_artefacts=False)
    periods = result.period_table()
    # The night's mean is (30 * 400 + 60 * 100) / 90, which is 200.
    assert [row["swa_pct_night"] for row in periods] == pytest.approx([200, 25, 50, 25], rel=1e-3)
    energies = scale * np.array([400 * 15, 50 * 5, 100 * 30, 50 * 5])
    assert [row["swe_uv2_min"] for row in periods] == pytest.approx(energies, rel=1e-3)


def test_the_picture_has_the_mean_of_neighbouring_bins_in_decibels():
    result = night(noise(), exclude_artefacts=False)
    shown = picture(with_fewer_bins(result.spectrogram, 300), result._analysis.artefacts)
    microvolts2 = 1e12 * result.spectrogram.power[:, :900, 0].astype(float)
    decibels = 10 * np.log10(microvolts2.reshape(-1, 300, 3).mean(axis=2))
    np.testing.assert_allclose(shown.decibels, decibels, atol=1e-3)
    assert shown.frequencies == pytest.approx(np.arange(1, 900, 3) / 30)


def test_epochs_that_are_no_whole_number_of_samples_each_have_their_own_power():
    rate = 64.01
    seconds = np.arange(round(len(STAGES) * 30 * rate) + 1) / rate
    power_uv2 = 100 * (1 + seconds // 30)
    result = night(np.sqrt(2 * power_uv2) * np.sin(2 * np.pi * 2.1 * seconds), rate)
    found = result.spectrogram.power[:, :, 0].sum(axis=1) * 1e12 / 30
    assert found == pytest.approx(100 * np.arange(1, len(STAGES) + 1), rel=2e-3)


def test_the_filter_is_mnes_notch_and_band_pass_also_where_the_notch_is_in_the_band():
    taps = kernel(200, (1, 80), 50)
    impulse = np.zeros(3 * len(taps))
    impulse[len(impulse) // 2] = 1
    expected = mne.filter.notch_filter(impulse, 200, 50, verbose="error")
    expected = mne.filter.filter_data(expected, 200, 1, 80, verbose="error")
    np.testing.assert_allclose(taps, expected[len(taps) : -len(taps)], atol=1e-12)


@pytest.mark.parametrize(("count", "is_most"), [(25, False), (26, True)])
def test_a_warning_names_a_channel_that_gets_over_half_of_the_epochs_rejected(count, is_most):
    signal = noise()
    signal[:count, 900:910] = 900
    warnings = " ".join(night(signal, filter=True).warnings)
    assert f"{count} epochs rejected ({count} amplitude)" in warnings
    assert ("C3 gets most epochs rejected" in warnings) == is_most
