import os
import shutil

import mne
import pytest

from support import PLAIN, batch, noise, outputs, rows, summary, write_edf, write_stages
from ultradian import UltradianError, analyse
from ultradian.read.find.discover import discover


def write(path, runs=None):
    if runs is None:
        return write_edf(path, {"C3": noise(3)})
    return write_edf(path, {}, runs) if path.suffix == ".edf" else write_stages(path, runs)


def nights(out):
    return [row["night"] for row in rows(out / "cohort_nights.tsv")]


@pytest.mark.parametrize(
    ("recording", "hypnogram"),
    [
        ("SC400{}E0-PSG.edf", "SC400{}EC-Hypnogram.edf"),
        ("edfs/v1/shhs-{}.edf", "annotations-events-nsrr/v1/shhs-{}-nsrr.xml"),
        ("sub-{0}/eeg/sub-{0}_task-sleep_eeg.edf", "sub-{0}/eeg/sub-{0}_task-sleep_events.tsv"),
        ("sub-{0}_task-s_acq-psg_eeg.edf", "sub-{0}_task-s_acq-scoring_events.tsv"),
        ("n{}.edf", "n{}.tsv"),
        ("n{}.edf", "hypnograms/n{}.txt"),
        ("sub-0{}.edf", "sub-0{}_hypno_30s.txt"),
        ("n{}.EDF", "N{}.edf.XML"),
        ("SN00{}.edf", "SN00{}_sleepscoring.edf"),
        ("ucddb00{}.rec", "ucddb00{}_stage.txt"),
        ("01-02-000{} PSG.edf", "01-02-000{} Base.edf"),
        ("{0}/{0}.rec", "{0}/{0}_2.txt"),
        ("excerpt{}.edf", "Hypnogram_excerpt{}.txt"),
        ("patient{}.edf", "HypnogramR&K_patient{}.txt"),
        ("tp{}/psg.edf", "tp{}/hypnogram.ids"),
        ("p{}/signals.edf", "p{}/Sleep profile.txt"),
    ],
)
def test_a_recording_and_its_hypnogram_are_one_night(tmp_path, recording, hypnogram):
    for number, runs in ((1, "W*3"), (2, "N2*3")):
        write(tmp_path / recording.format(number))
        write(tmp_path / hypnogram.format(number), runs)
    found = [(night.path, night.hypnograms) for night in discover([tmp_path]).nights]
    assert found == [
        (tmp_path / recording.format(n), (tmp_path / hypnogram.format(n),)) for n in (1, 2)
    ]
    assert analyse(tmp_path / recording.format(2)).stages == ("N2",) * 3


def test_files_of_other_sites_or_sessions_do_not_pair(tmp_path):
    write(tmp_path / "site2/n1.txt", "W*3")
    write(tmp_path / "site1/n10.txt", "W*3")
    write(tmp_path / "site1/sub-1_ses-2_events.tsv", "W*3")
    for name in ("n1.edf", "sub-1_ses-1_eeg.edf"):
        assert analyse(write(tmp_path / "site1" / name)).stages == ("?",) * 3


def test_embedded_stages_come_first_and_a_named_file_before_them(tmp_path):
    path = write_edf(tmp_path / "n.edf", {"C3": noise(3)}, "R*3")
    beside = write(tmp_path / "n.txt", "W*3")
    assert analyse(path).stages == ("R",) * 3
    assert analyse(path, hypnogram=beside).stages == ("W",) * 3


def test_two_hypnograms_that_differ_are_not_chosen_between(tmp_path):
    path = write(tmp_path / "n.edf")
    write(tmp_path / "n.txt", "W*3")
    write(tmp_path / "n.tsv", "W*3")
    assert analyse(path).stages == ("W",) * 3
    write(tmp_path / "n.tsv", "R*3")
    with pytest.raises(UltradianError, match=r"n\.tsv, n\.txt.*--hypnogram"):
        analyse(path)


def test_stray_files_are_skipped_and_listed(tmp_path, out, capsys):
    write_stages(tmp_path / "in/n.txt", PLAIN)
    strays = {
        "README.md": "Hello",
        "participants.tsv": "id\tage\n",
        "doses.csv": "name,mg\na,250\nb,100\n",
    }
    for name, text in strays.items():
        (tmp_path / "in" / name).write_text(text)
    assert batch(tmp_path / "in", "-o", out) == 0
    assert nights(out) == ["n"]
    printed = capsys.readouterr().out
    assert all(name in printed for name in strays)


@pytest.mark.parametrize("output", ["in", "in/results"])
def test_outputs_are_never_scanned_as_input(tmp_path, output):
    write_stages(tmp_path / "in/sub/n.txt", PLAIN)
    for _ in range(2):
        assert batch(tmp_path / "in", "-o", tmp_path / output, "--export", "ssave,snooz") == 0
    assert nights(tmp_path / output) == ["sub/n"]


