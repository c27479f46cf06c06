"""The many-sites model in JAGS."""

import numpy as np

from jara.assessment.sites.model import SCALES, SHARED_DRIFT_SPREAD, SitesDraws, SitesModel
from jara.core.errors import FitError
from jara.core.parallel import Progress
from jara.engines.jags.chains import Values, open_chains
from jara.engines.jags.model_text import JagsError, packaged_model
from jara.engines.model import LOG_LIMIT, Schedule


def sample(
    model: SitesModel, schedule: Schedule, *, seed: int, jobs: int, progress: Progress, jags_program: str | None = None
) -> SitesDraws:
    """Run models/sites.jags."""
    random = np.random.default_rng(seed)
    typical = np.array(list(SCALES.values()))
    starts: list[Values] = [
        {"scale": typical * random.lognormal(0, 0.5, len(typical)), ".RNG.seed": random.integers(1, 2**31)}
        for _ in range(schedule.chains)
    ]
    try:
        with open_chains(schedule.chains, jobs, progress, jags_program) as chains:
            text = packaged_model("sites", has_departures=model.has_departures)
            chains.compile(text, _data(model), starts)
            chains.warm_up(schedule.adaptation, schedule.burn_in)
            samples = chains.sample(["scale", "log.size"], schedule.draws, schedule.thin)
    except JagsError as error:
        raise FitError(f'JAGS could not fit the model. Use --engine fast. JAGS said: "{error}"') from None
    shape = model.log_observed.shape
    log_sizes = np.clip(samples["log.size"].reshape(*shape, schedule.chains, -1), -LOG_LIMIT, LOG_LIMIT)
    every = model.thinning_of_sites(schedule.chains * schedule.draws)
    return SitesDraws(
        log_total=np.log(np.exp(log_sizes).sum(axis=0)),
        scales=samples["scale"],
        log_sites=log_sizes[..., ::every].reshape(*shape, -1),
    )


def _data(model: SitesModel) -> Values:
    site, year = np.nonzero(~np.isnan(model.log_observed))
    sites, years = model.log_observed.shape
    first, last = model.counted_rows.T
    return {
        "sites": sites,
        "years": years,
        "counts": len(site),
        "site": site + 1,
        "year": year + 1,
        "log.observed": model.log_observed[site, year],
        "known.variance": model.known_variance[site, year],
        "typical.log": np.nanmean(model.log_observed, axis=1),
        "counted.year": np.clip(np.arange(years), first[:, None], last[:, None]) + 1,
        "sudden.variance": model.sudden_variance,
        "shared.sudden.variance": model.shared_sudden_variance,
        "variability": model.variability,
        "weight": model.weight,
        "prior.scale": list(SCALES.values()),
        "drift.spread": SHARED_DRIFT_SPREAD,
    }
