"""Published results, and ours beside them."""

from collections.abc import Sequence

import pandas as pd

from jara.tables.meaning.records import read_further
from jara.workflows.plans.reading import Plan

_NAMES = ("region", "fit", "name", "scenario")


def read_published(plan: Plan, columns: Sequence[str]) -> pd.DataFrame | None:
    """Return the plan's published results with these ``columns``, of which the first names the rows; or None."""
    if plan.published is None:
        return None
    records = read_further(plan.published, plan.reading, columns)
    found = {columns[0]: records.require(columns[0], columns[0], *_NAMES)}
    found |= {name: column for name in columns[1:] if (column := records.find(name))}
    read = {
        name: (records.text if name in (columns[0], "status") else records.numbers)(at) for name, at in found.items()
    }
    return pd.DataFrame(read).reindex(columns=columns)


def side_by_side(ours: pd.DataFrame, published: pd.DataFrame | None) -> pd.DataFrame | None:
    """Return each of our rows followed by its published one, told apart by a ``source`` column; or None."""
    if published is None:
        return None
    label, *figures = published.columns
    both = pd.concat([ours.assign(source="jara"), published.assign(source="published")])
    order = {name: position for position, name in enumerate(dict.fromkeys(both[label]))}
    both = both.sort_values(label, key=lambda names: names.map(order), kind="stable", ignore_index=True)
    return both[[label, "source", *figures]]
