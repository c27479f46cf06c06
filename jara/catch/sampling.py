"""Run the chosen engine on a count model."""

from jara.catch.model import CountModel
from jara.catch.posterior import Posterior
from jara.catch.settings import CountSettings


def sample(model: CountModel, settings: CountSettings, progress: bool) -> Posterior:
    """Return draws of the posterior, from the engine and seed in ``settings``."""
    if settings.engine == "jags":
        from jara.catch.jags import sample as run
    else:
        from jara.catch.metropolis import sample as run
    assert settings.seed is not None
    # R allows negative seeds, and NumPy does not.
    return run(model, settings, settings.seed % 2**32, progress)
