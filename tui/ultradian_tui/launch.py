"""What the user asked for, and the command that asks for the same again."""

import shlex
from dataclasses import dataclass
from pathlib import Path

from ultradian.options import plain_values
from ultradian.settings import Settings
from ultradian.study.folder import OutputFolder


@dataclass(frozen=True)
class Launch:
    paths: tuple[Path, ...]
    hypnogram: Path | None
    settings: Settings
    folder: OutputFolder
    ascii_only: bool = False

    def command(self, *flags: str) -> str:
        """With every setting that is not the default, since decisions belong to their settings."""
        paths = map(short_path, self.paths) if len(self.paths) <= 20 else ["THE_SAME_PATHS"]
        words = ["ultradian", *flags, *paths, "-o", short_path(self.folder.path)]
        if self.hypnogram:
            words += ["--hypnogram", short_path(self.hypnogram)]
        defaults = _all_values(Settings())
        for key, value in _all_values(self.settings).items():
            if value != defaults[key]:
                words += ["--set", f"{key}={as_text(value)}"]
        return shlex.join(words)


def _all_values(settings: Settings) -> dict[str, object]:
    values = plain_values(settings)
    for method, rules in settings.rules_by_method.items():
        values |= {f"{method}.{name}": value for name, value in plain_values(rules).items()}
    return values


def as_text(value: object) -> str:
    """A setting's value as it is typed."""
    if isinstance(value, list):
        return ",".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def short_path(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
