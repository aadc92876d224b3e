"""Telling a grid's format from its first bytes, since downloads are often misnamed."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

_FORMATS = {
    (b"CDF\x01", b"CDF\x02", b"CDF\x05"): "NetCDF-3",
    (b"\x89HDF",): "NetCDF-4",
    (b"GRIB",): "GRIB",
    (b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+"): "GeoTIFF",
}


def is_grid(path: Path) -> bool:
    """Whether a file is NetCDF, HDF5, GRIB or TIFF, or a zip of such files."""
    try:
        return grid_format(path) is not None
    except OSError:
        return False


def grid_format(path: Path) -> str | None:
    """The name of a file's format (HDF5 counts as NetCDF-4), or None if it is no grid."""
    with path.open("rb") as file:
        head = file.read(4)
    if head == b"PK\x03\x04":
        return "ZIP" if _holds_grid(path) else None
    return _format_of(head)


def grid_members(archive: zipfile.ZipFile) -> Iterator[zipfile.ZipInfo]:
    """The members of a zip that are grid files."""
    for member in archive.infolist():
        with archive.open(member) as file:
            head = file.read(4)
        if _format_of(head):
            yield member


def _format_of(head: bytes) -> str | None:
    return next((name for heads, name in _FORMATS.items() if head in heads), None)


def _holds_grid(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            # A workbook is a zip too, and may embed a TIFF picture.
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                return False
            return any(grid_members(archive))
    except (zipfile.BadZipFile, zlib.error, RuntimeError):
        return False
