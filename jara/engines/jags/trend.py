"""The trend model in JAGS, fed and run as R-JARA does it."""

from collections.abc import Generator, Iterable

import numpy as np
from numpy.typing import ArrayLike

from jara.core.errors import InputError
from jara.core.intervals import Floats
from jara.core.parallel import Progress
from jara.engines.jags.chains import open_chains
from jara.engines.jags.model_text import packaged_model, read_model_file
from jara.engines.model import LOG_LIMIT, Draws, Schedule, TrendModel
from jara.engines.r_stream import RStream


def sample(
    model: TrendModel,
    schedules: Iterable[Schedule],
    stream: RStream,
    *,
    jobs: int,
    progress: Progress,
    model_file: str | None = None,
    jags_program: str | None = None,
) -> Generator[Draws, None, None]:
    """Yield the draws of the first schedule, then of the same chains run on to each longer one."""
    first, *longer = schedules
    code = read_model_file(model_file) if model_file else model_code(model)
    starts = [initial_values(model, stream) for _ in range(first.chains)]
    with open_chains(first.chains, jobs, progress, jags_program) as chains:
        variables = chains.compile(code, jags_data(model), starts)
        names = _monitors(model, variables, model_file, chains.rounds_draws)
        # JAGS spends random numbers on what feeds a monitor, so ours must depend on the same random nodes as R's.
        unread = ["r"] if "r" in variables and (model.structure.shares_trend or model_file) else []
        chains.warm_up(first.adaptation, first.burn_in)
        draws = _labelled(model, chains.sample(names, first.draws, first.thin, unread))
        thin = first.thin
        yield draws
        for schedule in longer:
            kept = draws.thinned(schedule.thin // thin)
            thin = schedule.thin
            more = chains.sample(names, schedule.draws - kept.deviance.shape[-1], thin, unread)
            draws = Draws.join([kept, _labelled(model, more)])
            yield draws


def model_code(model: TrendModel) -> str:
    """Return the JAGS text for the model's kind and choices."""
    return packaged_model(
        model.kind,
        fixed_process_error=model.process_error is not None,
        estimate_variance=model.estimate_variance,
        ceiling=model.ceiling is not None,
        stochastic_projection=model.stochastic_projection,
        uniform_projection_noise=model.uniform_projection_noise,
    )


def jags_data(model: TrendModel) -> dict[str, ArrayLike]:
    """Return the model's data under R-JARA's names, so that its model files run too."""
    return {
        "logY1": model.first_level,
        "Ninit": np.exp(model.first_level),
        "y": model.log_observed,
        "SE2": model.known_variance,
        "T": model.log_observed.shape[0],
        "EY": model.fitted_years,
        "nI": model.log_observed.shape[1],
        "sets.var": model.variance_group + 1,
        "nvar": model.group_count,
        "sigma.fixed": model.process_error or 0,
        "igamma": model.process_prior,
        "penSig": 0,
        "pk.mu": model.depletion_median,
        "pk.cv": np.full_like(model.depletion_median, model.depletion_spread),
        "pk.y": model.depletion_rows + 1,
        "prjr": model.rate_rows + 1,
        "proc.pen": model.process_limits,
        "theta": model.theta,
        "ceiling": np.broadcast_to(model.ceiling or 0, len(model.first_level)).copy(),
        "dr.pr": (0, 0.001 if model.block.any() else 1000),
        "tbvec": model.block,
    }


def initial_values(model: TrendModel, stream: RStream) -> dict[str, ArrayLike]:
    """Return one chain's start. R draws these in this order, also those that the model then ignores."""
    start: dict[str, ArrayLike] = {}
    if model.structure.shares_trend:
        start["iq"] = 1 / model.initial_catchability
    else:
        start["mean.r"] = [stream.normal(0, 0.5) for _ in model.first_level]
        start["logN.est"] = levels = np.full(model.log_observed.shape, np.nan)
        levels[0] = model.first_level
    start["isigma2.est"] = stream.uniform(20, 100)
    start["itau2"] = [stream.uniform(80, 200) for _ in range(model.group_count)]
    start[".RNG.seed"] = stream.uniform(0, 2**31)
    return start


def _monitors(model: TrendModel, variables: list[str], model_file: str | None, rounded: bool) -> list[str]:
    """Return the nodes whose draws are needed, under the names that this model has for them."""
    required = [model.structure.level_nodes, ("mean.r",), ("sigma",), ("ppd",), ("observation.error", "TOE")]
    optional = [("mean.dr",), ("r.proj",), ("log.K", "K")]
    if rounded:
        # Six digits of an abundance say more than six of its logarithm.
        twins = (model.structure.level_nodes, ("log.K", "K"))
        variables = [name for name in variables if not any(name == log and plain in variables for log, plain in twins)]
    if model.structure.shares_trend:
        required.append(("q",))
    names = ["deviance"]
    for alternatives in required + optional:
        found = [name for name in alternatives if name in variables]
        if not found and alternatives in required:
            raise InputError(
                f"{model_file} does not define {alternatives[-1]}, which a {model.kind} model must. "
                "Check that --model matches the file."
            )
        names += found[:1]
    return names


def _labelled(model: TrendModel, samples: dict[str, Floats]) -> Draws:
    """Return the monitored nodes as `Draws`, working out those that a model file of R-JARA's lacks."""
    years, series = model.log_observed.shape
    shape = samples["deviance"].shape[-2:]
    trends = (len(model.first_level), *shape)

    def logarithm(logged: str, natural: str) -> Floats:
        if logged in samples:
            return samples[logged]
        values = samples.get(natural, np.full(trends, np.nan))
        return np.log(np.clip(values, np.exp(-LOG_LIMIT), np.exp(LOG_LIMIT)))

    if "observation.error" in samples:
        observation_error = samples["observation.error"]
    else:
        members = np.unique(model.variance_group, return_index=True)[1]
        total = samples["TOE"].reshape(-1, series, *shape)[0, members] ** 2
        extra = np.maximum(total - model.known_variance[0, members, None, None], 0)
        observation_error = np.sqrt(extra) if model.estimate_variance else np.zeros_like(extra)
    predicted = samples["ppd"].reshape(-1, series, *shape)[:years]
    return Draws(
        log_abundance=logarithm(*model.structure.level_nodes).reshape(-1, *trends)[:years],
        predicted=np.clip(predicted, np.exp(-LOG_LIMIT), np.exp(LOG_LIMIT), out=predicted),
        mean_rate=samples["mean.r"].reshape(trends),
        block_effect=samples.get("mean.dr", np.zeros(trends)).reshape(trends),
        process_error=samples["sigma"].reshape(shape),
        observation_error=observation_error.reshape(-1, *shape),
        catchability=samples.get("q", np.ones((series, *shape))).reshape(series, *shape),
        projection_rate=samples.get("r.proj", np.full(trends, np.nan)).reshape(trends),
        log_capacity=logarithm("log.K", "K").reshape(trends),
        deviance=samples["deviance"].reshape(shape),
    )
