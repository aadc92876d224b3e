"""What the dialog says under its tabs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from html import escape

from ...core.messages import Note, listing, tr
from ...core.records.maxima import year_ranges
from .case import Case


def notes_html(notes: Iterable[Note]) -> str:
    """Each note once, with warnings first and in bold."""
    ordered = sorted(dict.fromkeys(notes), key=lambda note: not note.warning)
    look = {True: "<b>{}</b>", False: "{}"}
    return "<br>".join(look[note.warning].format(escape(str(note))) for note in ordered)


def fit_notes(case: Case) -> Iterator[Note]:
    """What to know of the gauges' own fits."""
    longest, years = max(case.options.return_periods), case.samples.statistics["n_years"]
    counts = zip(case.fitted_names, years)
    if short := [f"{name} ({count:g})" for name, count in counts if 2 * count < longest]:
        text = tr(
            "The {period:g}-year depth is an extrapolation, beyond twice the years of record at "
            "{gauges}.",
            period=longest,
            gauges=listing(short, 4),
        )
        yield Note(text, warning=True)
    for name in case.charted:
        if (fit := case.fit(name)).note:
            yield Note(f"{name}, {fit.family.label}. {fit.note}", warning=not fit.fitted)


def record_notes(case: Case) -> Iterator[Note]:
    """The years and gauges that are not used, and the layer's notes but for other gauges'."""
    yield from case.samples.notes
    for name in case.names:
        if left_out := sorted(case.left_out.get(name, ())):
            yield Note(tr("Left out at {name}: {years}.", name=name, years=listing(left_out)))
    if (years := case.gauges.years) is not None:
        dropped = years[~years["kept"] & years["station"].isin(case.charted)]
        for (name, reason), rows in dropped.groupby(["station", "reason"]):
            ranges = year_ranges(rows["year"].to_numpy())
            yield Note(
                tr(
                    "{station}: dropped {years} ({reason}).",
                    station=name,
                    years=ranges,
                    reason=reason,
                )
            )
    others = tuple(f"{name}:" for name in case.network.names if name not in case.names)
    yield from (note for note in case.network.notes if not note.text.startswith(others))
