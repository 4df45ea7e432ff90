"""--exclude and --include."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from ultradian.errors import UsageError, listed, quoted
from ultradian.read.find.files import NightFiles
from ultradian.study.folder import OutputFolder
from ultradian.study.reviews import update_saved


def set_exclusions(
    folder: OutputFolder, nights: Sequence[NightFiles], reasons: Mapping[str, str | None]
) -> None:
    """`reasons` has None for a night to take back."""
    by_name = {night.name: night for night in nights}
    if unknown := [name for name in reasons if name not in by_name]:
        raise UsageError(
            f"there is no night {quoted(unknown[0])}. There are: {listed(by_name, 12)}."
        )
    for name, reason in reasons.items():
        update_saved(folder, by_name[name], partial(replace, excluded=reason))
