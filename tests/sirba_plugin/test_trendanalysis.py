import numpy as np
import pandas as pd
import pytest
from osgeo import gdal


@pytest.fixture
def floods(tmp_path):
    """Synthetic: one river rises with the covariate."""
    years, random = np.arange(1990, 2020), np.random.default_rng(0)
    values = 300 + 20 * (years - 1990) + random.gumbel(0, 40, 30)
    table = pd.DataFrame({"station": "a", "lon": 1.0, "lat": 13.0, "year": years})
    table.assign(discharge_m3s=values).to_csv(tmp_path / "floods.csv", index=False)
    table[["year"]].assign(index=years / 10).to_csv(tmp_path / "index.csv", index=False)
    return str(tmp_path / "floods.csv"), str(tmp_path / "index.csv")


def test_kriging_maps_the_levels(run, maxima, frame):
    layer = run("trendanalysis", INPUT=maxima, RESAMPLES=0)["OUTPUT"]
    levels = frame(layer)["T100"]
    path = run("kriging", INPUT=layer, FIELD="T100", RESOLUTION=5000)["OUTPUT"]
    raster = gdal.Open(path)
    mean = raster.GetRasterBand(1).ComputeStatistics(False)[2]
    assert levels.min() < mean < levels.max()


def test_discharge_with_a_covariate(run, floods, frame, tmp_path):
    tables = dict.fromkeys(("MODELS", "LEVELS", "WINDOW"), "TEMPORARY_OUTPUT")
    covariate = {"COVARIATE": floods[1], "COVARIATE_FIELD": "index"}
    charts = str(tmp_path / "charts")
    results = run("trendanalysis", INPUT=floods[0], YEAR=2000, CHARTS=charts, **covariate, **tables)
    gauge = frame(results["OUTPUT"]).iloc[0]
    assert (gauge["unit"], gauge["level_year"], gauge["trend"]) == ("m³/s", 2000, "rising")
    assert gauge["T10"] == pytest.approx(590, rel=0.1)
    assert [len(frame(results[name])) for name in tables] == [4, 150, 16]
    assert len(list((tmp_path / "charts").glob("*.png"))) == 2


def test_the_layer_is_styled_by_trend(run, floods, project):
    run("trendanalysis", load=True, INPUT=floods[0], RESAMPLES=0)
    (layer,) = (one for one in project.mapLayers().values() if one.isSpatial())
    assert layer.renderer().classAttribute() == "trend"
