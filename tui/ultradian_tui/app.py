"""Run the Textual app: set up the terminal, and tidy up after the review."""

import asyncio
import os
import signal
import sys
from collections.abc import Mapping, Sequence
from functools import partial

from textual.actions import ActionParseResult
from textual.app import App
from textual.binding import Binding
from textual.dom import DOMNode
from textual.events import Event, Key
from textual.filter import LineFilter

from ultradian.errors import UltradianError
from ultradian.phrases import counted, printable
from ultradian.shell import short_path
from ultradian_tui.launch import Launch
from ultradian_tui.look import AsciiFilter
from ultradian_tui.screens.review import ReviewScreen
from ultradian_tui.type_ahead import TypeAhead


class UltradianApp(App[UltradianError]):
    """The app shows the review screen. If its paths cannot be opened, it exits with the error."""

    TITLE = "ultradian"
    CSS_PATH = "app.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS = [Binding("ctrl+c", "quit", priority=True)]
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (110, "-medium"), (150, "-wide")]
    VERTICAL_BREAKPOINTS = [(0, "-short"), (32, "-tall")]

    def __init__(self, launch: Launch) -> None:
        super().__init__(ansi_color=True)
        # This theme uses the terminal's own colours, which suit its background and need only 16.
        self.theme = "ansi-dark"
        self.animation_level = "none"
        lacks_unicode = "utf" not in (getattr(sys.__stdout__, "encoding", None) or "utf").lower()
        ascii_only = launch.ascii_only or lacks_unicode
        self._ascii_filters = [AsciiFilter()] if ascii_only else []
        has_256_colours = self.console.color_system in ("256", "truecolor") and not self.no_color
        self.set_class(ascii_only or not has_256_colours, "-shades", update=False)
        # The Linux console's fonts have no Braille.
        self.set_class(ascii_only or os.environ.get("TERM") == "linux", "-plain", update=False)
        self.type_ahead = TypeAhead(self, lambda key: self.review_screen.is_not_ready_for(key))
        self.review_screen: ReviewScreen = ReviewScreen(launch, self.type_ahead.drop)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._ascii_filters]

    def on_mount(self) -> None:
        if os.name == "posix" and not self.is_headless:
            # Left to its default, the signal would end the process with the terminal still raw.
            leave = partial(self.exit, return_code=128 + signal.SIGTERM)
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, leave)
        self.push_screen(self.review_screen)

    async def on_event(self, event: Event) -> None:
        """Make each typed key wait for its turn. Only ctrl+c acts at once."""
        if (
            isinstance(event, Key)
            and not event.is_forwarded
            and event.key != "ctrl+c"
            and self.type_ahead.holds(event)
        ):
            return
        await super().on_event(event)

    async def run_action(
        self,
        action: "str | ActionParseResult",
        default_namespace: DOMNode | None = None,
        namespaces: Mapping[str, DOMNode] | None = None,
    ) -> bool:
        """Run a key's action, then show its result or its failure.

        Every key passes through here, so no action has to show these itself.
        """
        screen = self.review_screen
        if default_namespace is screen:
            screen.before_key()
        try:
            return await super().run_action(action, default_namespace, namespaces)
        except UltradianError as error:
            screen.report(error)
            return True
        finally:
            if default_namespace is screen:
                screen.update()

    def finish_writing(self) -> list[str]:
        """Write the nights that are still due, and return the errors met in all writing."""
        self.review_screen.review.leave()
        self.review_screen.work.note_progress()
        self.review_screen.work.writer.close()
        return self.review_screen.work.writer.errors


def run_app(launch: Launch) -> int:
    """Run the app until the user quits, finish writing, and return the exit status."""
    app = UltradianApp(launch)
    failure = app.run()
    screen = app.review_screen
    if screen.work.writer.pending:
        print(f"Writing the last {counted(screen.work.writer.pending, 'night')}...", flush=True)
    errors = app.finish_writing()
    if failure:
        raise failure
    for error in dict.fromkeys([*errors, *map(str, screen.work.writer.warnings)]):
        print(f"ultradian: {printable(error)}", file=sys.stderr)
    for change in screen.review.changes:
        print(f"{change.heading}:", *change.lines(), sep="\n  ")
    if screen.work.finished_with == screen.work.progress_mark:
        print(printable(f"The study's tables are in {short_path(screen.review.folder.path)}."))
    elif screen.review.roster.nights:
        command = screen.work.launch.command("--no-tui")
        print(printable(f"To write all nights with your decisions: {command}"))
    for change in screen.review.changes:
        if change.dropped:
            print(change.warning_of_dropped)
    return app.return_code or (1 if errors else 0)
