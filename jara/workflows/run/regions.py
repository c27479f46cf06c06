"""Fit each region as R-JARA would, and pool them into one global change."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from jara.core.commands import command_line
from jara.core.display import Block
from jara.core.errors import InputError, Kind, Note, announce
from jara.core.files import Summary
from jara.core.intervals import Floats
from jara.core.wording import listing, plural, quoted_list
from jara.engines.options import derived_seed
from jara.engines.r_stream import RStream
from jara.redlist.categories import Risk, assess
from jara.redlist.rules import Rules
from jara.redlist.subpopulations import pool_by_area, pool_by_population, unknown_change
from jara.results.base import run_lines
from jara.results.model_fit import Categorised, SeveralFits, headline, risk_row, risk_summary
from jara.results.saving import announce_doubts
from jara.tables.series import AbundanceTable
from jara.trend.fitting import fit_prepared
from jara.trend.kinds import KINDS
from jara.trend.methods import describe_methods
from jara.trend.options import Settings
from jara.trend.posterior import Posterior
from jara.trend.preparation import Prepared, prepare
from jara.trend.reading import read_table
from jara.trend.result import Fit
from jara.trend.sampling import check_feasible, open_stream
from jara.trend.storage import FittedTrend
from jara.workflows.run.plan import GLOBAL, Plan, PlannedFit, prefixed_errors, read_published, side_by_side

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.workflows.run.regions_report import PooledPlots


# --- The regions' weights, and one global change from theirs.


@dataclass(frozen=True)
class Pool:
    """The regions' changes and weights by name, and the global change."""

    changes: dict[str, Floats]  # (draws,) in percent, also of the regions without data
    weights: dict[str, float]  # sum to 1
    overall: Floats  # (draws,) the global change in percent


@dataclass(frozen=True)
class Weighing:
    """How the regions of a plan are weighted, and what the user should know of that."""

    plan: Plan
    by_size: bool  # or else by the weights in the file
    notes: list[Note]

    def pool(self, changes: Mapping[str, Floats], sizes: Mapping[str, Floats], seed: int | None) -> Pool:
        """Return the global change: a mixture of the regions' draws by area, or their weighted mean by population.

        ``changes`` are in percent, and ``sizes`` are fitted populations at the start of the window. Both hold
        (draws,) for each region with data.
        """
        random = np.random.default_rng(derived_seed(seed, "pooling"))
        count = min(map(len, changes.values()))
        regions = self.plan.parts
        every = {
            region.name: changes[region.name] if region.data else unknown_change(count, random) for region in regions
        }
        amounts = [
            (region.population or sizes[region.name]) if self.by_size else region.weight or 1.0 for region in regions
        ]
        weights = [float(np.median(amount)) for amount in amounts]
        if self.plan.pooling == "area":
            overall = pool_by_area(list(every.values()), weights, random)
        else:
            overall = pool_by_population(list(every.values()), amounts, random)
        return Pool(every, dict(zip(every, (np.array(weights) / sum(weights)).tolist(), strict=True)), overall)


def region_settings(plan: Plan, seed: int | None, kind: type[Settings] = Settings) -> dict[str, Settings]:
    """Return the settings of each region with data. Each derives a seed from the run's, unless it names one."""

    def parsed(region: PlannedFit) -> Settings:
        with prefixed_errors(f'Region "{region.name}"'):
            settings = kind.parse(region.settings)
        return (
            settings
            if settings.seed is not None or settings.r_state
            else replace(settings, seed=derived_seed(seed, region.name))
        )

    if not any(region.data for region in plan.parts):
        raise InputError(f'{plan.name}: no region has data. Give at least one a line such as data = "north.csv".')
    return {region.name: parsed(region) for region in plan.parts if region.data}


def weigh(plan: Plan, settings: Mapping[str, Settings]) -> Weighing:
    """Return whether population sizes weigh the regions, and what the user should know about the weights."""
    regions = plan.parts
    censuses = {name for name, each in settings.items() if KINDS[each.model].counts_individuals}
    notes = [
        Note(
            Kind.ASSUMED,
            '"{region}" has no data, so every decline from 0 to 100% is taken as equally likely there.',
            region=region.name,
        )
        for region in regions
        if not region.data
    ]
    unsized = [region.name for region in regions if region.population is None and region.name not in censuses]
    by_size = plan.pooling == "population" and not unsized
    unweighted = [region.name for region in regions if region.weight is None]
    if not by_size and unweighted and len(regions) > 1:
        if plan.pooling == "area":
            raise InputError(f"No weight for {quoted_list(unweighted)}. Give each region its share of the range.")
        raise InputError(
            f"No population size for {quoted_list(unsized)}. Give each region that is not a census "
            "its size at the start of the window, as population = 1200."
        )
    if plan.pooling == "population" and not by_size:
        text = "Not every region has a population size, so the weights are taken as shares of the population."
        notes.append(Note(Kind.ASSUMED, text))
    idle = "weight" if by_size else "population"
    if unused := [region.name for region in regions if getattr(region, idle)]:
        why = (
            "population sizes weigh the regions" if by_size else f"the weights count, in this pooling by {plan.pooling}"
        )
        text = "The {key} of {regions:names} has no effect: {why}."
        notes.append(Note(Kind.NO_EFFECT, text, key=idle, regions=unused, why=why))
    return Weighing(plan, by_size, notes)


