"""A taxon as the sum of its subpopulations, draw by draw."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np
import pandas as pd

from jara.assessment.models.choice import prepare_model
from jara.assessment.models.two_counts import (
    NO_MODEL,
    Summand,
    count_draws,
    counts_in_words,
    guidelines_table,
    summed,
)
from jara.assessment.options import VerdictOptions
from jara.assessment.population import (
    FittedPopulation,
    PreparedModel,
    Refit,
    Scenario,
    Variant,
    data_years,
    each_left_out,
    of_a_sampled_model,
    only,
    other_pattern,
    total_counts,
    years_asked,
)
from jara.core.errors import InputError, Kind, Note, suggestion
from jara.core.intervals import Floats, Integers, median
from jara.core.parallel import Progress
from jara.core.wording import quoted, quoted_list
from jara.engines.convergence import CHANGE, Convergence
from jara.engines.options import derived_seed
from jara.redlist.criteria import A2, RedListParameters
from jara.redlist.subpopulations import LEAST_LEFT, AreaPool, Share, held_to, own_years, starting_sizes, stated_course
from jara.redlist.trajectory import Period, Trajectory
from jara.redlist.windows import red_list_span
from jara.results.model_fit import Provenance, library_versions
from jara.tables.cells import name_key
from jara.tables.series import AbundanceTable
from jara.tables.subpopulations import UNKNOWN, Subpopulation
from jara.trend.kinds import KINDS
from jara.trend.options import Settings
from jara.trend.sudden_changes import are_counts

# --- One subpopulation, and its course through the years.


@dataclass(frozen=True)
class Part:
    """Without a ``model`` it follows its stated reduction, or stays flat, through its one count if it has one."""

    known: Subpopulation
    counts: AbundanceTable | None = None
    in_animals: bool = False  # whether its counts can be added to the others', as a census's can
    model: FittedPopulation | None = None

    @property
    def name(self) -> str:
        return self.known.name

    @property
    def has_size(self) -> bool:
        return self.known.size is not None or self.in_animals

    def options(self, taxon: VerdictOptions) -> VerdictOptions:
        """Return the taxon's options with this part's patterns, which no trend line then overrules."""
        before, after = self.known.pattern_before, self.known.pattern_after
        if not (before or after):
            return taxon
        usual = taxon.patterns
        return replace(taxon, pattern_before=before or usual[0], pattern_after=after or usual[1], change="ends")

    def parameters(self, taxon: RedListParameters) -> RedListParameters:
        """Return the taxon's parameters with this part's generation length, if it has its own."""
        length = self.known.generation_length
        return replace(taxon, generation_length=length, span=red_list_span(length)) if length else taxon

    def scenario(self, taxon: Scenario, years: Integers) -> tuple[Scenario, Integers]:
        """Return this part's own scenario, and its years that stand for the taxon's ``years``."""
        parameters = self.parameters(taxon.parameters)
        matching = own_years(years, taxon.parameters, parameters)
        span = int(matching[0]), int(matching[-1])
        return replace(taxon, year_range=span, parameters=parameters, options=self.options(taxon.options)), matching

    def trajectory(self, taxon: Scenario, years: Integers) -> Trajectory:
        """Return its draws in the taxon's ``years``, in the units of its own counts."""
        scenario, matching = self.scenario(taxon, years)
        if self.model is None:
            return Trajectory(int(years[0]), self._stated(scenario, matching))
        population = self.model.population(scenario)
        gone = None if population.gone_year is None else int(years[0] + np.searchsorted(matching, population.gone_year))
        return Trajectory(int(years[0]), population.draws[matching - population.first_year], gone)

    def data_cover(self, taxon: Scenario, years: Integers) -> Floats:
        """Return `FittedPopulation.data_cover` for the taxon's ``years``."""
        scenario, matching = self.scenario(taxon, years)
        cover = pd.Series(dtype=float) if self.model is None else self.model.data_cover(scenario)
        return cover.reindex(matching, fill_value=0).to_numpy()

    @property
    def shape(self) -> tuple[int, ...] | None:
        """Of its posterior, as (chains, draws). None unless it was sampled."""
        return self.model.convergence.chains[CHANGE].shape if self.model and self.model.convergence else None

    def window_start(self, taxon: RedListParameters) -> int:
        """Return the year that is three of its own generations before the present."""
        return taxon.year - self.parameters(taxon).span

    def _stated(self, scenario: Scenario, years: Integers) -> Floats:
        reductions = scenario.within(f"the reduction of {self.name}", *self.known.reduction or (0, 0))

        def course(when: Integers) -> Floats:
            return stated_course(reductions, when, scenario.parameters, scenario.options.patterns)

        if self.counts is None:
            return course(years)
        ((year, count),) = count_draws(self.counts, self.counts.values.columns[0], scenario).items()
        return course(years) * count / np.maximum(course(np.array([year])), LEAST_LEFT)


