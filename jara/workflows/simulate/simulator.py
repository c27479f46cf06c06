"""Populations with a known trend."""

import numpy as np

from jara.core.intervals import Floats
from jara.workflows.simulate.options import SimulationOptions

CAP = 1.5  # times the first year's abundance


def simulate_abundance(years: int, options: SimulationOptions, random: np.random.Generator) -> Floats:
    """Return the true abundance in each year, (years,).

    Log growth is the mean rate, plus natural variation, less a slowly changing human impact.
    """
    rate = random.normal(options.mean_rate, options.rate_spread)
    natural = autocorrelated(years - 1, options.natural_error, options.natural_autocorrelation, random)
    impact = autocorrelated(years - 1, options.impact_error, options.impact_autocorrelation, random)
    abundance = [options.start_abundance]
    for growth in np.exp(rate + natural - impact):
        abundance.append(min(max(abundance[-1] * growth, 1e-200), CAP * options.start_abundance))
    return np.array(abundance)


def autocorrelated(count: int, spread: float, persistence: float, random: np.random.Generator) -> Floats:
    """A stationary AR(1) series whose standard deviation is ``spread``."""
    values = random.normal(0, spread, count)
    for position in range(1, count):
        values[position] = persistence * values[position - 1] + np.sqrt(1 - persistence**2) * values[position]
    return values
