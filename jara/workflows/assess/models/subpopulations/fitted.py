"""The sum of the subpopulations, draw by draw."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jara.core.intervals import Floats, Integers, median
from jara.core.notes import Note
from jara.core.wording import plural, quoted_list, scope
from jara.diagnostics.convergence import CHANGE, Convergence
from jara.drawing.page import PageFigure
from jara.redlist.categories import Risk
from jara.redlist.criteria.reduction import A3, A4
from jara.redlist.subpopulations import Share, starting_sizes
from jara.redlist.trajectory import Period, Trajectory
from jara.results.provenance import Provenance
from jara.results.storage import Store
from jara.tables.series import AbundanceTable
from jara.trend.settings import Settings
from jara.trend.stored import store_input
from jara.workflows.assess.models import variants
from jara.workflows.assess.models.base import FittedPopulation, Refit, Variant, data_years, total_counts
from jara.workflows.assess.models.guidelines_table import IN_PERCENT, Summand, counts_in_words, guidelines_table, summed
from jara.workflows.assess.models.selection import left_out_words
from jara.workflows.assess.models.subpopulations.parts import Part
from jara.workflows.assess.models.subpopulations.stored import with_parts
from jara.workflows.assess.options import VerdictOptions
from jara.workflows.assess.scenario import Scenario

WEIGHTING = (
    "The overall change is the mean of the subpopulations' changes, weighted by their sizes at the start of the "
    "window, each over three of its own generations."
)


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
        years, start = self._years(scenario), scenario.parameters.year - scenario.parameters.span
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
        years, start = self._years(scenario), scenario.parameters.year - scenario.parameters.span
        weights = np.array([median(each.trajectory.at(start)) for each in self.summands(scenario)])
        covers = [part.data_cover(scenario, years) for part in self.parts]
        return pd.Series(np.average(covers, axis=0, weights=weights if weights.any() else None), years)

    def assumptions(self, scenario: Scenario) -> list[str]:
        sentences = [part.assumption(scenario) for part in self.parts]
        goes_on = any(
            part.known.reduction and part.options(scenario.options).patterns[1] != "flat" for part in self.parts
        )
        if goes_on and {A3.name, A4.name} & set(scenario.options.criteria or ()):
            sentences.append("The stated reductions are taken to go on in the future.")
        return list(filter(None, sentences))

    @property
    def data_years(self) -> Period | None:
        spans = [data_years(part.counts) for part in self.parts if part.counts is not None]
        return (min(first for first, _ in spans), max(last for _, last in spans)) if spans else None

    @property
    def has_past(self) -> bool:
        return all(part.model and not part.known.generation_length for part in self.parts)

    @property
    def units(self) -> str:
        return "Population size" if any(part.has_size for part in self.parts) else IN_PERCENT

    @property
    def data_in_words(self) -> str:
        return plural(len(self.parts), "subpopulation")

    @property
    def scope(self) -> str:
        counted = ", with counts from {} to {}".format(*self.data_years) if self.data_years else ", with no counts"
        names = quoted_list((part.name for part in self.parts), 5)
        return scope(f"Used {self.data_in_words} ({names}){counted}", left_out_words(self.table))

    @property
    def points(self) -> pd.DataFrame:
        is_plain_sum = all(part.in_animals and not (part.known.size or part.known.share) for part in self.parts)
        return total_counts(self.table.values) if is_plain_sum and self.has_past else pd.DataFrame()

    def methods(self, options: VerdictOptions) -> str:
        ranges = (
            "were drawn uniformly" if self.convergence else "give the least and the greatest reduction that they allow"
        )
        fitted = (f"{part.name}. {part.model.methods(part.options(options))}" for part in self.parts if part.model)
        return "\n".join([f"{WEIGHTING} Any stated ranges {ranges}.", *fitted])

    def store(self) -> Store:
        return with_parts(store_input(self.table, self.settings, self.provenance), self.parts)

    def variants(self, population: Trajectory, period: Period, options: VerdictOptions) -> Iterator[Variant]:
        yield from variants.each_left_out([part.name for part in self.parts])
        yield from variants.of_a_sampled_model(options) if self.convergence else [variants.other_pattern(options)]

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

    def figures(self, sites: pd.DataFrame | None, risk: Risk) -> list[PageFigure]:
        return [
            replace(
                figure, name=f"{figure.name}_{position}", caption=figure.caption and f"{part.name}. {figure.caption}"
            )
            for position, part in enumerate(self.parts, start=1)
            for figure in (part.model.figures(None, risk) if part.model else ())
        ]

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
