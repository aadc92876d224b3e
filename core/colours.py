"""The colour scale of maps, shared by style files and loaded layers. Light enough for start-up."""

from __future__ import annotations

import math

# ColorBrewer's YlGnBu, by Cynthia Brewer: readable in grey and by the colour-blind.
COLOURS = ("#ffffcc", "#a1dab4", "#41b6c4", "#2c7fb8", "#253494")


def colour_stops(minimum: float, maximum: float, unit: str = "mm") -> list[tuple[float, str, str]]:
    """The value, colour and label of the ends, and of round values between them.

    A scale with a unit ends on whole numbers.
    """
    if unit:
        minimum, maximum = math.floor(minimum), math.ceil(maximum)
    span = maximum - minimum if maximum > minimum else 1
    values = [minimum, *_round_values(minimum, span), minimum + span]
    return [(at, _colour((at - minimum) / span), f"{at:.4g} {unit}".strip()) for at in values]


def _round_values(start: float, span: float) -> list[float]:
    """Ten at most, none of them crowding an end."""
    power = 10 ** math.floor(math.log10(span / 10))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= span / 10)
    first, last = math.ceil(start / step + 0.25), math.floor((start + span) / step - 0.25)
    return [float(f"{index * step:.12g}") for index in range(first, last + 1)]


def _colour(share: float) -> str:
    position = share * (len(COLOURS) - 1)
    index = min(int(position), len(COLOURS) - 2)
    low, high = (bytes.fromhex(colour[1:]) for colour in COLOURS[index : index + 2])
    return "#" + bytes(round(a + (b - a) * (position - index)) for a, b in zip(low, high)).hex()
