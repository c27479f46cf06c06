"""One global change from the changes of several regions, draw by draw."""

from collections.abc import Sequence

import numpy as np

from jara.core.intervals import Floats


def pool_by_area(changes: Sequence[Floats], weights: Sequence[float], random: np.random.Generator) -> Floats:
    """Return draws of the global change in percent, as a mixture.

    Each region gives a share of its draws, without replacement, equal to its weight.
    """
    exact = min(map(len, changes)) * np.array(weights) / sum(weights)
    counts = np.floor(exact).astype(int)
    counts[np.argsort(counts - exact, kind="stable")[: round(exact.sum()) - counts.sum()]] += 1
    return np.concatenate(
        [random.choice(region, count, replace=False) for region, count in zip(changes, counts, strict=True)]
    )


def pool_by_population(
    changes: Sequence[Floats], sizes: Sequence[Floats | float], random: np.random.Generator
) -> Floats:
    """Return draws of the mean change in percent, weighted by starting size.

    A size may be draws that pair with its region's changes.
    """
    count = min(map(len, changes))
    weighted, total = np.zeros(count), np.zeros(count)
    for region, size in zip(changes, sizes, strict=True):
        draw_indices = random.choice(len(region), count, replace=False)
        weight = np.broadcast_to(size, region.shape)[draw_indices]
        weighted += weight * region[draw_indices]
        total += weight
    return weighted / total


def unknown_change(count: int, random: np.random.Generator) -> Floats:
    """Return draws for a region without data: as in the IUCN shark assessments, every decline is equally likely."""
    return random.uniform(-100, 0, count)
