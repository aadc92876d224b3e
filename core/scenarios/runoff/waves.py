"""Kinematic waves with Manning's law, on planes and in wide channels. Units are m and s."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ...progress import SILENT, Progress

POWER = 5 / 3
CELLS = 40
COURANT = 0.9


def drain_planes(
    edges_s: Array,
    rows: Array,
    excess_m_s: Array,
    length_m: Array,
    conveyance: Array,
    progress: Progress = SILENT,
) -> tuple[Array, Array]:
    """The depth that leaves each plane in each step, and the depth that stays at the end.

    Step ``i`` has the rain ``excess_m_s[rows[i]]``, or none if ``rows[i]`` is negative.
    ``conveyance`` is the root of the slope over Manning's n. The scheme is explicit and upwind.
    """
    # In units of depth times this scale, every plane obeys the same equation.
    scale = (conveyance * CELLS / length_m) ** 1.5
    depth = np.zeros((CELLS, len(length_m)))
    left = np.zeros((len(rows), len(length_m)))
    rain = excess_m_s * scale
    # The longest step in which rain on a dry plane keeps within the Courant limit.
    wetting_s = ((COURANT / POWER / rain.max(axis=1).clip(1e-30) ** (2 / 3)) ** 0.6).tolist()
    for index, (row, span_s) in enumerate(zip(rows.tolist(), np.diff(edges_s).tolist())):
        if not index % 2000:
            progress(index / len(rows))
        while span_s > 0:
            flux = np.cbrt(depth * depth)
            step_s = min(span_s, COURANT / (POWER * float(flux.max()) + 1e-30))
            if row >= 0:
                step_s = min(step_s, wetting_s[row] / CELLS**0.5)
                # Half of the step's rain is on the ground while the water moves.
                depth += (half := rain[row] * (step_s / 2))
                flux = np.cbrt(depth * depth)
            flux *= step_s
            flux *= depth
            depth -= flux
            depth[1:] += flux[:-1]
            if row >= 0:
                depth += half
            left[index] += flux[-1]
            span_s -= step_s
    left /= scale * CELLS
    return left, depth.mean(axis=0) / scale


def route_channel(edges_s: Array, inflow_m3: Array, length_m: float, conveyance: float) -> Array:
    """The volume that leaves a reach in each step, where Q = conveyance A^(5/3).

    The Lax-Hopf formula is exact for any step, fronts included: the volume gone by a time is the
    largest, over earlier times, of the volume come by then less a cost of the delay. The best
    earlier time never moves back, so that halving finds them all in n log n.
    """
    if length_m == 0 or not inflow_m3.any():
        return inflow_m3
    count, flow = len(inflow_m3), inflow_m3 / np.diff(edges_s)
    come = np.append(0.0, inflow_m3.cumsum())
    unit_s = length_m / (POWER * conveyance)
    travel_s = unit_s / (flow.clip(1e-30) / conveyance) ** 0.4
    cost = (1 - 1 / POWER) * length_m * unit_s**1.5
    gone, best = np.zeros(count + 1), np.zeros(count + 1, dtype=np.intp)
    for stride in 2 ** np.arange(count.bit_length())[::-1]:
        ends = np.arange(stride, count + 1, 2 * stride)
        first, after = best[ends - stride], ends + stride
        last = np.minimum(np.where(after <= count, best[after.clip(0, count)], count), ends - 1)
        sizes = np.maximum(last - first, 0) + 1
        starts = sizes.cumsum() - sizes
        steps = np.arange(sizes.sum()) + np.repeat(first - starts, sizes)
        now_s = np.repeat(edges_s[ends], sizes)
        longest_s = now_s - edges_s[steps]
        delay_s = np.clip(travel_s[steps], now_s - edges_s[steps + 1], longest_s)
        volume = come[steps] + flow[steps] * (longest_s - delay_s)
        volume -= cost / (delay_s * np.sqrt(delay_s))
        gone[ends] = np.maximum.reduceat(volume, starts)
        winners = np.where(volume == np.repeat(gone[ends], sizes), steps, 0)
        best[ends] = np.maximum.reduceat(winners, starts)
    return np.diff(np.maximum.accumulate(gone))
