"""``run.json``: what a study was made from, and with which versions."""

from __future__ import annotations

import configparser
import hashlib
import json
import os
import platform
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import scipy
from osgeo import gdal

from ..progress import SILENT, Progress
from ..results import Study
from .cache import user_cache
from .checksums import file_checksum
from .gauge_store import StoredLayer
from .kept_inputs import keep_copy
from .tables import Table

FORMAT_VERSION = 1
_COMPARED = ("annual_maxima", "statistics", "quantiles", "ddf", "correction", "validation")


def versions() -> dict[str, str]:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(Path(__file__).parents[2] / "metadata.txt", encoding="utf-8")
    return {
        "sirba": metadata["general"]["version"],
        "python": platform.python_version(),
        "numpy": np.__version__,
        "scipy": scipy.__version__,
        "pandas": pd.__version__,
        "gdal": gdal.VersionInfo("RELEASE_NAME"),
    }


def write_run_record(study: Study, home: Path, progress: Progress = SILENT) -> None:
    """Write it last, with copies of the inputs that are not files. ``home`` is its final folder."""
    record = {
        "format_version": FORMAT_VERSION,
        "versions": versions(),
        "inputs": [
            {"role": role, **_described(source, study.folder, home, number, progress.part(0, 0))}
            for number, (role, source) in enumerate(study.inputs.by_role(), start=1)
        ],
        "outlet": study.inputs.outlet,
        "options": asdict(study.options),
        "seed": study.options.seed,
        "distribution": study.fits.distribution,
        "method": study.maps.method if study.maps else None,
        "results": result_checksums(study, progress),
        "notes": [asdict(note) for note in study.notes],
    }
    text = json.dumps(record, indent=2, ensure_ascii=False)
    (study.folder / "run.json").write_text(text + "\n", encoding="utf-8")


def result_checksums(study: Study, progress: Progress = SILENT) -> dict[str, str]:
    """Of the maps, and of the tables that are the same in every language."""
    tables = [study.folder / f"{name}.csv" for name in _COMPARED]
    maps = [file.path for file in study.maps.files] if study.maps else []
    return {
        path.name: _digest([path]) for path in progress.over([*tables, *maps]) if path.is_file()
    }


def checksum(path: Path, progress: Progress = SILENT) -> str:
    """The SHA-256 of a file, of a shapefile's parts, or of a folder's files in order of name."""
    if path.is_dir():
        return _digest(sorted(filter(Path.is_file, path.rglob("*"))), progress)
    if path.suffix.lower() == ".shp":
        ends = (".DBF", ".PRJ") if path.suffix.isupper() else (".dbf", ".prj")
        return _digest([path, *filter(Path.is_file, map(path.with_suffix, ends))], progress)
    return file_checksum(path, user_cache(), progress)


def _described(
    source: Path | Table | bytes, folder: Path, home: Path, number: int, progress: Progress
) -> dict[str, str]:
    item: dict[str, str] = {}
    if not isinstance(source, (Table, bytes)):
        path = Path(source).resolve()
        item.update(path=str(path), sha256=checksum(path, progress))
        with suppress(ValueError):  # On Windows, no relative path leads to another drive.
            item["relative_path"] = Path(os.path.relpath(path, home.resolve())).as_posix()
    held = source.table if isinstance(source, StoredLayer) else source
    if isinstance(held, Table):
        item["layer"] = held.name
    if isinstance(held, (Table, bytes)):
        copy = keep_copy(held, folder, number, progress)
        item.update(copy=copy.name, copy_sha256=_digest([copy]))
    return item


def _digest(files: Iterable[Path], progress: Progress = SILENT) -> str:
    digest = hashlib.sha256()
    for file in files:
        with file.open("rb") as stream:
            while block := stream.read(1 << 20):
                digest.update(block)
                progress(0)
    return digest.hexdigest()
