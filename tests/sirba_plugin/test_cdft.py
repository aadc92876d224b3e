from pathlib import Path

import pytest
from qgis.core import QgsProcessingException

TABLES = {"FACTORS": "TEMPORARY_OUTPUT", "SUMMARY": "TEMPORARY_OUTPUT"}


def grid(data, name):
    return [str(path) for path in sorted((data / "grids" / name).glob("*.nc"))]


def test_records_corrected_against_themselves_keep_their_mean(run, sample, frame):
    files = [str(sample.records)]
    results = run("cdft", INPUT=files, CLIMATE_MODEL=files, WINDOW_DAYS=365, **TABLES)
    summary = frame(results["SUMMARY"])
    assert list(summary.present_mean_mm) == pytest.approx(list(summary.reference_mean_mm), rel=0.01)


def test_a_no_leap_model_feeds_annual_maxima(run, data, frame, tmp_path):
    results = run(
        "cdft",
        INPUT=grid(data, "era5-daily-40yr-matapedia"),
        CLIMATE_MODEL=grid(data, "cmip5-noleap-151yr"),
        PRESENT="1981-2010",
        FUTURE="2071-2100",
        MAX_DISTANCE=400,
        DURATIONS="1d,3d",
        BASELINE=str(tmp_path / "present.gpkg"),
        CHARTS=str(tmp_path / "charts"),
        **TABLES,
    )
    factors = frame(results["FACTORS"])
    assert factors.factor.between(0.5, 2).all()
    assert (factors.factor_lower < factors.factor_upper).all()
    assert len(list(Path(results["CHARTS"]).glob("*.png"))) == 6  # two of the 8 cells are empty
    for store, first in ((results["GAUGES"], 2071), (results["BASELINE"], 1981)):
        maxima = frame(run("annualmaxima", INPUT=store)["OUTPUT"])
        assert sorted(set(maxima.year)) == list(range(first, first + 30))


def test_a_rotated_model_without_a_past_needs_its_periods(run, data, frame):
    inputs = {
        "INPUT": grid(data, "era5-daily-40yr-matapedia"),
        "CLIMATE_MODEL": grid(data, "cordex-noleap-rotated"),
        "MAX_DISTANCE": 1500,
    }
    with pytest.raises(QgsProcessingException, match="share no year"):
        run("cdft", **inputs)
    years = {"PRESENT": "2051-2055", "FUTURE": "2056-2060", "REFERENCE_YEARS": "1991-2020"}
    results = run("cdft", MIN_YEARS=5, **inputs, **years)
    maxima = frame(run("annualmaxima", INPUT=results["GAUGES"], DURATIONS="1d")["OUTPUT"])
    assert len(maxima) == 6 * 5
    assert maxima.rain_mm.between(15, 200).all()
