"""The Guidelines' arithmetic, for series that were counted only twice."""

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.intervals import Floats
from jara.core.wording import quoted_list
from jara.redlist.criteria import Trajectory


def are_two_counts(values: pd.DataFrame, has_sites: bool) -> bool:
    """Sites may each have their own two years."""
    return len(values.dropna(how="all")) == 2 or (has_sites and bool((values.count() == 2).all()))


def arithmetic(values: pd.DataFrame, reach: tuple[int, int], pattern: str, has_sites: bool) -> Trajectory:
    """Sites are carried along one by one, and summed. Indices share the geometric mean of their changes."""
    if lone := [name for name in values if values[name].count() != 2]:
        raise InputError(
            f"{quoted_list(lone)} has one count, and the others two. Add its other count, or leave it out."
        )
    counts = [values[name].dropna() for name in values]
    if not has_sites:
        if zeros := [own.name for own in counts if own.iloc[0] == 0]:
            raise InputError(f"{quoted_list(zeros)} starts at zero, so it shows no change in percent. Leave it out.")
        ratio = np.prod([(own.iloc[1] / own.iloc[0]) ** (1 / len(counts)) for own in counts])
        counts = [counts[0].iloc[0] * pd.Series([1, ratio], counts[0].index)]
    observed = values.dropna(how="all").index
    years = np.arange(min(reach[0], observed[0]), max(reach[1], observed[-1]) + 1)
    return Trajectory(int(years[0]), np.sum([_carried(own, years, pattern) for own in counts], axis=0)[:, None])


def _carried(counts: pd.Series, years: np.ndarray, pattern: str) -> Floats:
    (start, end), (first, last) = counts.index, counts.to_numpy()
    share = (years - start) / (end - start)
    if pattern == "linear" or first == last:
        return np.maximum(first + (last - first) * share, 0)
    if first == 0 or last == 0:
        raise InputError(
            f'"{counts.name}" has a zero, which no constant rate can reach or leave. Pass --pattern linear.'
        )
    return first * np.exp(np.clip(np.log(last / first) * share, -300, 300))
