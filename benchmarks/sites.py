"""Do the intervals of a census hold? Hide years of 120 real tables, and compare with what was counted.

The priors were chosen on every other table, in alphabetical order. Pass "separate" to score R-JARA's model too.
"""

import sys
import warnings
from functools import partial

import numpy as np
import pandas as pd
from measuring import PUBLIC
from scoring import crps

import jara
from jara.assessment.sites.fast import compile_kernels
from jara.core.parallel import ordered_map, usable_cores
from jara.redlist.categories import classify
from jara.redlist.rules import Rules

TABLES = PUBLIC / "site_tables.csv"
# The window is then 2002 to 2020.
SETTINGS = {"model": "census", "generation_length": 6, "assessment_year": 2020, "sensitivity": False}
SAMPLING = {"chains": 2, "iterations": 2000, "burn_in": 0, "thin": 1, "jobs": 1, "progress": False}
TASKS = {
    "forward": "year <= 2011",
    "backward": "year >= 2011",
    "staggered": "staggered == 1",
    "sparse": "sparse == 1",
    "whole": "year > 0",
}
METHODS = {"default": {}, "typical prior": {"rate_prior": "typical"}}
CLIP = 12


def outcome(rows):
    """The log change in the sum of the sites' means, from the first three years to the last three."""
    first, last = (rows[rows["year"].between(a, a + 2)].groupby("site")["value"].mean().sum() for a in (2001, 2019))
    return np.log(last / first)


def trial(methods, numbered):
    warnings.simplefilter("ignore", jara.JaraWarning)
    (position, (_, rows)), scores = numbered, []
    truth = outcome(rows)
    category = classify(100 * np.expm1([truth]), Rules())[0]
    for task, condition in TASKS.items():
        seen = rows.query(condition)[["site", "year", "value"]]
        for method, options in methods.items():
            verdict = jara.assess(seen, seed=position + 1, **SETTINGS, **SAMPLING, **options)
            logs = np.log(np.clip(1 + verdict.change_draws / 100, np.exp(-CLIP), np.exp(CLIP)))
            lower, median, upper = np.quantile(logs, [0.025, 0.5, 0.975])
            shares = np.bincount(classify(verdict.change_draws, Rules()), minlength=4) / len(logs)
            scores.append(
                {
                    "half": "other half" if position % 2 else "tuning half",
                    "task": task,
                    "method": method,
                    "holds": 100 * (lower <= truth <= upper),
                    "bias": median - truth,
                    "crps": crps(logs, truth),
                    "ranked score": np.sum((np.cumsum(shares) - (np.arange(4) >= category)) ** 2),
                    "converged": 100 * (verdict.convergence is None or verdict.convergence.converged),
                }
            )
    return scores


def report(title, scores):
    partial_tasks = scores[scores["task"] != "whole"].assign(task="the four together")
    means = pd.concat([scores, partial_tasks]).groupby(["method", "task"], sort=False).mean(numeric_only=True)
    print(f"\n{title}\n{means.loc[scores['method'].unique()].round(3).to_string()}")


def main():
    if not TABLES.is_file():
        print(f"Skipped: this study needs the tables of sites, as {TABLES}.")
        return
    compile_kernels()
    methods = METHODS | ({"separate": {"sites": "separate"}} if "separate" in sys.argv else {})
    tables = list(enumerate(pd.read_csv(TABLES).groupby("table")))
    trials = ordered_map(partial(trial, methods), tables, cores=usable_cores(None), scheduler=None, progress=True)
    scores = pd.DataFrame([row for rows in trials for row in rows])
    report(f"All {len(tables)} tables", scores)
    for half, its_scores in scores.groupby("half", sort=False):
        report(f"The {half}", its_scores)


if __name__ == "__main__":
    main()
