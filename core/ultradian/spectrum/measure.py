"""Stream a night's signal through filters, rejection and the transform, in small batches."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ultradian.errors import UltradianError
from ultradian.limits import MAX_SPECTROGRAM_BYTES
from ultradian.notices import signal as about_signal
from ultradian.notices.notice import Notice
from ultradian.read.night import Night
from ultradian.read.signal.derivations import read_samples
from ultradian.read.signal.recording import Channel, Request, Segment
from ultradian.settings.model import Settings
from ultradian.spectrum import filters
from ultradian.spectrum.annotations import annotated_epochs, unmatched
from ultradian.spectrum.evidence import Evidence, EvidenceCollector
from ultradian.spectrum.find_artefacts import find_artefacts
from ultradian.spectrum.multitaper import Multitaper
from ultradian.spectrum.spectrogram import REJECTION_CAUSES, Measurement, Spectrogram
from ultradian.spectrum.waveform import flat_samples

# A progress function is given the share that is done. It may raise an exception to cancel.
Progress = Callable[[float], None]
# A batch has up to this many samples of each channel. More is no quicker, and costs memory.
_BATCH_SAMPLES = 240_000
_PLAUSIBLE_VOLTS = (1e-7, 1e-2)


class Batch(NamedTuple):
    """A `Batch` is a run of epochs that are read and transformed together."""

    epochs: range
    segment: Segment


def measure(
    night: Night, settings: Settings, threads: int = 1, progress: Progress | None = None
) -> Measurement | None:
    """Compute a night's spectrogram, and find its rejected epochs and artefacts.

    Return None if there is no signal, or if no setting needs it. The number of threads does not
    change the result.
    """
    if not night.channels or not (settings.spectrogram or settings.filter):
        return None
    # Once glibc has freed a block this large, it stops returning each batch's arrays to the
    # system and faulting them in again, which costs a quarter of a first night's time.
    np.empty(12 * 2**20, np.uint8)
    work = _Pass(night, settings)
    batches = list(work.batches())
    pool = ThreadPoolExecutor(threads)
    try:
        for done, _ in enumerate(pool.map(work.run, batches), 1):
            if progress:
                progress(done / len(batches))
    finally:
        pool.shutdown(cancel_futures=True)
    return work.finish()


class _Pass:
    """A `_Pass` goes over the signal once. Batches write to separate rows, so they need no lock."""

    def __init__(self, night: Night, settings: Settings) -> None:
        assert night.recording is not None
        self.night = night
        self.recording = night.recording
        self.settings = settings
        self.epoch_seconds = night.hypnogram.epoch_seconds
        low, high = (hz * self.epoch_seconds for hz in settings.kept_hz)
        self.bins = range(math.ceil(low - 1e-6), math.floor(high + 1e-6) + 1)
        shape = (len(night.hypnogram), len(self.bins), len(night.channels))
        self._check_size(shape)
        self.power = np.empty(shape, np.float32)
        self.covered = np.zeros(shape[0], bool)
        # Each of the two is (epoch, channel).
        self.too_high, self.too_flat = np.zeros((2, *shape[::2]), bool)
        self.evidence = EvidenceCollector(night, settings)
        # The artefact tests have their bands whichever frequencies the user keeps.
        tested = self.evidence.bins
        self.computed_bins = range(
            min(self.bins.start, tested.start), max(self.bins.stop, tested.stop)
        )
        rates = {channel.rate for channel in night.channels}
        self.estimators = {
            rate: Multitaper(
                self._epoch_samples(rate), rate, settings.time_half_bandwidth, self.computed_bins
            )
            for rate in rates
        }
        self.kernels: dict[float, np.ndarray] = {}
        if settings.filter:
            for rate in rates:
                self.kernels[rate] = filters.kernel(rate, settings.bandpass_hz, settings.notch_hz)

    def _epoch_samples(self, rate: float) -> int:
        return round(self.epoch_seconds * rate)

    def _check_size(self, shape: tuple[int, int, int]) -> None:
        name = self.night.inputs.get("recording", self.night.name)
        if not self.bins:
            raise UltradianError(f"{name}: frequency_range_hz holds no frequency bin. Widen it.")
        if 4 * math.prod(shape) > MAX_SPECTROGRAM_BYTES:
            raise UltradianError(
                f"{name}: its spectrogram would be over the limit of 4 GiB. Use fewer --channels."
            )
        for channel in self.night.channels:
            if self._epoch_samples(channel.rate) <= 4 * self.settings.time_half_bandwidth:
                raise UltradianError(
                    f"{name}: channel {channel.label} has too few samples an epoch for a spectrum. "
                    "Leave it out of --channels."
                )

    def batches(self) -> Iterator[Batch]:
        """Yield runs of epochs that lie wholly within one segment of the recording."""
        fastest = max(channel.rate for channel in self.night.channels)
        size = max(1, _BATCH_SAMPLES // self._epoch_samples(fastest))
        slack = 0.5 / fastest
        for segment in self.recording.segments:
            begins = segment.onset - self.night.onset(0)
            first = max(0, math.ceil((begins - slack) / self.epoch_seconds))
            ends = math.floor((begins + segment.duration + slack) / self.epoch_seconds)
            stop = min(len(self.power), ends)
            for start in range(first, stop, size):
                yield Batch(range(start, min(stop, start + size)), segment)

    def run(self, batch: Batch) -> None:
        """Read, filter and transform one batch, and store the results in its rows."""
        rows = slice(batch.epochs.start, batch.epochs.stop)
        plans = [self._plan(channel, batch) for channel in self.night.channels]
        signals = read_samples(self.recording, [request for request, _ in plans])
        power = np.full((len(plans), len(batch.epochs), len(self.bins)), np.nan, np.float32)
        for column, ((request, starts), samples) in enumerate(zip(plans, signals, strict=True)):
            channel = request.channel
            length = self._epoch_samples(channel.rate)
            stored = [_cut_into_epochs(volts, starts, length) for volts in samples.stored]
            flat = self.evidence.add_samples(rows, column, stored)
            epochs = _cut_into_epochs(samples.volts, starts, length)
            if self.kernels:
                epochs = self._filter(samples.volts, starts, channel.rate, (rows, column))
            estimate = self.estimators[channel.rate].power(epochs)
            estimate[flat] = 0
            self.evidence.add_spectra(rows, column, estimate, self.computed_bins.start)
            kept = estimate[:, self.bins.start - self.computed_bins.start :][:, : len(self.bins)]
            power[column, :, : kept.shape[1]] = kept
        self.power[rows] = power.transpose(1, 2, 0)
        self.covered[rows] = True

    def _plan(self, channel: Channel, batch: Batch) -> tuple[Request, np.ndarray]:
        """Return the request for a channel's samples, and where each epoch starts among them."""
        segment = batch.segment
        rate = channel.rate
        length = self._epoch_samples(rate)
        segment_start = round(segment.stored * rate)
        segment_stop = round((segment.stored + segment.duration) * rate)
        onsets = self.night.onset(0) + np.array(batch.epochs) * self.epoch_seconds - segment.onset
        starts = np.floor((segment.stored + onsets) * rate + 0.5).astype(int)
        starts = starts.clip(segment_start, segment_stop - length).clip(0)
        context = 0
        if self.kernels:
            flat_window = math.ceil((self.settings.flat_seconds or 0) * rate)
            context = len(self.kernels[rate]) // 2 + flat_window
        first = max(segment_start, int(starts[0]) - context)
        stop = min(max(segment_stop, length), int(starts[-1]) + length + context)
        return Request(channel, min(first, int(starts[0])), stop), starts - min(first, starts[0])

    def _filter(
        self, samples: np.ndarray, starts: np.ndarray, rate: float, cells: tuple[slice, int]
    ) -> np.ndarray:
        """Return the filtered epochs, and note those that are too high or too flat.

        `cells` gives the batch's rows and the channel's column in the night's flags.
        """
        settings = self.settings
        length = self._epoch_samples(rate)
        window = round((settings.flat_seconds or 0) * rate)
        # A flat stretch may reach over the batch's edge, so filter a window more on each side.
        before = max(0, int(starts[0]) - window)
        after = max(0, len(samples) - int(starts[-1]) - length - window)
        missing = ~np.isfinite(samples)
        if missing.any():
            # One NaN would otherwise spread over the whole batch.
            samples = np.where(missing, 0, samples)
        clean = filters.filtered(samples, self.kernels[rate], before, after)
        clean[missing[before : len(samples) - after]] = np.nan
        epochs = _cut_into_epochs(clean, starts - before, length)
        if settings.max_amplitude_uv is not None:
            peak = np.maximum(epochs.max(axis=1), -epochs.min(axis=1))
            self.too_high[cells] = peak > settings.max_amplitude_uv * 1e-6
        if window > 1:
            # The high-pass rings into a flat stretch and would hide it, so look before it too.
            limit = settings.flat_uv * 1e-6
            flat = flat_samples(samples[before : len(samples) - after], window, limit)
            flat |= flat_samples(clean, window, limit)
            self.too_flat[cells] = _cut_into_epochs(flat, starts - before, length).any(axis=1)
        return epochs

    def finish(self) -> Measurement:
        """Blank the rejected epochs, run the artefact tests and gather the warnings."""
        night = self.night
        settings = self.settings
        patterns = settings.reject_annotations if settings.filter else ()
        causes = [np.asarray(flags.any(axis=1)) for flags in (self.too_high, self.too_flat)]
        causes.append(annotated_epochs(night, patterns))
        without_spectrum = ~self.covered | np.logical_or.reduce(causes)
        self.power[without_spectrum] = np.nan
        evidence = self.evidence.finish(self.covered, without_spectrum)
        missing = unmatched(night, patterns)
        warnings = [about_signal.unmatched_annotations(missing)] if missing else []
        warnings += map(about_signal.constant_reference, self.evidence.constant_references)
        if settings.reject_annotations and not settings.filter:
            warnings.append(about_signal.rejection_without_filter())
        for column in range(len(night.channels)):
            warnings += self._channel_warnings(column, evidence)
        frequencies = np.array(self.bins) / self.epoch_seconds
        labels = tuple(channel.label for channel in night.channels)
        return Measurement(
            spectrogram=Spectrogram(self.power, frequencies, labels),
            artefacts=find_artefacts(night, evidence, settings),
            rejected_by=dict(zip(REJECTION_CAUSES, causes, strict=True)),
            warnings=tuple(warnings),
        )

    def _channel_warnings(self, column: int, evidence: Evidence) -> Iterator[Notice]:
        label = self.night.channels[column].label
        nyquist = self.night.channels[column].rate / 2
        if nyquist < (self.bins.stop - 1) / self.epoch_seconds:
            yield about_signal.low_sampling_rate(label, nyquist)
        if flat := int(evidence.flat[:, column].sum()):
            yield about_signal.flat_channel(label, flat)
        clipped = (evidence.clipped_share[:, column] > 0) & ~evidence.flat[:, column]
        if clipped.any():
            deep = clipped & evidence.staged("N2", "N3")
            yield about_signal.clipped_channel(label, int(clipped.sum()), int(deep.sum()))
        if (self.too_high | self.too_flat)[:, column].sum() > self.covered.sum() / 2:
            yield about_signal.channel_rejects_most(label)
        # For speed, the typical amplitude is the median of only some epochs across the night.
        sample = self.power[:: max(1, len(self.power) // 50), :, column]
        volts = np.sqrt(np.nansum(sample, axis=1) / self.epoch_seconds)
        volts = np.sort(volts[volts > 0])
        if len(volts):
            typical = volts[len(volts) // 2]
            if not _PLAUSIBLE_VOLTS[0] < typical < _PLAUSIBLE_VOLTS[1]:
                yield about_signal.unlikely_unit(label, float(typical * 1e6))


def _cut_into_epochs(samples: np.ndarray, starts: np.ndarray, length: int) -> np.ndarray:
    """Return the samples as an (epoch, sample) array.

    Nothing is copied, unless an epoch is no whole number of samples.
    """
    if (np.diff(starts) == length).all():
        return samples[starts[0] : starts[-1] + length].reshape(-1, length)
    return samples[starts[:, None] + np.arange(length)]
