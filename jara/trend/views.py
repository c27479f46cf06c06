"""Further tables from a fit: its state, rates, joint index, time block, windows and mixed trends."""

from collections.abc import Callable, Iterable
from dataclasses import asdict

import numpy as np
import pandas as pd

from jara.core import parsers
from jara.core.coverage import USUAL, Coverage
from jara.core.errors import InputError
from jara.core.intervals import Floats, Interval, summarise
from jara.redlist.categories import assess
from jara.redlist.estimators import METHODS
from jara.results.assessment import risk_row
from jara.trend import outputs
from jara.trend.kinds import mixed
from jara.trend.posterior import Posterior, pooled
from jara.trend.timeline import reference_rows

RATE_PERIODS = {0: "All years", 1: "Last generation", 2: "Last 2 generations", 3: "Last 3 generations"}
QUANTILES = (2.5, 25, 50, 75, 97.5)
NEARLY_EXTINCT = 0.01


def annual_changes(posterior: Posterior) -> dict[str, Floats]:
    """Draws of the yearly change in percent, by period."""
    return {RATE_PERIODS[key]: 100 * np.expm1(np.minimum(rate, 200)) for key, rate in posterior.rates.items()}


def rates(posterior: Posterior) -> pd.DataFrame:
    coverage = posterior.settings.coverage
    changes = annual_changes(posterior).items()
    return pd.DataFrame([{"period": period, **asdict(Interval.of(draws, *coverage))} for period, draws in changes])


def projection_rates(posterior: Posterior) -> pd.DataFrame:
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
    if posterior.settings.timeblock is None:
        raise InputError("This fit has no time block. Fit it again with timeblock=YEAR.")
    return 100 * np.expm1(pooled(posterior.draws.block_effect).mean(axis=0))


def timeblock_effect(posterior: Posterior) -> pd.DataFrame:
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
    years, rows = posterior.prepared.years, []
    for window, changes in posterior.window_changes.items():
        ends = {"start_year": years[window.start], "end_year": years[window.end]}
        rows.append(ends | risk_row(assess(changes, posterior.settings)) | {"worst": window == posterior.window})
    return pd.DataFrame(rows)


def simple_estimates(posterior: Posterior) -> pd.DataFrame:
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
    paths = outputs.trajectories(posterior, name).query("name != 'global' and estimation == 'fit'")
    paths, fits = paths.reset_index(drop=True), outputs.fits(posterior, name)
    intervals = ["lci", "uci", "lpp", "upp"]
    if _argument("scale_q", scale_q, parsers.logical):
        if posterior.kind.has_sites:
            raise InputError('scale_q needs a fit with model="relative": only its series have a catchability.')
        catchability = dict(zip(posterior.prepared.series, posterior.median_catchability, strict=True))
        for table, columns in ((paths, ["mu", *intervals]), (fits, ["obs", "hat", *intervals])):
            table[columns] = table[columns].div(table["name"].map(catchability), axis=0)
    if backcast_na is not None:
        is_observed = paths.set_index(["name", "yr"]).index.isin(fits.set_index(["name", "year"]).index)
        is_early = paths["yr"] < _argument("backcast_na", backcast_na, parsers.year)
        paths.loc[is_early & ~is_observed, ["mu", *intervals]] = np.nan
    return paths, fits


def mixed_trend(posterior: Posterior, refyr: bool = False) -> pd.DataFrame:
    """Return a row an observed year. With ``refyr``, abundances are divided by the first year's median."""
    _require_mixed(posterior)
    table = _yearly_quantiles(posterior, posterior.population)
    if _argument("refyr", refyr, parsers.logical):
        table[table.columns.drop(["year", "observations"])] /= table["50%"].iloc[0]
    return table


def mixed_share(posterior: Posterior) -> pd.DataFrame:
    _require_mixed(posterior)
    levels = posterior.settings.threshold
    tables = [
        _yearly_quantiles(posterior, mixed.share_above(posterior.paths, level)).assign(threshold=level)
        for level in levels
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
            "observed": mixed.average(observed[rows].T, posterior.settings.mixed_scale),
            "observations": counts[rows],
            **{f"{percent:g}%": values for percent, values in quantiles},
        }
    )
