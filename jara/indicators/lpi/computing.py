"""`jara.lpi`: the Living Planet Index, by our method or ZSL's."""

from collections import defaultdict
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from jara.core.commands import command_line
from jara.core.errors import InputError, Kind, Note, announce
from jara.core.intervals import Integers
from jara.core.parallel import ordered_map
from jara.core.parsers import Coverage
from jara.core.wording import quoted, signed_percent, year_ranges
from jara.indicators.groups import EVERYTHING
from jara.indicators.lpi.averaging import Changes, Index, Indices, NestedMean, Trend, chained_index
from jara.indicators.lpi.design import Design, design_index
from jara.indicators.lpi.options import COMMAND, METHODS, LpiOptions
from jara.indicators.lpi.result import MOST_WITH_DRAWS, LivingPlanetIndex
from jara.indicators.lpi.zsl import quick_change, zsl_indices
from jara.results.saving import announce_doubts
from jara.tables.abundance import Source
from jara.tables.options import AbundanceOptions
from jara.tables.questions import Screened, ask
from jara.trend.options import BatchSettings, ClusterOptions, Settings
from jara.trend.posterior import pooled
from jara.trend.sampling import load_engine
from jara.trend.storage import FittedTrend
from jara.workflows.journal import PopulationJob

# --- Our own method: fit each population, and average the draws of their yearly changes.


def fitted_indices(
    design: Design, settings: Settings, until: int | None, scheduler: str | None, progress: bool
) -> Indices:
    """Return each group's index, from a state-space fit of each population.

    The index is the chained geometric mean of the populations' yearly changes, taken draw by draw. ``until`` is the
    year that each population is projected to.
    """
    if not scheduler:
        load_engine(settings, progress)
    jobs = [PopulationJob(population, settings, until or 0) for population in design.populations]
    outcomes: dict[str, Trend | str] = {}
    builder = _Builder(design, settings.coverage)
    work = partial(_fit, design.years)
    with closing(ordered_map(work, jobs, cores=settings.cores, scheduler=scheduler, progress=progress)) as done:
        for population, outcome in zip(design.populations, done, strict=True):
            outcomes[population.name], changes = (outcome, None) if isinstance(outcome, str) else outcome
            builder.add(population.name, changes)
    return Indices(builder.results("group", design.groups), builder.results("without", design.jackknife), outcomes)


class _Builder:
    """Feeds each population to every index that it belongs to, and keeps only what a finished one needs."""

    def __init__(self, design: Design, coverage: Coverage) -> None:
        self._design = design
        self._coverage = coverage
        self._means: dict[str, list[tuple[tuple[str, str], NestedMean]]] = defaultdict(list)
        self._finished: dict[tuple[str, str], Index] = {}
        for kind, indices in (("group", design.groups), ("without", design.jackknife)):
            for name, members in indices.items():
                mean = NestedMean((design.lineages[member] for member in members), len(design.years), design.weight)
                for member in members:
                    self._means[member].append(((kind, name), mean))

    def add(self, population: str, changes: Changes | None) -> None:
        years = self._design.years
        for (kind, name), mean in self._means[population]:
            overall = mean.add(self._design.lineages[population], changes)
            if overall is not None:
                index = Index.of(chained_index(overall, len(years)), years, overall.rows, self._coverage)
                keeps_draws = kind == "group" and (name == EVERYTHING or len(self._design.groups) <= MOST_WITH_DRAWS)
                self._finished[kind, name] = index if keeps_draws else replace(index, draws=None)

    def results(self, kind: str, names: dict[str, list[str]]) -> dict[str, Index]:
        return {name: self._finished[kind, name] for name in names if (kind, name) in self._finished}


def _fit(years: Integers, job: PopulationJob) -> tuple[Trend, Changes | None] | str:
    """Return the population's trend and its changes within ``years``, or why it could not be fitted."""

    def keep(fitted: FittedTrend) -> tuple[Trend, Changes | None]:
        posterior = fitted.posterior
        prepared = fitted.posterior.prepared
        last = max(prepared.last_year, job.trajectory_to or 0)
        steps = np.diff(pooled(posterior.draws.log_abundance)[:, 0], axis=0) / np.log(10)
        inside = (prepared.years[1:] > years[0]) & (prepared.years[1:] <= min(last, years[-1]))
        changes = Changes(prepared.years[1:][inside] - years[0], steps[inside]) if inside.any() else None
        shown = prepared.years <= last
        trend = Trend(
            years=prepared.years[shown],
            band=posterior.population_band.at(shown),
            observed=prepared.observed / posterior.median_catchability,
            converged=posterior.convergence.converged,
            notes=(*prepared.notes, *fitted.doubts),
        )
        return trend, changes

    return job.attempt(keep)


