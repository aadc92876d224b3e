"""What every tab of the dialog provides."""

from __future__ import annotations

from typing import Any

import pandas as pd
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QSplitter, QToolButton, QVBoxLayout, QWidget

from ...core.messages import Note, Notes, tr
from ...core.progress import Progress
from ...core.report import charts
from ..chart_panel import ChartPanel
from ..table_view import TableView
from .case import MOST_CHARTED, Case


class Tab(QWidget):
    """A chart, a table or both. Only the tab in view is drawn.

    ``draw`` is called at once, with None. If the tab is ``slow``, ``compute`` then runs in a task
    and ``draw`` is called again with its result. Either may raise ``InputError``.
    """

    changed = pyqtSignal()
    has_chart, has_table, slow = True, False, False
    compares = True  # draws only the first few gauges
    shows_own_fits = True  # shows the fits that "Use this fit" would store

    def __init__(self) -> None:
        super().__init__()
        self.chart, self.table = ChartPanel(), TableView()
        self.figure = self.chart.figure
        self.copy_button = QToolButton(text=tr("Copy table"), autoRaise=True)
        self.copy_button.clicked.connect(self.table.copy_action.trigger)
        splitter, layout = QSplitter(Qt.Orientation.Vertical), QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 2)
        layout.setSpacing(2)
        layout.addWidget(splitter, 1)
        for part, wanted in ((self.chart, self.has_chart), (self.table, self.has_table)):
            splitter.addWidget(part)
            part.setVisible(wanted)
        self.splitter = splitter
        splitter.setSizes([300, 130])
        if self.has_table:
            (self.chart.controls if self.has_chart else layout).addWidget(self.copy_button)

    def title(self) -> str:
        raise NotImplementedError

    def draw(self, case: Case, result: Any) -> None:
        raise NotImplementedError

    def compute(self, case: Case, progress: Progress) -> Any:
        """Touches no widget."""
        raise NotImplementedError

    def notes(self, case: Case, result: Any) -> Notes:
        if not self.compares or len(case.fitted_names) <= MOST_CHARTED:
            return ()
        text = tr(
            "This tab shows the first {most} of {count} gauges. Quantiles and Region use them all.",
            most=MOST_CHARTED,
            count=len(case.fitted_names),
        )
        return (Note(text),)

    def clear(self, text: str) -> None:
        charts.message(self.figure, text)
        self.table.fill(pd.DataFrame())
