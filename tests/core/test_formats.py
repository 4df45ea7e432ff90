"""Each named format, in the variants that its real files have."""

import datetime
import json

import edfio
import h5py
import mne
import numpy as np
import openpyxl
import pytest
import scipy.io

from core.test_hypnograms import CODE, STAGES, START, per_epoch, per_run
from support import PLAIN, batch, expand, noise, summary, timed_runs, write_edf
from ultradian import UltradianError, analyse

RUNS = list(timed_runs(STAGES))
LONG_NAMES = {"W": "Wake", "N1": "NREM1", "N2": "NREM2", "N3": "NREM3", "R": "REM"}
REM4 = [min(CODE[stage], 4) for stage in STAGES]
ISO = "{at:%Y-%m-%dT%H:%M:%S}"


def lines(values):
    return "".join(f"{value}\n" for value in values)


def alice(user=RUNS, machine=()):
    def staging(who, runs):
        changes = "".join(f'<Stage Type="{LONG_NAMES[s]}" Start="{t}"/>' for t, _, s in runs)
        return f"<{who}><NeuroAdultAASMStaging>{changes}</NeuroAdultAASMStaging></{who}>"

    return (
        '<PatientStudy xmlns="urn:x"><Acquisition><Sessions><Session><Duration>8400</Duration>'
        "<Segments><Segment><Duration>3600</Duration></Segment></Segments></Session></Sessions>"
        f"</Acquisition><ScoringData><StagingData>{staging('UserStaging', user)}"
        f"{staging('MachineStaging', machine)}</StagingData></ScoringData></PatientStudy>"
    )


def wonambi(**raters):
    def rater(name, stages):
        epochs = "".join(
            f"<epoch><epoch_start>{30 * i}</epoch_start><epoch_end>{30 * i + 30}</epoch_end>"
            f"<stage>{LONG_NAMES.get(s, s)}</stage></epoch>"
            for i, s in enumerate(stages)
        )
        return f'<rater name="{name}"><stages>{epochs}</stages></rater>'

    body = "".join(rater(*item) for item in raters.items())
    return f"<annotations><dataset><last_second>8400</last_second></dataset>{body}</annotations>"


def embla_event(onset, duration, label):
    times = [(START + datetime.timedelta(seconds=s)).isoformat() for s in (onset, onset + duration)]
    begins = f"<StartTime>{times[0]}</StartTime>"
    return f"<Event><Type>{label}</Type>{begins}<StopTime>{times[1]}</StopTime></Event>"


def fitbit(date, runs, brief=()):
    def entries(own):
        words = {"W": "wake", "N1": "light", "N2": "light", "N3": "deep", "R": "rem"}
        at = [(START + datetime.timedelta(seconds=t)).isoformat() for t, _, _ in own]
        return [
            {"dateTime": a, "level": words[s], "seconds": d}
            for a, (_, d, s) in zip(at, own, strict=True)
        ]

    return {"dateOfSleep": date, "levels": {"data": entries(runs), "shortData": entries(brief)}}


def zurich(offset=0, footer="\n0\n\n  0  1  2  TOTAL\n"):
    rows = (f"{t // 30 + 1} {'r' if s == 'R' else CODE[s]} K" for t, _, s in RUNS)
    return f"{offset}\n{lines(rows)}280 e{footer}"


