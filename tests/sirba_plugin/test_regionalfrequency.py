import pytest


def test_depths_are_the_growth_curve_scaled_at_each_gauge(run, frame, maxima):
    tables = dict.fromkeys(["MEASURES", "GROWTH", "QUANTILES"], "TEMPORARY_OUTPUT")
    results = run("regionalfrequency", INPUT=maxima, RETURN_PERIODS="10,100", **tables)
    sites, growth = frame(results["OUTPUT"]), frame(results["GROWTH"])["growth"]
    assert list(sites["T100"] / sites["T10"]) == pytest.approx([growth[1] / growth[0]] * 12, 1e-3)
    assert {"H1", "H2", "H3", "Z_gev", "correlation"} <= set(frame(results["MEASURES"])["measure"])
    assert frame(results["QUANTILES"]).eval("lower_mm < rain_mm < upper_mm").all()
