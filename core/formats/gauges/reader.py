"""Tell a table's form by its columns, and gather the tables into one network."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ...messages import InputError, listing, tr
from ...progress import SILENT, Progress
from ...records.gauges import Gauges
from .. import summaries
from ..columns import Columns
from ..tables import Source
from ..tidy import read_columns
from .hints import NO_HINTS, Hints
from .records import read_records, time_column
from .stations import own_stations, with_stations

RECORDS, MAXIMA, STATISTICS = "records", "maxima", "statistics"


def read_gauges(
    sources: Sequence[Source],
    stations: Source | None = None,
    progress: Progress = SILENT,
    *,
    hints: Hints = NO_HINTS,
) -> Gauges:
    """Read tables of one form; a gauge may be spread over several of them.

    ``stations`` gives the gauges' places and chooses among them. Without it, places come from
    the tables' own ``lon`` and ``lat``, if any.
    """
    if not sources:
        raise InputError(tr("Give at least one gauge file."))
    listed = None if stations is None else read_columns(stations)
    tables = [read_columns(source) for source in progress.part(0, 0.6).over(sources)]
    form = _common_form(tables)
    places, notes = with_stations(own_stations(tables, form == STATISTICS), listed)
    gauges = _read_form(form, tables, places, progress.part(0.6, 1))
    progress(1.0)
    return replace(gauges, notes=(*notes, *gauges.notes))


def _read_form(
    form: str, tables: list[Columns], places: pd.DataFrame, progress: Progress
) -> Gauges:
    names, files = list(places["station"]), listing(table.name for table in tables)
    if form == RECORDS:
        records, notes = read_records(tables, names, progress)
        return Gauges(places, records, notes=notes).only(records)
    rows = pd.concat([_summary(table, form) for table in tables], ignore_index=True)
    rows = rows[rows["station"].isin(names)]
    if form == MAXIMA:
        rows, notes = summaries.usable_maxima(rows, ["station"], files)
        return Gauges(places, maxima=rows, notes=notes).only(rows["station"])
    needed = ("n_years", *summaries.LMOMENTS)
    rows, notes = summaries.usable_statistics(rows, ["station"], files, needed)
    rows = rows.astype({"n_years": int})
    return Gauges(places, statistics=rows, notes=notes).only(rows["station"])


def _summary(table: Columns, form: str) -> pd.DataFrame:
    rows = summaries.maxima_of(table) if form == MAXIMA else summaries.statistics_of(table)
    rows.insert(0, "station", table.names().astype(object))
    return rows


def _common_form(tables: list[Columns]) -> str:
    forms = {_form(table): table.name for table in tables}
    if len(forms) > 1:
        raise InputError(
            tr(
                "{names} hold different kinds of data. Give only records, only annual maxima or "
                "only statistics.",
                names=listing(forms.values()),
            )
        )
    return next(iter(forms))


def _form(table: Columns) -> str:
    if table.has("l1"):
        table.require("station", "n_years", *summaries.LMOMENTS)
        return STATISTICS
    if not (table.has("year") or time_column(table)):
        raise InputError(
            tr(
                "{name} is not a table of gauge data. Its columns are: {found}. It needs "
                "station,date,rain_mm (records), station,year,rain_mm (annual maxima) or "
                "station,lon,lat,n_years,l1,l2,l3,l4 (statistics).",
                name=table.name,
                found=listing(table.frame.columns),
            )
        )
    table.require("station", "rain_mm")
    if not table.has("year"):
        return RECORDS
    # Maxima may carry their date, and records their year: records have many rows a year.
    keys = [key for key in ("station", "year", "duration_h", "duration_min") if table.has(key)]
    if table.frame.duplicated(keys).mean() <= 0.75:
        return MAXIMA
    if not time_column(table):
        table.require("date")
    return RECORDS