ONTOLOGY = {"W": "WakeState", "R": "RapidEyeMovementSleep"}
DREAMS = {"W": 5, "R": 4, "N1": 3, "N2": 2, "N3": 1}
# By the name that the summary gives: the file's name, its content, and its epoch length.
FILES = {
    "Alice": ("n.rml", alice(machine=[(0, 0, "W")]), 30),
    "Wonambi XML": ("n.xml", wonambi(new=["Unknown"] * 280, ada=STAGES), 30),
    "Embla XML": (
        "n.xml",
        "<EventExport><EventTypes><Type>SLEEP-S4</Type></EventTypes><Events>"
        + embla_event(-16.5, 0, "ANALYSIS-START")
        + "".join(embla_event(30 * i, 30, f"SLEEP-{LONG_NAMES[s]}") for i, s in enumerate(STAGES))
        + embla_event(1803, 14, "APNEA")
        + "</Events></EventExport>",
        30,
    ),
    "NSRR XML": (
        "n.xml",
        "<PSGAnnotation>"
        + "".join(
            f"<ScoredEvent><EventConcept>SDO:{ONTOLOGY.get(s, f'NonRapidEyeMovementSleep-{s}')}"
            f"</EventConcept><Duration>{d}.0</Duration><Start>{t}</Start></ScoredEvent>"
            for t, d, s in [*RUNS, (95, 3, "Arousal")]
        ).replace("N3", "N4")
        + "</PSGAnnotation>",
        30,
    ),
    "YASA JSON": ("n.json", json.dumps({"values": STAGES, "freq": "1min", "start": None}), 60),
    "ScoringHero JSON": (
        "n.json",
        json.dumps(
            [
                [{"start": 20 * i, "end": 20 * i + 20, "stage": s} for i, s in enumerate(STAGES)],
                [{"digit": 3}],
            ]
        ),
        20,
    ),
    "JSON": ("n.json", json.dumps({"meta": {"epochLength": "20s"}, "stages": STAGES}), 20),
    "Zurich .vis": ("n.vis", zurich(), 20),
    "WFDB annotations (rdann)": (
        "n.txt",
        "      Time   Sample #  Type  Sub Chan  Num\tAux\n"
        + lines(
            f'{i // 2:6}:{i % 2 * 30:02}.000 {7500 * i:8}     "    0    0    0\t{s[-1]} OA'
            for i, s in enumerate(STAGES)
        ),
        30,
    ),
    "Visbrain list of end times": (
        "n.csv",
        "*Duration_sec\t8400\n*Scorer A\n" + per_run("{s}\t{e}"),
        30,
    ),
    "ELAN hypnogram": (
        "n.hyp",
        "time_base 20.0\nepoch_nb 280\nepoch_list\n" + per_epoch("{c}"),
        20,
    ),
    "DREAMS hypnogram": (
        "HypnogramR&K_subject3.txt",
        "[Hypnogram]\n" + lines(DREAMS[s] for s in STAGES for _ in range(4)),
        20,
    ),
    "Stanford-STAGES hypnogram": ("n.hypnogram.sta", per_epoch("{c}"), 30),
    "DCSM .ids": ("hypnogram.ids", per_run("{t},{d},{s}"), 30),
    "Domino": (
        "n.txt",
        "Signal ID: profil\nRate: 30 s\n\n" + per_epoch("{at:%H:%M:%S},000; {s}"),
        30,
    ),
    "a table": ("n.csv", "epoch,epoch_length,stage\n" + per_epoch("{n},20,{s}"), 20),
}


