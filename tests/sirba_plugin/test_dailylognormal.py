import pytest
from qgis.core import QgsProcessingException

DORI = {"WET_FRACTION": 0.0548, "MEAN_LOG10": 1.307, "SD_LOG10": 0.238}


def test_published_parameters_need_no_records(run, frame, tmp_path):
    outputs = {"LAWS": "TEMPORARY_OUTPUT", "CHARTS": str(tmp_path / "charts")}
    results = run("dailylognormal", ANNUAL_RAINFALL=600, **DORI, **outputs)
    table = frame(results["OUTPUT"]).set_index("return_period")
    assert table["brunet_moret_mm"][10] == pytest.approx(83.2, rel=0.003)
    assert frame(results["LAWS"])["intensity_coefficient"][0] == pytest.approx(1.12)
    assert len(list((tmp_path / "charts").iterdir())) == 1


def test_records_are_fitted(run, sample, frame, tmp_path):
    inputs = {"INPUT": str(sample.records), "STATIONS": str(sample.stations)}
    results = run("dailylognormal", RETURN_PERIODS="10", CHARTS=str(tmp_path / "charts"), **inputs)
    table = frame(results["OUTPUT"])
    assert len(table) == len(list((tmp_path / "charts").iterdir())) == 12
    assert (table["rain_mm"] / table["gev_mm"]).median() == pytest.approx(1, abs=0.1)


def test_unusable_inputs_are_refused(run, maxima):
    with pytest.raises(QgsProcessingException, match="give records"):
        run("dailylognormal", INPUT=maxima)
    for parameters in ({"WET_FRACTION": 0.1}, {"INPUT": maxima, **DORI}):
        with pytest.raises(QgsProcessingException, match="all three"):
            run("dailylognormal", **parameters)
