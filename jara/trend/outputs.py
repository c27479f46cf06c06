"""R-JARA's five tables, with its headers as it spells them."""

import numpy as np
import pandas as pd

from jara.core.intervals import Floats, summarise
from jara.diagnostics import coda
from jara.trend.posterior import Posterior, pooled

RATE_COLUMNS = {0: "r.All.yrs", 1: "r.1GL", 2: "r.2GL", 3: "r.3GL"}


def posteriors(posterior: Posterior) -> pd.DataFrame:
    """Return a row a draw, in R's order: the change in percent, and the yearly log rates."""
    columns = {"pop.change": posterior.change} | {RATE_COLUMNS[key]: rate for key, rate in posterior.rates.items()}
    return pd.DataFrame({name: values[posterior.order] for name, values in columns.items()})


def trajectories(posterior: Posterior, name: str) -> pd.DataFrame:
    """Return a row a modelled year, for the population ("global") and then for each series."""
    prepared, settings = posterior.prepared, posterior.settings
    total, fitted, predicted = posterior.population_band, posterior.series_band, posterior.predicted_band
    blocks, nothing = len(prepared.series) + 1, np.full(len(prepared.years), np.nan)
    is_fitted = np.arange(len(prepared.years)) < prepared.model.fitted_years

    def stacked(overall: Floats, each: Floats) -> Floats:
        return np.concatenate([overall, each.T.ravel()])

    return pd.DataFrame(
        {
            "assessment": name,
            "scenario": settings.scenario,
            "name": np.repeat(["global", *prepared.series], len(prepared.years)),
            "yr": np.tile(prepared.years, blocks),
            "Type": prepared.model.kind,
            "estimation": np.tile(np.where(is_fitted, "fit", "prj"), blocks),
            "mu": stacked(total.median, fitted.median),
            "lci": stacked(total.lower, fitted.lower),
            "uci": stacked(total.upper, fitted.upper),
            "lpp": stacked(nothing, predicted.lower),
            "upp": stacked(nothing, predicted.upper),
        }
    )


def fits(posterior: Posterior, name: str) -> pd.DataFrame:
    """Return a row an observation, with its fitted value and its residual on the log scale."""
    prepared, fitted, predicted = posterior.prepared, posterior.series_band, posterior.predicted_band
    columns, rows = np.nonzero(~np.isnan(prepared.observed.T))
    return pd.DataFrame(
        {
            "assessment": name,
            "scenario": posterior.settings.scenario,
            "name": np.array(prepared.series)[columns],
            "year": prepared.years[rows],
            "obs": prepared.observed[rows, columns],
            "obs.err": posterior.median_spread[rows, columns],
            "hat": fitted.median[rows, columns],
            "lci": fitted.lower[rows, columns],
            "uci": fitted.upper[rows, columns],
            "lpp": predicted.lower[rows, columns],
            "upp": predicted.upper[rows, columns],
            "residual": posterior.residuals[rows, columns],
            "retro.peels": posterior.settings.peel,
        }
    )


def estimates(posterior: Posterior) -> pd.DataFrame:
    """The first column, unnamed as in R, holds the parameters' names."""
    listed = [each for each in posterior.parameters if each.r_name]
    draws = np.array([pooled(each.draws) for each in listed])
    if posterior.settings.as_r:
        shuffled = draws[:, posterior.order]
        tests = np.array([coda.geweke_p(shuffled, 1), coda.heidelberger_p(shuffled)])
    else:
        table = posterior.convergence.table.set_index("parameter").reindex([each.name for each in listed])
        tests = table[["geweke_p", "heidelberger_p"]].to_numpy().T
    tests = np.where([each.is_fixed for each in listed], np.nan, tests).round(3)
    band = np.round(summarise(draws, posterior.settings.coverage), 4)
    columns = zip(("median", "lci", "uci", "Geweke.p", "Heidelberger.p"), (*band, *tests), strict=True)
    return pd.DataFrame({"": [each.r_name for each in listed], **dict(columns)})


def goodness_of_fit(posterior: Posterior) -> pd.DataFrame:
    """Return the number of observations, the RMSE in percent, and the DIC with Gelman's penalty, var(deviance) / 2."""
    residuals, deviance = posterior.residuals[~np.isnan(posterior.residuals)], posterior.draws.deviance
    error = 100 * np.sqrt(np.sum(residuals**2) / (residuals.size - 1))
    criterion = np.mean(deviance.mean(axis=1) + deviance.var(axis=1, ddof=1) / 2)
    values = [residuals.size, round(error, 1), round(criterion, 1)]
    return pd.DataFrame({"Stastistic": ["Nobs", "RMSE", "DIC"], "Value": values})


def r_tables(posterior: Posterior, name: str) -> dict[str, pd.DataFrame]:
    """Return all five, under the words that begin the names of R-JARA's files."""
    return {
        "Posteriors": posteriors(posterior),
        "Trajectories": trajectories(posterior, name),
        "Fits": fits(posterior, name),
        "Estimates": estimates(posterior),
        "GoodnessFit": goodness_of_fit(posterior),
    }
