"""The colour scale of maps, shared by style files and loaded layers. Light enough for start-up."""

from __future__ import annotations

import math

# ColorBrewer's YlGnBu, by Cynthia Brewer: readable in grey and by the colour-blind.
COLOURS = ("#ffffcc", "#a1dab4", "#41b6c4", "#2c7fb8", "#253494")


def colour_stops(minimum: float, maximum: float, unit: str = "mm") -> list[tuple[float, str, str]]:
    """The value, colour and label of each stop. A scale with a unit ends on whole numbers."""
    if unit:
        minimum, maximum = math.floor(minimum), math.ceil(maximum)
    span = maximum - minimum if maximum > minimum else 1
    values = [minimum + span * index / (len(COLOURS) - 1) for index in range(len(COLOURS))]
    return [(at, colour, f"{at:.4g} {unit}".strip()) for at, colour in zip(values, COLOURS)]
