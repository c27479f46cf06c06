"""A methods paragraph, written from the settings that a fit really had."""

from jara.core.wording import listing, plural, year_ranges
from jara.redlist.rules import describe_rules
from jara.trend.posterior import Posterior


def describe_methods(posterior: Posterior) -> str:
    """Return one paragraph on the model, its errors and projection, the window, the sampler and the rules."""
    parts = (_model, _errors, _projection, _window, _sampling)
    return " ".join([*(part(posterior) for part in parts), describe_rules(posterior.settings)])


def describe_fit(posterior: Posterior) -> str:
    """Without R-JARA's projection, window and rules."""
    return " ".join(part(posterior) for part in (_model, _errors, _sampling))


def _model(posterior: Posterior) -> str:
    settings = posterior.settings
    prepared = posterior.prepared
    data = posterior.kind.describe(prepared.series, settings)
    text = (
        "The Bayesian state-space model of JARA (Winker, Pacoureau and Sherley) was fitted to "
        f"{data}. The data span {year_ranges(prepared.years[: prepared.model.fitted_years])}. "
        "Log abundance follows a random walk with drift"
    )
    text += "." if settings.timeblock is None else f", and the drift may differ from {settings.timeblock} on."
    if settings.model_file:
        text += f" The model's code came from {settings.model_file}, and prevails where it differs from this account."
    return text


def _errors(posterior: Posterior) -> str:
    model = posterior.prepared.model
    floor = posterior.prepared.min_observation_error
    if model.process_error is None:
        process = "Its process precision had a Gamma({:g}, {:g}) prior, ".format(*model.process_prior)
        process += f"with a penalty on a process error above {model.process_limits[0]:g}"
    else:
        process = f"Its process error was fixed at {model.process_error:g}"
    if model.structure.bounds_deviations:
        process += ", and yearly deviations were bounded to {1:.2f} and {2:.2f}".format(*model.process_limits)
    parts = [f"a minimum error of {floor:g}"]
    if model.known_variance[: model.fitted_years].max() > max(floor**2, 1e-10):
        parts.append("the given standard errors")
    if model.estimate_variance:
        groups = model.group_count
        parts.append("one estimated variance" + (f" for each of {groups} groups of series" if groups > 1 else ""))
    return f"{process}. Observation error was log-normal, made up of {listing(parts)}."


def _projection(posterior: Posterior) -> str:
    model = posterior.prepared.model
    years = posterior.prepared.years
    if model.ceiling is not None:
        ceilings = model.ceiling if isinstance(model.ceiling, tuple) else [model.ceiling]
        limit = f"stopping above {listing((f'{each:g}' for each in ceilings), None)} times the peak abundance"
    else:
        medians = listing(f"{median:g}" for median in dict.fromkeys(model.depletion_median))
        limit = (
            f"slowing theta-logistically (θ = {model.theta:g}) towards a carrying capacity of which the peak of "
            f"{year_ranges(years[model.depletion_rows])} is a log-normal share (median {medians}, "
            f"log sd {model.depletion_spread:g})"
        )
    return (
        f"The population was projected to {years[-1]} at the mean rate of {year_ranges(years[model.rate_rows])}, "
        f"{'with' if model.stochastic_projection else 'without'} process error, {limit}."
    )


def _window(posterior: Posterior) -> str:
    window = posterior.window
    prepared = posterior.prepared
    count = len(prepared.windows)
    worst = f", the worst of {count} windows that span past and future" if count > 1 else ""
    return (
        f"With a generation length of {prepared.generation_length:g} years, the change compares the three-year "
        f"{'medians' if window.by_median else 'means'} centred on {prepared.years[window.start]} and "
        f"{prepared.years[window.end]}{worst}."
    )


def _sampling(posterior: Posterior) -> str:
    settings = posterior.settings
    schedule = posterior.schedule
    start = f"R's random state in {settings.r_state}" if settings.r_state else f"seed {settings.seed}"
    if settings.seed is None and not settings.r_state:
        start = "the random stream of the fit before it"
    total = f"{plural(schedule.chains, 'chain')} from {start}, keeping {schedule.chains * schedule.draws:,} draws"
    if settings.engine == "fast":
        return f"jara's fast sampler ran {total}."
    return (
        f"JAGS ran {total}: {schedule.adaptation + schedule.burn_in:,} warm-up iterations a chain, then "
        f"{schedule.draws * schedule.thin:,} thinned by {schedule.thin}."
    )
