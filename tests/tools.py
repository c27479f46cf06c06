"""Tables with known answers, and short fits of them."""

from pathlib import Path

import numpy as np
import pandas as pd

import jara
from jara.tables.abundance import read_abundance
from jara.tables.options import AbundanceOptions
from jara.trend.options import Settings
from jara.trend.preparation import prepare

CASES = Path(__file__).parent / "cases"
SHORT = {"iterations": 700, "burn_in": 300, "chains": 2, "seed": 1}
FAST = {"engine": "fast", "iterations": 4000, "chains": 2, "seed": 1}
# With almost no error allowed, a fit follows its data and a known rate gives a known change.
EXACT = {"process_error": 0.001, "min_observation_error": 0.001, "variance_weighting": "fixed"}


def flags(settings):
    return Settings.flags_for(Settings.checked(settings))


def table(first_year=2000, **series):
    return pd.DataFrame({"year": first_year + np.arange(len(next(iter(series.values())))), **series})


def exponential(rate, years=30, start=1000.0):
    return start * np.exp(rate * np.arange(years))


def noisy(rate, years=30, start=1000.0, seed=0):
    return exponential(rate, years, start) * np.random.default_rng(seed).lognormal(0, 0.1, years)


def fast_fit(data, **settings):
    return jara.fit(data, **FAST | settings)


def prepared(data, se=None, **settings):
    return prepare(read_abundance(data, se, AbundanceOptions()), Settings.parse(settings))


def warned(result, text):
    return any(text in str(line) for line in getattr(result, "warnings", None) or getattr(result, "notes", ()))
