"""Hand a count model to the chosen engine: JAGS, or one of the fast samplers."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from jara.catch import fast, regionwise
from jara.catch.model import DISPERSIONS, SIZE_FACTORS, CountModel
from jara.catch.options import CountSettings
from jara.catch.posterior import Posterior
from jara.core.errors import FitError
from jara.engines.jags.chains import open_chains
from jara.engines.jags.model_text import JagsError, packaged_model

# --- The count model in JAGS.


def _sample_in_jags(model: CountModel, settings: CountSettings, seed: int, progress: bool) -> Posterior:
    """Return draws of the posterior. Half the burn-in tunes the samplers."""
    random = np.random.default_rng(seed)
    starts = [_initial_values(model, random) for _ in range(settings.chains)]
    scales = {name: name.replace("_", ".") for name in model.scale_names}
    effects = {"gear.effect": model.gears, "region.effect": model.regions}
    blocks = ["level", *(name for name, members in effects.items() if len(members) > 1)]
    try:
        with open_chains(settings.chains, settings.cores, progress, settings.jags_program) as chains:
            chains.compile(model_code(model), jags_data(model), starts)
            chains.warm_up(settings.burn_in // 2, settings.burn_in - settings.burn_in // 2)
            samples = chains.sample([*blocks, *scales.values()], settings.draws, settings.thin)
    except JagsError as error:
        raise FitError(f'JAGS could not fit the model. Use --engine fast. JAGS said: "{error}"') from None
    # The first gear's effect is 0 by definition.
    coefficients = np.concatenate([samples[name][1:] if name == "gear.effect" else samples[name] for name in blocks])
    return Posterior(model, coefficients, {name: samples[node][0] for name, node in scales.items()})


def model_code(model: CountModel) -> str:
    """Return the JAGS text for the model's prior, family and regions."""
    return packaged_model(
        "counts",
        vague=model.limit is None,
        poisson=model.family == "poisson",
        several_regions=len(model.regions) > 1,
    )


def jags_data(model: CountModel) -> dict[str, ArrayLike]:
    """Return the data under the names in models/counts.jags, with positions counted from 1."""
    return {name: positions + 1 for name, positions in model.positions.items()} | {
        "catch": model.catch,
        "offset": model.offset,
        "rows": len(model.catch),
        "years": len(model.years),
        "gears": len(model.gears),
        "regions": len(model.regions),
        "limit": model.limit or 0,
        "dispersions": DISPERSIONS,
        "size.factors": SIZE_FACTORS,
    }


def _initial_values(model: CountModel, random: np.random.Generator) -> dict[str, ArrayLike]:
    process_error = min(model.limit or 1, 0.15) * random.lognormal(0, 0.5)
    return {
        "walk": random.normal(0, process_error, len(model.years)).cumsum(),
        **({"process.error": process_error} if model.limit else {"process.precision": process_error**-2}),
        "region.level": random.normal(0, 0.5, len(model.regions)),
        "region.precision": random.uniform(1, 10),
        "dispersion": random.uniform(0.2, 1),
        ".RNG.seed": random.integers(1, 2**31),
    }


# --- Hand a count model to the chosen engine.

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
        return _sample_in_jags(model, settings, seed, progress)
    if len(model.regions) < MANY_REGIONS:
        return fast.sample(model, settings, seed, progress)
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
        yield fast.sample(model, settings, seed, progress, HOPELESS_ACCEPTANCE)
        later = [regionwise.sample]
    except fast.PoorApproximationError:
        later = [regionwise.sample, fast.sample]
    for run in later:
        yield run(model, settings, seed, progress)
