"""Hold what a reviewer says about a night's signal.

The marks stay valid whatever the method, the lights or the epoch length.
"""

from dataclasses import dataclass, replace

from ultradian.limits import MAX_NUMBER


@dataclass(frozen=True)
class Mark:
    """A `Mark` is a reviewer's verdict on a stretch of signal.

    `onset` and `stop` are seconds from the recording's start.
    """

    onset: float
    stop: float
    # If this is false, the stretch is sound, whatever the artefact tests say.
    is_artefact: bool
    # A mark without a channel applies to all channels.
    channel: str | None = None

    def __post_init__(self) -> None:
        if not abs(self.onset) + abs(self.stop) < MAX_NUMBER:
            raise ValueError("a mark must have real times")


@dataclass(frozen=True)
class Marks:
    """`Marks` are a reviewer's corrections to the artefacts of one signal."""

    # The signal is known by these digests.
    signal: tuple[str, ...] = ()
    # A later mark overrules an earlier one.
    stretches: tuple[Mark, ...] = ()
    channels_left_out: tuple[str, ...] = ()
    # The reviewer has found the signal sound despite these doubts. `Quality.doubt_keys` names them.
    doubts_settled: tuple[str, ...] = ()

    @property
    def are_empty(self) -> bool:
        return self == Marks(self.signal)

    def with_mark(self, mark: Mark) -> "Marks":
        return replace(self, stretches=(*self.stretches, mark))

    def with_channel(self, label: str, left_out: bool) -> "Marks":
        others = tuple(other for other in self.channels_left_out if other != label)
        return replace(self, channels_left_out=(*others, label) if left_out else others)
