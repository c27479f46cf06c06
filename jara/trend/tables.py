"""The tables of a fit: R-JARA's five, and further ones."""

from collections.abc import Callable, Iterable
from dataclasses import asdict

import numpy as np
import pandas as pd

from jara.core import parsers
from jara.core.errors import InputError
from jara.core.intervals import Floats, Interval, summarise
from jara.core.parsers import USUAL, Coverage
from jara.engines.convergence import geweke_p, heidelberger_p
from jara.redlist.categories import assess
from jara.redlist.windows import METHODS
from jara.results.model_fit import risk_row
from jara.trend.exhibits import Exhibits
from jara.trend.goodness_of_fit import predictive_check, runs_test
from jara.trend.kinds import average, share_above
from jara.trend.posterior import Posterior, pooled
from jara.trend.timeline import reference_rows

# --- R-JARA's five tables, with its headers as it spells them.

RATE_COLUMNS = {0: "r.All.yrs", 1: "r.1GL", 2: "r.2GL", 3: "r.3GL"}


def posteriors(posterior: Posterior) -> pd.DataFrame:
    """Return a row a draw, in R's order: the change in percent, and the yearly log rates."""
    columns = {"pop.change": posterior.change} | {RATE_COLUMNS[key]: rate for key, rate in posterior.rates.items()}
    return pd.DataFrame({name: values[posterior.order] for name, values in columns.items()})


def trajectories(posterior: Posterior, name: str) -> pd.DataFrame:
    """Return a row a modelled year, for the population ("global") and then for each series."""
    prepared = posterior.prepared
    settings = posterior.settings
    total = posterior.population_band
    fitted = posterior.series_band
    predicted = posterior.predicted_band
    blocks = len(prepared.series) + 1
    nothing = np.full(len(prepared.years), np.nan)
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
    prepared = posterior.prepared
    fitted = posterior.series_band
    predicted = posterior.predicted_band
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
        tests = np.array([geweke_p(shuffled, 1), heidelberger_p(shuffled)])
    else:
        table = posterior.convergence.table.set_index("parameter").reindex([each.name for each in listed])
        tests = table[["geweke_p", "heidelberger_p"]].to_numpy().T
    tests = np.where([each.is_fixed for each in listed], np.nan, tests).round(3)
    band = np.round(summarise(draws, posterior.settings.coverage), 4)
    columns = zip(("median", "lci", "uci", "Geweke.p", "Heidelberger.p"), (*band, *tests), strict=True)
    return pd.DataFrame({"": [each.r_name for each in listed], **dict(columns)})


def goodness_of_fit(posterior: Posterior) -> pd.DataFrame:
    """Return the number of observations, the RMSE in percent, and the DIC with Gelman's penalty, var(deviance) / 2."""
    residuals = posterior.residuals[~np.isnan(posterior.residuals)]
    deviance = posterior.draws.deviance
    rmse = 100 * np.sqrt(np.sum(residuals**2) / (residuals.size - 1))
    dic = np.mean(deviance.mean(axis=1) + deviance.var(axis=1, ddof=1) / 2)
    values = [residuals.size, round(rmse, 1), round(dic, 1)]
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


# --- Further tables from a fit: its state, rates, joint index, time block, windows and mixed trends.

RATE_PERIODS = {0: "All years", 1: "Last generation", 2: "Last 2 generations", 3: "Last 3 generations"}
QUANTILES = (2.5, 25, 50, 75, 97.5)
NEARLY_EXTINCT = 0.01


def annual_changes(posterior: Posterior) -> dict[str, Floats]:
    """Draws of the yearly change in percent, by period."""
    return {RATE_PERIODS[key]: 100 * np.expm1(np.minimum(rate, 200)) for key, rate in posterior.rates.items()}


def rates(posterior: Posterior) -> pd.DataFrame:
    """Return a row a period: the median and interval of the yearly change, in percent."""
    coverage = posterior.settings.coverage
    changes = annual_changes(posterior).items()
    return pd.DataFrame([{"period": period, **asdict(Interval.of(draws, *coverage))} for period, draws in changes])


def projection_rates(posterior: Posterior) -> pd.DataFrame:
    """Return a row a trend: the median and interval of the yearly log rate that projects it."""
    band = summarise(pooled(posterior.draws.projection_rate), posterior.settings.coverage)
    names = posterior.prepared.series if posterior.kind.has_sites else ["global"]
    return pd.DataFrame({"series": names, **band._asdict()})


