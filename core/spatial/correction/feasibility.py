"""Corrected L-moments, kept among those that rainfall can have."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...frequency.lmoments import LMoments, lowest_lkurtosis
from ...frequency.statistics import lmoments_of, with_ratios
from ...messages import Note, Notes, tr

LARGEST_RATIO = 0.9  # of an L-moment to the one that bounds it


def possible_lmoments(given: LMoments) -> LMoments:
    """The nearest L-moments that a positive variable can have."""
    lcv = np.minimum(given.l2 / given.l1, LARGEST_RATIO)
    t3 = np.clip(given.t3, np.maximum(2 * lcv - 1, -LARGEST_RATIO), LARGEST_RATIO)
    t4 = np.clip(given.t4, lowest_lkurtosis(t3), LARGEST_RATIO)
    return LMoments.of(given.l1, lcv * given.l1, t3, t4, given.t5)


def feasible(cells: pd.DataFrame) -> tuple[pd.DataFrame, Notes]:
    """Bring L-moments back among those that a positive variable can have."""
    given = lmoments_of(cells)
    _, l2, t3, t4, _ = possible = possible_lmoments(given)
    moved = (np.abs(np.subtract(possible, given)) > 1e-9).any(axis=0)
    text = tr(
        "At {count} cells the corrected L-moments were impossible, and were moved to the nearest "
        "possible values.",
        count=moved.sum(),
    )
    notes = (Note(text, warning=True),) if moved.any() else ()
    return with_ratios(cells.assign(l2=l2, l3=t3 * l2, l4=t4 * l2)), notes
