"""Which reduction to apply to the point maps."""

from __future__ import annotations

from collections.abc import Sequence

from ..duration.areal import ArealModel
from ..duration.areal.fitting import fit_reduction
from ..duration.areal.from_gauges import network_maxima
from ..duration.areal.series import gauge_network
from ..messages import InputError, Note, Notes, tr
from ..options import Options
from ..progress import SILENT, Progress
from ..records.gauges import Gauges

MULTIPLES = (1, 2, 3, 5)


def choose_reduction(
    model: ArealModel | None,
    gauges: Gauges | None,
    factor: float | None,
    durations_h: Sequence[float],
    options: Options,
    progress: Progress = SILENT,
) -> tuple[ArealModel | float | None, Notes]:
    """The given model; else one fitted to the gauges; else the user's factor; else none."""
    if factor is not None and not 0 < factor <= 1:
        raise InputError(tr("A reduction factor is above 0 and at most 1: write, say, 0.8."))
    notes: Notes = ()
    if model is None and gauges is not None:
        model, notes = _fitted(gauges, durations_h, options, progress)
    if model is not None:
        unused = Note(tr("Your reduction factor was not used: there is a model."), warning=True)
        return model, notes if factor is None else (*notes, unused)
    if factor is not None:
        text = tr("Your factor of {factor:g} serves every basin and duration.", factor=factor)
        return factor, (*notes, Note(text))
    text = tr(
        "No areal reduction was applied: map_mean is the mean of point depths, which overstates "
        "the basin's rainfall. Give a reduction model, or a factor."
    )
    return None, (*notes, Note(text, warning=True))


def _fitted(
    gauges: Gauges, durations_h: Sequence[float], options: Options, progress: Progress
) -> tuple[ArealModel | None, Notes]:
    """The model needs several durations, where the maps may have only one."""
    durations = sorted({*durations_h, *(min(durations_h) * count for count in MULTIPLES)})
    try:
        network = gauge_network(gauges, durations, options.rule)
        reduction = fit_reduction(network_maxima(network, progress), options)
    except InputError as error:
        return None, (Note(tr("No reduction model was fitted. {reason}", reason=error)),)
    return reduction.model, reduction.notes
