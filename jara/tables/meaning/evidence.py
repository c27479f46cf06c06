"""What the values of columns show: that one is a logarithm or a sum of others, or two the limits of a third."""

import math
import re
from itertools import permutations

import numpy as np

from jara.tables.cells import heading_words

Values = dict[str, np.ndarray]

# Every pair or triple is tried. A wider table than this is one of many sites.
MOST_COLUMNS = 24
FEWEST_ROWS = 5

_LOWER = {"lower", "low", "lo", "lwr", "lb", "lci", "lcl", "ll", "l", "min", "minimum"}
_UPPER = {"upper", "high", "hi", "up", "upr", "ub", "uci", "ucl", "ul", "u", "max", "maximum"}
_FILLERS = {"q", "p", "x", "ci", "cl", "cri", "hdi", "hpd", "conf", "limit", "bound", "quantile", "percentile", "pct"}


def logarithm_twins(values: Values, groups: np.ndarray) -> dict[str, str]:
    """Each column that is the logarithm of another, with that other. ``groups`` may each have their own offset."""
    twins: dict[str, str] = {}
    for (name, own), (other, theirs) in permutations(values.items() if len(values) <= MOST_COLUMNS else (), 2):
        both = np.isfinite(own) & (theirs > 0)
        if both.sum() < FEWEST_ROWS or np.abs(own[both]).max() > 50 or other in twins:
            continue
        logs, plain = _centred(own[both], groups[both]), _centred(theirs[both], groups[both])
        if not (logs.any() and plain.any()):
            continue
        misfit = min(
            np.std(logs - _centred(np.log(theirs[both] + offset), groups[both]) / math.log(base))
            for base in (math.e, 10, 2)
            for offset in (0, 1)
        )
        # Over a narrow range, a mere change of units looks much the same.
        straight = np.std(logs - plain * (logs @ plain) / (plain @ plain))
        if misfit < 0.1 * logs.std() and misfit < straight:
            twins[name] = other
    return twins


def interval_limits(values: Values) -> dict[str, str]:
    """Each column that is a limit of another's interval, with that other.

    Sites of three sizes enclose each other too. So the limits must also be headed as such, or keep the estimate
    midway between them at every turn.
    """
    limits: dict[str, str] = {}
    names = list(values) if len(values) <= MOST_COLUMNS else []
    below = {(low, high): _is_below(values[low], values[high]) for low, high in permutations(names, 2)}
    triples = [(low, mid, high) for low, mid, high in permutations(names, 3) if below[low, mid] and below[mid, high]]
    for test in (_are_headed, lambda *triple: _keep_midway(*(values[name] for name in triple))):
        for low, mid, high in triples:
            is_free = limits.keys().isdisjoint((low, mid, high)) and {low, high}.isdisjoint(limits.values())
            if is_free and test(low, mid, high):
                limits |= {low: mid, high: mid}
    return limits


def exact_sum(values: Values) -> str | None:
    """The column that is the sum of all the others, whatever its heading."""
    if len(values) < 3:
        return None
    total = max(values, key=lambda name: np.nansum(values[name]))
    given = ~np.isnan(values[total])
    parts = np.array([own[given] for name, own in values.items() if name != total])
    is_varied = len(set(values[total][given][(parts > 0).sum(axis=0) > 1])) >= FEWEST_ROWS
    return total if is_varied and np.allclose(np.nansum(parts, axis=0), values[total][given], 1e-9, 0) else None


def _centred(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    return values - (np.bincount(groups, values) / np.maximum(np.bincount(groups), 1))[groups]


def _is_below(low: np.ndarray, high: np.ndarray) -> bool:
    return bool((low < high).any() and not (low > high).any())


def _are_headed(low: str, mid: str, high: str) -> bool:
    """Lower and Upper may be reaches of a river, beside Middle."""
    own = set(heading_words(mid))
    for heading, side, words in ((low, -1, _LOWER), (high, 1, _UPPER)):
        parts = {re.sub(r"\d", "", word) for word in heading_words(heading)} - {""}
        if not (parts & words or _quantile_side(heading) == side) or parts - words - _FILLERS - own:
            return False
    return own.isdisjoint({"middle", "mid", "central"}) and not _quantile_side(mid)


def _quantile_side(heading: str) -> int:
    """−1 for a heading such as q_0.025, 2.5% or p5; 1 for its mirror; else 0."""
    found = re.search(r"(?i)(?<![a-z])[qp][_. ]?(\d+(?:[._]\d+)?)|(\d+(?:\.\d+)?)%|(?<!\d)(0\.\d+|2\.5|97\.5)", heading)
    digits = re.sub(r"^0[._]|[._]", "", next(filter(None, found.groups()))) if found else ""
    return -1 if digits in ("025", "25", "05", "5") and "0.5" not in heading else int(digits in ("975", "95", "75"))


def _keep_midway(low: np.ndarray, mid: np.ndarray, high: np.ndarray) -> bool:
    rows = np.array([low, mid, high])
    rows = rows[:, np.isfinite(rows).all(axis=0)]
    for lower, centre, upper in (rows, np.log(rows[:, rows[0] > 0])):
        if len(centre) < FEWEST_ROWS + 2:
            continue
        offset, width = centre - (lower + upper) / 2, upper - lower
        # Copies of one series in other units have a fixed relative width.
        if np.std(np.log(rows[2, rows[0] > 0] / rows[0, rows[0] > 0]) if (rows[0] > 0).any() else width) < 0.005:
            return False
        is_central = (np.abs(offset) <= 0.12 * width).all()
        if is_central and np.diff(offset, 2).std() < 0.2 * np.diff(centre, 2).std():
            return True
    return False
