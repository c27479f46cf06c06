"""A methods paragraph, written from the settings that a fit really had."""

from jara.catch import priors
from jara.catch.model import CountModel
from jara.catch.posterior import POOR_ACCEPTANCE, Posterior
from jara.catch.settings import CountSettings
from jara.core.wording import listing, plural
from jara.redlist.wording import describe_rules


def describe_methods(posterior: Posterior, settings: CountSettings, period: tuple[int, int]) -> str:
    """Return one paragraph on the model, the sampler and the Red List rules."""
    return f"{_model(posterior.model, settings, period)} {_sampling(posterior, settings)} {describe_rules(settings)}"


def _model(model: CountModel, settings: CountSettings, period: tuple[int, int]) -> str:
    effects = ["log effort as an offset"]
    if len(model.gears) > 1:
        effects.append(f"fixed effects of {len(model.gears)} gears")
    if len(model.regions) > 1:
        effects.append(f"random effects of {len(model.regions)} regions")
    prior = (
        f"its precision was Gamma(1, {priors.VAGUE_RATE:g})"
        if model.limit is None
        else f"its standard deviation was exponential, with a {priors.TAIL:.1%} chance of exceeding {model.limit:.3g}"
    )
    length = settings.generation_length
    return (
        f"The model of Brown and Roff was fitted to {len(model.rows):,} catches from {model.years[0]} to "
        f"{model.years[-1]}. They were {'Poisson' if model.family == 'poisson' else 'negative-binomial'}, with "
        f"{listing(effects)}. Log abundance followed a random walk without drift. Under the {settings.chosen_prior} "
        f"prior, {prior}. The change compares abundance in {period[1]} with {period[0]}"
        + ("." if length is None else f", for a generation length of {length:g} years.")
    )


def _sampling(posterior: Posterior, settings: CountSettings) -> str:
    total = f"{plural(settings.chains, 'chain')} from seed {settings.seed}, keeping {posterior.level[0].size:,} draws"
    if posterior.acceptance is None:
        return f"JAGS ran {total}, after {settings.burn_in:,} warm-up iterations and thinned by {settings.thin}."
    approximation = "a Laplace approximation" + (" of each region in turn" if posterior.is_regionwise else "")
    return (
        f"jara's fast sampler ran {total}. It corrects {approximation} by Metropolis steps, which accepted "
        f"{posterior.acceptance:.0%} of the approximation's draws "
        f"(100% is exact, and under {POOR_ACCEPTANCE:.0%} is poor)."
    )
