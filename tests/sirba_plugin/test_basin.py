import pytest
from qgis.core import QgsProcessingException, QgsProcessingFeedback

OTHERS = dict.fromkeys(["SUBBASINS", "STREAMS", "FLOW_PATHS", "SNAPPED"], "TEMPORARY_OUTPUT")
FORT_WORTH = "-97.2942,32.7375 [EPSG:4326]"


def rows(layer):
    return [dict(zip(layer.fields().names(), f.attributes())) for f in layer.getFeatures()]


def test_fort_worth(run, data):
    feedback = QgsProcessingFeedback()
    dem = str(data / "terrain" / "fort_worth_dem.tif")
    results = run("basin", feedback, DEM=dem, OUTLET=FORT_WORTH, **OTHERS)
    (basin,) = rows(results["OUTPUT"])
    assert basin["cells"] == pytest.approx(11422, rel=0.06)
    assert (results["AREA_KM2"], results["TC_H"]) == (basin["area_km2"], basin["tc_h"])
    parts = rows(results["SUBBASINS"])
    assert sum(part["area_km2"] for part in parts) == pytest.approx(basin["area_km2"])
    assert results["STREAMS"].featureCount() == len(parts)
    assert f"moved {basin['moved_m']:.0f} m" in feedback.textLog()


def test_an_outlet_is_needed(run, sample):
    with pytest.raises(QgsProcessingException, match="Give an outlet"):
        run("basin", DEM=str(sample.dem))
