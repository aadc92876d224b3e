"""How often the 90% limits from peaks hold the true level, and how often the tests reject.

Run with ``python benchmarks/peaks.py [RECORDS] [ESTIMATOR] [THRESHOLD]``. The records are
synthetic Poisson series, and the threshold is chosen afresh in each unless one is given.
"""

from __future__ import annotations

import sys
from dataclasses import replace

import numpy as np
from scipy import stats

from sirba.core.frequency.peaks.fit import LEVEL, PeakFit
from sirba.core.frequency.peaks.settings import LIMITS, PeakSettings
from sirba.core.frequency.peaks.tail import peak_periods

PERIODS = (10, 100)
# The years, the events a year, and their law. Weibull rain is only roughly Pareto in its tail.
CASES = {
    "xi -0.15, 30 years": (30, 10, stats.genpareto(-0.15, 20, 15)),
    "xi 0, 30 years": (30, 10, stats.genpareto(0, 20, 15)),
    "xi 0.15, 30 years": (30, 10, stats.genpareto(0.15, 20, 15)),
    "xi 0.1, 12 years": (12, 10, stats.genpareto(0.1, 20, 15)),
    "Weibull 0.8, 30 years": (30, 45, stats.weibull_min(0.8, 0, 11)),
}


def measure(case: str, records: int, settings: PeakSettings) -> str:
    (years, rate, law), rng = CASES[case], np.random.default_rng(1)
    truth, rows = law.isf(1 / (rate * peak_periods(PERIODS))), []
    ratios = []
    for seed in range(records):
        values = -np.sort(-law.rvs(rng.poisson(rate * years), random_state=rng).round(1))
        fit = PeakFit(values[: 8 * years], years, settings, 0.9, seed)
        if not fit.fitted:
            continue
        deleted = replace(fit, settings=replace(fit.settings, limits=LIMITS[1]))
        held = [
            (low <= truth) & (truth <= high)
            for low, high in (fit.limits(PERIODS), deleted.limits(PERIODS))
        ]
        ratios.append(fit.levels(PERIODS)[-1] / truth[-1])
        rows.append(
            [*held[0], *held[1], fit.tail_test()[0] != "normal", fit.scores()["ks_p"] <= LEVEL]
        )
    shares = " | ".join(f"{share:.0%}" for share in np.mean(rows, axis=0))
    return f"| {case} | {shares} | {np.median(ratios) - 1:+.0%} | {len(rows)} |"


def main(records: str = "400", estimator: str = "lmoments", threshold: str = "") -> None:
    settings = PeakSettings(float(threshold) if threshold else None, estimator=estimator)
    print("| Case | T10 | T100 | Delete-one T10 | T100 | Tail test | K-S rejects | Bias | Fits |")
    for case in CASES:
        print(measure(case, int(records), settings), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
