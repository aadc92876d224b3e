"""The design depths of one place, by duration and return period, and how to read between them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Array
from ..messages import InputError, Notes, listing, tr

KEYS = ["duration_h", "return_period"]
DEPTHS = ["rain_mm", "lower_mm", "upper_mm"]
# Tables round their durations: 5 minutes may come as 0.0833 h.
SAME_DURATION = 1e-3


def gumbel_variate(return_periods: ArrayLike) -> Array:
    return -np.log(-np.log1p(-1 / np.asarray(return_periods, dtype=float)))


@dataclass(frozen=True, eq=False)
class DepthCurve:
    """Depth against duration at one return period: a power law between ascending durations.

    ``extrapolated`` marks the depths that their source had already extrapolated.
    """

    durations_h: Array
    depths_mm: Array
    extrapolated: Array

    def outside(self, durations_h: Array) -> Array:
        low, high = self.durations_h[[0, -1]] * (1 - SAME_DURATION, 1 + SAME_DURATION)
        return (durations_h < low) | (durations_h > high)

    def is_extrapolated(self, durations_h: Array) -> Array:
        share = np.interp(np.log(durations_h), np.log(self.durations_h), 1.0 * self.extrapolated)
        sound_h = self.durations_h[~self.extrapolated]
        sound = np.isclose(durations_h[:, None], sound_h, rtol=SAME_DURATION).any(axis=1)
        return self.outside(durations_h) | ((share > 0) & ~sound)

    def at(self, durations_h: Array) -> Array:
        """Beyond either end, the last power law goes on, with an exponent from 0 to 1."""
        x, known, y = np.log(durations_h), np.log(self.durations_h), np.log(self.depths_mm)
        slopes = np.clip(np.diff(y) / np.diff(known), 0, 1) if len(y) > 1 else np.zeros(1)
        before, after = np.minimum(x - known[0], 0), np.maximum(x - known[-1], 0)
        return np.exp(np.interp(x, known, y) + slopes[0] * before + slopes[-1] * after)


@dataclass(frozen=True, eq=False)
class DesignDepths:
    """``table`` has one row per duration and period, with ``DEPTHS`` and ``extrapolated``."""

    place: str
    table: pd.DataFrame
    notes: Notes = ()

    def curve(self, return_period: float) -> DepthCurve:
        """Between the table's periods, depth is linear in the Gumbel variate."""
        points = []
        for duration_h, rows in self.table.sort_values(KEYS).groupby("duration_h"):
            periods = rows["return_period"].to_numpy()
            if periods[0] <= return_period <= periods[-1]:
                wanted, known = gumbel_variate(return_period), gumbel_variate(periods)
                columns = (rows["rain_mm"], rows["extrapolated"].astype(float))
                points.append((duration_h, *(np.interp(wanted, known, c) for c in columns)))
        if not points:
            raise InputError(
                tr(
                    "The table has no {period:g}-year depths for {place}, only {known} years. "
                    "Make it again with this return period.",
                    period=return_period,
                    place=self.place,
                    known=listing(f"{p:g}" for p in np.unique(self.table["return_period"])),
                )
            )
        durations_h, depths_mm, extrapolated = np.array(points).T
        return DepthCurve(durations_h, depths_mm, extrapolated > 0)

    def levels(self, duration_h: float) -> pd.DataFrame:
        """The rows of a duration by ascending period; none outside the table's durations."""
        around = bracket(self.table["duration_h"], duration_h)
        table = self.table.sort_values(KEYS).set_index("return_period")
        if len(around) < 2:
            return table[table["duration_h"].isin(around)]
        short, long = (table[table["duration_h"] == hours] for hours in around)
        short, long = short.align(long, join="inner", axis=0)
        share = np.log(duration_h / around[0]) / np.log(around[1] / around[0])
        depths_mm = short[DEPTHS] ** (1 - share) * long[DEPTHS] ** share
        return depths_mm.assign(extrapolated=short["extrapolated"] | long["extrapolated"])


def bracket(known_h: ArrayLike, duration_h: float) -> list[float]:
    """The known duration that equals this one, or the two around it, or none."""
    known = np.unique(np.asarray(known_h, dtype=float))
    if len(same := known[np.isclose(known, duration_h, rtol=SAME_DURATION)]):
        return [float(same[0])]
    after = int(np.searchsorted(known, duration_h))
    return list(known[after - 1 : after + 1]) if 0 < after < len(known) else []
