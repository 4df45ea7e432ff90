"""What a researcher would write with MNE alone: python plain_mne.py NIGHT.edf OUT.npz [filter]"""

import sys

import mne
import numpy as np

CHANNELS = ["F3", "F4", "C3", "C4", "O1", "O2", "M1", "M2"]

if __name__ == "__main__":
    mne.set_log_level("error")
    raw = mne.io.read_raw_edf(sys.argv[1], include=CHANNELS, preload=True)
    if sys.argv[3:]:
        raw.notch_filter(60).filter(0.05, 30)
    rate = raw.info["sfreq"]
    epochs = raw.get_data().reshape(len(CHANNELS), -1, int(30 * rate))
    power, frequencies = mne.time_frequency.psd_array_multitaper(
        epochs,
        rate,
        fmin=0,
        fmax=30,
        bandwidth=4 / 30,
        adaptive=False,
        low_bias=True,
        normalization="full",
    )
    np.savez(sys.argv[2], spec=power.transpose(1, 2, 0), spec_freq=frequencies)
