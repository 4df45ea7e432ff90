"""Set bounds on input, well above real use. Each is checked before the memory is asked for."""

from ultradian.clock import DAY
from ultradian.errors import OverLimitError

MAX_SECONDS = 8 * DAY
MAX_TEXT_BYTES = 50_000_000
MAX_ROWS = 1_000_000
MAX_CELLS = 5_000_000
# No time may be larger than this, since floats lose whole seconds beyond it.
MAX_NUMBER = 1e15
MAX_RATE_HZ = 50_000
MAX_RECORD_BYTES = 64 * 2**20
MAX_SPECTROGRAM_BYTES = 4 * 2**30


def check_duration(seconds: float, what: str) -> None:
    if not seconds <= MAX_SECONDS:
        raise OverLimitError(
            f"{what} would span {seconds / DAY:.4g} days, over the limit of {MAX_SECONDS // DAY}. "
            "Check its times and their unit, or cut it into nights."
        )


def check_size(amount: int, limit: int, unit: str) -> None:
    if amount > limit:
        raise OverLimitError(
            f"it has over {limit:,} {unit}, which is the limit. Export one night's stages alone."
        )


def check_cells(count: int) -> None:
    """Refuse a workbook or a table of nights that has too many cells."""
    if count > MAX_CELLS:
        raise OverLimitError(
            f"it has over {MAX_CELLS:,} cells, empty ones included, which is the limit. Copy the "
            "rows and columns that you need into a new file."
        )
