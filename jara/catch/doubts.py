"""Warnings about a count fit that may have converged and still mislead."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from jara.catch.posterior import POOR_ACCEPTANCE, Posterior
from jara.catch.settings import CountSettings
from jara.core.notes import Kind, Note
from jara.core.wording import plural

# Poisson counts scatter about their fit with a Pearson statistic of 1 a row, or less.
OVERDISPERSED = 1.5


def doubts(
    posterior: Posterior, start: int, settings: CountSettings, sensitivity: pd.DataFrame | None
) -> Iterator[Note]:
    """Yield a note for each way in which the change since the year ``start`` may mislead, convergence aside."""
    if posterior.is_poorly_approximated:
        yield Note(
            Kind.DOUBT,
            "The fast engine's approximation is poor: {accepted:.0%} of its draws were accepted, and the aim is "
            "{aim:.0%}. Further Metropolis steps correct it, but may miss part of the posterior.",
            advice="Confirm the result with --engine jags.",
            accepted=posterior.acceptance,
            aim=POOR_ACCEPTANCE,
        )
    if posterior.echoes_prior(start):
        yield Note(
            Kind.DOUBT,
            "The change is hardly different from what the {prior} prior expects without any data. "
            "That prior favours no change, so a status of LC is weak evidence that the population is stable.",
            prior=settings.chosen_prior,
        )
    if settings.family == "poisson":
        pearson = np.mean((posterior.model.catch - posterior.fitted) ** 2 / posterior.fitted)
        if pearson > OVERDISPERSED:
            text = (
                "The catches have {ratio:.1f} times the variance that a Poisson allows, "
                "so the intervals are too narrow."
            )
            yield Note(Kind.DOUBT, text, advice="Use --family negative-binomial.", ratio=pearson)
    if sensitivity is not None and (remarks := sensitivity["remark"][lambda remark: remark != ""]).size:
        counted = " ".join(f"{remark} ({plural(count, 'fit')})" for remark, count in remarks.value_counts().items())
        text = "Some fits of the sensitivity analysis carry a remark in its table: {remarks}"
        yield Note(Kind.DOUBT, text, remarks=counted)
