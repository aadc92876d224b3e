import numpy as np
import pandas as pd
import pytest

from sirba.core.frequency.statistics import with_ratios
from sirba.core.spatial.correction import STATISTICS, correct_statistics, ratio_table
from sirba.sirba_plugin import example


def test_the_thesis_pairs_give_its_ratios(reference):
    gauges = pd.read_csv(reference / "sirba_gauges.csv").set_index("station")
    cells = pd.read_csv(reference / "sirba_era5_cells.csv").set_index("station")
    table = ratio_table(gauges.join(cells[list(STATISTICS)].add_prefix("cell_")))[0]
    table = table.set_index("statistic")
    published = {"l1": 1.79, "median": 1.98, "l2": 1.20, "l3": 0.89, "l4": 1.06}
    assert table["ratio"][list(published)].to_dict() == pytest.approx(published, abs=0.005)
    assert table.loc["l1", "rmse_before"] == pytest.approx(27.61, abs=0.005)
    assert table.loc["l1", "rmse_left_out"] == pytest.approx(4.95, abs=0.005)


def test_a_known_bias_is_removed():
    gauges = with_ratios(pd.read_csv(example.GAUGES))
    cells = gauges.drop(columns="station")
    cells[["l1", "l2", "l3", "l4"]] /= [2, 1.5, 1.5, 1.5]
    correction = correct_statistics(gauges, with_ratios(cells))
    np.testing.assert_allclose(correction.cells[["l1", "l2", "t3"]], gauges[["l1", "l2", "t3"]])
