"""On simulated populations: how often the interval covers the true change, and each method's category is right."""

import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import jara
from jara.redlist.categories import area_under, classify, is_threatened, roc_curve
from jara.redlist.rules import Rules

FITS = {"generation_length": 8, "chains": 2, "iterations": 4000}


def assessed(seed, observed, truth, prior):
    """In the year when the window of `fit` ends, and against the true change over its own window."""
    warnings.simplefilter("ignore", jara.JaraWarning)
    own = {"assessment_year": max(observed.index[-1], observed.index[0] + 24), "rate_prior": prior, "seed": seed}
    verdict = jara.assess(observed, sensitivity=False, progress=False, jobs=1, **FITS, **own)
    start, end = truth[list(verdict.period)]
    return {"truth": 100 * (end / start - 1), **vars(verdict.change)}


def print_row(years, method, right, coverage, error, area):
    covers = "" if np.isnan(coverage) else f"{coverage:.1f}%"
    print(f"| {years} | {method} | {right:.1f}% | {covers} | {error:.1f} | {area:.3f} |")


warnings.simplefilter("ignore", jara.JaraWarning)
print("| Years of data | Method | Right category | 95% interval covers | Median error (points) | ROC area |")
print("|---|---|---|---|---|---|")
for years in (30, 15):
    simulation = jara.simulate(years=years, replicates=1000, rate_spread=0.03, compare=True, seed=1, **FITS)
    for row in simulation.skill.itertuples(index=False):
        print_row(years, *row)
    data, truths = simulation.data.set_index("year"), simulation.truth.set_index("year")
    for prior in ("vague", "typical"):
        trials = (delayed(assessed)(seed, data[name], truths[name], prior) for seed, name in enumerate(data, 1))
        table = pd.DataFrame(Parallel(-1)(trials))
        truth, estimate = table["truth"].to_numpy(), table["median"].to_numpy()
        print_row(
            years,
            f"assess, {prior} prior",
            100 * np.mean(classify(estimate, Rules()) == classify(truth, Rules())),
            100 * table["truth"].between(table["lower"], table["upper"]).mean(),
            np.median(np.abs(estimate - truth)),
            area_under(roc_curve(estimate, is_threatened(truth, Rules()))),
        )
