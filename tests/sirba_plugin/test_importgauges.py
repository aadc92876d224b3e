import json
from pathlib import Path

import pytest
from qgis.core import QgsProcessingException, QgsProcessingFeatureSourceDefinition, QgsVectorLayer


@pytest.fixture
def imported(run, sample, tmp_path):
    files = {"INPUT": [str(sample.records)], "STATIONS": str(sample.stations)}
    return run("importgauges", **files, OUTPUT=str(tmp_path / "gauges.gpkg"))


def test_the_file_gives_the_maxima_of_the_records(run, imported, maxima, frame):
    found = run("annualmaxima", INPUT=imported["OUTPUT"], DURATIONS="1d,2d,3d")["OUTPUT"]
    assert frame(found).equals(frame(maxima))


def test_selection_and_filter_choose_gauges(run, imported, project, frame):
    layer = project.addMapLayer(QgsVectorLayer(imported["GAUGES"], "gauges", "ogr"))
    layer.selectByExpression("station = 'Synthetic 02'")
    chosen = QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)
    assert set(frame(run("annualmaxima", INPUT=chosen)["OUTPUT"])["station"]) == {"Synthetic 02"}
    layer.setSubsetString("station = 'Synthetic 03'")
    assert set(frame(run("annualmaxima", INPUT=layer)["OUTPUT"])["station"]) == {"Synthetic 03"}


def test_a_study_takes_the_layer_and_hands_on_its_maxima(run, imported, project, frame):
    layer = project.addMapLayer(QgsVectorLayer(imported["GAUGES"], "gauges", "ogr"))
    layer.setSubsetString("station < 'Synthetic 03'")
    results = run("study", INPUT=[layer.id()], DISTRIBUTION="gumbel", DAY_START="6")
    folder = Path(results["OUTPUT"])
    record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    assert record["options"]["grid_hints"]["day_start_hour"] == 6
    assert record["inputs"][0]["path"].endswith("gauges.gpkg")
    found = run("annualmaxima", INPUT=f"{folder / 'study.gpkg'}|layername=gauges")["OUTPUT"]
    assert frame(found)["station"].nunique() == 2


def test_a_folder_and_an_override(run, tmp_path, frame):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "synthetic.csv").write_text("station,year,rain\nA,2000,2\nA,2001,3\n")
    imported = run("importgauges", FOLDER=str(tmp_path / "in"), UNIT="inches")
    found = frame(run("annualmaxima", INPUT=imported["GAUGES"])["OUTPUT"])
    assert found["rain_mm"].tolist() == pytest.approx([50.8, 76.2])


def test_other_data_is_not_replaced(run, sample, tmp_path):
    (path := tmp_path / "mine.gpkg").write_bytes(b"precious")
    with pytest.raises(QgsProcessingException, match="other data"):
        run("importgauges", INPUT=[str(sample.records)], OUTPUT=str(path))


@pytest.mark.parametrize("given", ["in", "in/synthetic.dly"])
def test_a_study_takes_a_folder_or_a_ghcn_file(run, tmp_path, given):
    lines = [
        f"XX000000001{year}{month:02}PRCP{(year - 1980) * 30:5}   " + "    0   " * 30
        for year in range(1990, 2002)
        for month in range(1, 13)
    ]
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "synthetic.dly").write_text("\n".join(lines) + "\n")
    results = run("study", INPUT=[str(tmp_path / given)], DISTRIBUTION="gumbel")
    assert "XX000000001,1990,24,30\n" in Path(results["OUTPUT"], "annual_maxima.csv").read_text()
