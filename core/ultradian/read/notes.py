"""What reading a night has to tell its user."""

from dataclasses import dataclass, field

from ultradian.hypnogram import Stage
from ultradian.notices.notice import Notice


@dataclass
class Notes:
    """What was assumed and what is suspect, collected while a night is read."""

    assumptions: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    labels: dict[str, Stage | None] = field(default_factory=dict)  # None: some other event
    read_as: dict[str, str] = field(default_factory=dict)  # the format of recording and hypnogram

    def extend(self, other: "Notes") -> None:
        self.assumptions += other.assumptions
        self.warnings += other.warnings
        self.labels |= other.labels
        self.read_as |= other.read_as
