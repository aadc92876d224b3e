import numpy as np
import pandas as pd
import pytest

from sirba.core.duration.ddf import ddf_curves
from sirba.core.options import Options
from sirba.core.records.gauges import Gauges


@pytest.mark.parametrize("name", ["gumbel", "gev", "logpearson3"])
def test_a_synthetic_power_law_is_recovered(name):
    daily = 50 - 15 * np.log(-np.log((np.arange(400) + 0.5) / 400))
    maxima = pd.concat(
        pd.DataFrame(
            {"station": "A", "year": range(400), "duration_h": 24.0 * d, "rain_mm": daily * d**0.3}
        )
        for d in (1, 2, 5)
    )
    gauges = Gauges(pd.DataFrame({"station": ["A"], "lon": 0.0, "lat": 0.0}), maxima=maxima)
    ddf = ddf_curves(gauges, Options(distribution=name))
    assert ddf.curves.loc[0, "ddf_n"] == pytest.approx(0.3)
    assert ddf.curves.loc[0, "ddf_a"] == pytest.approx(daily.mean())
    row = ddf.table.set_index(["duration_h", "return_period"]).loc[(48, 100)]
    assert row["rain_mm"] == pytest.approx(119.0 * 2**0.3, rel=0.02)
    assert row["intensity_mm_h"] == pytest.approx(row["rain_mm"] / 48)
