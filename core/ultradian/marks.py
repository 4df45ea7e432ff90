"""What a reviewer says about a night's signal. It holds whatever the method, lights or epochs."""

from dataclasses import dataclass, replace

from ultradian.limits import MAX_NUMBER


@dataclass(frozen=True)
class Mark:
    """Seconds from the recording's start."""

    onset: float
    stop: float
    is_artefact: bool  # false: it is sound, whatever the tests say
    channel: str | None = None  # None: all

    def __post_init__(self) -> None:
        if not abs(self.onset) + abs(self.stop) < MAX_NUMBER:
            raise ValueError("a mark must have real times")


@dataclass(frozen=True)
class Marks:
    """A reviewer's corrections to the artefacts of one signal."""

    signal: tuple[str, ...] = ()  # the digests by which that signal is known
    stretches: tuple[Mark, ...] = ()  # a later one overrules an earlier
    channels_left_out: tuple[str, ...] = ()

    @property
    def are_empty(self) -> bool:
        return self == Marks(self.signal)

    def with_mark(self, mark: Mark) -> "Marks":
        return replace(self, stretches=(*self.stretches, mark))

    def with_channel(self, label: str, left_out: bool) -> "Marks":
        others = tuple(other for other in self.channels_left_out if other != label)
        return replace(self, channels_left_out=(*others, label) if left_out else others)