def state_draws(posterior: Posterior, reference_years: Iterable[int] | None) -> dict[int, Floats]:
    """The last fitted and last projected years' populations, relative to the reference years'."""
    years = posterior.prepared.years
    wanted = posterior.settings.reference_years if reference_years is None else reference_years
    reference = posterior.population[reference_rows(years, wanted)].mean(axis=0)
    with np.errstate(over="ignore"):
        rows = (posterior.prepared.model.fitted_years - 1, -1)
        return {int(years[row]): np.minimum(posterior.population[row] / reference, 1e100) for row in rows}


def state(posterior: Posterior, reference_years: Iterable[int] | None) -> pd.DataFrame:
    """Return the rows "current" and "projected": the population over its mean in the reference years."""
    (now, current), (end, projected) = state_draws(posterior, reference_years).items()
    extinction = float(np.mean(projected < NEARLY_EXTINCT)) if end - now >= 3 else np.nan
    return pd.DataFrame(
        {
            "state": ["current", "projected"],
            "year": [now, end],
            **summarise(np.array([current, projected]), _coverage(posterior))._asdict(),
            "extinction_probability": [np.nan, extinction],
        }
    )


def joint_index(posterior: Posterior) -> pd.DataFrame:
    """Return a row a fitted year: the trend with a mean of 1, and that times the year's mean residual."""
    fitted = posterior.prepared.model.fitted_years
    medians = np.median(posterior.population[:fitted], axis=-1)
    mean_residuals = pd.DataFrame(posterior.residuals).mean(axis=1).to_numpy()
    index = posterior.population[:fitted] * np.exp(mean_residuals)[:, None] / medians.mean()
    band = summarise(index, _coverage(posterior))
    return pd.DataFrame(
        {
            "year": posterior.prepared.years[:fitted],
            "trend": medians / medians.mean(),
            "index": band.median,
            "log_se": np.log(np.maximum(index, 1e-300)).std(axis=-1, ddof=1),
            "lower": band.lower,
            "upper": band.upper,
        }
    )


def timeblock_draws(posterior: Posterior) -> Floats:
    """Return the time block's effect on the yearly change in percent, averaged over the trends, as (draws,)."""
    if posterior.settings.timeblock is None:
        raise InputError("This fit has no time block. Fit it again with timeblock=YEAR.")
    return 100 * np.expm1(pooled(posterior.draws.block_effect).mean(axis=0))


def timeblock_effect(posterior: Posterior) -> pd.DataFrame:
    """Return one row: the effect's median and interval, and the probability that it has the sign of its mean."""
    draws = timeblock_draws(posterior)
    probability = float(np.mean(np.sign(draws) == np.sign(draws.mean())))
    return pd.DataFrame(
        [
            {
                "year": posterior.settings.timeblock,
                **asdict(Interval.of(draws, *_coverage(posterior))),
                "probability": probability,
            }
        ]
    )


def windows(posterior: Posterior) -> pd.DataFrame:
    """Return a row a window: its years, change, probabilities and status, and whether it is the worst."""
    years = posterior.prepared.years
    rows = []
    for window, changes in posterior.window_changes.items():
        ends = {"start_year": years[window.start], "end_year": years[window.end]}
        rows.append(ends | risk_row(assess(changes, posterior.settings)) | {"worst": window == posterior.window})
    return pd.DataFrame(rows)


def simple_estimates(posterior: Posterior) -> pd.DataFrame:
    """Return a row a series, with its change in percent by each method that needs no model."""
    prepared = posterior.prepared
    columns = zip(prepared.series, prepared.observed.T, strict=True)
    return pd.DataFrame(
        {"series": name}
        | {
            method: estimate(values, prepared.generation_length, posterior.window.span)
            for method, estimate in METHODS.items()
        }
        for name, values in columns
    )


