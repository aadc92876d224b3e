"""Which series of the model stands for each place of the reference."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...spatial.ground import nearest


def pairs(reference: pd.DataFrame, model: pd.DataFrame) -> dict[str, tuple[str, float]]:
    """For tables of stations: the model's series and its distance in km (NaN if unknown).

    It is the one of the same name, else the nearest, else the only one.
    """
    placed, names = model.dropna(subset=["lon", "lat"]), set(model["station"])
    found = {}
    for name, lon, lat in reference[["station", "lon", "lat"]].itertuples(index=False):
        candidates = placed[placed["station"] == name] if name in names else placed
        if len(candidates) and np.isfinite([lon, lat]).all():
            index, metres = nearest([[lon, lat]], candidates[["lon", "lat"]].to_numpy(float))
            found[name] = candidates["station"].iloc[index[0]], float(metres[0]) / 1000
        elif name in names or len(names) == 1:
            found[name] = name if name in names else model["station"].iloc[0], np.nan
    return found
