"""Annual maxima of synthetic hourly grids: against xarray, and as the grid grows."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from grid_files import grid_files
from harness import Line, agreement, growth_line, measure

DAYS = list(range(1, 11))
HOURS = [24 * days for days in DAYS]
LAYOUTS = {
    "steps": "chunked by time step",
    "series": "chunked by the series of 4 cells",
    "contiguous": "contiguous",
}


def grid(scratch: Path) -> Iterator[Line]:
    paths = grid_files(84, 18, 15, "blocks", files=7)
    ours = measure("grid_work:maxima", paths, HOURS)
    read = measure("grid_work:read_only", paths)
    peer = measure("grid_peer:maxima", paths, DAYS, peer=True)
    answers = agreement(ours.answer["rain_mm"], peer.answer["rain_mm"], rtol=1e-5)
    work = "1 to 10-day maxima of 84 years of synthetic hourly rain, 18 × 15 cells, 7 files"
    ratio, target = peer.seconds / ours.seconds, "3 × faster, under 600 MB"
    holds = ratio >= 3 and ours.peak_mb < 600
    yield Line(work, ours, f"xarray: {peer}", ratio, answers, target, holds)
    ratio, target = ours.seconds / read.seconds, "within 1.3 × the read"
    yield Line("The same, against reading", ours, f"GDAL: {read}", ratio, "", target, ratio <= 1.3)
    cached = measure("grid_work:maxima", paths, HOURS, scratch)
    answers = agreement(cached.answer["rain_mm"], ours.answer["rain_mm"], rtol=0)
    ratio = ours.seconds / cached.seconds
    yield Line("The same, from the cache", cached, f"no cache: {ours}", ratio, answers)


def grid_growth(_scratch: Path) -> Iterator[Line]:
    """The small grid, of 21 million values, is just large enough to fill the reader's buffers."""
    for layout, described in LAYOUTS.items():
        small, wide, long = (
            measure("grid_work:maxima", grid_files(years, rows, 30, layout), [24, 240])
            for years, rows in ((2, 40), (2, 400), (20, 40))
        )
        for grown, large in (("12,000 cells", wide), ("20 years", long)):
            work = f"Maxima of a synthetic hourly grid {described}: {grown}"
            yield growth_line(work, large, small, flat_memory=True)


ROWS = {"grid": grid, "grid-growth": grid_growth}
