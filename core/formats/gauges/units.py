"""The unit of rain that a page declares."""

from __future__ import annotations

import re

import numpy as np

from ...arrays import Array
from ...messages import listing, tr
from .context import Reading, title_lines
from .words import fold, kind_of, unit_of

# A threshold ("trace: under 0.1 mm") or a date pattern is not a unit.
_NO_UNIT = re.compile(
    r"(?i)(?:[<>≤≥]|trace|tra[çz]|r[eé]solu|pr[eé]cis|seuil|threshold|nearest).*?mm"
    r"|\b[djya]+\W*mm\W*[djya]+\b"
)


def unit_for(reading: Reading, columns: list[int], rows: Array) -> str:
    """The user's unit, else that of the columns, else that of the titles; empty if none."""
    if reading.hints.unit:
        return reading.hints.unit
    if "ghcn_id" in reading.page.headers:
        reading.how["layout"] = "ghcn"
        return "tenths_mm"
    unit = _of_columns(reading, columns, rows) or _of_titles(reading, rows)
    texts = (text for at in columns for text in reading.page.cells(at).take(rows).texts)
    decimals = (re.fullmatch(r"\d+[.,]0*[1-9]\d*", text) for text in texts)
    if unit == "refused" or (unit == "tenths_mm" and any(decimals)):
        text = tr(
            "its unit is unclear: it is not mm or inches, nor whole tenths of mm. Set the unit "
            "(--unit), or convert the depths."
        )
        raise reading.refuse(text)
    return unit or _of_noaa(reading, columns[0])


def _of_columns(reading: Reading, columns: list[int], rows: Array) -> str:
    page = reading.page
    texts = [page.headers[at] for at in columns]
    if not rows[0]:
        texts += [page.sheet.columns[at][page.start] for at in columns]
    if (at := page.find("unit")) is not None:
        texts += page.cells(at).take(rows).texts
    units = set(map(unit_of, texts)) - {""}
    if len(units) > 1:
        raise reading.refuse(tr("it mixes the units {units}. Keep one.", units=listing(units)))
    return units.pop() if units else ""


def _of_titles(reading: Reading, rows: Array) -> str:
    page = reading.page
    below = np.flatnonzero(~rows[-8:]) + max(len(rows) - 8, 0)
    notes = [" ".join(page.sheet.row(page.start + row)) for row in below]
    for line in (*title_lines(page), page.sheet.tab, page.headers[0], *notes):
        clauses = re.split(r";|, ", _NO_UNIT.sub("", line))
        units = (unit_of(clause) for clause in clauses if kind_of(clause) != "other")
        if unit := next(filter(None, units), ""):
            if unit != "mm":
                text = tr("the unit {unit} was taken from '{line}'.", unit=unit, line=line[:80])
                reading.tell(text)
            return unit
    return ""


def _of_noaa(reading: Reading, column: int) -> str:
    """NOAA's tables name no unit: GSOD is in inches, GHCN-Daily in tenths if it has no decimals."""
    page, keys = reading.page, set(map(fold, reading.page.headers))
    if "frshtt" in keys:
        return "inches"
    if not {"station", "date", "prcp"} <= keys:
        return ""
    if not re.fullmatch(r"(GHCND:)?[A-Z]{2}\w{4}\d{3}\w\w", page.cells(page.named("station"))[0]):
        return ""
    reading.how["layout"] = "ghcn"
    decimals = max(len(text.partition(".")[2]) for text in page.cells(column).texts)
    unit = {0: "tenths_mm", 2: "inches"}.get(decimals, "mm")
    reading.tell(tr("GHCN-Daily names no unit; {unit} was assumed from the decimals.", unit=unit))
    return unit
