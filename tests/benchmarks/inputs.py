"""The benchmarks' generated inputs: python inputs.py FOLDER"""

import datetime
import sys
from pathlib import Path

import edfio
import numpy as np

LABELS = ["F3", "F4", "C3", "C4", "O1", "O2", "M1", "M2", "EOG L", "EOG R", "EMG", "ECG"]
RATE, HOURS = 256, 8


def stages(random):
    """Eight hours, about a hundred stage changes, and an over-long first NREM period."""
    night = ["W"] * 30
    while len(night) < HOURS * 120:
        rem = "N1" if len(night) == 30 else "R"
        for stage, epochs in (("N1", 8), ("N2", 40), ("N3", 60), ("N2", 40), (rem, 30)):
            night += [stage] * int(epochs * random.uniform(0.8, 1.2))
    for epoch in random.integers(40, HOURS * 120, 25):
        night[epoch : epoch + 2] = ["W", "N1"]
    return night[: HOURS * 120]


def eeg(random, phase):
    """Noise that falls with frequency and swells and fades, so the app has a picture to draw."""
    hz = np.fft.rfftfreq(30 * RATE, 1 / RATE)
    swell = 1.2 + np.sin(np.arange(HOURS * 120)[:, None] / 29 + phase)
    spectra = np.fft.rfft(random.normal(0, 60, (HOURS * 120, 30 * RATE))) / (1 + hz / swell)
    return np.fft.irfft(spectra).ravel().clip(-499, 499)


def write_reference_night(path, seed):
    random = np.random.default_rng(seed)
    signals = [
        edfio.EdfSignal(
            eeg(random, phase=2 * seed),
            RATE,
            label=label,
            physical_dimension="uV",
            physical_range=(-500, 500),
        )
        for label in LABELS
    ]
    marks = [
        edfio.EdfAnnotation(30 * i, 30, f"Sleep stage {s}") for i, s in enumerate(stages(random))
    ]
    edfio.Edf(signals, annotations=marks).write(path)


def write_long_night(reference, path, times):
    """The reference night's records over and over, with their time stamps moved on."""
    data = reference.read_bytes()
    header, count = bytearray(data[: 256 * (len(LABELS) + 2)]), HOURS * 3600
    signal_bytes, annotation_bytes = 2 * RATE * len(LABELS), 64
    records = np.frombuffer(data, np.uint8, offset=len(header)).reshape(count, -1).copy()
    samples_field = 256 + 216 * (len(LABELS) + 1) + 8 * len(LABELS)
    header[236:244] = f"{count * times:<8}".encode()
    header[samples_field : samples_field + 8] = f"{annotation_bytes // 2:<8}".encode()
    night = stages(np.random.default_rng(0))
    with path.open("wb") as file:
        file.write(header)
        for second in range(count * times):
            text = f"+{second}\x14\x14\0"
            if second % 30 == 0:
                text += f"+{second}\x1530\x14Sleep stage {night[second % count // 30]}\x14\0"
            file.write(records[second % count, :signal_bytes].tobytes())
            file.write(text.encode().ljust(annotation_bytes, b"\0"))


def write_hypnograms(folder, count):
    folder.mkdir()
    random = np.random.default_rng(1)
    for number in range(count):
        rows = (f"{epoch}\t{stage}\n" for epoch, stage in enumerate(stages(random), 1))
        (folder / f"night{number:04}.txt").write_text("".join(rows))


def write_bids(folder, count):
    """Stages in events files, each beside a recording of a minute."""
    random = np.random.default_rng(2)
    signal = edfio.EdfSignal(random.normal(0, 20, 6000), 100, label="C3", physical_dimension="uV")
    for number in range(count):
        (eeg := folder / f"sub-{number:04}/eeg").mkdir(parents=True)
        name = f"sub-{number:04}_task-sleep"
        edfio.Edf([signal], starttime=datetime.time(22, number // 60, number % 60)).write(
            eeg / f"{name}_eeg.edf"
        )
        rows = (f"{30 * row}\t30\t{stage}\n" for row, stage in enumerate(stages(random)))
        (eeg / f"{name}_events.tsv").write_text("onset\tduration\tstage\n" + "".join(rows))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    write_reference_night(folder / "reference.edf", seed=0)
    write_reference_night(folder / "other.edf", seed=1)
    write_long_night(folder / "reference.edf", folder / "long.edf", times=10)
    write_bids(folder / "bids200", 200)
    write_bids(folder / "bids2000", 2000)
    write_hypnograms(folder / "100", 100)
    write_hypnograms(folder / "500", 500)
    write_hypnograms(folder / "1000", 1000)
    write_hypnograms(folder / "5000", 5000)