# --- The result of an assessment of several regions.

COLUMNS = ["region", "median", "LC", "NT", "VU", "EN", "CR", "status"]


class Pooled(SeveralFits, Categorised):
    """Regions pooled by R-JARA's rules, from `jara.run`.

    ``change``, ``change_draws``, ``probabilities`` and ``status`` are the global ones. ``fits`` and ``weights`` hold
    each region's own.
    """

    _WRITES = ("regions.csv", "global_draws.csv", "comparison.csv", "regions/*/*")
    _PART = "region"
    fits: dict[str, Fit]

    def __init__(
        self,
        name: str,
        settings: Settings,
        pooling: str,
        fitted: dict[str, FittedTrend],
        pool: Pool,
        published: pd.DataFrame | None,
        notes: list[Note],
        command: str,
    ) -> None:
        self.name = name
        self.seed = settings.seed
        self.weights = pool.weights
        self._fitted = fitted
        self.fits = {region: Fit(*each) for region, each in fitted.items()}
        self.change_draws = pool.overall
        self._settings = settings
        self._pooling = pooling
        self._published = published
        self._command = command
        self._changes = pool.changes | {GLOBAL: pool.overall}
        self._notes = notes

    @property
    def regions(self) -> pd.DataFrame:
        """The median change, the probabilities and the status of each region, then of "Global"."""
        return self._details.reindex(columns=COLUMNS)

    @property
    def comparison(self) -> pd.DataFrame | None:
        """Ours beside the published results, where the assessment has them."""
        return side_by_side(self.regions, self._published)

    @property
    def plot(self) -> "PooledPlots":
        """The figures. Each of its methods returns a Matplotlib figure."""
        from jara.workflows.run.regions_report import PooledPlots

        return PooledPlots([(name, draws, self._risks[name]) for name, draws in self._changes.items()], self._settings)

    def summary(self) -> Summary:
        checks = {name: fit.convergence.summary() for name, fit in self.fits.items()}
        return {
            "name": self.name,
            **risk_summary(self._risk, self._settings),
            "pooling": self._pooling,
            "regions": self._details.iloc[:-1].to_dict("records"),
            "seed": self.seed,
            "convergence": {
                "converged": self._converged,
                "rhat_max": max(each["rhat_max"] for each in checks.values()),
                "ess_min": min(each["ess_min"] for each in checks.values()),
                "change_ess": min(each["change_ess"] for each in checks.values()),
                "regions": checks,
            },
            "seconds": {
                step: sum(fit.provenance.seconds[step] for fit in self.fits.values())
                for step in ("sampling", "summaries")
            },
            **self._record_summary(),
        }

    @property
    def _periods(self) -> dict[str, str]:
        return {name: "{}–{}".format(*fit.period) for name, fit in self.fits.items()}

    @property
    def _account(self) -> list[Block]:
        table = (self.regions if self.comparison is None else self.comparison).dropna(axis=1, how="all").round(1)
        periods = table["region"].map(self._periods).mask(table["region"].duplicated())
        return [self._headline, table.assign(period=periods), self._verdict_line, *run_lines(self.seed)]

    @cached_property
    def _risks(self) -> dict[str, Risk]:
        return {
            name: self._fitted[name].posterior.risk if name in self.fits else assess(changes, self._settings)
            for name, changes in self._changes.items()
        }

    @property
    def _risk(self) -> Risk:
        return self._risks[GLOBAL]

    @property
    def _details(self) -> pd.DataFrame:
        weights = self.weights | {GLOBAL: 1.0}
        return pd.DataFrame(
            {"region": name, "weight": weights[name]} | risk_row(risk) | {"period": self._periods.get(name)}
            for name, risk in self._risks.items()
        )

    @property
    def _headline(self) -> str:
        scope = f"across {plural(len(self.weights), 'region')} pooled by {self._pooling}"
        return headline(self.name, self._risk, self._settings, scope)

    def _tables(self) -> dict[str, pd.DataFrame | None]:
        draws = pd.DataFrame({"pop.change": self.change_draws})
        return {"regions.csv": self.regions, "global_draws.csv": draws, "comparison.csv": self.comparison}

    def _page(self) -> "Page":
        from jara.workflows.run.regions_report import POOLING, pooled_page

        return pooled_page(
            name=self.name,
            record=self._record,
            plot=self.plot,
            overviews={name: fit.plot.overview for name, fit in self.fits.items()},
            regions=self._details,
            comparison=self.comparison,
            verdict=self._verdict_line,
            converged=self._converged,
            risk=self._risk,
            pooling=POOLING[self._pooling],
            methods=[f"{name}. {describe_methods(each.posterior)}" for name, each in self._fitted.items()],
        )


