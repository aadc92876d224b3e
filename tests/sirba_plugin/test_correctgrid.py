def test_a_chosen_correction_is_compared_with_the_others(run, frame, sample, maxima):
    result = run(
        "correctgrid",
        INPUT=maxima,
        GRID=[str(path) for path in sample.grids],
        CORRECTION="local_ratio",
        COMMON_YEARS=True,
        COMPARISON="TEMPORARY_OUTPUT",
    )
    scores = frame(result["COMPARISON"]).set_index(["statistic", "method"]).loc["l1"]
    assert list(scores.index[scores["chosen"].astype(bool)]) == ["local_ratio"]
    assert (scores["constant_rmse_mm"] == scores["rmse_mm"]["constant"]).all()
    assert scores["rmse_mm"]["local_ratio"] < scores["rmse_mm"]["raw"]
    assert "spurious" in frame(result["OUTPUT"])
