"""The stretches of work in which Cancel cannot be heard."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Callable
from unittest.mock import patch

from sirba.core import progress


@contextmanager
def recorded_pauses(
    clock: Callable[[], float] = time.perf_counter,
) -> Iterator[list[tuple[float, str, str]]]:
    """The seconds between two reports to a listening ``Progress``, and where they were made."""
    pauses, last = [], [clock(), "start"]

    def record(place: str) -> None:
        pauses.append((clock() - last[0], last[1], place))
        last[:] = clock(), place

    def report(self: progress.Progress, fraction: float) -> None:
        if self.callback is not None:
            frame = sys._getframe(1)
            frame = frame.f_back if frame.f_code.co_filename == progress.__file__ else frame
            record(f"{Path(frame.f_code.co_filename).name}:{frame.f_lineno}")

    with patch.object(progress.Progress, "__call__", report):
        yield pauses
    record("end")