def test_a_subfolder_that_cannot_be_listed_costs_only_itself(tmp_path, out, capsys, monkeypatch):
    def scandir(path, real=os.scandir):
        if str(path).endswith("locked"):
            raise PermissionError(13, "Permission denied")
        return real(path)

    write_stages(tmp_path / "in/locked/m.txt", PLAIN)
    write_stages(tmp_path / "in/n.txt", PLAIN)
    monkeypatch.setattr(os, "scandir", scandir)
    assert batch(tmp_path / "in", "-o", out) == 0
    assert nights(out) == ["n"]
    assert "locked: cannot be listed" in capsys.readouterr().out


def test_an_input_named_like_an_output_is_not_overwritten(tmp_path):
    write_stages(tmp_path / "n.txt", PLAIN)
    write_stages(tmp_path / "n_st.txt", "W*5")
    before = outputs(tmp_path)
    assert batch(tmp_path, "-o", tmp_path, "--export", "ssave") == 2
    assert outputs(tmp_path) == before


@pytest.mark.parametrize("carry", [shutil.copytree, shutil.move])
def test_a_night_keeps_its_name_when_its_file_is_copied_or_moved(tmp_path, out, carry):
    write_stages(tmp_path / "in/n.txt", PLAIN)
    assert batch(tmp_path / "in", "-o", out) == 0
    carry(tmp_path / "in", tmp_path / "new/controls")
    assert batch(tmp_path / "new", "-o", out) == 0
    assert nights(out) == ["n"]


def test_another_night_never_takes_the_name_of_one_that_is_gone(tmp_path, out, capsys):
    assert batch(write_stages(tmp_path / "a/n.txt", PLAIN), "-o", out) == 0
    shutil.rmtree(tmp_path / "a")
    assert batch(write_stages(tmp_path / "b/n.txt", "N2*50"), "-o", out) == 0
    assert (nights(out), summary(out, "n")["epochs"]) == (["b/n", "n"], 280)
    assert "is named b/n" in capsys.readouterr().out


def test_bids_events_stay_with_their_own_acquisition(tmp_path):
    write(tmp_path / "sub-1_acq-one_events.tsv", "R*3")
    one, two = (write(tmp_path / f"sub-1_acq-{name}_eeg.edf") for name in ("one", "two"))
    assert (analyse(one).stages, analyse(two).stages) == (("R",) * 3, ("?",) * 3)


def test_a_technicians_remarks_do_not_hide_the_hypnogram(tmp_path):
    events = [(3, None, "awake"), (43, None, "REM"), (63, 10, "awake")]
    path = write_edf(tmp_path / "n.edf", {"C3": noise(3)}, events=events)
    write(tmp_path / "n.txt", "N2*3")
    assert analyse(path).stages == ("N2",) * 3


def test_two_nights_never_share_a_name_and_each_keeps_its_own(tmp_path, out):
    for wake, name in enumerate(
        ("a/n.txt", "b/n.txt", "a/m.txt", "a/m.csv", "a/cohort.txt", "c/n.txt")
    ):
        write_stages(tmp_path / name, f"W*{wake + 1} {PLAIN}")
    assert batch(tmp_path / "a", tmp_path / "b", "-o", out) == 0
    assert nights(out) == ["a/cohort", "a/n", "b/n", "m_csv", "m_txt"]
    assert batch(tmp_path / "b/n.txt", "-o", out) == 0
    assert batch(tmp_path / "c", "-o", out) == 0
    write_stages(tmp_path / "e/n.txt", PLAIN)
    assert batch(tmp_path / "e", "-o", out) == 0
    assert nights(out) == ["a/cohort", "a/n", "b/n", "e/n", "m_csv", "m_txt", "n"]
    assert summary(out, "n")["inputs"] == {"hypnogram": str(tmp_path / "c/n.txt")}


