"""The subpopulations in fit.nc. Each one's own model is stored under a prefix, such as part1_."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace

from jara.results.storage import Arrays, Details, Store, tuples
from jara.tables.series import AbundanceTable
from jara.tables.subpopulations import Subpopulation
from jara.trend.stored import SAMPLE
from jara.workflows.assess.models.base import FittedPopulation
from jara.workflows.assess.models.selection import only
from jara.workflows.assess.models.subpopulations.parts import Part


def with_parts(whole: Store, parts: Sequence[Part]) -> Store:
    """Return the store of the whole table, with all that `restore_parts` needs."""
    groups, coordinates, entries = dict(whole.groups), dict(whole.coordinates), []
    for position, part in enumerate(parts, start=1):
        its_store, prefix = part.model.store() if part.model else Store("", {}, {}, {}), f"part{position}_"
        for group, variables in its_store.groups.items():
            groups[prefix + group] = {
                prefix + name: (tuple(axis if axis in SAMPLE else prefix + axis for axis in axes), values)
                for name, (axes, values) in variables.items()
            }
        coordinates |= {prefix + axis: labels for axis, labels in its_store.coordinates.items()}
        series = [] if part.counts is None else list(part.counts.values)
        entries.append(
            {"known": asdict(part.known), "series": series, "in_animals": part.in_animals, "model": its_store.details}
        )
    return replace(
        whole,
        groups=groups,
        coordinates=coordinates,
        details=whole.details | {"kind": "subpopulations", "parts": entries},
    )


def restore_parts(
    table: AbundanceTable,
    arrays: Arrays,
    details: Details,
    restore_model: Callable[[Arrays, Details], FittedPopulation],
) -> list[Part]:
    parts = []
    for position, entry in enumerate(details["parts"], start=1):
        prefix = f"part{position}_"
        its_arrays = {name.removeprefix(prefix): values for name, values in arrays.items() if name.startswith(prefix)}
        model = restore_model(its_arrays, entry["model"]) if entry["model"] else None
        counts = only(table, entry["series"]) if entry["series"] else None
        parts.append(Part(Subpopulation(**tuples(entry["known"])), counts, entry["in_animals"], model))
    return parts