def written(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


@pytest.mark.parametrize("name", FILES)
def test_a_format_is_found_in_a_folder_read_and_named(tmp_path, out, name):
    file, content, seconds = FILES[name]
    path = written(tmp_path, file, content)
    result = analyse(path)
    assert (list(result.stages), result.epoch_seconds, result.warnings) == (STAGES, seconds, ())
    assert batch(tmp_path, "-o", out) == 0
    assert summary(out, path.stem)["read_as"] == {"hypnogram": name}


def test_several_raters_are_not_chosen_between(tmp_path):
    path = written(tmp_path, "n.xml", wonambi(ada=STAGES, ben=STAGES[::-1]))
    with pytest.raises(UltradianError, match="--stage-column: ada, ben"):
        analyse(path)
    assert list(analyse(path, stage_column="ben").stages) == STAGES[::-1]


def test_alice_falls_back_on_the_machines_staging_and_says_so(tmp_path):
    result = analyse(written(tmp_path, "n.rml", alice(user=(), machine=RUNS)))
    assert list(result.stages) == STAGES
    assert "Stages by MachineStaging/NeuroAdultAASMStaging." in result.assumptions


def test_a_zurich_offset_and_stated_epoch_length_count(tmp_path):
    result = analyse(written(tmp_path, "n.vis", zurich(3, "\n0\nTrack 1: 9 30-s-epochs contain")))
    assert (list(result.stages), result.epoch_seconds) == (["?"] * 3 + STAGES, 30)


def test_fitbit_nights_are_picked_mapped_and_overlaid_with_brief_wake(tmp_path):
    logs = [
        fitbit("2024-03-13", [(0, 300, "N2"), (300, 60, "R")], [(60, 30, "W")]),
        fitbit("2024-03-12", RUNS),
    ]
    path = written(tmp_path, "n.json", json.dumps({"sleep": logs}))
    with pytest.raises(UltradianError, match="--pick-night: 2024-03-13, 2024-03-12"):
        analyse(path)
    result = analyse(path, pick_night="2024-03-13", map="light=N2")
    assert list(result.stages) == expand("N2*2 W*1 N2*7 R*2")


def test_apple_health_needs_its_words_mapped(tmp_path):
    rows = [
        ("23:00", "23:03", "InBed"),
        ("23:00", "23:01", "Awake"),
        ("23:01", "23:02", "AsleepCore"),
    ]
    rows.append(("23:02", "23:03", "AsleepREM"))
    text = lines(
        f"2024-01-15 {a}:00 +0100,2024-01-15 {b}:00 +0100,HKCategoryValueSleepAnalysis{v}"
        for a, b, v in rows
    )
    path = written(tmp_path, "n.csv", "startDate,endDate,value\n" + text)
    with pytest.raises(UltradianError, match="--map 'Core=STAGE'"):
        analyse(path)
    assert list(analyse(path, map="Core=N2").stages) == expand("W*2 N2*2 R*2")


@pytest.mark.parametrize(
    ("time", "rows", "seconds"), [("20", 1, 20), ("0.033333", 1, 30), ("5", 6, 30)]
)
def test_a_visbrain_description_gives_coding_and_length(tmp_path, time, rows, seconds):
    written(tmp_path, "n_description.txt", f"Time {time}\nW 5\nN1 3\nN2 2\nN3 1\nREM 4\nNde 9\n")
    result = analyse(
        written(tmp_path, "n.txt", lines(DREAMS[s] for s in STAGES for _ in range(rows)))
    )
    assert (list(result.stages), result.epoch_seconds) == (STAGES, seconds)


@pytest.mark.parametrize(
    ("name", "array"),
    [
        ("n.npy", np.array(STAGES)),
        ("n.npy", np.array(STAGES, "S")),
        ("n.npy", np.array(REM4, float)),
        ("n_PRED.npy", np.array(REM4)[:, None]),
        ("n_PRED.npy", np.eye(5)[REM4] * 3),
    ],
    ids=["words", "bytes", "floats", "column", "scores"],
)
def test_numpy_arrays(tmp_path, name, array):
    np.save(tmp_path / name, array)
    assert list(analyse(tmp_path / name).stages) == STAGES


def test_a_numpy_array_is_never_unpickled_and_a_signal_is_no_night(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}], object))
    np.save(tmp_path / "b.npy", noise(1))
    for name, cause in (("a.npy", "Python objects"), ("b.npy", "no list of sleep stages")):
        with pytest.raises(UltradianError, match=cause):
            analyse(tmp_path / name)


