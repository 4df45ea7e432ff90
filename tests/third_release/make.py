"""Writes the JSON files here. Run it from `tests/`, with release 0.5.0 (commit 1fe62cd).

That release reviews the generated inputs, and what it stores is kept with {ROOT} for its place.
"""

from pathlib import Path

from support import (
    LONG,
    OTHER,
    PLAIN,
    batch,
    expand,
    keep_release_folder,
    noise,
    write_edf,
    write_stages,
)

KEPT = (".json", "_periods.tsv", "_nights.tsv", "_cycles.tsv", "_summary.tsv", "_methods.md")
DELETED = "W*20 N1*5 N2*50 N3*40 W*3 N2*30 R*15 N2*70 N3*9 N2*31 R*44 W*7"
GROUPS = "night,group,lights_on\naccepted,old,440\nplain,young,\ntwin,old,\ndeleted,young,\n"


def write_inputs(study):
    write_stages(study / "main/accepted.txt", LONG)
    write_stages(study / "main/plain.txt", PLAIN)
    write_stages(study / "main/twin.txt", PLAIN + " W*2")
    write_stages(study / "main/pilot.txt", "W*30 N2*90 R*20 N2*50")
    write_stages(study / "short_epochs/excluded.txt", OTHER)
    write_stages(study / "short_epochs/plain.txt", "W*9 N3*170 R*30 N2*160 R*40")
    (study / "groups.csv").write_text(GROUPS)


def review_all(study, results):
    from reviewing import review_of, split
    from ultradian import analyse

    deleted = write_stages(study / "main/deleted.txt", DELETED)
    options = ("-o", results, "--method=sleepcycles", "--set=min_rem_minutes=4")
    table = ("--nights", study / "groups.csv", "--group-by=group")
    assert batch(study / "main", "--skip=pilot*", *table, *options) == 0
    assert batch(study / "short_epochs", "--epoch-seconds=20", *options) == 0
    saved = analyse(expand("W*5 N2*99 R*21"), name="listed", method="sleepcycles", figure=False)
    saved.save(results)
    review = review_of(results, "accepted")
    split(review, 135)
    review.accept()
    answers = ("--exclude", "excluded", "wrong subject", "--different-nights", "plain", "twin")
    assert batch(results, *answers) == 0
    deleted.unlink()
    assert batch(results) == 0


def write_recordings(study):
    for name, runs, microvolts in (("P1", "N2*40 R*10 N2*40", 20), ("P2", "N2*44 R*12 N2*32", 10)):
        write_edf(study / f"{name}.edf", {"C3": noise(len(expand(runs)), 100, microvolts)}, runs)
    (study / "t.csv").write_text("record_id,psg_id,arm\n1,2,off\n2,1,on\n")


def analyse_recordings(study, results):
    table = ("--nights", study / "t.csv", "--group-by=arm")
    assert batch(study, "-o", results, "--method=sleepcycles", "--filter", *table) == 0


if __name__ == "__main__":
    keep_release_folder(write_inputs, review_all, KEPT, Path(__file__).with_name("folder.json"))
    target = Path(__file__).with_name("with_signal.json")
    keep_release_folder(write_recordings, analyse_recordings, (*KEPT, "t_band_power.tsv"), target)
