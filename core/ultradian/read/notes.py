"""Collect what the user has to be told about the reading of a night."""

from dataclasses import dataclass, field

from ultradian.coding_fit import StageNumbers
from ultradian.hypnogram import Stage
from ultradian.notices.notice import Notice


@dataclass
class Notes:
    """`Notes` collect what was assumed and what is suspect while a night is read."""

    assumptions: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    # Each label maps to the stage that it was read as, or to None if it is some other event.
    labels: dict[str, Stage | None] = field(default_factory=dict)
    # The keys "recording" and "hypnogram" map to the name of the format that was read.
    read_as: dict[str, str] = field(default_factory=dict)
    stage_numbers: StageNumbers | None = None
    # A file that a search has found must show that it is a night. One that was named need not.
    needs_evidence: bool = False

    def for_a_trial(self) -> "Notes":
        """Return empty notes, for a reading of the same file whose notes are not kept."""
        return Notes(needs_evidence=self.needs_evidence)

    def extend(self, other: "Notes") -> None:
        self.assumptions += other.assumptions
        self.warnings += other.warnings
        self.labels |= other.labels
        self.read_as |= other.read_as
        self.stage_numbers = other.stage_numbers or self.stage_numbers
