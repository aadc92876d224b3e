import os
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Tests of the cache give it a folder of their own. None may touch the user's.
os.environ["SIRBA_CACHE"] = "off"
os.environ["SIRBA_LANGUAGE"] = "en"

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_folder(name):
    folder = SHARED / name
    if not folder.is_dir():
        pytest.skip(f"needs ../shared/{name}, which is not part of the repository")
    return folder


@pytest.fixture(scope="session")
def data():
    """Real gauge records, grids and terrain."""
    return shared_folder("data")


@pytest.fixture(scope="session")
def reference():
    """Answers from the thesis and from R."""
    return shared_folder("reference")
