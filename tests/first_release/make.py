"""Writes folder.json. Run it with release 0.1.0 (commit 2314020) installed, from `tests/`.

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

KEPT = (".json", ".toml", "_periods.tsv", "_nights.tsv", "_cycle.tsv", "snooz_cohort.tsv")


def write_inputs(study):
    write_stages(study / "siteA/n01.txt", LONG)
    write_stages(study / "siteB/n01.txt", OTHER)
    write_stages(study / "plain.txt", PLAIN)
    write_edf(study / "signal.edf", {"C3": noise(280)})
    write_stages(study / "signal.txt", PLAIN)
    codes = {"W": 6, "R": 5, "N1": 4, "N2": 3, "N3": 2}
    (study / "coded.txt").write_text("".join(f"{codes[stage]}\n" for stage in expand(PLAIN)))


def review_all(study, results):
    from ultradian.batch.plan import plan
    from ultradian.folder import OutputFolder
    from ultradian.settings.model import Settings
    from ultradian.settings_file import settings_as_toml
    from ultradian_tui.review.loading import load
    from ultradian_tui.review.state import Review

    settings = Settings().changed({"method": "sleepcycles", "min_rem_minutes": 4})
    review = Review(OutputFolder(results), settings, lambda job: None)
    nights = plan([study], None, settings, review.folder).nights
    review.set_nights(nights)

    def show(name):
        review.open([night.name for night in nights].index(name))
        for loaded in load(review.files, review.night_settings, 1, lambda _: None):
            review.receive(loaded)

    def split(epoch):
        review.view.move_to(epoch - 1)
        review.toggle_split()

    show("siteA/n01")
    review.change_reading({"lights_on": "440"})
    show("siteA/n01")
    split(135)
    review.accept()
    show("siteB/n01")
    split(153)
    show("plain")
    review.flag("EXCLUDE wrong subject")
    review.change_reading({"lights_off": "5"})
    show("signal")
    review.flag("noisy")
    review.accept()
    review.open([night.name for night in nights].index("coded"))
    review.change_reading({"map": {"6": "W", "5": "R", "4": "N1", "3": "N2", "2": "N3"}})
    (results / "settings.toml").write_text(settings_as_toml(settings))
    assert batch(study, "-o", results, "--config", results / "settings.toml", "--export=snooz") == 0


if __name__ == "__main__":
    keep_release_folder(write_inputs, review_all, KEPT, Path(__file__).with_name("folder.json"))
