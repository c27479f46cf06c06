"""The regions' weights, and one global change from theirs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from jara.core.errors import InputError
from jara.core.intervals import Floats
from jara.core.notes import Kind, Note
from jara.core.wording import quoted_list
from jara.engines.options import derived_seed
from jara.redlist.pooling import pool_by_area, pool_by_population, unknown_change
from jara.trend.kinds import KINDS
from jara.trend.settings import Settings
from jara.workflows.plans.reading import Part, Plan, prefixed_errors


@dataclass(frozen=True)
class Pool:
    changes: dict[str, Floats]  # (draws,) in percent, also of the regions without data
    weights: dict[str, float]  # sum to 1
    overall: Floats  # (draws,) the global change in percent


@dataclass(frozen=True)
class Weighing:
    plan: Plan
    by_size: bool  # or else by the weights in the file
    notes: list[Note]

    def pool(self, changes: Mapping[str, Floats], sizes: Mapping[str, Floats], seed: int | None) -> Pool:
        """Return the global change: a mixture of the regions' draws by area, or their weighted mean by population.

        ``changes`` are in percent, and ``sizes`` are fitted populations at the start of the window. Both hold
        (draws,) for each region with data.
        """
        random, count = np.random.default_rng(derived_seed(seed, "pooling")), min(map(len, changes.values()))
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

    def parsed(region: Part) -> Settings:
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
    regions, censuses = plan.parts, {name for name, each in settings.items() if KINDS[each.model].counts_individuals}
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
