"""A network of gauges, in whichever form the user has it."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from ..messages import Notes
from .record import LazyRecords, Record


@dataclass(frozen=True, eq=False)
class Gauges:
    """Gauges with their records, their annual maxima or only their statistics.

    Every table starts with ``station``, the gauge's name:

    - ``stations``: one row per gauge, with ``lon`` and ``lat`` (NaN if unknown) and the
      user's other columns;
    - ``maxima``: ``year, duration_h, rain_mm``, for kept years;
    - ``years``: ``year, missing_days, kept, reason``, for every year of the records;
    - ``statistics``: ``duration_h, n_years, l1, l2, l3, l4`` and any other moments.

    ``variable`` is ``rain``, ``discharge`` or ``other``; the column is ``rain_mm`` for all three.
    ``readings`` has a row per file and sheet: ``file`` and how it was read, named as in ``Hints``.
    """

    stations: pd.DataFrame
    records: Mapping[str, Record] = field(default_factory=dict)
    maxima: pd.DataFrame | None = None
    years: pd.DataFrame | None = None
    statistics: pd.DataFrame | None = None
    notes: Notes = ()
    variable: str = "rain"
    readings: pd.DataFrame | None = None

    @property
    def names(self) -> list[str]:
        return list(self.stations["station"])

    def only(self, names: Collection[str]) -> Gauges:
        """The same network, cut down to these gauges."""
        wanted = set(names)

        def cut(table: pd.DataFrame | None) -> pd.DataFrame | None:
            if table is None:
                return None
            return table[table["station"].isin(wanted)].reset_index(drop=True)

        return replace(
            self,
            stations=cut(self.stations),
            records=LazyRecords(
                filter(wanted.__contains__, self.records), self.records.__getitem__
            ),
            maxima=cut(self.maxima),
            years=cut(self.years),
            statistics=cut(self.statistics),
        )

    def labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table of values, with a column ``variable`` if they are not rain."""
        return table if self.variable == "rain" else table.assign(variable=self.variable)

    def located(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table of results by station, with ``lon`` and ``lat`` after the name."""
        places = self.stations[["station", "lon", "lat"]]
        return places.merge(table.drop(columns=["lon", "lat"], errors="ignore"), on="station")
