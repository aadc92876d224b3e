"""The study's report, as one HTML file."""

from __future__ import annotations

from html import escape

from ..frequency.probability import period_label
from ..messages import tr
from ..records.durations import duration_label
from ..results import Study

STYLE = (
    "body{font-family:sans-serif;max-width:60em;margin:2em auto}table{border-collapse:collapse}"
    "td,th{border-bottom:1px solid #ccc;padding:.2em .7em;text-align:right}"
)


def report_html(study: Study) -> str:
    """The design depths at the gauges, then what was dropped, assumed or left out."""
    columns = ["station", "n_years", *map(period_label, study.options.return_periods)]
    heading = tr(
        "Rainfall over {duration} in mm, by the distribution {family}",
        duration=duration_label(study.samples.duration_h),
        family=study.fits.distribution,
    )
    table = study.fits.gauges[columns].to_html(index=False, float_format="{:.1f}".format, border=0)
    notes = sorted(study.notes, key=lambda note: not note.warning)
    items = "".join(f"<li>{escape(str(note))}</li>" for note in notes)
    title = escape(tr("Rainfall study"))
    return (
        f'<!DOCTYPE html><meta charset="utf-8"><title>{title}</title><style>{STYLE}</style>'
        f"<h1>{title}</h1><h2>{escape(heading)}</h2>{table}"
        f"<h2>{escape(tr('Notes'))}</h2><ul>{items}</ul>\n"
    )
