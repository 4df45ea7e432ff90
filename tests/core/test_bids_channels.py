"""What the types in a BIDS channels.tsv decide."""

import pytest

from reviewing import review_of
from support import batch, sine, summary, write_edf
from ultradian import analyse
from ultradian_tui.review.signal_window import channels_to_show
from ultradian_tui.screens.setting_rows import _channel_rows

NAME = "sub-1_task-s_channels.tsv"
# Their powers are 200 and 3200 µV².
SMALL = sine(12, 2, 20)
LARGE = sine(12, 3, 80)


def list_types(table, types):
    table.write_text("name\ttype\n" + "".join(f"{name}\t{kind}\n" for name, kind in types.items()))


def night(tmp_path, types):
    """The first channel is small, and all others are large."""
    signals = {label: LARGE if index else SMALL for index, label in enumerate(types)}
    path = write_edf(tmp_path / "in/sub-1/eeg/sub-1_task-s_eeg.edf", signals, "N2*12")
    list_types(path.with_name(NAME), types)
    return path


def swa(result):
    return result.epoch_table()[5]["swa_uv2"]


@pytest.mark.parametrize("kind", ["EOG", "eog", " VEOG ", "MISC", "REF"])
def test_a_channel_of_another_type_is_left_out(tmp_path, kind):
    result = analyse(night(tmp_path, {"C3": "EEG", "F3": kind}))
    assert result.spectrogram.channels == ("C3",)
    assert f"type in channels.tsv: F3 ({kind.strip().upper()})." in " ".join(result.assumptions)


@pytest.mark.parametrize("kind", ["EEG", "eeg", "n/a", ""])
def test_no_type_or_the_type_eeg_leaves_a_usual_channel_in(tmp_path, kind):
    result = analyse(night(tmp_path, {"C3": "EEG", "F3": kind}))
    assert result.spectrogram.channels == ("C3", "F3")
    assert "channels.tsv" not in " ".join(result.assumptions + result.warnings)


def test_channels_typed_eeg_are_chosen_if_no_label_names_eeg(tmp_path):
    types = {"HB_1": "EEG", "L4A": "EEG", "AUX": "n/a", "Light": "MISC", "F3": "EOG"}
    result = analyse(night(tmp_path, types))
    assert result.spectrogram.channels == ("HB_1", "L4A")
    assert "EEG because of their type in channels.tsv: HB_1, L4A." in " ".join(result.assumptions)


@pytest.mark.parametrize(
    ("eeg", "others"),
    [
        (["PSG_C3"], ["HB_1", "PSG_EOG"]),
        (["EEG Fpz-Cz", "EEG Pz-Oz"], ["EOG horizontal", "Event marker", "Light"]),
        (["HB_1"], ["PSG_EMG", "E1:M2", "PSG_THER", "Marker", "HB_IMU_1", "GyroX", "AccelerX"]),
    ],
)
def test_a_data_set_may_type_every_channel_as_eeg(tmp_path, eeg, others):
    path = night(tmp_path, dict.fromkeys(eeg + others, "EEG"))
    assert analyse(path).spectrogram.channels == tuple(eeg)


@pytest.mark.parametrize("names", ["C3-M2,F3-M2", "C3,F3"])
def test_a_named_channel_of_another_type_is_read_but_not_averaged(tmp_path, names):
    path = night(tmp_path, {"C3-M2": "EEG", "F3-M2": "EOG"})
    result = analyse(path, channels=names)
    assert result.spectrogram.channels == ("C3-M2", "F3-M2")
    assert swa(result) == pytest.approx(200, rel=0.02)
    assert "not EEG: F3-M2 (EOG)" in " ".join(result.warnings)
    assert swa(analyse(path, channels=names, average="all")) == pytest.approx(1700, rel=0.02)


def test_a_mastoid_of_another_type_is_still_a_reference(tmp_path):
    path = night(tmp_path, {"C3": "EEG", "M2": "REF"})
    assert "looks unreferenced" in " ".join(analyse(path).warnings)
    for settings in ({"reference": "contralateral"}, {"channels": "C3-M2"}):
        assert analyse(path, **settings).spectrogram.channels == ("C3-M2",)


def test_of_two_rows_for_a_channel_the_other_type_wins(tmp_path):
    path = night(tmp_path, {"C3": "EEG", "F3": "EEG"})
    list_types(path.with_name(NAME), {"C3": "EEG", "f3": "EOG", "F3": "EEG"})
    assert analyse(path).spectrogram.channels == ("C3",)


def test_the_nearest_table_holds_and_a_change_to_it_redoes_the_night(tmp_path, out):
    def channels():
        assert batch(path, "-o", out) == 0
        return summary(out, path.stem)["channels"]

    path = night(tmp_path, {"C3": "EEG", "F3": "EEG"})
    list_types(tmp_path / "in/task-s_channels.tsv", {"C3": "EOG", "F3": "EEG"})
    assert channels() == ["C3", "F3"]
    list_types(path.with_name(NAME), {"C3": "EEG", "F3": "EOG"})
    assert channels() == ["C3"]
    path.with_name(NAME).unlink()
    assert channels() == ["F3"]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (b"", "is no readable table"),
        (b"\x01\x02\x03", "is no readable table"),
        (b"name,type\nF3,EOG\n", "is no readable table"),
        (b"name\ttype\nC3\tEEG\nEEG F3\tEOG\n", "has no row for F3,"),
        (b"/annex/objects/MD5E-s9--0.tsv\n", "is not downloaded"),
    ],
)
def test_a_table_that_cannot_be_followed_gets_a_warning(tmp_path, content, warning):
    path = night(tmp_path, {"C3": "EEG", "F3": "EOG"})
    path.with_name(NAME).write_bytes(content)
    result = analyse(path)
    assert result.spectrogram.channels == ("C3", "F3")
    assert f"{NAME} {warning}" in " ".join(result.warnings)


def test_the_app_shows_a_channel_typed_eog_as_such(tmp_path, out):
    path = night(tmp_path, {"C3": "EEG", "F3": "EOG", "F4": "MISC"})
    review = review_of(out, path.stem, [path])
    assert [(row.name, row.value) for row in _channel_rows(review)] == [
        ("[x] C3", "100 Hz"),
        ("[ ] F3", "100 Hz, EOG"),
        ("[ ] F4", "100 Hz, MISC"),
    ]
    shown = channels_to_show(review.loaded.night, None)
    assert [channel.label for channel, _ in shown] == ["C3", "F3"]
