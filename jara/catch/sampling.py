"""Hand a count model to the chosen engine."""

from collections.abc import Iterator

from jara.catch import metropolis
from jara.catch.model import CountModel
from jara.catch.posterior import Posterior
from jara.catch.regionwise import sampler as regionwise
from jara.catch.settings import CountSettings

# With fewer, the regions' spread is so uncertain that updating them one by one mixes worse.
MANY_REGIONS = 20
# An approximation accepted this seldom in the warm-up stays poor.
HOPELESS_ACCEPTANCE = 0.15


def sample(model: CountModel, start: int, settings: CountSettings, progress: bool) -> Posterior:
    """Return draws of the posterior, from the engine and seed in ``settings``.

    For many regions the fast engine has two samplers, and judges them by the change since the year ``start``.
    """
    assert settings.seed is not None
    seed = settings.seed % 2**32  # R allows negative seeds, and NumPy does not
    if settings.engine == "jags":
        from jara.catch import jags

        return jags.sample(model, settings, seed, progress)
    if len(model.regions) < MANY_REGIONS:
        return metropolis.sample(model, settings, seed, progress)
    tried = []
    for posterior in _attempts(model, settings, seed, progress):
        convergence = posterior.convergence(start, settings)
        if convergence.converged and not posterior.is_poorly_approximated:
            return posterior
        tried.append(((convergence.converged, convergence.ess_min), posterior))
    return max(tried, key=lambda attempt: attempt[0])[1]


def _attempts(model: CountModel, settings: CountSettings, seed: int, progress: bool) -> Iterator[Posterior]:
    """Each sampler's draws, the more promising first. The joint one is quicker wherever its approximation holds."""
    try:
        yield metropolis.sample(model, settings, seed, progress, HOPELESS_ACCEPTANCE)
        later = [regionwise.sample]
    except metropolis.PoorApproximationError:
        later = [regionwise.sample, metropolis.sample]
    for run in later:
        yield run(model, settings, seed, progress)
