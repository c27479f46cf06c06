"""Comparison within Monte Carlo error, for results whose seed is not known.

R's draws are shuffled, so they cannot show their own autocorrelation. Instead we run several chains as R ran
them. The scatter of a figure between these chains is its error, however slowly the sampler mixes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from jara.core.intervals import Floats
from jara.engines.model import Draws
from jara.trend.posterior import Posterior
from jara.workflows.audit.checks import Check, as_numbers, compare_numbers, row_names
from jara.workflows.audit.versions import Tables

CHAINS = 8
FALSE_ALARM = 0.01
# The fast engine cannot measure JAGS's autocorrelation, so it assumes this many draws for one effective draw.
ASSUMED_AUTOCORRELATION = {"Estimates: median": 1000.0, "Fits: mean obs.err": 1000.0, "other": 50.0}


def single_chains(posterior: Posterior) -> Iterator[Posterior]:
    """Yield each chain as a posterior by itself."""
    for chain in range(posterior.schedule.chains):
        arrays = {name: array[..., chain : chain + 1, :] for name, array in posterior.draws.arrays().items()}
        yield replace(
            posterior,
            schedule=replace(posterior.schedule, chains=1),
            draws=Draws(**arrays),
            order=np.arange(posterior.schedule.draws),
            resample=None if posterior.resample is None else posterior.by_chain(posterior.resample)[:, chain],
        )


def compare_within_error(
    theirs: Tables, ours: Tables, chains: Sequence[Tables], posterior: Posterior, decimals: int
) -> Iterator[Check]:
    """Yield a check of each figure, by Student's t on its scatter between ``chains``, with Bonferroni's correction.

    ``decimals`` are those of the reference's estimates.
    """
    if list(theirs["Posteriors"]) != list(ours["Posteriors"]):
        yield Check("Posteriors: columns", False, "", ", ".join(theirs["Posteriors"]), ", ".join(ours["Posteriors"]))
    reference, refit = _figures(theirs, posterior.period), _figures(ours, posterior.period)
    singles = [_figures(chain, posterior.period) for chain in chains]
    for name, (values, _) in reference.items():
        centre, places = refit[name]
        if len(values) != len(centre):
            continue  # the tables' shapes are checked exactly
        share = posterior.schedule.draws / len(theirs["Posteriors"])
        if posterior.settings.engine != "jags":
            share *= ASSUMED_AUTOCORRELATION.get(name, ASSUMED_AUTOCORRELATION["other"])
        error = np.std([single[name][0] for single in singles], axis=0, ddof=1) * np.sqrt(share + 1 / len(chains))
        # Bonferroni's rule holds the chance of any false alarm to FALSE_ALARM.
        factor = -special.stdtrit(len(chains) - 1, FALSE_ALARM / (2 * len(reference) * len(values)))
        rounding = 10.0**-decimals if name.startswith("Estimates") else 1e-9
        yield compare_numbers(name, values, centre, places, factor * error + rounding)


def _figures(tables: Tables, period: tuple[int, int]) -> dict[str, tuple[Floats, list[str]]]:
    """The figures that are compared, each with the names of its values."""
    draws = tables["Posteriors"].apply(as_numbers)
    change, rates = draws["pop.change"].to_numpy(), draws.iloc[:, 1:]
    figures = {
        "Posteriors: median change": (np.percentile(change, [50]), [""]),
        "Posteriors: spread of the change": (np.percentile(change, [10, 90]), ["10% quantile", "90% quantile"]),
    }
    if rates.size:
        figures["Posteriors: median rate"] = (rates.median().to_numpy(), list(rates))

    def column(kind: str, name: str) -> Floats:
        return as_numbers(tables[kind].get(name, []))

    if "Trajectories" in tables:
        levels, years = np.log(np.maximum(column("Trajectories", "mu"), 1e-300)), column("Trajectories", "yr").tolist()
        figures["Trajectories: log mu"] = (levels, row_names(tables["Trajectories"]))
        if set(period) <= set(years):
            # Both come from the same draws, so their gap is precise, and gives away another generation length.
            implied = 100 * np.expm1(min(levels[years.index(period[1])] - levels[years.index(period[0])], 200))
            figures["Median change less the trajectory's"] = (
                np.percentile(change, [50]) - implied,
                ["{} to {}".format(*period)],
            )
    if "Estimates" in tables:
        figures["Estimates: median"] = (column("Estimates", "median"), row_names(tables["Estimates"]))
    if "Fits" in tables:
        figures["Fits: mean obs.err"] = (column("Fits", "obs.err").mean(keepdims=True), [""])
    return figures
