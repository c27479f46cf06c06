"""Which rate forecasts better: that of the last three generations, or that of all the years?

From 25 years of a real population, with a generation of 3 years, forecast the next 10. The outcome is the median change
over those 10 in the fit to all 35.
"""

import warnings
from itertools import product

import numpy as np
import pandas as pd
from scoring import LIVING_PLANET, crps, long_series

import jara
from jara.core.parallel import ordered_map, usable_cores
from jara.engines.fast import compile_kernels

SETTINGS = {"generation_length": 3, "chains": 2, "iterations": 4000, "sensitivity": False, "jobs": 1, "progress": False}


def trial(numbered):
    warnings.simplefilter("ignore", jara.JaraWarning)
    seed, (_, values) = numbered
    truth, rows = np.log1p(jara.assess(values, seed=seed, **SETTINGS).change.median / 100), []
    for years, prior in product(("all", "GL3"), ("vague", "typical")):
        own = {"criteria": "A3", "projection_rate": years, "rate_prior": prior}
        forecast = jara.assess(values.iloc[:25], seed=seed, **SETTINGS, **own)
        logs = np.log(np.maximum(1 + forecast.change_draws / 100, 1e-9))
        lower, upper = np.quantile(logs, [0.025, 0.975])
        rows.append(
            {"prior": prior, "years": years, "holds": 100 * (lower <= truth <= upper), "crps": crps(logs, truth)}
        )
    return rows


def main():
    if not LIVING_PLANET.is_file():
        print(f"Skipped: this study needs the Living Planet Database, as {LIVING_PLANET}.")
        return
    compile_kernels()
    series = list(enumerate(long_series(35, fewest=28, with_values=[0, 24, 34]), 1))
    trials = ordered_map(trial, series, cores=usable_cores(None), scheduler=None, progress=True)
    scores = pd.DataFrame([row for rows in trials for row in rows]).groupby(["prior", "years"]).mean()
    print(f"{len(series):,} populations\n{scores.round(3).to_string()}")


if __name__ == "__main__":
    main()
