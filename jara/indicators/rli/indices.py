"""The rows of rli.csv for one set of species."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from jara.core.intervals import Floats
from jara.core.notes import Kind, Note
from jara.core.wording import quoted_list
from jara.engines.options import derived_seed
from jara.indicators.rli.codes import POSSIBLY_EXTINCT
from jara.indicators.rli.options import RliOptions
from jara.indicators.rli.schedules import same_species
from jara.redlist.aggregate import QUANTILES, Group, aggregate, interpolated
from jara.redlist.index import WEIGHTS, deficiency_bounds, hindsight_range, red_list_index

COLUMNS = ["group", "year", "rli", "lower", "upper", "species"]

IndexRow = tuple[str | float, ...]  # in the order of COLUMNS


def weights_of(categories: pd.DataFrame, options: RliOptions) -> pd.DataFrame:
    """Return (species, years) equal-steps weights, from 0 for LC to 5 for EX. DD and unassessed are NaN."""
    scale = WEIGHTS | {POSSIBLY_EXTINCT: options.possibly_extinct}
    return categories.apply(lambda column: column.map(scale)).astype(float)


def assessed_rows(label: str, categories: pd.DataFrame, options: RliOptions) -> Iterator[IndexRow]:
    """Yield the index in each year of the table, with bounds that count DD species as all CR and as all LC."""
    for year, weights in weights_of(categories, options).items():
        known = weights.dropna().to_numpy()
        bounds = deficiency_bounds(known, int((categories[year] == "DD").sum()))
        yield label, year, red_list_index(known), *_in_hindsight(label, year, known, bounds, options), known.size


def form_group(categories: pd.DataFrame, options: RliOptions) -> Group | None:
    """Return the weights of the species that were assessed at least twice, or None if no known one was."""
    weights = weights_of(same_species(categories), options)
    known = weights.dropna()
    return Group(weights.columns.to_numpy(int), known.to_numpy(), len(weights) - len(known)) if len(known) else None


def group_rows(label: str, group: Group, options: RliOptions) -> Iterator[IndexRow]:
    """Yield a row for each year, interpolated linearly between the group's assessments."""
    years, random = (
        np.arange(group.years[0], group.years[-1] + 1),
        np.random.default_rng(derived_seed(options.seed, label)),
    )
    index = np.array([red_list_index(weights) for weights in group.weights.T])
    ends = zip(
        group.years.tolist(),
        group.weights.T,
        np.quantile(group.replicates(random), QUANTILES[1:], axis=0).T,
        strict=True,
    )
    bounds = np.array([_in_hindsight(label, year, known, interval, options) for year, known, interval in ends]).T
    for year, *values in zip(
        years.tolist(), *interpolated(years, group.years, np.array([index, *bounds])), strict=True
    ):
        yield label, year, *values, len(group.weights)


def aggregate_rows(label: str, groups: list[Group], options: RliOptions) -> Iterator[IndexRow]:
    """Yield a row for each year: the Monte Carlo aggregate of the groups' indices (Butchart et al. 2010)."""
    years, replicates = aggregate(groups, np.random.default_rng(derived_seed(options.seed, f"aggregate of {label}")))
    for year, *values in zip(years.tolist(), *np.quantile(replicates, QUANTILES, axis=0), strict=True):
        yield label, year, *values, sum(len(group.weights) for group in groups)


def fixed_set_note(categories: pd.DataFrame) -> Note:
    """Return the note on what `same_species` does to these categories."""
    once = categories.index[categories.notna().sum(axis=1) < 2]
    template = (
        "Species were assessed in different years. To compare the same ones throughout, each keeps its category until "
        "its next assessment, and has its first before that."
    )
    if len(once):
        template += " Left out for being assessed only once: {count:count of species} ({species})."
    return Note(Kind.CHANGED_DATA, template, count=len(once), species=quoted_list(once, 4))


def _in_hindsight(
    label: str, year: int, known: Floats, bounds: Sequence[float], options: RliOptions
) -> tuple[float, float]:
    """Return the lower and upper bounds, widened in a year whose categories were given retrospectively."""
    if year not in options.retrospective or not known.size:
        return bounds[0], bounds[1]
    least, most = hindsight_range(known, np.random.default_rng(derived_seed(options.seed, f"{label} {year}")))
    return min(bounds[0], least), max(bounds[1], most)
