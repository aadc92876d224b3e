"""The gauges of a study's GeoPackage, as the input of another run."""

from __future__ import annotations

import pandas as pd

from ..frequency.statistics import STATISTIC_COLUMNS


def without_results(gauges: pd.DataFrame) -> pd.DataFrame:
    """Names, places and the user's columns. The study wrote those from ``distribution`` on."""
    names = list(gauges.columns)
    fitted = names[names.index("distribution") :] if "distribution" in names else []
    results = {*STATISTIC_COLUMNS, *fitted, "duration_h"} - {"lon", "lat"}
    return gauges[[name for name in names if name not in results]]
