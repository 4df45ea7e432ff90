"""Writes folder.json. Run it with release 0.2.0 (commit 6a1758b) installed, from `tests/`.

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

KEPT = (".json", "_periods.tsv", "_nights.tsv", "deleted_listing.tsv", "named_sc.txt")
DELETED = "W*20 N1*5 N2*50 N3*40 W*3 N2*30 R*15 N2*70 N3*9 N2*31 R*44 W*7"


def write_inputs(study):
    write_stages(study / "main/accepted.txt", LONG)
    write_stages(study / "main/site/excluded.txt", OTHER)
    write_edf(study / "main/marked.edf", {"C3": noise(280), "C4": -noise(280)}, PLAIN)
    write_edf(study / "named.edf", {"C3": noise(190)})
    write_stages(study / "elsewhere/scoring.txt", "W*30 N2*90 R*20 N2*50")
    nights = {"a": "W*9 N3*70 R*30 N2*60", "b": "W*44 N2*35 R*12 N1*40 R*50"}
    rows = (f"{name},{stage}\n" for name, runs in nights.items() for stage in expand(runs))
    (study / "table.csv").write_text("subject,stage\n" + "".join(rows))


def review_all(study, results):
    from ultradian import analyse
    from ultradian.batch.plan import plan_again
    from ultradian.study.folder import OutputFolder
    from ultradian.study.memory import load_memory
    from ultradian_tui.review.loading import load
    from ultradian_tui.review.marking import mark, toggle_channel
    from ultradian_tui.review.state import Review

    options = ("-o", results, "--method=sleepcycles", "--export=ssave")
    deleted = write_stages(study / "main/deleted.txt", DELETED)
    assert batch(study / "table.csv", "--pick-night=each", *options) == 0
    assert batch(study / "named.edf", "--hypnogram", study / "elsewhere/scoring.txt", *options) == 0
    assert batch(study / "main", *options) == 0
    analyse(expand("W*5 N2*99 R*21"), name="listed", method="sleepcycles", figure=False).save(
        results
    )
    folder = OutputFolder(results)
    review = Review(folder, load_memory(folder).settings, lambda job: None)
    review.set_nights(nights := plan_again(folder, review.settings).nights)

    def show(name):
        review.open([night.name for night in nights].index(name))
        for loaded in load(review.files, review.night_settings, 1, lambda _: None):
            review.receive(loaded)

    show("accepted")
    review.change_reading({"lights_on": "440"})
    show("accepted")
    review.view.move_to(134)
    review.toggle_split()
    review.accept()
    show("site/excluded")
    review.exclude("wrong subject")
    show("marked")
    review.view.move_to(99)
    mark(review, is_artefact=True)
    toggle_channel(review, "C4")
    show("table/b")
    review.flag("ask the scorer")
    assert batch(results) == 0
    deleted.unlink()
    assert batch(results) == 0


if __name__ == "__main__":
    keep_release_folder(write_inputs, review_all, KEPT, Path(__file__).with_name("folder.json"))
