"""In a folder, a file that is no night gets no row and does not fail the run."""

import random

import pytest

from core.test_formats import lines, written
from support import PLAIN, batch, cohort_of, noise, write_edf, write_stages

draw = random.Random(1)
NAMES = ("W", "N1", "N2", "N3", "REM")
TIMES = sorted(round(draw.uniform(0, 25_000), 3) for _ in range(120))


def clock(seconds, form="{:02}:{:02}:{:02}"):
    seconds = int(seconds) + 23 * 3600
    return form.format(seconds // 3600 % 24, seconds // 60 % 60, seconds % 60)


def sleep_stage():
    return draw.choice(["N2", "N2", "N2", "N3", "N3", "REM"])


FILES = {
    "empty.txt": "",
    "prose.txt": "Subject slept well.\nAwake twice.\nREM\nwas short; N3 normal.\n",
    "remarks.txt": "lights off\nawake\nN2\nsnoring\nREM\nC3 reattached\nawake\nlights on\n",
    "diary.txt": "23:05 lights off\n23:20 awake\n23:45 N2\n01:10 REM\n02:30 awake\n",
    "diary.csv": "time,note\n23:05,lights off\n"
    "23:20,awake\n23:45,N2\n00:20,N3\n01:10,REM\n02:30,up\n",
    "timed_notes.tsv": "onset\tnote\n12.4\timpedances good\n807.1\tawake\n2210\tN2\n5531.9\tREM\n",
    "half_hourly.csv": "Time,Stage,Position,Comment\n"
    + lines(
        f"{clock(1800 * n, '{:02}:{:02}')},{NAMES[n * 2 % 5]},supine,note {n % 3}"
        for n in range(16)
    ),
    "markers.txt": "Start Time: 01.02.2020 23:00:00\nUnit:\n\n"
    "23:00:00,000; Start\n23:10:03,120; Lights Off\n",
    "cues.csv": "time,cue,stage\n"
    + lines(f"{t},tone{n % 4},{sleep_stage()}" for n, t in enumerate(TIMES)),
    "cue_blocks.csv": "time,cue,stage\n"
    + lines(
        f"{3000 * (n // 40) + 5 * (n % 40)},word,{['N2', 'N3'][n // 40 % 2]}" for n in range(200)
    ),
    "triggers.csv": "time,code\n" + lines(f"{t},{draw.randint(1, 4)}" for t in TIMES),
    "trials.csv": "trial,condition,correct,rt\n"
    + lines(
        f"{n},{draw.randint(1, 3)},{draw.randint(0, 1)},{draw.random():.3f}" for n in range(90)
    ),
    "paced.csv": "onset,duration,value\n"
    + lines(f"{2 * n},0.05,{n // 30 % 3}" for n in range(300)),
    "sub-1_task-cue_events.tsv": "onset\tduration\ttrial_type\tvalue\n"
    + lines(f"{t}\t0\tstimulus\t{draw.randint(1, 5)}" for t in TIMES),
    "sub-2_task-rest_events.tsv": "onset\tduration\ttrial_type\n",
    "spindles.csv": "Start,End,Duration,Stage\n"
    + lines(f"{t},{t + 0.8:.3f},0.8,{draw.choice('223')}" for t in TIMES),
    "few_apnoeas.csv": "onset,duration,type,stage\n"
    + lines(f"{t},14.2,apnoea,{sleep_stage()}" for t in TIMES[:30:5]),
    "minutes.csv": "stage,minutes\nW,45\nN1,20\nN2,200\nN3,80\nREM,95\n",
    "durations.csv": "Stage,Duration (min),Percent\n"
    "W,45.5,10\nN1,20,5\nN2,200,45\nN3,80,18\nR,95,22\n",
    "report.csv": "Stage,Time (min),%TST\nN1,20,5\nN2,200,50\nN3,80,20\nREM,100,25\n",
    "indexed.csv": ",stage,count\n" + lines(f"{n},{s},{90 + 7 * n}" for n, s in enumerate(NAMES)),
    "measures.txt": "TST\t395\nSE\t89.7\nW\t45\nN1\t20\nN2\t200\nN3\t80\nREM\t95\n",
    "long_form.csv": "subject,stage,minutes\n"
    + lines(f"s{p},{s},{draw.randint(10, 200)}" for p in range(12) for s in NAMES),
    "power.csv": "subject,channel,stage,delta\n"
    + lines(
        f"{p},{c},{s},{draw.random():.4f}" for p in range(9) for c in ("C3", "C4") for s in NAMES
    ),
    "wide_form.csv": "subject,TST,W,N1,N2,N3,REM\n"
    + lines(f"s{p}," + ",".join(str(draw.randint(1, 400)) for _ in range(6)) for p in range(20)),
    "probabilities.csv": "Wake,N1,N2,N3,REM\n" + "0.1,0.2,0.4,0.2,0.1\n" * 200,
    "scores.csv": "id,group,score\n"
    + lines(f"p{p},{p // 10},{draw.randint(0, 9)}" for p in range(30)),
    "cycles.csv": "name,cycles,awakenings\n"
    + lines(f"p{p},{draw.randint(3, 6)},{draw.randint(0, 5)}" for p in range(30)),
    "sleepiness.txt": lines(draw.randint(1, 9) for _ in range(24)),
    "subjects.txt": lines(range(1, 9)),
    "settings.json": '{"notch": 50, "montage": ["C3", "C4"]}',
}


@pytest.mark.parametrize("name", FILES)
def test_it_is_skipped(tmp_path, out, name):
    write_stages(tmp_path / "in/night.txt", PLAIN)
    written(tmp_path / "in", name, FILES[name])
    assert batch(tmp_path / "in", "-o", out) == 0
    assert list(cohort_of(out, "state")) == ["night"]


@pytest.mark.parametrize(
    "option", ["--coding=rem4", "--stage-column=scorer_a", "--pick-night=each"]
)
def test_an_option_for_the_nights_makes_no_night_of_the_rest(tmp_path, out, option):
    (tmp_path / "in").mkdir()
    written(tmp_path / "in", "night.csv", "scorer_a\n" + "W\nN2\nN2\nR\n" * 9)
    for name, text in FILES.items():
        written(tmp_path / "in", name, text)
    assert batch(tmp_path / "in", "-o", out, option) == 0
    assert list(cohort_of(out, "state")) == ["night"]


def test_notes_named_like_a_recording_do_not_hide_its_stages(tmp_path, out):
    write_edf(tmp_path / "in/n.edf", {"C3": noise(280)})
    write_stages(tmp_path / "in/n.stages.txt", PLAIN)
    written(tmp_path / "in", "n.log.txt", FILES["diary.txt"])
    assert batch(tmp_path / "in", "-o", out) == 0
    assert cohort_of(out, "n3_min") == {"n": "35"}