@pytest.mark.parametrize(
    ("others", "hypnogram", "outcome"),
    [
        ([], "visit2_scoring/P01.txt", "paired"),
        (["visit1/P01.edf"], "Scoring Visit 2/P01.txt", "paired"),
        ([], "scoring/P01.txt", "paired"),
        ([], "scorerA/P01.txt", "paired"),
        (["visit1/P02.edf"], "hypnograms/P01.txt", "paired"),
        (["visit1/P01.edf"], "visit1_scoring/P01.txt", "apart"),
        (["visit1/P01.edf"], "other_scoring/P01.txt", "apart"),
        ([], "hypnotic/P01.txt", "apart"),
        ([], "old_pilot_study_scoring/P01.txt", "apart"),
        ([], "pilot_study_scoring/P01.txt", "asked"),
        ([], "backstage/P01.txt", "apart"),
        (["stages/P01.edf"], "stages/P01.txt", "apart"),
        ([], "visit1_scoring/P01.txt", "asked"),
        (["visit1/P01.edf"], "scoring/P01.txt", "asked"),
        (["P01.edf"], "scoring/P01.txt", "asked"),
        ([], "visit2/scoring_baseline/P01.txt", "asked"),
    ],
)
def test_a_hypnogram_from_another_folder(tmp_path, out, others, hypnogram, outcome):
    recording, stages = write(tmp_path / "visit2/P01.edf"), write(tmp_path / hypnogram, "R*3")
    for other in others:
        write(tmp_path / other)
    if outcome == "asked":
        with pytest.raises(
            UltradianError, match=f"{recording}: {stages} has its name.*--hypnogram"
        ):
            analyse(recording)
    else:
        assert analyse(recording).stages == ("R" if outcome == "paired" else "?",) * 3
    batch(tmp_path, "-o", out)
    used = [
        summary(out, path.as_posix()[:-13].removeprefix(f"{out}/"))
        for path in out.rglob("*_summary.json")
    ]
    assert [facts["inputs"].get("hypnogram") for facts in used].count(str(stages)) == 1


def test_bids_scorings_of_another_acquisition_are_not_taken(tmp_path):
    write(tmp_path / "sub-1_acq-PSGScoring_events.tsv", "R*3")
    assert analyse(write(tmp_path / "sub-1_acq-ear_eeg.edf")).stages == ("?",) * 3
    assert analyse(write(tmp_path / "sub-1_acq-PSG_eeg.edf")).stages == ("R",) * 3


@pytest.mark.parametrize(("naming", "name"), [("neuromag", "n_raw.fif"), ("bids", "sub-1_eeg.fif")])
def test_the_parts_of_a_split_fif_are_one_night(tmp_path, out, naming, name):
    info = mne.create_info(["C3"], 100, "eeg")
    raw = mne.io.RawArray(noise(200)[None] * 1e-6, info, verbose="error")
    parts = raw.save(tmp_path / name, split_size=2_000_000, split_naming=naming, verbose="error")
    assert len(parts) == 3
    for paths in ([tmp_path], parts):
        assert batch(*paths, "-o", out) == 0
        assert [row["epochs"] for row in rows(out / "cohort_nights.tsv")] == ["200"]
    assert set(parts) <= set(discover([tmp_path]).nights[0].dependencies())


def test_a_fif_that_is_only_named_like_a_part_is_a_night(tmp_path):
    raw = mne.io.RawArray(
        noise(2)[None] * 1e-6, mne.create_info(["C3"], 100, "eeg"), verbose="error"
    )
    for name in ("n_raw.fif", "n_raw-1.fif"):
        raw.save(tmp_path / name, verbose="error")
    assert len(discover([tmp_path]).nights) == 2


def test_brainvision_files_are_those_that_the_header_names(tmp_path, out, capsys):
    noise(4, 256).astype("<f4").tofile(tmp_path / "old.eeg")
    (tmp_path / "new.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=old.eeg\n"
        "MarkerFile=old.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=1\n"
        "SamplingInterval=3.906250e+03\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n"
        "[Channel Infos]\nCh1=C3,,1,uV\n"
    )
    markers = "".join(
        f"Mk{i + 1}=SleepStage,{c},{7680 * i + 1},1,0\n" for i, c in enumerate("0012")
    )
    (tmp_path / "old.vmrk").write_text(
        f"Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n{markers}"
    )
    for changed, expected in (("", "1 done"), ("", "0 done"), ("old.eeg", "1 done")):
        if changed:
            (2 * noise(4, 256)).astype("<f4").tofile(tmp_path / changed)
        assert batch(tmp_path, "-o", out) == 0
        assert expected in capsys.readouterr().out
    assert [row["stage"] for row in rows(out / "new_listing.tsv")] == ["W", "W", "N1", "N2"]
    assert nights(out) == ["new"]


def test_a_bids_root_is_not_listed_for_every_night(tmp_path, monkeypatch):
    for number in range(30):
        write(tmp_path / f"sub-{number}/eeg/sub-{number}_events.tsv", "W*3")
    os.utime(tmp_path, (0, 0))
    listed = []
    monkeypatch.setattr(
        os, "listdir", lambda path, real=os.listdir: listed.append(path) or real(path)
    )
    assert all(night.dependencies() for night in discover([tmp_path]).nights)
    assert listed.count(tmp_path) == 1
    (tmp_path / "events.json").write_text("{}")
    assert tmp_path / "events.json" in discover([tmp_path]).nights[0].dependencies()
