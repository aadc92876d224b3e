"""Ordinary kriging of the gauges' own T-year depths, all with the same weights."""

from ..evidence import Evidence, Field, in_order
from ..kriging import ordinary_kriging


def build(evidence: Evidence) -> Field:
    names, xy = list(evidence.samples.statistics["station"]), evidence.gauge_xy
    surface = ordinary_kriging(xy, evidence.gauge_depths, evidence.options.variogram, names)
    return Field(
        lambda places: in_order(surface.predict(places)[0]),
        lambda: in_order(surface.left_out(xy)),
        surface.notes,
    )
