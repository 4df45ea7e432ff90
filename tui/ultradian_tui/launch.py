"""Hold what the user asked for, and word the command that asks for the same again."""

from dataclasses import dataclass, field
from pathlib import Path

from ultradian.read.find.discover import Discovery
from ultradian.settings.model import Settings
from ultradian.shell import command_line
from ultradian.study.folder import OutputFolder
from ultradian.study.plan import Choices, plan, plan_again


@dataclass(frozen=True)
class Launch:
    """A `Launch` holds the inputs, settings and folder that the command was started with."""

    paths: tuple[Path, ...]
    hypnogram: Path | None
    settings: Settings
    folder: OutputFolder
    ascii_only: bool = False
    # If this is true, the nights are those of the study in `folder`, and not those under `paths`.
    reopens: bool = False
    # These settings were given on reopening, and win over those that are stored with an input.
    overriding: tuple[str, ...] = ()
    choices: Choices = field(default_factory=Choices)

    def plan(self) -> Discovery:
        """Find the nights to work on, and enter them in the study."""
        if self.reopens:
            return plan_again(self.folder, self.settings, self.overriding, self.choices)
        return plan(self.paths, self.hypnogram, self.settings, self.folder, self.choices)

    def command(self, *flags: str) -> str:
        """Return the command line that reopens the study with these flags.

        It names only the output folder, which remembers the inputs and the settings.
        """
        return command_line(["ultradian", *flags, short_path(self.folder.path)])


def as_text(value: object) -> str:
    """Return a setting's value as a user would type it."""
    if isinstance(value, list):
        return ",".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def short_path(path: Path) -> str:
    """Return the path relative to the working directory if it lies there, and else in full."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
