"""A folder of charts, named after their gauges."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ..progress import SILENT, Progress
from .figures import figure_bytes
from .staging import staged_folder

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SCREEN_DPI = 130


def save_gauge_charts(
    charts: Iterable[tuple[str, str, Figure]],
    folder: Path,
    gauges: int,
    progress: Progress = SILENT,
) -> None:
    """Each chart comes with its gauge and kind. Numbers keep apart names that look alike."""
    numbers: dict[str, int] = {}
    with staged_folder(folder) as scratch:
        for station, kind, figure in charts:
            number = numbers.setdefault(station, len(numbers) + 1)
            progress((number - 1) / gauges)
            name = re.sub(r"\W+", "_", station)[:60]
            content = figure_bytes(figure, dpi=SCREEN_DPI)
            (scratch / f"{number:03}_{name}_{kind}.png").write_bytes(content)
