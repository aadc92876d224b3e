"""``run.json``: what a study was made from, and with which versions."""

from __future__ import annotations

import configparser
import hashlib
import json
import platform
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import scipy
from osgeo import gdal

from ..results import Inputs, Study
from .cache import user_cache
from .checksums import file_checksum
from .gauge_store import StoredLayer
from .tables import Table

FORMAT_VERSION = 1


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


def write_run_record(path: Path, study: Study) -> None:
    record = {
        "format_version": FORMAT_VERSION,
        "versions": versions(),
        "inputs": _inputs(study.inputs),
        "outlet": study.inputs.outlet,
        "options": asdict(study.options),
        "seed": study.options.seed,
        "distribution": study.fits.distribution,
        "method": study.maps.method if study.maps else None,
        "notes": [asdict(note) for note in study.notes],
    }
    path.write_text(json.dumps(record, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


def _inputs(inputs: Inputs) -> list[dict[str, str]]:
    roles = {
        "gauges": inputs.gauges,
        "stations": [inputs.stations],
        "grid": inputs.grid,
        "basin": [inputs.basin],
        "dem": [inputs.dem],
    }
    return [
        {"role": role, **_described(source)}
        for role, sources in roles.items()
        for source in sources
        if source is not None
    ]


def _described(source: Path | Table | bytes) -> dict[str, str]:
    if isinstance(source, bytes):
        return {"sha256": hashlib.sha256(source).hexdigest()}
    if isinstance(source, Table):
        rows = pd.util.hash_pandas_object(source.frame, index=False).to_numpy()
        return {"layer": source.name, "sha256": hashlib.sha256(rows.tobytes()).hexdigest()}
    if isinstance(source, StoredLayer):
        layer = _described(source.table)
        return {
            **_described(Path(source)),
            "layer": layer["layer"],
            "layer_sha256": layer["sha256"],
        }
    return {"path": str(Path(source).resolve()), "sha256": checksum(Path(source))}


def checksum(path: Path) -> str:
    """The SHA-256 of a file, or of a folder's files in order of name."""
    if not path.is_dir():
        return file_checksum(path, user_cache())
    digest = hashlib.sha256()
    for file in sorted(filter(Path.is_file, path.rglob("*"))):
        with file.open("rb") as stream:
            while block := stream.read(1 << 20):
                digest.update(block)
    return digest.hexdigest()
