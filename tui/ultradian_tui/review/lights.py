"""Store what the reviewer says about a night's lights, among that night's own settings."""

from ultradian.analysis.main_sleep import LONGEST_NIGHT_HOURS, is_long_recording
from ultradian.analysis.time_axis import time_label
from ultradian.light_switches import Switch
from ultradian_tui.review.state import Refused, ReviewState


def set_lights_at_cursor(review: ReviewState, switch: Switch) -> str:
    """Make the cursor's epoch the first or the last that is analysed, or take that back."""
    analysis, view = review.require_ready()
    name = f"lights_{switch}"
    epoch = view.cursor + 1
    if review.saved_review.reading.get(name) == epoch:
        review.change_lights(f"removal of lights-{switch}", name, None)
        return f"Removed your lights-{switch}."
    # Markers and the main sleep give way to the reviewer, but lights that were given do not.
    given = analysis.lights.without("marker", "main_sleep").epochs
    if switch == "off" and view.cursor >= given.stop:
        raise Refused("Lights-off must come before lights-on. Move lights-on first, with ).")
    if switch == "on" and view.cursor < given.start:
        raise Refused("Lights-on must come after lights-off. Move lights-off first, with (.")
    review.change_lights(f"lights-{switch} at epoch {epoch}", name, epoch)
    if switch == "off":
        return f"Lights off at {time_label(analysis.night, epoch - 1)}, before epoch {epoch}."
    return f"Lights on at {time_label(analysis.night, epoch)}, after epoch {epoch}."


def toggle_main_sleep(review: ReviewState) -> str:
    """Analyse only the main sleep of a long recording, or all of it again. Return a remark."""
    analysis, _ = review.require_ready()
    if not is_long_recording(analysis.night.hypnogram):
        raise Refused(
            f"Only a recording of over {LONGEST_NIGHT_HOURS} h has a main sleep. "
            "( and ) set the lights."
        )
    if not analysis.lights.without("main_sleep").unknown:
        raise Refused("This night's lights are known. ( and ) move them.")
    return choose_main_sleep(review, not analysis.settings.main_sleep)


def choose_main_sleep(review: ReviewState, main_sleep_only: bool) -> str:
    what = "taking of the main sleep" if main_sleep_only else "return to the whole recording"
    review.change_lights(what, "main_sleep", main_sleep_only)
    analysis, view = review.require_ready()
    review.move_to_proposal()
    if not main_sleep_only:
        view.show_all()
        return "The sleep outside the main sleep counts."
    epochs = analysis.lights.epochs
    view.show(epochs)
    return f"Took the main sleep, epochs {epochs.start + 1} to {epochs.stop}."
