"""Who was assessed when, and how to compare the same species through time."""

import pandas as pd

from jara.core.notes import Kind, Note
from jara.indicators.rli.assessments import Assessments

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
