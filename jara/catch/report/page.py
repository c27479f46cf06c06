"""The report of a catch-and-effort fit."""

from collections.abc import Iterator

import pandas as pd

from jara.catch import priors, scores
from jara.catch.posterior import POOR_ACCEPTANCE
from jara.catch.result import CountFit
from jara.core.wording import listing, plural
from jara.drawing.assessment import CHANGE_CAPTION, assessment_page, describe_rules, paged
from jara.drawing.page import Page, PageFigure, PageTable

SCORE_HEADINGS = {"elpd_loo": "Score", "elpd_se": "Its standard error", "unreliable_rows": "Unreliable rows"}
SCORE_CAPTION = (
    "The score sums the log probability of each catch, predicted from all the others. Higher is better, but only "
    f"between fits to the same rows. A row's share is unreliable when its Pareto k is above {scores.LARGEST_SHAPE}."
)


def count_page(fit: CountFit) -> Page:
    methods = " ".join([_model(fit), _sampling(fit), describe_rules(fit.settings)])
    return assessment_page(fit, fit.plot, list(_figures(fit)), list(_tables(fit)), methods)


def _figures(fit: CountFit) -> Iterator[PageFigure]:
    plot, model, interval = fit.plot, fit._prepared.model, f"{100 * fit.settings.credibility:g}% interval"
    caption = (
        f"(a) Abundance over its mean, with its {interval}. Points are each year's catch rate, adjusted "
        f"for the regions and gears fished. (b) {CHANGE_CAPTION}"
    )
    yield PageFigure("overview", caption, plot.overview)
    for name in ("trajectory", "change"):
        yield PageFigure(name, None, getattr(plot, name))
    if fit.sensitivity is not None:
        caption = (
            f"The change and its {interval} for each subset of regions, under each prior and from a GAM. "
            "Open marks carry a remark in the sensitivity table."
        )
        yield from paged("sensitivity", caption, plot.sensitivity, subsets=list(fit.sensitivity["subset"].unique()))
    caption = "Yearly catches (points), and the catches expected of that year's effort (lines)."
    yield from paged("fits", caption, plot.fits, regions=model.regions)
    caption = "How much abundance moves from year to year, before and after seeing the data."
    limit = f" The prior puts {priors.TAIL:.1%} beyond the upright line." * (model.limit is not None)
    yield PageFigure("prior", caption + limit, plot.prior)


def _tables(fit: CountFit) -> Iterator[PageTable]:
    caption = (
        "The process error and region spread are standard deviations on the log scale. A gear's value is its catch "
        "rate over the first gear's, and a region's is its rate over a typical region's."
    )
    yield PageTable("Estimates", fit.estimates, caption)
    score = pd.DataFrame([scores.total_score(fit.leave_one_out())]).round(1)
    yield PageTable("Leave-one-out predictive score", score.rename(columns=SCORE_HEADINGS), SCORE_CAPTION)
    if fit.sensitivity is not None:
        table = fit.sensitivity.drop(columns=["regions", "elpd_se"]).round(1).rename(columns=SCORE_HEADINGS)
        caption = (
            "Changes and probabilities are in percent. Compare leave-one-out scores only within a subset. The GAM is "
            "negative-binomial, with a penalised cubic spline of year and fixed region and gear effects; it gives an "
            "estimate, a confidence interval and the estimate's category."
        )
        yield PageTable("Sensitivity", table, caption)
        yield PageTable("Subsets of regions", fit.sensitivity[["subset", "regions"]].drop_duplicates())


def _model(fit: CountFit) -> str:
    model, settings = fit._prepared.model, fit.settings
    effects = ["log effort as an offset"]
    effects += [f"fixed effects of {len(model.gears)} gears"] * (len(model.gears) > 1)
    effects += [f"random effects of {len(model.regions)} regions"] * (len(model.regions) > 1)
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
        f"prior, {prior}. The change compares abundance in {fit.period[1]} with {fit.period[0]}"
        + ("." if length is None else f", for a generation length of {length:g} years.")
    )


def _sampling(fit: CountFit) -> str:
    settings, posterior = fit.settings, fit._posterior
    total = f"{plural(settings.chains, 'chain')} from seed {settings.seed}, keeping {fit.change_draws.size:,} draws"
    if posterior.acceptance is None:
        return f"JAGS ran {total}, after {settings.burn_in:,} warm-up iterations and thinned by {settings.thin}."
    return (
        f"jara's fast sampler ran {total}. It corrects a Laplace approximation by Metropolis steps, which accepted "
        f"{posterior.acceptance:.0%} of the approximation's draws "
        f"(100% is exact, and under {POOR_ACCEPTANCE:.0%} is poor)."
    )