def test_a_sleep_edf_hypnogram_in_one_long_record(tmp_path):
    codes = np.array([CODE[s] for s in STAGES], float)
    signal = edfio.EdfSignal(
        codes, 1 / 30, label="Hypnogram", physical_range=(0, 9), digital_range=(0, 9)
    )
    edfio.Edf([signal], data_record_duration=8400).write(tmp_path / "n.hyp")
    assert list(analyse(tmp_path / "n.hyp").stages) == STAGES


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("n.mat", b"MATLAB 5.0 MAT-file" + bytes(200), "MATLAB"),
        ("n.h5", b"\x89HDF\r\n\x1a\n" + bytes(99), "HDF5"),
        ("n.xls", b"\xd0\xcf\x11\xe0" + bytes(99), ".xls"),
        ("n.ods", b"PK\x03\x04" + bytes(99), "zip archive"),
        ("n.st", bytes(range(256)), "binary format"),
        ("n.xml", b"<Study><Epoch stage='W'/></Study>", "kind of XML"),
        ("n.json", b'{"night": {"epochs": ["W", "N1"]}}', "JSON in a layout"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unread_format_is_called_neither_damaged_nor_stageless(tmp_path, name, content, kind):
    with pytest.raises(UltradianError, match=f"{kind}.* does not read") as caught:
        analyse(written(tmp_path, name, content))
    assert not any(word in str(caught.value).partition(name)[2] for word in ("damaged", "no sleep"))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    del book["Sheet"]
    book.save(path)
    return book


def test_merged_cells_cover_their_rows_and_a_sheet_may_hold_several_nights(tmp_path):
    rows = [
        ["Subject", "Stage"],
        *([who, s] for who in "ab" for s in (STAGES if who == "b" else ["W"] * 9)),
    ]
    book = workbook(path := tmp_path / "n.xlsx", all_of_them=rows, other=[["W"], ["N2"]])
    for cells in ("A2:A10", "A11:A290"):
        book["all_of_them"].merge_cells(cells)
    book.save(path)
    with pytest.raises(UltradianError, match="all_of_them/a, all_of_them/b, other"):
        analyse(path)
    assert list(analyse(path, pick_night="all_of_them/b").stages) == STAGES


def test_notes_beside_a_table_are_titles(tmp_path):
    notes = [["ID:", 7], ["Lights off:", "23:10"], ["Epoch length:", 20]]
    rows = [["Epoch", "Stage"], *([n, s] for n, s in enumerate(STAGES, 1))]
    workbook(
        tmp_path / "n.xlsx", one=[row + (notes[i] if i < 3 else []) for i, row in enumerate(rows)]
    )
    result = analyse(tmp_path / "n.xlsx")
    assert (list(result.stages), result.epoch_seconds) == (STAGES, 20)


def clocked(start, jump_at, jump, row):
    """`jump` seconds are added to the clock from epoch `jump_at` on."""

    def clock(index):
        return start + datetime.timedelta(seconds=30 * index + jump * (index >= jump_at))

    return lines(row.format(at=clock(i), end=clock(i + 1), s=s) for i, s in enumerate(STAGES))


@pytest.mark.parametrize("jump", [-3600, 3600])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,stage", "{at:%H:%M:%S},{s}"),
        ("time,stage", ISO + ",{s}"),
        ("time,duration,stage", "{at:%d.%m.%Y %H:%M:%S},30,{s}"),
        ("start,end,stage", "{at:%H:%M:%S},{end:%H:%M:%S},{s}"),
    ],
    ids=["times", "dates", "durations", "ends"],
)
def test_a_change_to_or_from_summer_time_costs_no_epoch(tmp_path, jump, header, row):
    text = clocked(datetime.datetime(2024, 3, 31, 1), 120, jump, row)
    result = analyse(written(tmp_path, "n.csv", f"{header}\n{text}"))
    assert list(result.stages) == STAGES
    assert "Line 122: the clock jumps by 1 h" in result.warnings[0]


def test_an_hours_gap_at_another_time_stays_a_gap(tmp_path):
    text = clocked(datetime.datetime(2024, 3, 31, 1), 100, 3600, "{at:%H:%M:%S},{s}")
    assert analyse(written(tmp_path, "n.csv", text)).stages.count("?") == 120


def test_a_twelve_hour_clock_without_am_and_pm(tmp_path):
    assert (
        list(analyse(written(tmp_path, "n.csv", per_epoch("{at:%I:%M:%S},{s}"))).stages) == STAGES
    )


@pytest.mark.parametrize("unit", [1, 1000])
def test_unix_times(tmp_path, unit):
    text = lines(f"{(1583361660 + t) * unit},{(1583361660 + t + d) * unit},{s}" for t, d, s in RUNS)
    assert list(analyse(written(tmp_path, "n.csv", "start,end,stage\n" + text)).stages) == STAGES


def test_alice_parts_are_one_recording(tmp_path, out):
    signal = noise(280)
    write_edf(tmp_path / "in/s[001].edf", {"C3": signal[:360_500]}, start="22:00:00")
    write_edf(tmp_path / "in/s[002].edf", {"C3": signal[360_500:]}, start="23:00:05")
    written(tmp_path / "in", "s.rml", alice())
    whole = analyse(write_edf(tmp_path / "whole.edf", {"C3": signal}, PLAIN))
    parts = analyse(tmp_path / "in/s[001].edf")
    assert parts.stages == whole.stages
    assert np.array_equal(parts.spectrogram.power, whole.spectrogram.power)
    assert batch(tmp_path / "in", "-o", out) == 0
    assert len(list(out.glob("*_summary.json"))) == 1
    write_edf(tmp_path / "in/s[002].edf", {"C3": signal[360_500:]}, start="23:00:07")
    with pytest.raises(UltradianError, match="does not go on where"):
        analyse(tmp_path / "in/s[001].edf")


