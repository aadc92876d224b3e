"""The libraries that QGIS lacks and the plugin's ZIP carries: PyKrige and lmoments3."""

import sys
from pathlib import Path

VENDOR = Path(__file__).resolve().parents[1] / "_vendor"


def use_bundled_libraries() -> None:
    """Make them importable. They come last on the path, so an installed copy wins.

    Only the ZIP has the folder: in a checkout or a wheel this does nothing.
    """
    if VENDOR.is_dir() and str(VENDOR) not in sys.path:
        sys.path.append(str(VENDOR))