def series_tables(
    posterior: Posterior, name: str, scale_q: bool, backcast_na: int | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the tables of `Fit.dfidx`: a row for each series and fitted year, and a row for each observation."""
    paths = trajectories(posterior, name).query("name != 'global' and estimation == 'fit'")
    paths = paths.reset_index(drop=True)
    series_fits = fits(posterior, name)
    intervals = ["lci", "uci", "lpp", "upp"]
    if _argument("scale_q", scale_q, parsers.logical):
        if posterior.kind.has_sites:
            raise InputError('scale_q needs a fit with model="relative": only its series have a catchability.')
        catchability = dict(zip(posterior.prepared.series, posterior.median_catchability, strict=True))
        for table, columns in ((paths, ["mu", *intervals]), (series_fits, ["obs", "hat", *intervals])):
            table[columns] = table[columns].div(table["name"].map(catchability), axis=0)
    if backcast_na is not None:
        is_observed = paths.set_index(["name", "yr"]).index.isin(series_fits.set_index(["name", "year"]).index)
        is_early = paths["yr"] < _argument("backcast_na", backcast_na, parsers.year)
        paths.loc[is_early & ~is_observed, ["mu", *intervals]] = np.nan
    return paths, series_fits


def mixed_trend(posterior: Posterior, refyr: bool = False) -> pd.DataFrame:
    """Return a row an observed year. With ``refyr``, abundances are divided by the first year's median."""
    _require_mixed(posterior)
    table = _yearly_quantiles(posterior, posterior.population)
    if _argument("refyr", refyr, parsers.logical):
        table[table.columns.drop(["year", "observations"])] /= table["50%"].iloc[0]
    return table


def mixed_share(posterior: Posterior) -> pd.DataFrame:
    """Return a row for each threshold and observed year: quantiles of the share of trends above it."""
    _require_mixed(posterior)
    levels = posterior.settings.threshold
    tables = [
        _yearly_quantiles(posterior, share_above(posterior.paths, level)).assign(threshold=level) for level in levels
    ]
    return pd.concat(tables, ignore_index=True)


def _argument(name: str, value: object, parse: Callable[[object], parsers.Value]) -> parsers.Value:
    try:
        return parse(value)
    except ValueError as error:
        raise InputError(f"{name} is {value!r}, but it must be {error}.") from None


def _coverage(posterior: Posterior) -> Coverage:
    """R-JARA's helpers give 95% whatever the fit's credibility."""
    return USUAL if posterior.settings.as_r else posterior.settings.coverage


def _require_mixed(posterior: Posterior) -> None:
    if not posterior.kind.resamples:
        raise InputError('This needs a fit with model="mixed.trends".')


def _yearly_quantiles(posterior: Posterior, draws: Floats) -> pd.DataFrame:
    observed = posterior.prepared.observed
    counts = (~np.isnan(observed)).sum(axis=1)
    rows = np.flatnonzero(counts)
    quantiles = zip(QUANTILES, np.percentile(draws[rows], QUANTILES, axis=-1), strict=True)
    return pd.DataFrame(
        {
            "year": posterior.prepared.years[rows],
            "observed": average(observed[rows].T, posterior.settings.mixed_scale),
            "observations": counts[rows],
            **{f"{percent:g}%": values for percent, values in quantiles},
        }
    )


# --- Work out all that a fit's figures and page show, so that they compute nothing.


def exhibits(posterior: Posterior, discrepancies: tuple[Floats, Floats]) -> Exhibits:
    prepared = posterior.prepared
    kind = posterior.kind
    has_block = posterior.settings.timeblock is not None
    return Exhibits(
        settings=posterior.settings,
        units=kind.units,
        has_sites=kind.has_sites,
        generation_length=prepared.generation_length,
        period=posterior.period,
        years=prepared.years,
        series=prepared.series,
        observed=prepared.observed,
        catchability=posterior.median_catchability,
        residuals=posterior.residuals,
        population=posterior.population_band,
        fitted=posterior.series_band,
        predicted=posterior.predicted_band,
        parameters=[each.name for each in posterior.parameters if each.r_name],
        annual_changes=annual_changes(posterior),
        state_draws=state_draws(posterior, None),
        timeblock_draws=timeblock_draws(posterior) if has_block else None,
        discrepancies=discrepancies,
        rates=rates(posterior),
        state=state(posterior, None),
        windows=windows(posterior),
        joint_index=joint_index(posterior),
        runs_test=runs_test(posterior),
        predictive_check=predictive_check(posterior, *discrepancies),
        timeblock=timeblock_effect(posterior) if has_block else None,
        mixed_trend=mixed_trend(posterior) if kind.resamples else None,
        mixed_share=mixed_share(posterior) if kind.resamples else None,
    )
