"""A normal stand-in for the Poisson likelihood of small counts, by a Gaussian variational approximation.

The usual one, ln(count + 0.5), adds half an animal to every site and trusts high counts more than low ones. Where sites
hold only a few animals each, that hides much of a decline. Here each count is expanded about its fitted mean instead.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from jara.assessment.sites import kernels
from jara.assessment.sites.model import SCALES, SitesModel, log_prior
from jara.core.intervals import Floats

# The scales are fitted this many times, and after each the stand-ins take this many half steps.
ROUNDS, STEPS = 4, 4
DRAWS = 48  # for each site's variance
# Of a fitted mean, as logarithms.
LIMITS = (-7, 40)


def with_poisson_counts(model: SitesModel, counts: Floats, random: np.random.Generator) -> SitesModel:
    """Return the model with new stand-ins for ``counts``, which are (I, T) and entered it as ln(count + 0.5)."""
    means = counts + 0.5
    logs = model.log_observed
    roots = np.sqrt(list(SCALES.values()))
    other_variance = model.known_variance - 1 / means
    normals = random.standard_normal((1 + DRAWS, *kernels.normals_shape(model)))
    # The first draw has no noise, so it is the posterior mean.
    normals[0] = 0
    for _ in range(ROUNDS):
        roots = _mode(model, roots)
        error_variance = other_variance + roots[-1] ** 4 * model.variability[:, None]
        for _ in range(STEPS):
            size, size_variance = _moments(model, roots**2, normals)
            # What a count is Poisson about: the site's size, and that count's own error.
            gain = error_variance / (error_variance + 1 / means)
            centre = size + gain * (logs - size)
            variance = (1 - gain) ** 2 * size_variance + gain / means
            fitted = np.exp(np.clip(centre + variance / 2, *LIMITS))
            # Half a step in the natural parameters, since a whole one can overshoot.
            weighted = (means * logs + fitted * centre + counts - fitted) / 2
            means = (means + fitted) / 2
            logs = weighted / means
            model = replace(model, log_observed=logs, known_variance=other_variance + 1 / means)
    return model


def _mode(model: SitesModel, start: Floats) -> Floats:
    """The square roots of the four scales, where their posterior is highest."""
    sites = kernels.workspace(model)
    result = np.empty(1)

    def misfit(roots: Floats) -> float:
        kernels.log_likelihoods(sites, roots[None] ** 2, result)
        return -float(result[0] + log_prior(roots**2) + np.log(np.abs(roots) + 1e-12).sum())

    return np.abs(minimize(misfit, start, method="Nelder-Mead", options={"xatol": 0.01, "fatol": 0.05}).x)


def _moments(model: SitesModel, scales: Floats, normals: Floats) -> tuple[Floats, Floats]:
    """The posterior mean and variance of the log sizes, each (I, T), at these scales."""
    draws = np.empty((len(normals), *model.log_observed.shape))
    kernels.draw_sites(kernels.workspace(model), np.tile(scales, (len(normals), 1)), normals, draws)
    return draws[0], ((draws[1:] - draws[0]) ** 2).mean(axis=0)
