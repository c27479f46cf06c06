"""The draws of a count model, their predictive scores, and warnings about them."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from jara.catch.model import CountModel, Scales, typical_step
from jara.catch.options import CountSettings
from jara.core.errors import Kind, Note
from jara.core.intervals import Floats
from jara.core.wording import plural
from jara.engines.convergence import CHANGE, Convergence

# --- The draws of a count model, whichever engine made them.

# A normal approximation that is accepted less often than this may lead the sampler past part of the posterior.
POOR_ACCEPTANCE = 0.25


@dataclass(frozen=True, eq=False)
class Posterior:
    """Arrays end in (chain, draw). ``acceptance`` is that of the fast engine's approximation."""

    model: CountModel
    coefficients: Floats
    scales: Scales
    acceptance: float | None = None
    is_regionwise: bool = False  # whether the fast engine updated the regions one by one

    @property
    def is_poorly_approximated(self) -> bool:
        return self.acceptance is not None and self.acceptance < POOR_ACCEPTANCE

    @property
    def level(self) -> Floats:
        """(years, chain, draw) log abundance, up to a constant."""
        return self.model.split(self.coefficients)[0]

    @property
    def fitted(self) -> Floats:
        """(rows,) each row's expected catch, as the geometric mean of its draws."""
        return np.exp(self.model.log_means(self.coefficients.mean(axis=(1, 2))[:, None])[:, 0])

    def change(self, start: int) -> Floats:
        """Return the change in percent from the year ``start`` to the last, as (chain, draw)."""
        return 100 * np.expm1(self._log_change(start))

    def echoes_prior(self, start: int) -> bool:
        """Whether the data have neither moved the change nor narrowed it much."""
        typical = typical_step(self.model.limit) * np.sqrt(self.model.years[-1] - start)
        lower, middle, upper = np.percentile(self._log_change(start), [25, 50, 75])
        return bool(abs(middle) < typical / 2 and (upper - lower) / 2 > 0.75 * typical)

    def convergence(self, start: int, settings: CountSettings) -> Convergence:
        """Return the diagnostics of the change since the year ``start``, and of each scale."""
        chains = {CHANGE: self.change(start)} | {name.replace("_", " "): draws for name, draws in self.scales.items()}
        remedy = f"Run longer, with --iterations {4 * settings.iterations} --burn-in {4 * settings.burn_in}"
        if settings.engine == "jags":
            return Convergence(chains, settings.thin, settings, f"{remedy}, or use --engine fast.")
        return Convergence(chains, 1, settings, f"{remedy}.")

    def _log_change(self, start: int) -> Floats:
        return self.level[-1] - self.level[start - self.model.years[0]]


# --- Leave-one-out predictive scores, by Pareto-smoothed importance sampling.

# Enough for a Pareto shape of up to 0.7 to be trusted (Vehtari et al. 2024).
ENOUGH_DRAWS = 2200
LARGEST_SHAPE = 0.7
ROWS_AT_ONCE = 50
# Smoothing takes longer than the fit, and weights that keep this share of the draws effective need none.
EVEN = 0.8


def leave_one_out(posterior: Posterior) -> pd.DataFrame:
    """Return the model's rows with ``elpd`` and ``pareto_k``, by PSIS-LOO (Vehtari et al. 2017).

    ``elpd`` is the log probability of a row's catch given all the others, and ``pareto_k`` the shape behind it.
    """

    def thinned(draws: Floats) -> Floats:
        flat = draws.reshape(*draws.shape[:-2], -1)
        return np.ascontiguousarray(flat[..., :: max(flat.shape[-1] // ENOUGH_DRAWS, 1)])

    model = posterior.model
    coefficients = thinned(posterior.coefficients)
    scales = {name: thinned(draws) for name, draws in posterior.scales.items()}
    parts = []
    for first in range(0, len(model.rows), ROWS_AT_ONCE):
        likelihoods = model.log_likelihoods(coefficients, scales, slice(first, first + ROWS_AT_ONCE))
        parts.append(_scores(likelihoods))
    scores, shapes = np.concatenate(parts, axis=1)
    return model.rows.reset_index(drop=True).assign(elpd=scores, pareto_k=shapes)


def total_score(rows: pd.DataFrame) -> dict[str, float]:
    """Return the sum of `leave_one_out`'s scores, its standard error, and the number of unreliable rows."""
    return {
        "elpd_loo": float(rows["elpd"].sum()),
        "elpd_se": float(rows["elpd"].std() * math.sqrt(len(rows))),
        "unreliable_rows": int((rows["pareto_k"] > LARGEST_SHAPE).sum()),
    }


def _scores(likelihoods: Floats) -> tuple[Floats, Floats]:
    """Return each row's elpd and Pareto shape, both (rows,), from its log likelihoods as (rows, draws)."""
    weights = np.exp(likelihoods.min(axis=1, keepdims=True) - likelihoods)
    scores = likelihoods.min(axis=1) - np.log(weights.mean(axis=1))
    shapes = np.full(len(scores), np.nan)
    uneven = weights.mean(axis=1) ** 2 < EVEN * (weights**2).mean(axis=1)
    if uneven.any():
        from arviz_stats.base import array_stats

        # Whatever ArviZ would warn of shows in the shapes.
        with warnings.catch_warnings(action="ignore"):
            log_weights, found = array_stats.psislw(likelihoods[uneven])
        scores[uneven] = special.logsumexp(log_weights + likelihoods[uneven], axis=1)
        shapes[uneven] = np.where(np.isnan(found), np.inf, found)
    return scores, shapes


# --- Warnings about a count fit that may have converged and still mislead.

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
    if sensitivity is not None and (sensitivity["remark"] != "").any():
        remarks = sensitivity["remark"][sensitivity["remark"] != ""]
        counted = " ".join(f"{remark} ({plural(count, 'fit')})" for remark, count in remarks.value_counts().items())
        text = "Some fits of the sensitivity analysis carry a remark in its table: {remarks}"
        yield Note(Kind.DOUBT, text, remarks=counted)