# --- The sum of the subpopulations, draw by draw.


@dataclass
class Subpopulations(FittedPopulation):
    table: AbundanceTable  # all the counts; it is empty if every part is stated
    settings: Settings
    provenance: Provenance
    parts: Sequence[Part]

    def __post_init__(self) -> None:
        self.convergence = _joint_convergence(self.parts)

    def trajectory(self, scenario: Scenario) -> Trajectory:
        return summed(self.summands(scenario))

    def population(self, scenario: Scenario) -> Trajectory:
        """Each part has had its own zeros and trend line."""
        return self.trajectory(scenario)

    def summands(self, scenario: Scenario) -> list[Summand]:
        """Return the parts in common years, units and draws."""
        years = self._years(scenario)
        start = scenario.parameters.year - scenario.parameters.span
        courses = [self._paired(position, part.trajectory(scenario, years)) for position, part in enumerate(self.parts)]
        sizes = [_size(part, course.at(start), scenario) for part, course in zip(self.parts, courses, strict=True)]
        starts = starting_sizes(sizes, [_share(part, scenario) for part in self.parts])
        summands = []
        for part, course, size in zip(self.parts, courses, starts, strict=True):
            # A part that was empty at the start keeps the units of its counts.
            is_empty = course.at(start) == 0
            scale = np.where(is_empty, 1, size) / np.where(is_empty, 1, course.at(start))
            counts = "" if part.counts is None else counts_in_words(part.counts)
            summands.append(Summand(part.name, counts, replace(course, draws=course.draws * scale)))
        return summands

    def subpopulations(self, scenario: Scenario) -> pd.DataFrame:
        table = guidelines_table(self.summands(scenario), scenario.parameters)
        table.loc[table.index[:-1], "start_year"] = [part.window_start(scenario.parameters) for part in self.parts]
        return table

    def data_cover(self, scenario: Scenario) -> pd.Series:
        years = self._years(scenario)
        start = scenario.parameters.year - scenario.parameters.span
        weights = np.array([median(each.trajectory.at(start)) for each in self.summands(scenario)])
        covers = [part.data_cover(scenario, years) for part in self.parts]
        return pd.Series(np.average(covers, axis=0, weights=weights if weights.any() else None), years)

    @property
    def data_years(self) -> Period | None:
        spans = [data_years(part.counts) for part in self.parts if part.counts is not None]
        return (min(first for first, _ in spans), max(last for _, last in spans)) if spans else None

    @property
    def counts_animals(self) -> bool:
        return all(part.has_size for part in self.parts) and are_counts(self.table.values)

    @property
    def has_past(self) -> bool:
        return all(part.model and not part.known.generation_length for part in self.parts)

    @property
    def points(self) -> pd.DataFrame:
        is_plain_sum = all(part.in_animals and not (part.known.size or part.known.share) for part in self.parts)
        return total_counts(self.table.values) if is_plain_sum and self.has_past else pd.DataFrame()

    def variants(self, population: Trajectory, period: Period, options: VerdictOptions) -> Iterator[Variant]:
        yield from each_left_out([part.name for part in self.parts])
        yield from of_a_sampled_model(options) if self.convergence else [other_pattern(options)]

    def varied(self, variant: Variant, refit: Refit) -> "Subpopulations":
        if variant.without:
            return replace(self, parts=[part for part in self.parts if part.name != variant.without])
        parts = [
            replace(part, model=part.model.varied(variant, refit)) if part.model and part.shape else part
            for part in self.parts
        ]
        return replace(self, parts=parts)

    def doubts(self, population: Trajectory, period: Period, scenario: Scenario) -> list[Note]:
        notes = []
        for part in self.parts:
            if part.model and part.shape:
                its_scenario, (start, end) = part.scenario(scenario, np.array(period))
                notes += [
                    note.about(part.name)
                    for note in part.model.doubts(part.model.population(its_scenario), (start, end), its_scenario)
                ]
        return notes

    def _years(self, scenario: Scenario) -> Integers:
        start, end = scenario.parameters.year - scenario.parameters.span, scenario.parameters.year
        ends = [*scenario.year_range, start, end, *(self.data_years or ())]
        return np.arange(min(ends), max(ends) + 1)

    def _paired(self, position: int, course: Trajectory) -> Trajectory:
        """Cut a sampled part to the draws that all have. Turn them too, in case two parts were given one seed."""
        if not (shape := self.parts[position].shape) or not self.convergence:
            return course
        chains, length = self.convergence.chains[CHANGE].shape
        draws = course.draws.reshape(-1, *shape)[:, :chains, :length]
        turned = np.roll(draws, position * length // len(self.parts), axis=-1)
        return replace(course, draws=turned.reshape(len(draws), -1))


@dataclass
class Regions(Subpopulations):
    """The regions of `jara run`, each with a table of its own."""

    pooling: str  # "area" or "population"

    def summands(self, scenario: Scenario) -> list[Summand]:
        """An area's weight is the most that it holds within the window of A2."""
        summands = super().summands(scenario)
        if self.pooling != "area":
            return summands
        (window,) = A2.windows(scenario.parameters)
        return [
            each._replace(trajectory=held_to(each.trajectory, weight, window))
            for each, weight in zip(summands, self.weights, strict=True)
        ]

    def trajectory(self, scenario: Scenario) -> Trajectory:
        summands = self.summands(scenario)
        total = summed(summands)
        if self.pooling != "area":
            return total
        regions = tuple(each.trajectory for each in summands)
        return AreaPool(total.first_year, total.draws, total.gone_year, regions, tuple(self.weights))

    @property
    def weights(self) -> list[float]:
        """Each region's share of the range, in percent."""
        shares = [part.known.share[0] if part.known.share else 0 for part in self.parts]
        return [100 * share / sum(shares) for share in shares]


def _size(part: Part, fitted: Floats, scenario: Scenario) -> Floats | None:
    if part.known.size:
        return scenario.within(f"the size of {part.name}", *part.known.size)
    return fitted if part.in_animals else None


def _share(part: Part, scenario: Scenario) -> Share | None:
    if not part.known.share:
        return None
    low, high = (end / 100 for end in part.known.share)
    return Share(scenario.within(f"the share of {part.name}", low, high), low, high)


def _joint_convergence(parts: Sequence[Part]) -> Convergence | None:
    """Every sampled part's parameters, cut to one shape. The first one's change stands in for that of the whole."""
    each = {part.name: part.model.convergence for part in parts if part.model and part.model.convergence}
    if not each:
        return None
    chains, length = np.min([convergence.chains[CHANGE].shape for convergence in each.values()], axis=0)
    named = {
        f"{name} of {part}": draws for part, convergence in each.items() for name, draws in convergence.chains.items()
    }
    first = next(iter(each.values()))
    named[CHANGE] = first.chains[CHANGE]
    return replace(first, chains={name: draws[:chains, :length] for name, draws in named.items()})


# --- Match the rows of --subpopulations to the counts, and refuse what cannot be weighed, before any sampling.

ARITHMETIC = Note(
    Kind.DOUBT, "No subpopulation has three counts for a model. This is arithmetic, with no probabilities."
)
# In points of share, for each row: three shares of 33% are meant as the whole.
ROUNDING = 0.5
# A row with such a name, no counts and no numbers of its own has an unknown reduction.
REMAINDER = {"rest", "therest", "remainder", "theremainder"}


class PreparedSubpopulations(PreparedModel):
    def __init__(
        self,
        table: AbundanceTable,
        rows: Sequence[Subpopulation],
        settings: Settings,
        options: VerdictOptions,
        notes: Sequence[Note],
    ) -> None:
        self.table = years_asked(table, settings)
        self._settings = settings
        told: list[Note] = []
        self._parts = _matched(self.table, rows, KINDS[settings.model].has_sites, told)
        if len(self._parts) == 1 and (share := self._parts[0].known.share) and share[0] < 100:
            told.append(Note(Kind.ASSUMED, "Nothing is given for the rest, so it may have declined by 0 to 100%."))
            self._parts.append(Part(Subpopulation(name="The rest", reduction=UNKNOWN)))
        _check_weights(self._parts)
        self._models = [_prepared(part, settings, options) for part in self._parts]
        for part, model in zip(self._parts, self._models, strict=True):
            told += [note.about(part.name) for note in (model.notes if model else ()) if note is not NO_MODEL]
        self.is_arithmetic = all(model is None or model.is_arithmetic for model in self._models)
        stated = [ends for part in self._parts for ends in (part.known.reduction, part.known.size, part.known.share)]
        self.has_ranges = self.table.has_ranges or any(ends and ends[0] < ends[1] for ends in stated)
        if self.is_arithmetic:
            told.append(ARITHMETIC)
        self.notes = (*notes, *self.table.notes, *told)

    def fit(self, command: str, progress: Progress) -> Subpopulations:
        started = perf_counter()
        parts = [
            replace(part, model=model.fit("", progress)) if model else part
            for part, model in zip(self._parts, self._models, strict=True)
        ]
        seconds = {"sampling": perf_counter() - started, "summaries": 0.0}
        provenance = Provenance(command, seconds, library_versions(self._settings.engine, self._settings.jags_program))
        return Subpopulations(self.table, self._settings, provenance, parts)


def _matched(table: AbundanceTable, rows: Sequence[Subpopulation], has_sites: bool, notes: list[Note]) -> list[Part]:
    """A part for each row, and then for the series that no row names: together, if a model can fit them."""
    values = table.values.dropna(axis=1, how="all")
    parts = []
    unnamed = {name_key(name): name for name in values}
    for row in rows:
        if (series := unnamed.pop(name_key(row.name), None)) is None:
            row = _stated(row, list(values))
        elif not has_sites and values.shape[1] > 1:
            raise InputError(
                f"{quoted(row.name)} is one of several indices of one population, so it cannot be a subpopulation. "
                "If the series count separate places, pass --model census."
            )
        parts.append(Part(row) if series is None else Part(row, only(table, [series]), has_sites))
    rest = [name for name in unnamed.values() if values[name].any()]
    if empty := [name for name in unnamed.values() if name not in rest]:
        notes.append(
            Note(Kind.ASSUMED, "Only zeros were counted at {sites:all names}, which add nothing.", sites=empty)
        )
    is_joint = len(rest) > 1 and (not has_sites or values[rest].count().max() > 2)
    joint_name = f"The other {len(rest):,} sites" if has_sites else table.name
    groups = {joint_name: rest} if is_joint else {name: [name] for name in rest}
    return parts + [Part(Subpopulation(name=name), only(table, series), has_sites) for name, series in groups.items()]


def _stated(row: Subpopulation, series: Sequence[str]) -> Subpopulation:
    """A row without counts must bring numbers of its own, or be the remainder."""
    is_flat = row.pattern_before == row.pattern_after == "flat"
    if row.reduction or (is_flat and (row.size or row.share)):
        return row
    if name_key(row.name) in REMAINDER:
        return replace(row, reduction=UNKNOWN)
    sites = f" The table has {quoted_list(series)}.{suggestion(row.name, series)}" if series else ""
    raise InputError(
        f"The subpopulation {quoted(row.name)} matches no site, and has no reduction of its own.{sites} "
        "Correct the name, or give its reduction (0-100 if it is unknown) and its size or share."
    )


def _check_weights(parts: list[Part]) -> None:
    shares = [part.known.share for part in parts if part.known.share]
    unweighted = [part.name for part in parts if not (part.has_size or part.known.share)]
    if unweighted and len(shares) < len(parts) - 1:
        raise InputError(
            f"{quoted_list(unweighted)} cannot be weighed against the other subpopulations. In --subpopulations, give "
            "each its size or its share at the start of the window. Counts are sizes under --model census."
        )
    least, most = (sum(share[side] for share in shares) for side in (0, 1))
    slack = ROUNDING * len(shares)
    has_rest = len(shares) < len(parts)
    if least >= 100 if has_rest else not least - slack <= 100 <= most + slack:
        total = " to ".join(dict.fromkeys(f"{end:g}" for end in (least, most)))
        problem = "which leaves nothing for those without one" if has_rest else "and they must be able to sum to 100%"
        raise InputError(
            f"The subpopulations' shares sum to {total}%, {problem}. Correct them, or add a row for the rest."
        )


def _prepared(part: Part, settings: Settings, options: VerdictOptions) -> PreparedModel | None:
    """None for a part that has too few counts for a trend of its own."""
    if part.counts is None:
        return None
    if len(part.counts.values.dropna(how="all")) == 1:
        if not part.known.reduction and set(part.options(options).patterns) != {"flat"}:
            raise InputError(
                f"{quoted(part.name)} has one count, and no part of a taxon may be dropped. In --subpopulations, give "
                "it a reduction (0-100 if it is unknown), or the pattern flat both before and after."
            )
        return None
    if part.known.reduction:
        raise InputError(
            f"{quoted(part.name)} has a reduction in --subpopulations, and counts that give another. Keep one."
        )
    seeded = replace(settings, seed=derived_seed(settings.seed, part.name))
    return prepare_model(replace(part.counts, name=quoted(part.name)), seeded, part.options(options))
