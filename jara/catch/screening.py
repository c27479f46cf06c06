"""A quick estimate of the change in a table of catches, to tell whether another reading of it would matter.

Each year's level is estimated by itself and then smoothed by the model's random walk. The process error and the
dispersion are averaged over a small grid, under their priors.
"""

import numpy as np
import pandas as pd
from scipy import linalg, special

from jara.catch import priors
from jara.catch.preparation import start_year
from jara.catch.settings import CountSettings
from jara.catch.table import CatchTable, informative_rows, select_regions
from jara.core.intervals import Floats, Integers
from jara.redlist.categories import category_of
from jara.tables.doubts import Screened

PROCESS_ERRORS, DISPERSIONS = np.geomspace(0.003, 2, 20), np.geomspace(0.02, 3, 12)
SWEEPS = 40


def screen(table: CatchTable, settings: CountSettings) -> Screened:
    """Return the change in percent over the years that the settings ask for, and its category."""
    rows = select_regions(table.rows, list(settings.region)) if settings.region else table.rows
    rows = informative_rows(rows, table.source)[0]
    years = pd.RangeIndex(rows["year"].min(), rows["year"].max() + 1, name="year")
    catch, year = rows["catch"].to_numpy(float), rows["year"].to_numpy() - years[0]
    effort = _weighted_effort(rows, year)
    prior = priors.process_density(PROCESS_ERRORS, settings.limits[settings.chosen_prior])
    dispersions = np.array([1e-3]) if settings.family == "poisson" else DISPERSIONS
    fits = [_smooth(catch, effort, year, size) for size in priors.size_of(dispersions)]
    levels, evidence = (np.array(each) for each in zip(*fits, strict=True))
    weights = special.softmax(
        evidence + prior + priors.exponential_density(dispersions, priors.DISPERSION_RATE)[:, None]
    )
    trend = pd.Series(np.exp(np.einsum("dyp,dp->y", levels, weights)), years, name="trend")
    change = float(100 * (trend[years[-1]] / trend[start_year(years[0], years[-1], settings, [])] - 1))
    totals = rows.assign(effort=effort).groupby("year")[["catch", "effort"]].sum().reindex(years)
    return Screened(change, category_of(change, settings), (totals["catch"] / totals["effort"]).to_frame("rate"), trend)


def _weighted_effort(rows: pd.DataFrame, year: Integers) -> Floats:
    """Return each row's effort times its gear's and region's relative catch rates, from a Poisson model."""
    catch, effort = rows["catch"].to_numpy(float), rows["effort"].to_numpy(float)
    factors = [pd.factorize(rows[role])[0] for role in ("region", "gear")]
    for _ in range(SWEEPS):
        rates = np.bincount(year, catch)[year] / np.bincount(year, effort)[year]
        for codes in factors:
            effort = effort * ((np.bincount(codes, catch) + 0.5) / (np.bincount(codes, effort * rates) + 0.5))[codes]
    return effort


def _smooth(catch: Floats, effort: Floats, year: Integers, size: float) -> tuple[Floats, Floats]:
    """Return the log levels, (years, process errors), and each error's log evidence, at one dispersion's size."""
    # A fraction of an animal keeps a year with no catch finite.
    padded = catch + (0.3 * (np.bincount(year, catch) == 0))[year] / np.bincount(year)[year]
    means = np.zeros(len(catch))
    for _ in range(6):
        exposure = np.maximum(np.bincount(year, effort / (1 + means / size)), 1e-300)
        means = effort * (rates := np.bincount(year, padded / (1 + means / size)) / exposure)[year]
    logs, information = np.log(np.where(rates > 0, rates, 1)), rates * exposure
    rising = special.gammaln(catch + size) - special.gammaln(size)
    likelihood = (rising + catch * np.log(means / size) - (catch + size) * np.log1p(means / size)).sum()
    # Along these axes both the data's precision and the random walk's are diagonal.
    steps = np.diff(np.eye(len(logs)), axis=0)
    both = np.diag(information) + steps.T @ steps
    shares, axes = linalg.eigh(steps.T @ steps, both)
    shares, pulls = shares.clip(0, 1)[:, None], (axes.T @ (information * logs))[:, None]
    precisions = 1 - shares + shares / PROCESS_ERRORS**2
    misfit = (
        information @ logs**2 + np.linalg.slogdet(both)[1] + (np.log(precisions) - pulls**2 / precisions).sum(axis=0)
    )
    return axes @ (pulls / precisions), likelihood - misfit / 2 - len(steps) * np.log(PROCESS_ERRORS)
