"""The Python packages that QGIS may lack."""

from __future__ import annotations

from importlib.util import find_spec

from ..core.messages import tr

PACKAGES = ("numpy", "scipy", "pandas", "matplotlib")


def missing_packages_message() -> str:
    """What is missing and how to get it; empty if nothing is. Imports none of them."""
    missing = [name for name in PACKAGES if find_spec(name) is None]
    if not missing:
        return ""
    return tr(
        "Sirba needs Python packages that this QGIS lacks: {names}. On Windows, run the OSGeo4W "
        "installer and tick {packages}. On Debian or Ubuntu, run: sudo apt install {packages}. "
        "On macOS, install QGIS from qgis.org. Then restart QGIS.",
        names=", ".join(missing),
        packages=" ".join(f"python3-{name}" for name in missing),
    )
