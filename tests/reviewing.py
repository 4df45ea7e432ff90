"""Reviews nights as the app does, with no screen."""

from ultradian.study.folder import OutputFolder
from ultradian.study.migration.convert import remembered_settings
from ultradian.study.plan import plan, plan_again
from ultradian_tui.review.loading import load
from ultradian_tui.review.state import ReviewState


def review_of(out, night, paths=(), **settings):
    """The app's state with the night open. Without paths, the folder's study is reopened."""

    folder = OutputFolder(out)
    chosen = remembered_settings(folder).changed(settings)
    nights = (plan(paths, None, chosen, folder) if paths else plan_again(folder, chosen)).nights
    review = ReviewState(folder, chosen, lambda job: None)
    review.set_nights(nights)
    review.open([files.name for files in nights].index(night))
    return finish_loading(review)


def finish_loading(review):

    for loaded in load(review.files, review.night_settings, 1, lambda _: None):
        review.receive(loaded)
    return review


def split(review, epoch):
    review.view.move_to(epoch - 1)
    review.toggle_split()
