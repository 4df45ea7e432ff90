"""Hold what the user asked for, and word the command that reopens the study."""

from dataclasses import dataclass

from ultradian.shell import command_line, short_path
from ultradian.study.folder import OutputFolder
from ultradian.study.request import Request


@dataclass(frozen=True)
class Launch:
    """A `Launch` holds the folder that the command was started with, and what it asks there."""

    folder: OutputFolder
    request: Request
    ascii_only: bool = False
    # If this is true, the app begins in its browser, since the command has named nothing.
    browses: bool = False

    def command(self, *flags: str) -> str:
        """Return the command line that reopens the study with these flags."""
        return command_line(["ultradian", *flags, short_path(self.folder.path)])
