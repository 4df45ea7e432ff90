"""Collect the measurements that the artefact tests look at."""

import math
from dataclasses import dataclass

import numpy as np

from ultradian.hypnogram import SLEEP, Stage
from ultradian.read.night import Night
from ultradian.read.signal.electrodes import is_near_the_eyes
from ultradian.settings.model import Settings
from ultradian.spectrum.waveform import flat_and_clipped


@dataclass(frozen=True, eq=False)
class Evidence:
    """`Evidence` is what the artefact tests know of each epoch of each channel.

    Each array but `stages` is (epoch, channel). Powers are in µV², and NaN without a spectrum.
    """

    slow: np.ndarray
    # Fast power is also NaN for a channel that is sampled too slowly to have any.
    fast: np.ndarray
    # This is the power from the slow band's lower edge to the fast band's upper edge.
    whole: np.ndarray
    flat: np.ndarray
    # This is the share of the samples that are clipped, or 0 unless the epoch counts as clipped.
    clipped_share: np.ndarray
    stages: np.ndarray
    # This flags each channel whose slow power in R and N1 may be that of eye movements.
    near_the_eyes: list[bool]

    def staged(self, *stages: Stage) -> np.ndarray:
        """Flag the epochs that are in one of these stages."""
        return np.asarray(np.logical_or.reduce([self.stages == stage for stage in stages]))

    @property
    def asleep(self) -> np.ndarray:
        return self.staged(*SLEEP)


class EvidenceCollector:
    """An `EvidenceCollector` gathers a night's `Evidence` in batches of epochs, from any thread."""

    def __init__(self, night: Night, settings: Settings) -> None:
        self._night = night
        self._epoch_seconds = night.hypnogram.epoch_seconds
        self._clipped_share = settings.clipped_pct / 100
        edges = (*settings.artefact_slow_hz, *settings.artefact_fast_hz)
        bins = [math.ceil(hz * self._epoch_seconds - 1e-6) for hz in edges]
        self.bins = range(min(bins), max(bins))
        self._bands = (range(*bins[:2]), range(*bins[2:]), self.bins)
        shape = (len(night.hypnogram), len(night.channels))
        self._power = np.full((len(self._bands), *shape), np.nan)
        self._clipped = np.zeros(shape)
        # Each channel has an (epoch, electrode) array: its own electrode, then its references.
        self._flat = [
            np.zeros((shape[0], 1 + len(channel.references)), bool) for channel in night.channels
        ]
        # The keys serve as a set that keeps its order.
        self.constant_references: dict[str, None] = {}

    def add_samples(self, rows: slice, column: int, stored: list[np.ndarray]) -> np.ndarray:
        """Note where a channel is flat or clipped, and flag where all its electrodes are flat.

        Each stored electrode is tested by itself, since a difference of two hides both faults.
        """
        for electrode, epochs in enumerate(stored):
            flat, clipped = flat_and_clipped(epochs, self._clipped_share)
            self._flat[column][rows, electrode] = flat
            self._clipped[rows, column] = np.maximum(self._clipped[rows, column], clipped)
        return np.asarray(self._flat[column][rows].all(axis=1))

    def add_spectra(self, rows: slice, column: int, spectra: np.ndarray, first_bin: int) -> None:
        for band, bins in enumerate(self._bands):
            part = spectra[:, bins.start - first_bin : bins.stop - first_bin]
            if part.size:
                self._power[band, rows, column] = part.sum(axis=1) * (1e12 / self._epoch_seconds)

    def finish(self, covered: np.ndarray, without_spectrum: np.ndarray) -> Evidence:
        for channel, flat in zip(self._night.channels, self._flat, strict=True):
            for electrode, reference in enumerate(channel.references, 1):
                # The recording's own reference may be stored as zeros, which is no fault.
                if flat[covered, electrode].all():
                    self.constant_references[reference.label] = None
                    flat[:, electrode] = False
        self._power[:, without_spectrum] = np.nan
        slow, fast, whole = self._power
        any_flat = np.array([flat.any(axis=1) for flat in self._flat]).T
        stages = np.array(self._night.hypnogram.stages)
        return Evidence(
            slow=slow,
            fast=fast,
            whole=whole,
            flat=any_flat,
            clipped_share=self._clipped,
            stages=stages,
            near_the_eyes=[is_near_the_eyes(channel.label) for channel in self._night.channels],
        )
