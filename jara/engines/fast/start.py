"""Setting up the relative model's walkers: where they start, and the lines they move along."""

import numpy as np

from jara.core.intervals import Floats
from jara.engines.fast.chain import Chain
from jara.engines.fast.kernels.lanes import LaneArray
from jara.engines.fast.kernels.layout import BLOCK, DRIFT, Directions, State, System


def starting_state(chain: Chain) -> State:
    """Dispersed scales, and paths drawn for them without bounds and then pulled inside."""
    system, prior = chain.system, chain.system.path_prior
    scales, coefficients, path = chain.split(chain.candidates(chain.dispersed_scales())[0])
    for year, rate in enumerate(_expected_rates(system, coefficients.T).T):
        expected = path[year] + rate
        path[year + 1] = np.minimum(
            np.maximum(path[year + 1], expected + 0.9 * prior.lower), expected + 0.9 * prior.upper
        )
    years, count = len(path), len(system.observations.value)
    sizes = len(scales), len(coefficients), years, years - 1, count, count, years, years
    state = State(*map(LaneArray.zeros, sizes))
    state.scales.values[:], state.coefficients.values[:], state.path.values[:] = scales, coefficients, path
    return state


def line_directions(system: System) -> Directions:
    """Moves of whole paths and their coefficients, which single years would take long to add up to."""
    data, prior = system.observations, system.path_prior
    years, columns = len(prior.block), len(prior.mean)
    unit, flat = np.eye(columns), np.zeros(years)
    lines = [(np.zeros(columns), flat + 1)]
    for column in range(DRIFT, prior.first_catchability):
        # A rate moves once with the path held, and once with the deviations held.
        elapsed = np.concatenate([[0], _expected_rates(system, unit[column]).cumsum()])
        pivot = round(elapsed[data.year].mean()) if len(data.year) else 0
        lines += [(unit[column], flat), (unit[column], elapsed - pivot)]
    for column in range(prior.first_catchability, columns):
        # An index's q moves once alone, and once against the path in the years it covers.
        covered = data.year[data.column == column]
        outside = np.maximum(covered[0] - np.arange(years), np.arange(years) - covered[-1])
        lines += [(unit[column], flat), (-unit[column], np.clip(1 - outside / 4, 0, 1))]
    if columns > prior.first_catchability:
        lines.append((-unit[prior.first_catchability :].sum(axis=0), flat + 1))
    coefficients, paths = (np.array(part) for part in zip(*lines, strict=True))
    rates = _expected_rates(system, coefficients)
    # Column 0 stands for "no q", and no line changes it.
    residual = -paths[:, data.year] - coefficients[:, data.column]
    return Directions(coefficients, paths, np.diff(paths) - rates, np.ascontiguousarray(residual))


def _expected_rates(system: System, coefficients: Floats) -> Floats:
    """From (..., columns) to (..., N − 1)."""
    prior = system.path_prior
    effect = coefficients[..., BLOCK, None] if prior.has_block else 0
    return coefficients[..., DRIFT, None] + prior.block[:-1] * effect
