from pathlib import Path

import pytest
from qgis.core import QgsProcessingException


def test_simulated_storms_feed_the_other_tools(run, sample, frame, tmp_path):
    model = str(tmp_path / "model.json")
    run("fitstorms", INPUT=str(sample.records), STATIONS=str(sample.stations), OUTPUT=model)
    made = run(
        "simulatestorms", INPUT=model, SEASONS=20, STEP_MINUTES=360, COMPARISON="TEMPORARY_OUTPUT"
    )
    assert len(list(Path(made["OUTPUT"]).glob("simulated_*.png"))) == 3
    assert len(frame(made["COMPARISON"])) >= 4
    assert len(frame(run("annualmaxima", INPUT=made["GAUGES"])["OUTPUT"])) % (12 * 20) == 0
    assert run("study", INPUT=made["GAUGES"], RESOLUTION=20000)["MAPS"]

    grids = run("simulatestorms", INPUT=model, SEASONS=2, STEP_MINUTES=1440, CELL_KM=50)["GRIDS"]
    assert set(frame(run("gridmaxima", INPUT=grids)["OUTPUT"])["year"]) == {2001, 2002}
    points = run("simulatestorms", INPUT=model, SEASONS=1, POINTS=made["GAUGES"])["GAUGES"]
    basin = {"SUBBASINS": str(sample.basin), "LENGTH": 150, "SLOPE": 0.005, "INFILTRATION": 10}
    assert run("runoff", INPUT=points, **basin)["PEAK_M3S"] > 0


def test_fitting_needs_gauges_or_a_grid(run):
    with pytest.raises(QgsProcessingException, match="either gauge records or a grid"):
        run("fitstorms")