# --- The command.

RLPI_START = 1970


@COMMAND.function
def lpi(data: Source, *, weights: Source | None = None, progress: bool = True, **settings: Any) -> LivingPlanetIndex:
    """The Living Planet Index of a table with species, year and value, and optionally region, ocean and traits.

    ``data`` may also be rlpi's infile. ``weights`` is a table of level, name and weight.
    """
    given = COMMAND.parse(settings)
    options = given[LpiOptions]
    chosen = given[BatchSettings].with_seed()
    cluster = given[ClusterOptions]
    reading = given[AbundanceOptions]
    notes = given.notes()
    design, reading_doubts = design_index(data, weights, options, reading, notes)

    def read_again(other: AbundanceOptions) -> Design:
        return design_index(data, weights, options, other, [])[0]

    questions, unasked = ask(reading_doubts, design, reading, read_again, lambda each: Screened(quick_change(each)))
    notes += unasked
    announce(notes)
    methods: dict[str, Indices] = {}
    doubts: list[Note] = []
    for method in dict.fromkeys([options.method, *(METHODS if options.compare_methods else ())]):
        if method == "zsl":
            methods[method], zsl_notes = zsl_indices(
                design, options.chain_only, chosen.seed or 0, chosen.credibility, progress
            )
            doubts += zsl_notes
        else:
            methods[method] = fitted_indices(design, chosen, options.extrapolate_to, cluster.scheduler, progress)
        if EVERYTHING not in methods[method].groups:
            reasons = (each for each in methods[method].outcomes.values() if isinstance(each, str))
            reason = next(reasons, "Check the years and weights.")
            raise InputError(f"No population gives a change within {year_ranges(design.years)}. {reason}")
    main = methods[options.method]
    outcomes = {name: main.outcomes[name] for name in design.lineages} | design.unusable
    doubts += _doubts(design, outcomes, main.groups, are_notes_summed_up=options.method == "zsl")
    if "zsl" in methods and options.start_year is None:
        doubts += _early_start(methods["zsl"].groups[EVERYTHING])
    command = command_line("lpi", [data], options, chosen, reading, weights=weights)
    overall = {method: indices.groups[EVERYTHING] for method, indices in methods.items()}
    result = LivingPlanetIndex(
        design, main._replace(outcomes=outcomes), overall, options, chosen, notes, doubts, command, questions
    )
    announce_doubts(result, chosen.strict)
    return result


def _early_start(index: Index) -> list[Note]:
    """rlpi starts in one fixed year unless it is told otherwise, and jara with the data."""
    levels = index.table.set_index("year")["median"]
    if not levels.index[0] < RLPI_START < levels.index[-1]:
        return []
    text = "The index starts with the data, in {first}. By default rlpi starts in {start}, which gives {change}."
    change = signed_percent(100 * (levels.iloc[-1] / levels[RLPI_START] - 1))
    advice = "For that, pass --start-year {start}."
    return [Note(Kind.ASSUMED, text, advice=advice, first=int(levels.index[0]), start=RLPI_START, change=change)]


def _doubts(
    design: Design, outcomes: dict[str, Trend | str], groups: dict[str, Index], are_notes_summed_up: bool
) -> list[Note]:
    trends = [each for each in outcomes.values() if isinstance(each, Trend)]
    with_notes = 0 if are_notes_summed_up else sum(bool(trend.notes) for trend in trends)
    counts = [
        (Kind.LEFT_OUT, "could not be fitted and were left out", "", len(outcomes) - len(trends)),
        (Kind.NOT_CONVERGED, "did not converge", "Try more --iterations.", sum(not each.converged for each in trends)),
        (Kind.DOUBT, "had changes to the data or other warnings", "", with_notes),
    ]
    template = "{count:,} of {total:count of population} {outcome}: see population_fits.csv."
    notes = [
        Note(kind, template, advice=advice, count=count, total=len(outcomes), outcome=outcome)
        for kind, outcome, advice, count in counts
        if count
    ]
    if empty := [name for name in design.groups if name not in groups]:
        notes.append(
            Note(Kind.LEFT_OUT, "No index, for want of a change within these years: {groups:names}.", groups=empty)
        )
    gaps = [f"{quoted(name)} in {year_ranges(index.carried)}" for name, index in groups.items() if index.carried]
    if gaps:
        notes.append(
            Note(Kind.ASSUMED, "With no data on its change, the index is carried forward for {gaps:list}.", gaps=gaps)
        )
    return notes
