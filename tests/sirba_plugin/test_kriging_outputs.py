"""The kriging algorithm on synthetic points, and faults known from other tools."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsProcessingException, QgsVectorLayer

from sirba.sirba_plugin import styles

LONLAT = np.random.default_rng(0).uniform((0, 59), (3.6, 60.8), (30, 2))
RAIN = (60 + 10 * np.sin(LONLAT[:, 0]) + 5 * (LONLAT[:, 1] - 59)).tolist()


@pytest.fixture
def krige(run):
    def krige(xy=LONLAT, values=RAIN, **parameters):
        layer = QgsVectorLayer("Point?crs=EPSG:4326&field=T10:double", "synthetic", "memory")
        for place, value in zip(xy, values):
            feature = QgsFeature(layer.fields())
            feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*place)))
            feature.setAttributes([value])
            layer.dataProvider().addFeature(feature)
        return run("kriging", INPUT=layer, FIELD="T10", **{"RESOLUTION": 10000, **parameters})

    return krige


def pixels(path):
    values = gdal.Open(str(path)).ReadAsArray()
    return values[values != -9999]


def test_standard_error_and_cross_validation_are_loaded(krige, project, frame):
    outputs = dict.fromkeys(["STANDARD_ERROR", "CROSS_VALIDATION"], "TEMPORARY_OUTPUT")
    results = krige(values=[None, *RAIN[1:]], load=True, NUGGET=0.25, **outputs)
    assert len(project.mapLayers()) == 3
    assert 0.5 < pixels(results["STANDARD_ERROR"]).min() < 2
    table = frame(project.mapLayer(results["CROSS_VALIDATION"]))
    assert len(table) == 29
    assert results["RMSE"] == pytest.approx(np.sqrt(np.mean(table["error"] ** 2)))


def test_distances_are_on_the_ground(krige, frame):
    """At 60° north, a degree of longitude is as long as half a degree of latitude."""
    cross = [(3, 60), (3.2, 60), (3, 60.1)]
    results = krige(cross, [0, 10, 20], CROSS_VALIDATION="TEMPORARY_OUTPUT")
    assert frame(results["CROSS_VALIDATION"])["predicted"][0] == pytest.approx(15, abs=0.05)


def test_equal_values_give_a_flat_raster(krige):
    assert set(pixels(krige(values=[7.0] * 30)["OUTPUT"])) == {7}


@pytest.mark.parametrize(
    ("parameters", "said"),
    [
        ({"xy": LONLAT * 1e5}, "look like metres"),
        ({"xy": np.add(LONLAT, (120, 0))[:, ::-1]}, "swapped"),
        ({"RESOLUTION": 5}, r"pixel.*\d+ m"),
        ({"RATIO": 2}, "at most 1"),
        ({"RANGE": 0}, "range above 0"),
    ],
)
def test_refusals_name_their_cause(krige, parameters, said):
    with pytest.raises(QgsProcessingException, match=said):
        krige(**parameters)


def test_the_raster_outlives_a_failed_style(krige, project, monkeypatch, tmp_path):
    monkeypatch.setattr(styles, "COLOURS", None)
    krige(load=True, OUTPUT=str(tmp_path / "map.tif"))
    assert pixels(tmp_path / "map.tif").min() > 40
