"""Which columns and rows hold the wanted variable, in which unit, and for which gauge."""

from __future__ import annotations

import re

import numpy as np

from ...arrays import Array
from ...messages import listing, tr
from ..cellgrid import Cells
from .context import Reading, page_kind, title_lines
from .header import NoTableError, OtherVariableError, not_gauge_data
from .hints import VARIABLES
from .words import fold, kind_of, unit_of

_OWN = ("duration h", "duration min", "x", "y")


def station_column(reading: Reading) -> int | None:
    """Names rather than numbers, unless two gauges share a name."""
    page = reading.page
    if reading.hints.station_column:
        return page.named(reading.hints.station_column)
    keys = [fold(header) for header in page.headers]
    name = keys.index("station") if "station" in keys else page.find("station")
    number = page.find("id")
    if name is None or number is None:
        return name if name is not None else page.find("id", "locality", "code")
    names, numbers = (set(page.cells(column).texts) - {""} for column in (name, number))
    return number if len(names) < len(numbers) < (page.stop - page.start) / 2 else name


def value_columns(reading: Reading, has_station: bool) -> tuple[list[int], bool]:
    """The columns of readings, and whether each is a gauge of its own."""
    page, hints = reading.page, reading.hints
    if hints.value_column:
        column = page.named(hints.value_column)
        return [column], not (has_station or page.roles[column] or page.layout == "bare")
    free = [
        at
        for at, role in enumerate(page.roles)
        if not role and page.headers[at] and fold(page.headers[at]) not in _OWN
    ]
    if hints.layout in ("station_columns", "cdt"):
        times = ("date", "year", "month", "day", "doy", "hour", "minute", "aside")
        return [at for at, r in enumerate(page.roles) if r not in times and page.headers[at]], True
    free = [at for at in free if any(re.match(r"-?\d", text) for text in page.cells(at).texts)]
    wanted = [hints.variable, "value"] if hints.variable else ["rain", "value", "discharge"]
    role = next((role for role in wanted if role in page.roles), "")
    found = [at for at, one in enumerate(page.roles) if one == role] if role else free
    keys = [fold(page.headers[at]) for at in found]
    if keys.count("rain mm") == 1:
        return [found[keys.index("rain mm")]], False
    if not found:
        raise (
            _nothing(reading)
            if "other" in page.roles
            else not_gauge_data(page.sheet.name, page.headers)
        )
    if len(found) == 1 and role:
        return found, False
    mixed = "other" in page.roles and len(free) <= page.roles.count("other")
    apart = has_station or mixed or page.layout == "bare" or hints.layout == "long"
    if len(found) > 1 and (apart or len(set(keys)) < len(keys)):
        text = tr(
            "several columns could hold the readings: {columns}. Choose the value column "
            "(--value-column), or give each gauge its own name.",
            columns=listing(page.headers[at] for at in found),
        )
        raise reading.refuse(text)
    if apart or len(found) == 1:
        reading.tell(
            tr("the column {column} was taken as the readings.", column=page.headers[found[0]])
        )
    elif role:
        reading.tell(
            tr("each of these columns was taken as a gauge: {columns}.", columns=listing(keys))
        )
    return found, not apart


def _nothing(reading: Reading) -> NoTableError:
    return OtherVariableError(
        tr(
            "{name} seems to hold another variable. To read it, set the variable or the value "
            "column (--value-column).",
            name=reading.page.sheet.name,
        )
    )


def variable_rows(reading: Reading, columns: list[int], rows: Array) -> tuple[str, Array]:
    """The page's variable, and those of the rows that hold it."""
    page, hints = reading.page, reading.hints
    kind = page.roles[columns[0]] if page.roles[columns[0]] in VARIABLES else ""
    if not kind and (column := page.find("element")) is not None:
        cells = page.cells(column)
        names = set(cells.take(rows).texts)
        kinds = [hints.variable] if hints.variable else ["rain", "discharge"]
        kind = next((one for one in kinds if one in map(kind_of, names)), "")
        chosen = {name for name in names if kind_of(name) == kind} if kind else names
        if len(set(map(fold, chosen))) > 1:
            text = tr(
                "it mixes the elements {names}. Keep only one.", names=listing(sorted(chosen))
            )
            raise reading.refuse(text)
        rows, kind = rows & cells.map(chosen.__contains__), kind_of(min(chosen))
    kind = kind or page_kind(page)
    insisted = hints.value_column or (hints.sheet and hints.variable)
    if kind and not insisted and kind != (hints.variable or kind.replace("other", "rain")):
        raise _nothing(reading)
    return hints.variable or kind or "rain", rows


def unit_for(reading: Reading, column: int, rows: Array) -> str:
    """The unit that the user or the page declares; empty if none does."""
    page = reading.page
    if reading.hints.unit:
        return reading.hints.unit
    texts = [page.headers[column], page.sheet.columns[column][page.start]]
    if (at := page.find("unit")) is not None:
        units = page.cells(at).take(rows).texts
        if len(set(map(unit_of, filter(None, units)))) > 1:
            raise reading.refuse(tr("it mixes the units {units}. Keep one.", units=listing(units)))
        texts += units
    keys = set(map(fold, page.headers))
    if "ghcn id" in keys:
        reading.how["layout"] = "ghcn"
        return "tenths_mm"
    notes = [
        " ".join(page.sheet.row(page.start + row))
        for row in np.flatnonzero(~rows[-8:]) + max(len(rows) - 8, 0)
    ]
    lines = [re.sub(r"(?i)\b[djya]+\W*mm\W*[djya]+\b", "", line) for line in title_lines(page)]
    texts += [
        *lines,
        page.sheet.tab,
        *(
            header
            for header in page.headers
            if not kind_of(header) and "(" in header and unit_of(header) != "mm"
        ),
        *notes,
    ]
    unit = next(filter(None, map(unit_of, texts)), "")
    if unit == "refused":
        raise reading.refuse(
            tr("its unit is not mm, tenths of mm or inches. Convert the depths, or set the unit.")
        )
    return unit or _noaa_unit(reading, keys, page.cells(column))


def _noaa_unit(reading: Reading, keys: set[str], cells: Cells) -> str:
    """NOAA's tables name no unit: GSOD is in inches, GHCN-Daily in tenths if it has no decimals."""
    if "frshtt" in keys:
        return "inches"
    page = reading.page
    if not {"station", "date", "prcp"} <= keys:
        return ""
    if not re.fullmatch(r"(GHCND:)?[A-Z]{2}\w{4}\d{3}\w\w", page.cells(page.named("station"))[0]):
        return ""
    reading.how["layout"] = "ghcn"
    decimals = max(len(text.partition(".")[2]) for text in cells.texts)
    unit = {0: "tenths_mm", 2: "inches"}.get(decimals, "mm")
    reading.tell(tr("GHCN-Daily names no unit; {unit} was assumed from the decimals.", unit=unit))
    return unit
