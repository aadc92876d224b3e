"""Folders as users name them: spaces, accents, and signs that mean something in an address."""

from pathlib import Path

import pytest
from osgeo import gdal

from sirba.sirba_plugin import examples


@pytest.fixture(params=["Données d'été (2024)", "مطر n°1 #2 & 50% [a]"])
def folder(request, tmp_path):
    return tmp_path / request.param


def test_a_study_reads_and_writes_there(run, project, folder):
    inputs = examples.load_sample(folder)
    assert all(layer.isValid() for layer in project.mapLayers().values())
    store = run(
        "importgauges",
        INPUT=inputs.pop("INPUT"),
        STATIONS=inputs.pop("STATIONS"),
        OUTPUT=str(folder / "pluviomètres du Niger.gpkg"),
    )["OUTPUT"]
    before, output = set(project.mapLayers()), folder / "résultats 1"
    result = run("study", load=True, INPUT=[store], **inputs, RESOLUTION=5000, OUTPUT=str(output))
    assert Path(result["MAP"]).parent == output
    assert gdal.Open(result["MAP"]).ReadAsArray().max() > 50
    loaded = [layer for key, layer in project.mapLayers().items() if key not in before]
    assert len(loaded) > 5
    assert all(layer.isValid() for layer in loaded)
    assert not list(folder.rglob(".sirba-*"))