# --- Fit each region as R-JARA would, and pool them.


class PreparedRegions(NamedTuple):
    overall: Settings
    settings: dict[str, Settings]
    jobs: dict[str, tuple[AbundanceTable, Prepared, Settings, RStream]]
    weighing: Weighing
    published: pd.DataFrame | None
    notes: list[Note]


def prepare_regions(plan: Plan) -> PreparedRegions:
    """Read and check every region, before any is fitted."""
    overall = Settings.parse(plan.settings | {"r_state": None}).with_seed()
    published = read_published(plan, COLUMNS)
    settings = region_settings(plan, overall.seed)
    jobs = {}
    regions = [(region, region.data) for region in plan.parts if region.data]
    for region, data in regions:
        with prefixed_errors(f'Region "{region.name}"'):
            chosen = settings[region.name]
            table = read_table(data, region.se, region.reading, chosen, named=region.named)
            jobs[region.name] = table, prepare(table, chosen), chosen, open_stream(chosen)
            check_feasible(jobs[region.name][1], chosen)
    overall = _with_common_rules(overall, settings)
    weighing = weigh(plan, settings)
    notes = [*plan.notes, *weighing.notes]
    notes += dict.fromkeys(note for region, _ in regions for note in region.notes(settings[region.name]))
    notes += [note.about(name) for name, (_, prepared, *_) in jobs.items() for note in prepared.notes]
    return PreparedRegions(overall, settings, jobs, weighing, published, notes)


def fit_regions(plan: Plan, command: Callable[[int | None], str], progress: bool) -> Pooled:
    """Return each region's fit and the global change. ``command`` gives the command line for a seed."""
    overall, settings, jobs, weighing, published, notes = prepare_regions(plan)
    regions = [(region, region.data) for region in plan.parts if region.data]
    announce(notes)
    fits = {}
    for region, data in regions:
        alone = command_line("fit", [data], settings[region.name], region.reading, se=region.se)
        fits[region.name] = fit_prepared(*jobs[region.name], command=alone, progress=progress)
    posteriors = {name: fitted.posterior for name, fitted in fits.items()}
    changes = {name: each.change for name, each in posteriors.items()}
    sizes = {name: each.window.ends(each.population)[0] for name, each in posteriors.items()}
    apart = _periods_apart(posteriors)
    announce(apart)
    pool = weighing.pool(changes, sizes, overall.seed)
    result = Pooled(plan.name, overall, plan.pooling, fits, pool, published, [*notes, *apart], command(overall.seed))
    announce_doubts(
        result, any(each.settings.strict and not each.convergence.converged for each in posteriors.values())
    )
    return result


def _with_common_rules(overall: Settings, regions: dict[str, Settings]) -> Settings:
    """The global result follows any rule that all the regions share."""
    if len({settings.criterion for settings in regions.values()}) > 1:
        used = listing(f"{settings.criterion} in {name}" for name, settings in regions.items())
        raise InputError(f"Changes under different criteria cannot be pooled: {used}. Set one, under [settings].")
    values = {rule.name: {getattr(each, rule.name) for each in regions.values()} for rule in Rules.declarations()}
    return replace(overall, **{name: distinct.pop() for name, distinct in values.items() if len(distinct) == 1})


def _periods_apart(posteriors: dict[str, Posterior]) -> list[Note]:
    """A few years do not matter. A generation does."""
    starts, ends = zip(*(each.period for each in posteriors.values()), strict=True)
    shortest = min(end - start for start, end in zip(starts, ends, strict=True))
    if max(max(starts) - min(starts), max(ends) - min(ends)) <= shortest / 3:
        return []
    periods = listing(("{}–{} in {}".format(*each.period, name) for name, each in posteriors.items()), None)
    text = "The pooled changes are of different periods: {periods}."
    return [Note(Kind.DOUBT, text, advice="For one common window, pass --assess.", periods=periods)]
