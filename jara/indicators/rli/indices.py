"""The index of one set of species, which may have been assessed in different years."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from jara.core.errors import Kind, Note
from jara.core.intervals import Floats
from jara.core.wording import quoted_list
from jara.engines.options import derived_seed
from jara.indicators.rli.assessments import POSSIBLY_EXTINCT, Assessments
from jara.indicators.rli.options import RliOptions
from jara.redlist.index import (
    QUANTILES,
    WEIGHTS,
    Group,
    aggregate,
    deficiency_bounds,
    hindsight_range,
    interpolated,
    red_list_index,
)

# --- Who was assessed when, and how to compare the same species through time.

UNGROUPED = "no group"
MOST_GROUPS = 30


def staggered_groups(assessments: Assessments, notes: list[Note]) -> pd.Series | None:
    """Each species' taxonomic group, if the groups were assessed in different years."""
    seen = assessments.categories.notna()
    if seen.all(axis=None) or seen.sum(axis=1).max() < 2:
        return None
    traits = pd.DataFrame.from_dict(assessments.traits, orient="index").reindex(seen.index)
    column = assessments.group_column if assessments.group_column in traits else None
    if column is None and is_scattered(assessments.categories):
        few = [name for name in traits if 1 < traits[name].nunique() <= min(MOST_GROUPS, len(seen) / 2)]
        alike = (
            name
            for name in few
            if not any(is_scattered(part) for _, part in assessments.categories.groupby(traits[name]))
        )
        column = min(alike, key=lambda name: traits[name].nunique(), default=None)
    if column is None:
        return None
    groups = traits[column].fillna(UNGROUPED)
    if len(seen.groupby(groups).any().drop_duplicates()) < 2:
        return None
    notes.append(
        Note(
            Kind.ASSUMED,
            'The groups in "{column}" were assessed in different years, so "all" is the aggregate of their indices.',
            column=column,
        )
    )
    return groups


def is_scattered(categories: pd.DataFrame) -> bool:
    """Whether some year holds no more than half of the species, so that its index would be of other species."""
    return bool((categories.dropna(axis=1, how="all").notna().mean() <= 0.5).any())


def same_species(categories: pd.DataFrame) -> pd.DataFrame:
    """The species assessed at least twice, each with a category in every year."""
    reassessed = categories[categories.notna().sum(axis=1) > 1].dropna(axis=1, how="all")
    return filled(reassessed)


def filled(categories: pd.DataFrame) -> pd.DataFrame:
    """Return (species, years) categories without gaps: the last known one, else the first, else DD."""
    known = categories.where(categories != "DD").astype(object)
    return known.ffill(axis=1).bfill(axis=1).where(lambda carried: carried.notna(), "DD")


# --- The rows of rli.csv for one set of species.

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
    years = np.arange(group.years[0], group.years[-1] + 1)
    random = np.random.default_rng(derived_seed(options.seed, label))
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
