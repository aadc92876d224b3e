import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException


def test_levels_can_be_mapped(run, sample, frame, tmp_path):
    inputs = {"INPUT": str(sample.records), "STATIONS": str(sample.stations)}
    points = run("peaksoverthreshold", DURATION="2d", **inputs)["OUTPUT"]
    table = frame(points)
    assert len(table) == 12
    assert ((table["T100_lower"] < table["T100"]) & (table["T100"] < table["T100_upper"])).all()
    polygons = run("thiessen", INPUT=points)["OUTPUT"].getFeatures()
    assert sorted(polygon["T10"] for polygon in polygons) == sorted(table["T10"])
    path = str(tmp_path / "map.tif")
    run("kriging", INPUT=points, FIELD="T100", RESOLUTION=5000, OUTPUT=path)
    raster = gdal.Open(path)
    mean = raster.GetRasterBand(1).ComputeStatistics(False)[2]
    assert table["T100"].min() < mean < table["T100"].max()


def test_estimators_peaks_and_charts(run, sample, frame, tmp_path):
    header, *lines = sample.records.read_text().splitlines()
    one = tmp_path / "one.csv"
    one.write_text("\n".join([header, *(line for line in lines if "Synthetic 01" in line)]))
    outputs = dict.fromkeys(("FITS", "PEAKS"), "TEMPORARY_OUTPUT")
    outputs["CHARTS"] = str(tmp_path / "charts")
    results = run("peaksoverthreshold", INPUT=str(one), THRESHOLD=30, **outputs)
    assert frame(results["FITS"])["ppcc"].gt(0.9).sum() == 8
    assert frame(results["PEAKS"])["rain_mm"].min() > 30
    assert len(list((tmp_path / "charts").iterdir())) == 4


def test_maxima_are_refused(run, maxima):
    with pytest.raises(QgsProcessingException, match="taken from records"):
        run("peaksoverthreshold", INPUT=maxima)
