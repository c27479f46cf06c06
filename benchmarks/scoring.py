"""Real populations to forecast, and the score of a forecast."""

import numpy as np
from measuring import PUBLIC

from jara.tables.options import AbundanceOptions
from jara.tables.populations import read_populations

LIVING_PLANET = PUBLIC / "living_planet" / "LPI_LPR2016data_public.csv.zip"


def long_series(years, fewest, with_values):
    """Yield each species and a population's first ``years``, if enough are positive, the rows ``with_values`` too."""
    for population in read_populations(LIVING_PLANET, AbundanceOptions()).populations:
        if population.table is not None:
            values = population.table.values.iloc[:years, 0].where(lambda own: own > 0)
            if len(values) == years and values.count() >= fewest and values.iloc[with_values].notna().all():
                yield population.attributes["species"], values


def crps(draws, truth):
    """The continuous ranked probability score, from the sorted draws."""
    ordered, count = np.sort(draws), len(draws)
    return np.abs(ordered - truth).mean() - ordered @ (2 * np.arange(count) - count + 1) / count**2
