from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsRenderContext


def test_scores_residuals_and_chart(run, maxima, sample, frame, project, tmp_path):
    result = run(
        "validatemaps",
        load=True,
        INPUT=maxima,
        DEM=str(sample.dem),
        RETURN_PERIODS="10,100",
        RESIDUALS="TEMPORARY_OUTPUT",
        CHART=str(tmp_path / "chart.png"),
    )
    scores, layer = frame(project.mapLayer(result["OUTPUT"])), project.mapLayer(result["RESIDUALS"])
    assert {"constant", "thiessen", "regional_kriging"} <= set(scores["method"])
    errors = frame(layer).query("method == 'thiessen' and return_period == 10")["residual_mm"]
    score = scores.query("method == 'thiessen' and return_period == 10")["rmse_mm"].item()
    assert score == pytest.approx(np.sqrt((errors**2).mean()))
    assert Path(result["CHART"]).stat().st_size

    renderer, context, drawn = layer.renderer(), QgsRenderContext(), []
    context.expressionContext().setFields(layer.fields())
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        for symbol in renderer.symbolsForFeature(feature, context):
            drawn.append((feature["method"], feature["return_period"]))
            if abs(feature["residual_mm"]) > 0.05 * feature["observed_mm"]:
                assert (symbol.color().red() > symbol.color().blue()) == (
                    feature["residual_mm"] < 0
                )
    renderer.stopRender(context)
    assert drawn == [(result["CHOSEN"], 10)] * 12
