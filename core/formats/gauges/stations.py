"""Which gauges there are, and where."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from ...frequency.statistics import STATISTIC_COLUMNS
from ...messages import InputError, Note, Notes, listing, tr
from ..columns import Columns

_PLACE = ["station", "lon", "lat"]
_NOT_ATTRIBUTES = {*_PLACE, *STATISTIC_COLUMNS, "duration_h", "duration_min", "fid"}


def own_stations(tables: Sequence[Columns], attributes: bool) -> pd.DataFrame:
    """Each distinct name and place in the data, with the user's other columns if asked for."""
    rows = [_rows(table, _NOT_ATTRIBUTES if attributes else table.frame) for table in tables]
    return pd.concat(rows, ignore_index=True)


def with_stations(own: pd.DataFrame, listed: Columns | None) -> tuple[pd.DataFrame, Notes]:
    """One row per gauge that has data and, if there is a station table, is listed in it."""
    if listed is None:
        return _one_place_each(own)
    rows = _rows(listed, [*_PLACE, "fid"])
    if own["lon"].isna().all():
        listed.require("lon", "lat")
    names = own["station"].drop_duplicates()
    known = names.isin(rows["station"])
    if not known.any():
        raise InputError(
            tr(
                "None of the gauges ({names}) is in {name} ({listed}). Spell their names the "
                "same way in both.",
                names=listing(names, 3),
                name=listed.name,
                listed=listing(rows["station"], 3),
            )
        )
    rows = names.to_frame().merge(rows, on="station")
    if not listed.has("lon", "lat"):
        rows = own[_PLACE].merge(rows.drop(columns=["lon", "lat"]), on="station")
    stations, notes = _one_place_each(rows)
    if known.all():
        return stations, notes
    text = tr(
        "Gauges left out because they are not in {name}: {names}.",
        name=listed.name,
        names=listing(names[~known]),
    )
    return stations, (Note(text, warning=True), *notes)


def _rows(table: Columns, ignored: Collection[str]) -> pd.DataFrame:
    names = table.names()
    if table.has("lon", "lat"):
        rows = pd.DataFrame({"station": names, **table.places()}).drop_duplicates()
    else:
        rows = pd.DataFrame({"station": names}).drop_duplicates().assign(lon=np.nan, lat=np.nan)
    others = {
        table.headers[column]: table.attribute(column)[rows.index]
        for column in table.frame
        if column not in ignored
    }
    return pd.concat([rows.astype({"station": object}), pd.DataFrame(others, rows.index)], axis=1)


def _one_place_each(rows: pd.DataFrame) -> tuple[pd.DataFrame, Notes]:
    """Places within about ten metres agree, as a file may have rounded them."""
    groups = rows.groupby("station", sort=False)
    spread = groups[["lon", "lat"]].max() - groups[["lon", "lat"]].min()
    unsure = (spread > 1e-4).any(axis=1)
    stations = groups.first()
    stations.loc[unsure | stations[["lon", "lat"]].isna().any(axis=1), ["lon", "lat"]] = np.nan
    if not unsure.any():
        return stations.reset_index(), ()
    text = tr(
        "These gauges are given at several places, so they cannot be mapped: {names}. Give each "
        "gauge its own name and one place.",
        names=listing(stations.index[unsure]),
    )
    return stations.reset_index(), (Note(text, warning=True),)
