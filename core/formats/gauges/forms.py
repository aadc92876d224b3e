"""Tell a page's form, and read those that are not records: maxima, statistics, station lists."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...arrays import Array
from ...frequency.statistics import STATISTIC_COLUMNS
from ...messages import tr
from .. import summaries
from ..columns import Columns
from ..tidy import no_rows
from . import choices, layouts, times
from .context import Reading
from .header import across, not_gauge_data
from .layouts import MAXIMA, STATIONS, STATISTICS, Part
from .page import NoTableError
from .places import row_places
from .units import unit_for
from .values import read_values
from .words import fold

_NOT_ATTRIBUTES = {"station", "lon", "lat", "fid", "duration_h", "duration_min"}


def read_page(reading: Reading, as_stations: bool = False) -> Part:
    page = reading.page
    if page.stop <= page.start:
        raise NoTableError(str(no_rows(page.sheet.name)))
    timed = page.find("date", "year", "day", "month", "hour") is not None
    if as_stations:
        return _listed(reading, STATIONS)
    if "l1" in map(fold, page.headers):
        return _listed(reading, STATISTICS)
    if not (timed or across(page.headers)[0] or times.date_column(reading) is not None):
        part = _listed(reading, STATIONS)
        if "lon" not in part.places or part.places["station"].duplicated().mean() > 0.5:
            raise not_gauge_data(page.sheet.name, page.headers)
        return part
    return _maxima(reading) if _is_yearly(reading) else layouts.read_series(reading)


def _is_yearly(reading: Reading) -> bool:
    """Maxima may carry their date, and records their year: records have many rows a year."""
    page = reading.page
    if (year := page.find("year")) is None or across(page.headers)[0]:
        return False
    durations = [at for at, text in enumerate(page.headers) if fold(text).startswith("duration")]
    keys = [at for at in (year, choices.station_column(reading), *durations) if at is not None]
    codes = pd.DataFrame({at: page.cells(at).codes for at in keys})
    repeated = codes.duplicated().mean()
    if page.find("month", "day", "date", "doy") is None:
        return bool(repeated <= 0.75)
    return bool(repeated < 0.5)


def _table(reading: Reading, rows: Array, columns: list[int]) -> Columns:
    page = reading.page
    frame = pd.DataFrame(
        {at: page.cells(at).take(rows).categorical() for at in columns},
        index=page.start + np.flatnonzero(rows),
    )
    frame = frame.set_axis([page.headers[at] for at in columns], axis=1)
    return Columns.of(page.sheet.name, frame, decimal_comma=True)


def _maxima(reading: Reading) -> Part:
    page, station = reading.page, choices.station_column(reading)
    for at, header in enumerate(page.headers):
        if "rain" not in page.roles and fold(header).split()[:1] in (["max"], ["pmax"], ["pjmax"]):
            page.roles[at] = "value"
    columns, wide = choices.value_columns(reading, station is not None)
    year = page.roles.index("year")
    dated = page.cells(year).map(lambda text: text[:1].isdigit())
    if not dated.any():
        raise not_gauge_data(page.sheet.name, page.headers)
    variable, rows = choices.variable_rows(reading, columns, dated)
    layouts.check_widths(reading, rows)
    times.tell_skipped(reading, dated, columns)
    reading.how.update(layout=MAXIMA, value_column=None if wide else page.headers[columns[0]])
    durations = [at for at, text in enumerate(page.headers) if fold(text).startswith("duration")]
    table = _table(reading, rows, [year, *durations])
    table = Columns.of(
        table.name, table.frame.rename(columns={table.frame.columns[0]: "year"}), True
    )
    keys = {"year": table.years(), "duration_h": table.durations_h()}
    unit = unit_for(reading, columns, rows) if variable == "rain" else ""
    cells = {at: page.cells(at).take(rows) for at in columns}
    values = read_values(reading, cells, variable == "rain", unit)
    names: Sequence[object]
    if wide:
        names = [page.headers[at] for at in columns]
        places = pd.DataFrame({"station": names})
    else:
        gauges = layouts.station_cells(reading, station, rows, [])
        names, places = [gauges.map(str, object)], layouts.own_places(reading, gauges, rows, {})
    if fold(page.headers[columns[0]]) != "rain mm" and variable == "rain":
        reading.tell(tr("one value a year was taken as that year's maximum, not its total."))
    frames = [pd.DataFrame({"station": n, **keys, "rain_mm": v}) for n, v in zip(names, values)]
    return Part(reading, MAXIMA, places, variable, rows=pd.concat(frames, ignore_index=True))


def _listed(reading: Reading, form: str) -> Part:
    """A row per gauge, with the user's other columns."""
    page, station = reading.page, choices.station_column(reading)
    if station is None:
        raise not_gauge_data(page.sheet.name, page.headers)
    filled = sum(page.cells(at).map(bool).astype(int) for at in range(len(page.headers)))
    rows = (filled > 1) & page.cells(station).map(bool)
    if not rows.any():
        raise NoTableError(str(no_rows(page.sheet.name)))
    layouts.check_widths(reading, rows)
    names = page.cells(station).take(rows).map(str, object)
    others = [
        at
        for at, role in enumerate(page.roles)
        if at != station and role.partition("_")[0] not in ("lon", "lat")
    ]
    table = _table(reading, rows, others)
    ignored = {*_NOT_ATTRIBUTES, *(STATISTIC_COLUMNS if form == STATISTICS else ())}
    own = {table.headers[key]: table.attribute(key) for key in table.frame if key not in ignored}
    part = Part(reading, form, pd.DataFrame({"station": names, **row_places(reading, rows), **own}))
    reading.how.update(layout=form, station_column=page.headers[station])
    if form == STATISTICS:
        table.require("n_years", *summaries.LMOMENTS)
        part.rows = summaries.statistics_of(table)
        part.rows.insert(0, "station", names)
    return part