def dated_wonambi(extra=""):
    text = wonambi(ada=STAGES).replace("<dataset>", f"<dataset><start_time>{BEGAN}</start_time>")
    return text.replace("<stages>", f"<events>{extra}</events><stages>")


def mne_annotations(path, began):
    onsets, durations, stages = zip(*RUNS, strict=True)
    mne.Annotations(onsets, durations, stages, began).save(path, verbose="error")
    return path


BEGAN = "2020-03-01T22:00:00"
DATED = {
    "n.xml": dated_wonambi(),
    "n.rml": alice().replace("<Session>", f"<Session><RecordingStart>{BEGAN}</RecordingStart>"),
    "n.txt": "EPOCH=30.0s\nSTART=2020/03/01-22:00:00 UTC\n" + lines(LONG_NAMES[s] for s in STAGES),
    "n-annot.fif": None,
    "n_annot.fif.gz": None,
    "n_annot.csv": None,
    "n_annot.txt": None,
}


@pytest.mark.parametrize("name", DATED)
def test_a_stated_start_places_the_stages_on_a_trimmed_recording(tmp_path, name):
    recording = write_edf(tmp_path / "n.edf", {"C3": noise(260)}, start="22:10:00")
    if DATED[name]:
        written(tmp_path, name, DATED[name])
    else:
        mne_annotations(tmp_path / name, BEGAN.replace("T", " ") + ".000000")
    result = analyse(recording, spectrogram=False)
    assert list(result.stages) == STAGES
    assert result.epoch_table()[0]["onset_sec"] == -600


@pytest.mark.parametrize("name", ["n-annot.fif", "n_stages.fif", "n.csv", "n.txt"])
def test_mne_annotations_without_a_date_count_from_the_recordings_start(tmp_path, name):
    recording = write_edf(tmp_path / "n.edf", {"C3": noise(280)}, start="22:10:00")
    mne_annotations(tmp_path / name, None)
    assert list(analyse(recording, spectrogram=False).stages) == STAGES


def test_wonambis_poor_epochs_and_artefact_events_are_artefacts(tmp_path):
    event = "<event_start>3010</event_start><event_end>3040</event_end>"
    event = f"<event>{event}<event_chan>C4 (eeg)</event_chan></event>"
    kinds = "".join(f'<event_type type="{kind}">{event}</event_type>' for kind in ("Artefact", "x"))
    text = dated_wonambi(kinds).replace(
        "<epoch_start>600</epoch_start>", "<quality>Poor</quality><epoch_start>600</epoch_start>"
    )
    written(tmp_path, "n.xml", text)
    result = analyse(write_edf(tmp_path / "n.edf", {"C3": noise(280), "C4": -noise(280)}))
    assert np.argwhere(result.artefacts).tolist() == [[20, 0], [20, 1], [100, 1], [101, 1]]


def test_in_elan_4_is_n3_also_in_a_night_without_rem(tmp_path):
    path = written(tmp_path, "n.hyp", "time_base 30.0\nepoch_list\n" + lines("0000112223344"))
    assert analyse(path).stages[-4:] == ("N3",) * 4


@pytest.mark.parametrize(
    "stages", [np.array(REM4), np.array(REM4, float)[:, None], np.array(STAGES, object)]
)
def test_a_matlab_vector_is_found_among_other_variables(tmp_path, stages):
    others = {"epoch_length": 20, "eeg": np.ones((3, 900)), "bad": np.arange(280) // 270}
    scipy.io.savemat(tmp_path / "n.mat", {"x": stages, **others})
    result = analyse(tmp_path / "n.mat")
    assert (list(result.stages), result.epoch_seconds) == (STAGES, 20)


def test_two_vectors_of_matlab_7_3_are_not_chosen_between(tmp_path):
    with h5py.File(path := tmp_path / "n.mat", "w", userblock_size=512) as file:
        for name, codes in (("ada", REM4), ("ben", REM4[1:])):
            file[name] = np.array([codes], float)
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    with pytest.raises(UltradianError, match="--stage-column: ada, ben"):
        analyse(path)
    assert list(analyse(path, stage_column="ben").stages) == STAGES[1:]
