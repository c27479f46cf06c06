"""All that a fitted model is asked to assume, when it gives its population."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from jara.core.intervals import Floats
from jara.engines.options import derived_seed
from jara.redlist.criteria.reduction import A2
from jara.redlist.parameters import RedListParameters
from jara.redlist.trajectory import Period, Trajectory
from jara.workflows.assess.options import VerdictOptions

# For the name of a number given as a range: where each draw lies in it, from 0 at the low end to 1 at the high end.
Positions = Callable[[str], Floats]
# Arithmetic with ranges takes this many steps from its best case to each extreme.
STEPS = 50
MOST_ROUNDS = 20


def _middle(name: str) -> Floats:
    return np.array([0.5])


@dataclass(frozen=True, kw_only=True)
class Scenario:
    year_range: Period  # the years that the population must cover
    parameters: RedListParameters
    options: VerdictOptions
    positions: Positions = _middle

    def within(self, name: str, low: float, high: float) -> Floats:
        """Return draws of a number that was given as a range. A single number gives a single draw."""
        return np.array([low]) if low == high else low + (high - low) * self.positions(name)


def at_random(scenario: Scenario, seed: int | None, draws: int) -> Scenario:
    """Return the scenario with every range drawn uniformly, to go with a model's draws."""
    return replace(scenario, positions=lambda name: np.random.default_rng(derived_seed(seed, name)).random(draws))


def from_extreme_to_extreme(scenario: Scenario, population: Callable[[Scenario], Trajectory]) -> Scenario:
    """Return the scenario with draws that run evenly from the greatest reduction, through the best, to the least.

    That is the Guidelines' arithmetic of ranges. Without any range there is one draw.
    """
    names: dict[str, Floats] = defaultdict(lambda: np.array([0.5]))
    # A first pass finds which ranges there are.
    population(_at(scenario, names))
    if not names:
        return scenario
    (window,) = A2.windows(scenario.parameters)

    def changes(columns: Floats) -> Floats:
        return population(_at(scenario, dict(zip(names, columns, strict=True)))).change(*window)

    worst, mildest = (_extreme(changes, len(names), sign) for sign in (-1, 1))
    path = np.vstack([np.linspace(worst, 0.5, STEPS + 1), np.linspace(0.5, mildest, STEPS + 1)[1:]])
    return _at(scenario, dict(zip(names, path.T, strict=True)))


def _at(scenario: Scenario, positions: Mapping[str, Floats]) -> Scenario:
    return replace(scenario, positions=positions.__getitem__)


def _extreme(changes: Callable[[Floats], Floats], count: int, sign: int) -> Floats:
    """The positions that give the highest change times ``sign``, by coordinate ascent.

    The change is monotonic in each number while the others are held, so each ends at one end of its range.
    """
    best = np.full(count, 0.5)
    for _ in range(MOST_ROUNDS):
        at_low, at_high = (changes(np.where(np.eye(count, dtype=bool), end, best[:, None])) for end in (0.0, 1.0))
        moved = np.where(np.isclose(at_low, at_high, rtol=1e-12), best, sign * at_high > sign * at_low)
        if np.array_equal(moved, best):
            break
        best = moved
    return best
