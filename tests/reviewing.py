"""Reviews nights as the app does, with no screen."""

from ultradian.study.folder import OutputFolder
from ultradian.study.plan import plan
from ultradian.study.request import Request
from ultradian_tui.review.loading import load
from ultradian_tui.review.state import ReviewState


def review_of(out, night, paths=(), **settings):
    """The app's state with the night open. Without paths, the folder's study is reopened."""

    folder = OutputFolder(out)
    request = Request(paths=tuple(paths), changes=tuple(settings.items()), only_named=bool(paths))
    planned = plan(folder, request)
    nights = planned.found.nights
    review = ReviewState(folder, planned.settings, lambda job: None)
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
