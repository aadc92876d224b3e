def test_tables_and_charts(run, frame, sample, tmp_path):
    folder = tmp_path / "charts"
    result = run(
        "climatology", INPUT=str(sample.records), MONTHS="TEMPORARY_OUTPUT", CHARTS=str(folder)
    )
    assert (frame(result["OUTPUT"])["mean_total_mm"] > 0).all()
    assert result["MONTHS"].featureCount() == 12 * 12
    assert len(list(folder.glob("*.png"))) == 4


def test_maxima_give_lmoments_only(run, maxima):
    result = run("climatology", INPUT=maxima, BY_DURATION="TEMPORARY_OUTPUT")
    assert result["BY_DURATION"].featureCount() == 12 * 3
