"""What programs may rely on: each released name, field, flag and column, used as a script would.

The lists here are written out on purpose. A release only ever adds to them.
"""

import copy
import dataclasses
import multiprocessing
import pickle

import mne
import numpy as np
import pytest

import ultradian
from reviewing import review_of, split
from support import LONG, expand, noise, outputs, sine, write_edf, write_stages
from ultradian_tui.review.marking import mark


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
