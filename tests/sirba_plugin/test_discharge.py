import numpy as np
import pandas as pd


def test_synthetic_floods_stay_discharge_along_a_chain(run, frame, tmp_path):
    days = pd.date_range("1990-01-01", "2009-12-31")
    flow = np.random.default_rng(1).gamma(4, 300, len(days)).round(1)
    path = tmp_path / "synthetic.csv"
    pd.DataFrame({"station": "River", "date": days, "discharge_m3s": flow}).to_csv(
        path, index=False
    )
    maxima = run("annualmaxima", INPUT=str(path), DURATIONS="1d")["OUTPUT"]
    (gauge,) = frame(run("statistics", INPUT=maxima)["OUTPUT"]).itertuples()
    assert set(frame(maxima)["variable"]) == {"discharge"}
    assert (gauge.n_years, gauge.max) == (20, flow.max())
