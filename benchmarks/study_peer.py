"""A study as a script would do it, with pandas, lmoments3, PyKrige and matplotlib.

The bootstraps are timed at a sample of gauges. Burr XII, which lmoments3 lacks, is left out.
"""

from __future__ import annotations

import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from lmoments3 import distr, lmom_ratios
from map_peer import krige
from matplotlib.figure import Figure
from scipy import stats

PROBABILITIES = 1 - 1 / np.array([5, 10, 20, 50, 100])
TEST_SAMPLES, LIMIT_SAMPLES, SAMPLED_GAUGES = 499, 5000, 3


class Logistic:
    """lmoments3 has only the generalised law."""

    cdf, ppf = stats.logistic.cdf, stats.logistic.ppf

    def lmom_fit(self, values: np.ndarray) -> dict[str, float]:
        return dict(zip(("loc", "scale"), lmom_ratios(values, nmom=2)))


PLAIN = ("nor", "gno", "exp", "gam", "pe3", "gum", "gev", "glo", "gpa", "wei", "kap", "wak")
# Each law, and what it is fitted to. Where one has no fit, lmoments3 may raise a bare Exception.
FAMILIES = [(getattr(distr, name), np.asarray) for name in PLAIN]
FAMILIES += [(Logistic(), np.asarray), (distr.nor, np.log), (distr.pe3, np.log)]


def annual_maxima(path: Path) -> pd.DataFrame:
    """A row per station and year, and a column per number of days."""
    daily = pd.read_csv(path, parse_dates=["date"])
    daily = daily.pivot(index="date", columns="station", values="rain_mm").asfreq("D")
    years = daily.index.year
    complete = daily.groupby(years).count() >= 365 - 36
    columns = {
        days: daily.rolling(days).sum().groupby(years).max()[complete].unstack()
        for days in range(1, 11)
    }
    maxima = pd.DataFrame(columns).dropna()
    return maxima[maxima[1] > 0]


def depths(law: Any, values: np.ndarray) -> np.ndarray:
    with suppress(Exception):
        return law.ppf(PROBABILITIES, **law.lmom_fit(values))
    return PROBABILITIES * np.nan


def distances(law: Any, values: np.ndarray) -> list[float]:
    """Kolmogorov-Smirnov, Anderson-Darling and Cramér-von Mises, after a fit."""
    size, middles = len(values), (np.arange(len(values)) + 0.5) / len(values)
    cdf = np.clip(law.cdf(np.sort(values), **law.lmom_fit(values)), 1e-9, 1 - 1e-9)
    return [
        np.abs(cdf - middles).max() + 0.5 / size,
        -size - 2 * np.log(cdf * (1 - cdf[::-1])) @ middles,
        np.square(cdf - middles).sum() + 1 / (12 * size),
    ]


@np.errstate(invalid="ignore")
def bootstrap(values: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
    """The p-values of every family, and the GEV's limits."""
    random, p_values = np.random.default_rng(1), []
    for law, transform in FAMILIES:
        with suppress(Exception):
            observed, beyond = distances(law, transform(values)), []
            draws = random.random((TEST_SAMPLES, len(values)))
            for sample in law.ppf(draws, **law.lmom_fit(transform(values))):
                with suppress(Exception):
                    beyond.append(np.greater(distances(law, sample), observed))
            p_values.append(np.mean(beyond, axis=0))
    draws = random.random((LIMIT_SAMPLES, len(values)))
    samples = distr.gev.ppf(draws, **distr.gev.lmom_fit(values))
    refits = np.array([list(distr.gev.lmom_fit(sample).values()) for sample in samples])
    refitted = stats.genextreme.ppf(PROBABILITIES, *refits.T[..., None])
    return p_values, np.quantile(refitted, [0.05, 0.95], axis=0)


def left_out(xy: np.ndarray, layers: np.ndarray, row: int) -> list[np.ndarray]:
    others = np.arange(len(xy)) != row
    return [krige(xy[others], layer[others], xy[[row]]) for layer in layers]


def write_report(folder: Path, table: pd.DataFrame, pixels: np.ndarray, maps: np.ndarray) -> None:
    figure = Figure()
    figure.subplots().scatter(*pixels.T, c=maps[-1, 0], s=1)
    figure.savefig(folder / "map.png")
    np.save(folder / "maps.npy", maps)
    (folder / "report.html").write_text(f'<img src="map.png">{table.to_html()}')


def study(records: str, scratch: str) -> dict[str, Any]:
    """``untimed_s`` estimates the bootstraps of the gauges outside the sample."""
    folder = Path(scratch)
    places, maxima = dict(np.load(folder / "places.npz")), annual_maxima(Path(records))
    maxima.to_csv(folder / "peer_maxima.csv")
    series = [maxima.loc[name].to_numpy() for name in places["stations"]]
    fits = [[depths(law, of(each[:, 0])) for law, of in FAMILIES] for each in series]
    ddf = np.array([[depths(distr.gev, column) for column in each.T] for each in series])
    start = time.perf_counter()
    for row in np.linspace(0, len(series) - 1, SAMPLED_GAUGES).astype(int):
        bootstrap(series[row][:, 0])
    untimed_s = (time.perf_counter() - start) * (len(series) / SAMPLED_GAUGES - 1)
    xy, layers = places["xy"], ddf[:, 0].T
    checks = [left_out(xy, layers, row) for row in range(len(xy))]
    maps = np.array([krige(xy, layer, places["pixels"]) for layer in layers])
    table = pd.DataFrame(np.hstack([np.reshape(each, (len(xy), -1)) for each in (fits, checks)]))
    write_report(folder, table, places["pixels"], maps)
    return {"untimed_s": untimed_s, "depths_mm": ddf[:, 0], "map_mm": maps[1, 0]}
