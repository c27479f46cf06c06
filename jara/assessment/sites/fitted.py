"""A census fitted as a shared trend with departures for each site: its total, and what each site adds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from time import perf_counter

import numpy as np
import pandas as pd

from jara.assessment import extrapolation
from jara.assessment.misfit import misfits
from jara.assessment.options import VerdictOptions
from jara.assessment.population import (
    AS_FIT,
    SEPARATE,
    FittedPopulation,
    PreparedModel,
    Scenario,
    Variant,
    data_years,
    each_left_out,
    of_a_sampled_model,
    total_counts,
)
from jara.assessment.sites.model import SCALES, SitesDraws, SitesModel
from jara.assessment.sites.preparation import least_error, occupied, prepare_sites, small_counts, variability
from jara.assessment.sites.total import Carried, carry_total, step_rows
from jara.core.errors import Kind, Note
from jara.core.intervals import Band, Floats, median, summarise
from jara.core.parallel import Progress
from jara.core.wording import listing, plural, quoted, year_ranges
from jara.engines.convergence import CHANGE, Convergence, longer_run_advice
from jara.engines.model import Schedule, check_memory, fits_in_memory
from jara.engines.options import derived_seed
from jara.redlist.trajectory import Period, Trajectory
from jara.results.model_fit import Provenance, library_versions
from jara.tables.series import AbundanceTable
from jara.trend.kinds import KINDS
from jara.trend.options import Settings
from jara.trend.posterior import pooled
from jara.trend.sampling import load_engine
from jara.trend.timeline import depletion_rows

# --- What each site adds to the total's change, and how much of the total has counts behind it.

# An end of the window is in doubt when this share of the total has no count within this many years of it.
DOUBTFUL_SHARE, NEAR_YEARS = 1 / 3, 3


@dataclass(frozen=True)
class Breakdown:
    """Both tables have a row for each year of the data, and a column for each site."""

    counts: pd.DataFrame
    sizes: pd.DataFrame  # posterior medians

    @property
    def data_cover(self) -> pd.Series:
        """For each year, the share of the total whose step into that year lies between two counts of its site."""
        seen = self.counts.notna()
        is_covered = seen.cummax().shift(fill_value=False) & seen[::-1].cummax()[::-1]
        return (self.sizes * is_covered).sum(axis=1) / self.sizes.sum(axis=1)

    def table(self, population: Trajectory, period: Period) -> pd.DataFrame:
        """Return a row for each site, those that move the total most first.

        ``start`` and ``end`` are median sizes. ``change`` is the site's own, in percent, ``points`` what that adds
        to the total's change, and ``share_of_change`` that as a percentage of the total's change.
        """
        start, end = (self._sizes_in(year, population) for year in period)
        gain = end - start
        table = pd.DataFrame(
            {
                "first_count": self.counts.apply(pd.Series.first_valid_index),
                "last_count": self.counts.apply(pd.Series.last_valid_index),
                "counts": self.counts.count(),
                "start": start,
                "end": end,
                "change": 100 * gain / start.where(start > 0),
                "points": 100 * gain / (start.sum() or np.nan),
                "share_of_change": 100 * gain / (gain.sum() or np.nan),
            }
        )
        return table.loc[gain.abs().sort_values(ascending=False, kind="stable").index].rename_axis("site").reset_index()

    def doubts(self, period: Period) -> list[Note]:
        """Return a warning if, at either end of the window, much of the total rests on counts from other years."""
        ends = {year: self._shares_far_from_counts(year) for year in map(self._nearest_year, period)}
        if not (ends := {year: shares for year, shares in ends.items() if shares.sum() >= DOUBTFUL_SHARE}):
            return []
        largest = pd.concat(ends, axis=1).max(axis=1).sort_values(ascending=False)
        return [
            Note(
                Kind.DOUBT,
                "{amount} of the total {ends:list} rests on counts from other years, at {sites}. "
                "Uncounted sites are taken to follow the counted ones.",
                amount="Most" if min(shares.sum() for shares in ends.values()) > 0.5 else "Much",
                ends=[f"in {year} ({shares.sum():.0%})" for year, shares in ends.items()],
                sites=listing(map(self._described, largest.index[largest > 0]), 4),
            )
        ]

    def _shares_far_from_counts(self, year: int) -> pd.Series:
        """Of the sites whose counts all lie well before this year, or well after it."""
        before = self.counts.loc[: year + NEAR_YEARS].count()
        after = self.counts.loc[year - NEAR_YEARS :].count()
        return (self.sizes.loc[year] / self.sizes.loc[year].sum())[(before == 0) | (after == 0)]

    def _described(self, site: str) -> str:
        years = self.counts[site].dropna().index
        return (
            f"{quoted(site)} (counted in {plural(len(years), 'year')}, {year_ranges(range(years[0], years[-1] + 1))})"
        )

    def _nearest_year(self, year: int) -> int:
        return int(np.clip(year, self.sizes.index[0], self.sizes.index[-1]))

    def _sizes_in(self, year: int, population: Trajectory) -> pd.Series:
        """Beyond the data, each site keeps the share of the total that it had at their edge."""
        edge = self._nearest_year(year)
        at_edge = float(median(population.at(edge)))
        return self.sizes.loc[edge] * (float(median(population.at(year))) / at_edge if at_edge else 0)


# --- A census fitted as a shared trend with departures for each site.

MOST_LEFT_OUT = 5
# Sites times years times draws, in one chain of a refit. R-JARA's model keeps every one of them in memory.
REFIT_VALUES, SEPARATE_REFIT_VALUES = 12_000_000, 2_500_000


@dataclass
class ManySites(FittedPopulation):
    table: AbundanceTable
    settings: Settings
    provenance: Provenance
    log_total: Floats  # (years, chain, draw)
    scales: Floats  # (4, chain, draw)
    site_band: Band  # (years, sites) in the units of the counts
    engine_notes: tuple[Note, ...] = ()
    has_heavy_tails: bool = True  # False in results of stored format 3

    def __post_init__(self) -> None:
        chains = dict(zip(SCALES, self.scales, strict=True))
        if occupied(self.table.values).shape[1] == 1 or not self.has_sites:
            # The departures' two scales are then only their priors.
            shared, _, _, error = SCALES
            chains = {name: chains[name] for name in (shared, error)}
        chains[CHANGE] = 100 * np.expm1(self.log_total[-1] - self.log_total[0])
        advice = longer_run_advice(self.settings.engine, self.settings.until_converged)
        self.convergence: Convergence = Convergence(chains, self.settings.thin, self.settings, advice)

    def trajectory(self, scenario: Scenario) -> Trajectory:
        return self._carried(scenario).population

    @property
    def points(self) -> pd.DataFrame:
        return total_counts(occupied(self.table.values))

    def data_cover(self, scenario: Scenario) -> pd.Series:
        return self.breakdown.data_cover

    def sites(self, population: Trajectory, period: Period) -> pd.DataFrame | None:
        return self.breakdown.table(population, period)

    def variants(self, population: Trajectory, period: Period, options: VerdictOptions) -> Iterator[Variant]:
        cells = self.table.values.size
        sites = self.breakdown.table(population, period)
        leading = sites["site"][sites["start"] + sites["end"] > 0][:MOST_LEFT_OUT]
        for variant in (
            *each_left_out(leading),
            *of_a_sampled_model(options, least_error(self.table, self.settings)),
        ):
            yield variant.with_most_draws(REFIT_VALUES // cells)
        yield from (each.with_most_draws(SEPARATE_REFIT_VALUES // cells) for each in (SEPARATE, AS_FIT))

    def doubts(self, population: Trajectory, period: Period, scenario: Scenario) -> list[Note]:
        notes = [*self.engine_notes, *misfits(self.table.values, self.site_band.median, self._errors, self.has_sites)]
        if self.has_sites:
            notes += self.breakdown.doubts(period)
        if scenario.options.rate_prior == "typical":
            within_data = replace(scenario, year_range=data_years(self.table))
            notes += extrapolation.doubts(self._carried(within_data).typical)
        return notes

    @cached_property
    def breakdown(self) -> Breakdown:
        values = self.table.values
        return Breakdown(values, pd.DataFrame(self.site_band.median, values.index, values.columns))

    @property
    def projection_rate(self) -> str | int:
        """A time block has a rate of its own."""
        return self.settings.projection_rate or ("all" if self.settings.timeblock else "GL3")

    def _carried(self, scenario: Scenario) -> Carried:
        years = self.table.values.index.to_numpy()
        return carry_total(years, pooled(self.log_total), self.settings, self.projection_rate, scenario)

    @property
    def _errors(self) -> Floats:
        """(years, sites) the sd of each count about its fit, on the log scale, beyond Poisson chance."""
        sizes = self.site_band.median
        factors = variability(np.maximum(sizes.mean(axis=0), 1e-9)) if self.has_sites else 1
        given = np.zeros(sizes.shape) if self.table.se is None else np.nan_to_num(self.table.se.to_numpy(float))
        extra = np.median(self.scales[-1])
        return np.sqrt(least_error(self.table, self.settings) ** 2 + extra**2 * factors + given**2)


class SuddenTrend(ManySites):
    """Indices of a population that made a sudden step, which R-JARA's model would take for error.

    Each index is the shared trend times its own catchability, and ``log_total`` is in the units of the first.
    """

    @property
    def points(self) -> pd.DataFrame:
        sizes = self.breakdown.sizes
        catchability = sizes.div(sizes.iloc[:, 0], axis=0).median()
        return self.table.values / catchability

    def data_cover(self, scenario: Scenario) -> pd.Series:
        return FittedPopulation.data_cover(self, scenario)

    def sites(self, population: Trajectory, period: Period) -> None:
        return None

    def variants(self, population: Trajectory, period: Period, options: VerdictOptions) -> Iterator[Variant]:
        yield from each_left_out(self.table.values.columns)
        yield from of_a_sampled_model(options, least_error(self.table, self.settings))
        yield AS_FIT


# --- Check a census, and run the chosen sampler on it.


class PreparedSites(PreparedModel):
    def __init__(self, table: AbundanceTable, settings: Settings, notes: Sequence[Note]) -> None:
        self.table = table
        self._settings = settings
        self._model, about_model = prepare_sites(table, settings)
        self.notes = (*notes, *table.notes, *about_model)
        # A year outside the data must be refused before any sampling.
        step_rows(table.values.index.to_numpy(), settings)
        depletion_rows(table.values.index.to_numpy(), settings.depletion_year)
        check_memory(self._values_per_draw, settings.chains * settings.draws)

    def fit(self, command: str, progress: Progress) -> ManySites:
        if self._settings.engine == "fast":
            # Its kernels are then compiled with the others: announced once, and not timed as sampling.
            import_module("jara.assessment.sites.fast")
        settings = self._settings
        engine_notes = load_engine(settings, progress)
        versions = library_versions(settings.engine, settings.jags_program)
        provenance = Provenance(command, {}, versions)
        started = perf_counter()
        half = settings.burn_in // 2
        schedule = Schedule(
            chains=settings.chains, adaptation=half, burn_in=half, draws=settings.draws, thin=settings.thin
        )
        model = self._refined(progress)
        while True:
            draws = self._sample(model, schedule, progress)
            provenance.seconds["sampling"] = perf_counter() - started
            fitted = self._fitted(draws, provenance, engine_notes)
            schedule = replace(schedule, draws=2 * schedule.draws)
            if fitted.convergence.converged or not self._may_run(schedule):
                provenance.seconds["summaries"] = perf_counter() - started - provenance.seconds["sampling"]
                return fitted

    def _fitted(self, draws: SitesDraws, provenance: Provenance, notes: tuple[Note, ...]) -> ManySites:
        band = self._site_band(draws)
        if KINDS[self._settings.model].has_sites:
            return ManySites(self.table, self._settings, provenance, draws.log_total, draws.scales, band, notes)
        # The indices differ only by their catchabilities, so their sum has the course of each.
        share_of_first = np.median(band.median[:, 0] / band.median.sum(axis=1))
        log_first = draws.log_total + np.log(share_of_first)
        return SuddenTrend(self.table, self._settings, provenance, log_first, draws.scales, band, notes)

    def _refined(self, progress: Progress) -> SitesModel:
        """The model that either engine samples."""
        if (counts := small_counts(self.table.values)) is None:
            return self._model
        from jara.assessment.sites.small_counts import with_poisson_counts
        from jara.engines.fast.kernels.compiler import compile_kernels

        compile_kernels(quiet=not progress)
        random = np.random.default_rng(derived_seed(self._settings.seed, "counts"))
        return with_poisson_counts(self._model, counts, random)

    def _sample(self, model: SitesModel, schedule: Schedule, progress: Progress) -> SitesDraws:
        seed = derived_seed(self._settings.seed, "sites")
        jobs = self._settings.cores
        if self._settings.engine == "jags":
            from jara.assessment.sites import jags

            program = self._settings.jags_program
            return jags.sample(model, schedule, seed=seed, jobs=jobs, progress=progress, jags_program=program)
        from jara.assessment.sites import fast

        return fast.sample(model, chains=schedule.chains, draws=schedule.draws, seed=seed, jobs=jobs, progress=progress)

    def _site_band(self, draws: SitesDraws) -> Band:
        """(years, sites) of every site in the table. Those with only zeros stay at zero."""
        values = self.table.values
        band = np.zeros((3, *values.shape))
        fitted = np.exp(summarise(draws.log_sites, self._settings.coverage))
        band[:, :, values.columns.isin(occupied(values).columns)] = fitted.transpose(0, 2, 1)
        return Band(*band)

    def _may_run(self, schedule: Schedule) -> bool:
        """Whether --until-converged allows this longer run."""
        settings = self._settings
        return (
            settings.until_converged
            and settings.burn_in + schedule.draws * schedule.thin <= settings.max_iterations
            and fits_in_memory(self._values_per_draw, schedule.chains * schedule.draws)
        )

    @property
    def _values_per_draw(self) -> int:
        """JAGS hands over every site in every draw. The fast sampler keeps only the total."""
        return self.table.values.size if self._settings.engine == "jags" else 2 * len(self.table.values)
