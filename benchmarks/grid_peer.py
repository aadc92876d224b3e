"""Annual maxima as one would write them with xarray."""

from __future__ import annotations

import numpy as np
import xarray as xr


def maxima(paths: list[str], days: list[int]) -> dict:
    """By latitude, longitude, year and duration. As in Sirba, no window leaves its year."""
    rain = xr.concat([xr.open_dataset(path)["tp"] for path in paths], "valid_time")
    rain["valid_time"] = rain["valid_time"] - np.timedelta64(1, "h")
    daily_mm = rain[1:].resample(valid_time="1D").sum() * 1000
    found = []
    for count in days:
        totals = daily_mm.rolling(valid_time=count).sum()
        totals = totals.where(totals["valid_time"].dt.dayofyear >= count)
        found.append(totals.groupby("valid_time.year").max())
    table = xr.concat(found, "duration").sortby("latitude")
    return {"rain_mm": table.transpose("latitude", "longitude", "year", "duration").values.ravel()}
