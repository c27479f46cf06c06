"""One run beside its refit: exactly, or within Monte Carlo error where its seed is not known."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from jara.core.errors import Note
from jara.core.intervals import Floats
from jara.engines.jags.trend import jags_data
from jara.engines.model import Draws
from jara.redlist.categories import Risk, assess
from jara.results.model_fit import risk_summary
from jara.trend.posterior import Posterior
from jara.trend.storage import FittedTrend
from jara.workflows.audit.checks import (
    Check,
    Tables,
    Version,
    as_numbers,
    change_tolerances,
    compare_numbers,
    compare_table,
    probability_tolerance,
    row_names,
    table_tolerances,
)
from jara.workflows.audit.references import Reference

# --- Comparisons that leave no room for chance.

# What a table holds whatever the draws were.
FIXED_COLUMNS = {"Fits": ["name", "year", "obs", "retro.peels"], "Trajectories": ["name", "yr", "Type", "estimation"]}


def compare_inputs(reference: Reference, posterior: Posterior, tables: Tables) -> Iterator[Check]:
    """Yield checks of the data, years and window, which must agree whether or not the seed is known."""
    for kind, columns in FIXED_COLUMNS.items():
        if kind in reference.tables:
            yield from compare_table(kind, reference.tables[kind], tables[kind], columns)
    prepared = posterior.prepared
    ours = jags_data(prepared.model)
    cells = [f"{name} {year}" for year in prepared.years for name in prepared.series]
    for name, values in reference.jags_data.items():
        refitted = np.asarray(ours[name], float)
        places = cells if name in ("y", "SE2") else prepared.series if name == "ceiling" else ()
        if name == "SE2" and refitted.shape == values.shape:
            refitted = np.where(np.isnan(values), np.nan, refitted)
        yield compare_numbers(f"Data given to JAGS: {name}", values, refitted, places)
    if reference.population is not None and len(reference.population) == len(posterior.prepared.years):
        changes = posterior.window.change(reference.population)
        yield compare_numbers(
            "Change from the saved trajectories", reference.tables["Posteriors"]["pop.change"], changes
        )


def compare_draw_for_draw(reference: Reference, posterior: Posterior, tables: Tables, rounded: bool) -> Iterator[Check]:
    """Yield a check of each column that depends on the draws, and of summary.json if the reference has one.

    ``rounded`` says that either side's draws have only six digits.
    """
    for kind, theirs in reference.tables.items():
        skipped = {"assessment", "scenario", *FIXED_COLUMNS.get(kind, ())}
        columns = [name for name in dict.fromkeys([*tables[kind], *theirs]) if name not in skipped]
        is_alike = len(theirs) == len(tables[kind])
        tolerances = table_tolerances(kind, theirs, tables[kind]) if rounded and is_alike else None
        if is_alike or kind not in FIXED_COLUMNS:
            yield from compare_table(kind, theirs, tables[kind], columns, tolerances)
    if reference.summary:
        summary = risk_summary(posterior.risk, posterior.settings)
        ours: dict[str, Mapping[str, object]] = {"change": summary["change"], "probabilities": summary["probabilities"]}
        allowed = {}
        if rounded:
            crossing = probability_tolerance(posterior.change, posterior.settings)
            allowed["change"] = change_tolerances(reference.summary.get("change", {}), ours["change"])
            allowed["probabilities"] = np.full(len(ours["probabilities"]), crossing)
        for key, figures in ours.items():
            stated = [reference.summary.get(key, {}).get(name) for name in figures]
            yield compare_numbers(
                f"summary.json: {key}", stated, list(figures.values()), list(figures), allowed.get(key)
            )
        status = reference.summary.get("status")
        yield Check("summary.json: status", status == summary["status"], "", status, summary["status"])


# --- Comparison within Monte Carlo error, for results whose seed is not known.
#
#     R's draws are shuffled, so they cannot show their own autocorrelation. Instead we run several chains as R ran
#     them. The scatter of a figure between these chains is its error, however slowly the sampler mixes.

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
    change = draws["pop.change"].to_numpy()
    rates = draws.iloc[:, 1:]
    figures = {
        "Posteriors: median change": (np.percentile(change, [50]), [""]),
        "Posteriors: spread of the change": (np.percentile(change, [10, 90]), ["10% quantile", "90% quantile"]),
    }
    if rates.size:
        figures["Posteriors: median rate"] = (rates.median().to_numpy(), list(rates))

    def column(kind: str, name: str) -> Floats:
        return as_numbers(tables[kind].get(name, []))

    if "Trajectories" in tables:
        levels = np.log(np.maximum(column("Trajectories", "mu"), 1e-300))
        years = column("Trajectories", "yr").tolist()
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


# --- One run beside its refit.


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """All that an audit of one run found."""

    stated_change: Floats  # (draws,) the reference's, in percent
    version: Version  # that the reference was recognised as
    refit: FittedTrend
    corrected: FittedTrend | None  # without R-JARA's faults, where any changed the fit
    checks: list[Check]
    is_exact: bool  # compared draw for draw
    is_rounded: bool  # the draws of either side have only the six digits that the JAGS program writes
    notes: list[Note]  # from before the refit
    doubts: list[Note]  # from after it

    @property
    def passed(self) -> bool:
        return all(check.agrees for check in self.checks)

    @property
    def method(self) -> str:
        if not self.is_exact:
            return "within Monte Carlo error"
        return "draw for draw, to the six digits that the JAGS program writes" if self.is_rounded else "draw for draw"

    @property
    def differences(self) -> list[str]:
        """A line for each check that does not agree."""
        return [str(check) for check in self.checks if not check.agrees]

    @cached_property
    def changes(self) -> dict[str, Floats]:
        """(draws,) in percent, under "Reference", "Refit" and, if there is one, "Corrected"."""
        changes = {"Reference": self.stated_change, "Refit": self.version.change(self.refit.posterior)}
        return changes if self.corrected is None else changes | {"Corrected": self.corrected.posterior.change}

    @cached_property
    def risks(self) -> dict[str, Risk]:
        """Of each of ``changes``."""
        return {name: assess(draws, self.refit.posterior.settings) for name, draws in self.changes.items()}
