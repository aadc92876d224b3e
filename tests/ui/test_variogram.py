"""The variogram dialog, on synthetic points."""

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingContext, QgsProcessingFeedback
from qgis.gui import QgsGui, QgsProcessingGui

from sirba.sirba_plugin.algorithms.kriging import Kriging, kriging_settings
from sirba.ui.variogram.dialog import VariogramDialog


@pytest.fixture
def dialog(add_points, settle, tmp_path):
    random = np.random.default_rng(0)
    lon, lat = random.uniform((0, 12), (2, 14), (80, 2)).T
    rain = 80 + 15 * np.sin(3 * lon) + 8 * np.cos(3 * lat) + random.normal(0, 2, 80)
    pd.DataFrame({"lon": lon, "lat": lat, "T10": rain}).to_csv(tmp_path / "synthetic.csv")
    dialog = VariogramDialog(None, add_points(tmp_path / "synthetic.csv"))
    dialog.show()
    dialog.field_box.setField("T10")
    settle(dialog)
    yield dialog
    dialog.close()


def test_it_refits_and_the_algorithm_agrees(dialog, settle, project, tmp_path):
    assert "fitted" in dialog.range_edit.placeholderText()
    dialog.range_edit.setText("55.5")
    dialog.ratio_box.setValue(0.6)
    dialog.estimator_box.setCurrentIndex(3)
    dialog.search_box.setCurrentIndex(1)
    settle(dialog)
    assert dialog.check.surface.variogram.range_m == 55_500
    assert dialog.table.rowCount() == 80
    context = QgsProcessingContext()
    context.setProject(project)
    parameters = {**dialog.parameters(), "RESOLUTION": 10000, "OUTPUT": str(tmp_path / "map.tif")}
    results, _ = Kriging().create().run(parameters, context, QgsProcessingFeedback())
    assert results["RMSE"] == pytest.approx(dialog.check.rmse)


def test_a_bad_number_leaves_no_stale_result(dialog):
    dialog.nugget_edit.setText("ten")
    assert "ten is not a number" in dialog.notes.toPlainText()
    assert not dialog.map_button.isEnabled()
    assert dialog.table.rowCount() == 0


def test_removing_the_layer_empties_it(dialog, project):
    project.removeAllMapLayers()
    assert dialog.check is None


def test_the_algorithms_dialog_keeps_the_settings(dialog, settle):
    dialog.sill_edit.setText("1.5e-8")
    dialog.estimator_box.setCurrentIndex(2)
    settle(dialog)
    algorithm, context, kept = Kriging().create(), QgsProcessingContext(), {}
    for name, value in dialog.controls.values().items():
        wrapper = QgsGui.processingGuiRegistry().createParameterWidgetWrapper(
            algorithm.parameterDefinition(name), QgsProcessingGui.WidgetType.Standard
        )
        wrapper.createWrappedWidget(context).setParent(dialog)
        wrapper.setParameterValue(value, context)
        kept[name] = wrapper.parameterValue()
    assert kriging_settings(kept) == dialog.check.settings
