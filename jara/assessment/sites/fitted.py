"""A census fitted as a shared trend with departures for each site: its total, and what each site adds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from time import perf_counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from jara.assessment import extrapolation
from jara.assessment.extrapolation import Capacity, Course, extrapolate, recent_steps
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
    left_out_words,
    of_a_sampled_model,
    total_counts,
)
from jara.assessment.sites.model import SCALES, SitesDraws, SitesModel
from jara.assessment.sites.preparation import least_error, occupied, prepare_sites, small_counts
from jara.assessment.text import describe_extrapolation
from jara.core.errors import InputError, Kind, Note
from jara.core.intervals import Band, Floats, Integers, median, summarise
from jara.core.parallel import Progress
from jara.core.wording import AGTREND, JARA, listing, plural, quoted, quoted_list, scope, year_ranges
from jara.drawing.page import PageFigure
from jara.engines.convergence import CHANGE, Convergence, longer_run_advice
from jara.engines.model import CEILING, Schedule, check_memory, fits_in_memory
from jara.engines.options import derived_seed
from jara.redlist.categories import Risk
from jara.redlist.trajectory import Period, Trajectory
from jara.results.model_fit import Provenance, library_versions
from jara.results.storage import Arrays, Groups, Store
from jara.tables.series import AbundanceTable
from jara.trend.options import Settings
from jara.trend.posterior import pooled
from jara.trend.preparation import THETAS
from jara.trend.sampling import load_engine
from jara.trend.storage import SAMPLE, store_input
from jara.trend.timeline import depletion_rows

# --- How the sites' total goes on beyond the data: as one random walk, learnt from each draw's own yearly steps.

# Weak priors, which matter only for a short or a wild series. The step's sd has a scaled inverse chi-squared one,
# worth this many steps of this size, and the mean rate a normal one about zero.
PRIOR_STEPS, PRIOR_STEP_SIZE = 2, 0.15
RATE_SPREAD = 0.25


class RandomWalk(NamedTuple):
    rate: Floats  # (draws,) the mean yearly change in log abundance
    process_error: Floats  # (draws,) the sd of a step


def random_walk(steps: Floats, random: np.random.Generator) -> RandomWalk:
    """Return one posterior draw of the walk for each column of (years, draws) changes in the log total."""
    count, mean = len(steps), steps.mean(axis=0)
    squares = ((steps - mean) ** 2).sum(axis=0) + PRIOR_STEPS * PRIOR_STEP_SIZE**2
    variance = squares / random.chisquare(count - 1 + PRIOR_STEPS, mean.shape)
    precision = count / variance + RATE_SPREAD**-2
    rate = mean * count / variance / precision + random.standard_normal(mean.shape) / np.sqrt(precision)
    return RandomWalk(rate, np.sqrt(variance))


def capacity(log_total: Floats, first_year: int, settings: Settings, random: np.random.Generator) -> Capacity:
    """Return the limit that R-JARA's projection would give the total. ``log_total`` is (years, draws)."""
    if settings.projection_shape == "ceiling":
        return Capacity((log_total.max(axis=0) + np.log(settings.ceiling))[None], CEILING)
    peak = log_total[depletion_rows(first_year + np.arange(len(log_total)), settings.depletion_year)].max(axis=0)
    (share, spread), shape = settings.depletion_prior, settings.projection_shape
    theta = THETAS[shape] if isinstance(shape, str) else shape
    return Capacity((peak - random.normal(np.log(share), spread, peak.shape))[None], theta)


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
        before, after = self.counts.loc[: year + NEAR_YEARS].count(), self.counts.loc[year - NEAR_YEARS :].count()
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

    def __post_init__(self) -> None:
        chains = dict(zip(SCALES, self.scales, strict=True))
        if occupied(self.table.values).shape[1] == 1:
            # The departures' two scales are then only their priors.
            shared, _, _, error = SCALES
            chains = {name: chains[name] for name in (shared, error)}
        chains[CHANGE] = 100 * np.expm1(self.log_total[-1] - self.log_total[0])
        advice = longer_run_advice(self.settings.engine, self.settings.until_converged)
        self.convergence: Convergence = Convergence(chains, self.settings.thin, self.settings, advice)

    def trajectory(self, scenario: Scenario) -> Trajectory:
        return self._carried(scenario)[0]

    @property
    def scope(self) -> str:
        sites = f"{plural(self.table.values.shape[1], 'series')} ({quoted_list(self.table.values, 5)})"
        return scope("Fitted {}, {} to {}".format(sites, *data_years(self.table)), left_out_words(self.table))

    @property
    def points(self) -> pd.DataFrame:
        return total_counts(occupied(self.table.values))

    def data_cover(self, scenario: Scenario) -> pd.Series:
        return self._breakdown.data_cover

    def sites(self, population: Trajectory, period: Period) -> pd.DataFrame:
        return self._breakdown.table(population, period)

    @property
    def sources(self) -> tuple[str, ...]:
        return JARA, AGTREND

    def methods(self, options: VerdictOptions) -> str:
        chains, draws = self.log_total.shape[1:]
        sampler = "JAGS" if self.settings.engine == "jags" else "jara's fast sampler"
        errors = "" if self.table.se is None else ", the given standard errors"
        return (
            f"A Bayesian state-space model was fitted to {self.data_in_words}. Each site's log abundance is a level, "
            "a random walk with drift that all sites share, and a departure of its own, which varies more at small "
            "sites. Before its first count and after its last, a site follows the shared trend. A lasting "
            "tenfold change between two counts is a step of that site alone. Observation error "
            f"was log-normal, made up of a minimum of {least_error(self.settings):g}{errors}, the chance in a small "
            f"count and one estimated variance. Zeros are data. {sampler} ran {plural(chains, 'chain')} from seed "
            f"{self.settings.seed}, keeping {chains * draws:,} draws. The sites were summed, and each draw of the "
            f"total was taken as one random walk. {describe_extrapolation(options, self._projection_rate)}"
        )

    def store(self) -> Store:
        given, values = store_input(self.table, self.settings, self.provenance), self.table.values
        groups: Groups = {
            **given.groups,
            "posterior": {
                "log_total": (("year", *SAMPLE), self.log_total),
                "scales": (("scale", *SAMPLE), self.scales),
            },
            "sites": {f"site_{name}": (("year", "site"), each) for name, each in self.site_band._asdict().items()},
        }
        labels = {"year": values.index.tolist(), "site": list(map(str, values)), "scale": list(SCALES)}
        return Store("sites", groups, {**given.coordinates, **labels}, given.details | {"kind": "sites"})

    @classmethod
    def restore(cls, table: AbundanceTable, settings: Settings, provenance: Provenance, arrays: Arrays) -> "ManySites":
        band = Band(*(arrays[f"site_{name}"] for name in Band._fields))
        return cls(table, settings, provenance, arrays["log_total"], arrays["scales"], band)

    def variants(self, population: Trajectory, period: Period, options: VerdictOptions) -> Iterator[Variant]:
        cells, sites = self.table.values.size, self.sites(population, period)
        leading = sites["site"][sites["start"] + sites["end"] > 0][:MOST_LEFT_OUT]
        for variant in (
            *each_left_out(leading),
            *of_a_sampled_model(options, least_error(self.settings)),
        ):
            yield variant.with_most_draws(REFIT_VALUES // cells)
        yield from (each.with_most_draws(SEPARATE_REFIT_VALUES // cells) for each in (SEPARATE, AS_FIT))

    def doubts(self, population: Trajectory, period: Period, scenario: Scenario) -> list[Note]:
        notes = [*self.engine_notes, *self._breakdown.doubts(period)]
        if scenario.options.rate_prior == "typical":
            notes += extrapolation.doubts(self._carried(replace(scenario, year_range=data_years(self.table)))[1])
        return notes

    def figures(self, sites: pd.DataFrame | None, risk: Risk) -> list[PageFigure]:
        from jara.assessment.sites.figures import site_fit_figures

        order = list(self._breakdown.sizes.max().sort_values(ascending=False).index if sites is None else sites["site"])
        return site_fit_figures(self.table.values, self.site_band, order, self.settings.credibility)

    @cached_property
    def _breakdown(self) -> Breakdown:
        values = self.table.values
        return Breakdown(values, pd.DataFrame(self.site_band.median, values.index, values.columns))

    @property
    def _projection_rate(self) -> str | int:
        """A time block has a rate of its own."""
        return self.settings.projection_rate or ("all" if self.settings.timeblock else "GL3")

    def _carried(self, scenario: Scenario) -> tuple[Trajectory, extrapolation.Resample]:
        years, log_total, options = self.table.values.index.to_numpy(), pooled(self.log_total), scenario.options
        random, steps = np.random.default_rng(derived_seed(self.settings.seed, "total")), np.diff(log_total, axis=0)
        earlier, later = step_rows(years, self.settings)
        if (
            recent := recent_steps(data_years(self.table), scenario.parameters.generation_length, self._projection_rate)
        ) < len(steps):
            later = np.arange(len(steps))[-recent:]
        past = random_walk(steps[earlier], random)
        future = past if np.array_equal(earlier, later) else random_walk(steps[later], random)
        limit = capacity(log_total, int(years[0]), self.settings, random)
        resample = extrapolation.resample([past.rate[None]], past.process_error, extrapolation.TYPICAL, random)
        is_typical, (before, after) = options.rate_prior == "typical", options.patterns
        chosen = resample.draw_indices[0] if is_typical else slice(None)
        rate = future.rate[None, chosen]
        backwards = Course(
            pattern=before,
            rate=-past.rate[None, chosen],
            years_seen=len(earlier),
            process_error=past.process_error[None, chosen],
        )
        forwards = Course(
            pattern=after,
            rate=extrapolation.made_typical(rate, random) if is_typical and future is not past else rate,
            years_seen=len(later),
            process_error=future.process_error[None, chosen],
            capacity=Capacity(limit.log_size[:, chosen], limit.theta),
        )
        seed, log_sizes = derived_seed(self.settings.seed, "beyond"), log_total[:, None, chosen]
        return extrapolate(int(years[0]), log_sizes, backwards, forwards, scenario.year_range, seed), resample


def step_rows(years: Integers, settings: Settings) -> tuple[Integers, Integers]:
    """Return the yearly steps that give the rate before the data, and those that give the rate after them."""
    rows = np.arange(len(years) - 1)
    if settings.timeblock is None:
        return rows, rows
    if not years[0] < settings.timeblock < years[-1]:
        raise InputError(f"timeblock is {settings.timeblock}. Choose a year from {years[1]} to {years[-2]}.")
    return rows[years[:-1] < settings.timeblock], rows[years[:-1] >= settings.timeblock]


# --- Check a census, and run the chosen sampler on it.


class PreparedSites(PreparedModel):
    def __init__(self, table: AbundanceTable, settings: Settings, notes: Sequence[Note]) -> None:
        self.table, self._settings = table, settings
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
        settings, engine_notes = self._settings, load_engine(self._settings, progress)
        versions = library_versions(settings.engine, settings.jags_program)
        provenance, started = Provenance(command, {}, versions), perf_counter()
        half = settings.burn_in // 2
        schedule = Schedule(
            chains=settings.chains, adaptation=half, burn_in=half, draws=settings.draws, thin=settings.thin
        )
        model = self._refined(progress)
        while True:
            draws = self._sample(model, schedule, progress)
            provenance.seconds["sampling"] = perf_counter() - started
            fitted = ManySites(
                self.table, settings, provenance, draws.log_total, draws.scales, self._site_band(draws), engine_notes
            )
            schedule = replace(schedule, draws=2 * schedule.draws)
            if fitted.convergence.converged or not self._may_run(schedule):
                provenance.seconds["summaries"] = perf_counter() - started - provenance.seconds["sampling"]
                return fitted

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
        seed, jobs = derived_seed(self._settings.seed, "sites"), self._settings.cores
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
