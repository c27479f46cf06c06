"""One global change from the changes of several regions, draw by draw."""

from collections.abc import Sequence

import numpy as np

from jara.core.intervals import Floats


def pool_by_area(changes: Sequence[Floats], weights: Sequence[float], random: np.random.Generator) -> Floats:
    """A mixture: each region gives a share of its draws, without replacement, equal to its weight."""
    exact = min(map(len, changes)) * np.array(weights) / sum(weights)
    counts = np.floor(exact).astype(int)
    counts[np.argsort(counts - exact, kind="stable")[: round(exact.sum()) - counts.sum()]] += 1
    return np.concatenate(
        [random.choice(own, count, replace=False) for own, count in zip(changes, counts, strict=True)]
    )


def pool_by_population(
    changes: Sequence[Floats], sizes: Sequence[Floats | float], random: np.random.Generator
) -> Floats:
    """The mean change weighted by starting size. A size may be draws that pair with its region's changes."""
    count = min(map(len, changes))
    weighted, total = np.zeros(count), np.zeros(count)
    for own, size in zip(changes, sizes, strict=True):
        picks = random.choice(len(own), count, replace=False)
        weight = np.broadcast_to(size, own.shape)[picks]
        weighted += weight * own[picks]
        total += weight
    return weighted / total


def unknown_change(count: int, random: np.random.Generator) -> Floats:
    """For a region without data, the IUCN shark assessments take every decline as equally likely."""
    return random.uniform(-100, 0, count)
