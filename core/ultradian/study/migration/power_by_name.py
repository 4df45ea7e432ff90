"""Convert a night's record of version 3, which had a fixed field or place for each band.

This is done whenever such a record is read, since a night whose files are gone keeps its record.
"""

from collections.abc import Mapping
from typing import Any

_BANDS_OF_VERSION_3 = ("swa", "theta", "alpha", "sigma", "beta")


def with_power_by_name(record: dict[str, Any]) -> dict[str, Any]:
    if record["format_version"] != 3:
        return record
    for power in record.get("channel_power", ()):
        for key in ("power_uv2", "power_rel"):
            power[key] = dict(zip(_BANDS_OF_VERSION_3, power[key], strict=True))
    periods = list(map(period_with_power_by_name, record.get("periods", ())))
    return record | {"format_version": 4, "periods": periods}


def period_with_power_by_name(cells: Mapping[str, Any]) -> dict[str, Any]:
    """Gather the bands of a period that is given by its columns, as a table has it."""
    bands = [column[: -len("_rel")] for column in cells if str(column).endswith("_rel")]
    by_unit = {
        f"power_{unit}": {band: cells[f"{band}_{unit}"] for band in bands}
        for unit in ("uv2", "rel")
    }
    return {**cells, **by_unit}
