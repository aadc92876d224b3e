"""Any table (text, workbook, vector file or layer) as sheets of text cells."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr

from ..messages import InputError, listing, tr
from ..progress import SILENT, Progress
from .cellgrid import Cells, Sheet
from .gdal_errors import gdal_errors
from .tables import Source, Table
from .text_sheets import MOST_TEXT_BYTES, read_text
from .vectors import read_layer

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".dat", ".dly", ".prn")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
VECTOR_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json", ".dbf", ".kml", ".gml", ".sqlite", ".fgb")
MOST_WORKBOOK_BYTES = 10**9
_DRIVERS = ("XLSX", "XLS", "ODS")


def read_sheets(
    source: Source,
    encoding: str | None = None,
    separator: str | None = None,
    tab: str | None = None,
    progress: Progress = SILENT,
) -> list[Sheet]:
    """A workbook gives all its sheets, or the one named. The content tells a file's type."""
    if isinstance(source, Table):
        return [_of_table(source)]
    if not source.is_file():
        raise InputError(tr("The file {path} does not exist. Check its name.", path=source))
    if source.suffix.lower() in (*VECTOR_SUFFIXES, ".kmz", ".tab", ".gpx", ".vrt"):
        return [_of_table(Table(source.name, read_layer(source)))]
    _check_size(source, source.stat().st_size, MOST_TEXT_BYTES)
    try:
        with source.open("rb") as file:
            start = file.read(4)
        driver = {b"\xd0\xcf\x11\xe0": "XLS"}.get(start) or (
            _zipped_driver(source) if start == b"PK\x03\x04" else ""
        )
    except (OSError, zipfile.BadZipFile) as error:
        raise InputError(f"{_unreadable(source)} ({error})") from error
    if driver:
        return _workbook(source, driver, tab)
    return [read_text(source, encoding, separator, progress)]


def _unreadable(path: Path) -> str:
    return tr(
        "Cannot read {name}: it may be cut short, locked or not a table. Unzip it if it is an "
        "archive, or save it again as XLSX or CSV.",
        name=path.name,
    )


def _zipped_driver(path: Path) -> str:
    with zipfile.ZipFile(path) as archive:
        _check_size(path, sum(part.file_size for part in archive.infolist()), MOST_WORKBOOK_BYTES)
        return "ODS" if "content.xml" in archive.namelist() else "XLSX"


def _check_size(path: Path, size: int, most: int) -> None:
    if size > most:
        text = tr(
            "{name} holds more than {limit:g} GB. Split it into several files.",
            name=path.name,
            limit=most / 1e9,
        )
        raise InputError(text)


def _of_table(table: Table) -> Sheet:
    columns = []
    for header, column in table.frame.items():
        cells = Cells.of(column)
        codes = np.concatenate([[len(cells.texts)], cells.codes]).astype(np.int32)
        columns.append(Cells(codes, [*cells.texts, str(header).strip()]))
    return Sheet(table.name, columns)


def _workbook(path: Path, driver: str, tab: str | None) -> list[Sheet]:
    named_right = driver == "XLS" or path.suffix.lower() == f".{driver.lower()}"
    with _raw_cells(), gdal_errors(_unreadable(path)):
        name = str(path) if named_right else f"{driver}:{path}"
        dataset = gdal.OpenEx(name, gdal.OF_VECTOR, allowed_drivers=[driver])
        if dataset is None:
            raise InputError(_unreadable(path))
        layers = [dataset.GetLayerByIndex(index) for index in range(dataset.GetLayerCount())]
        tabs = [layer.GetName() for layer in layers]
        sheets = [
            Sheet(path.name, _columns(layer), name if len(layers) > 1 else "")
            for name, layer in zip(tabs, layers)
            if not tab or name.strip().lower() == tab.strip().lower()
        ]
    if tab and not sheets:
        text = tr(
            "{name} has no sheet named {sheet}. Its sheets are: {sheets}.",
            name=path.name,
            sheet=tab,
            sheets=listing(tabs),
        )
        raise InputError(text)
    return sheets or [Sheet(path.name, [])]


def _columns(layer: ogr.Layer) -> list[Cells]:
    fields = range(layer.GetLayerDefn().GetFieldCount())
    rows = [[feature.GetFieldAsString(index) for index in fields] for feature in layer]
    return [Cells.of(column) for column in zip(*rows)]


@contextmanager
def _raw_cells() -> Iterator[None]:
    """Keep GDAL from guessing headers and types, in this thread only."""
    options = {f"OGR_{driver}_HEADERS": "DISABLE" for driver in _DRIVERS}
    options.update({f"OGR_{driver}_FIELD_TYPES": "STRING" for driver in _DRIVERS})
    before = {key: gdal.GetThreadLocalConfigOption(key, None) for key in options}
    for key, value in options.items():
        gdal.SetThreadLocalConfigOption(key, value)
    try:
        yield
    finally:
        for key, value in before.items():
            gdal.SetThreadLocalConfigOption(key, value)
