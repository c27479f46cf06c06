"""Whether the chains have converged: coda's tests, ArviZ's measures, and a verdict in plain words."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from statistics import NormalDist

import numpy as np
import pandas as pd

from jara.core.display import printable
from jara.core.errors import Kind, Note, literal
from jara.core.files import Summary
from jara.core.intervals import Floats, median
from jara.core.wording import listing
from jara.redlist.categories import assess, classify
from jara.redlist.rules import Rules

# --- The diagnostics of R's coda package, as it defines them. Draws run along the last axis.
#
#     SciPy is avoided here: importing it for two functions would take as long as a whole fast fit.


def spectrum_at_zero(draws: Floats) -> Floats:
    """Return each chain's spectral density at zero, from the Yule-Walker autoregression with the lowest AIC."""
    count = draws.shape[-1]
    centred = draws - draws.mean(axis=-1, keepdims=True)
    lags = range(min(count - 1, math.floor(10 * math.log10(count))) + 1)
    covariances = np.array([np.vecdot(centred[..., lag:], centred[..., : count - lag]) / count for lag in lags])
    coefficients = np.zeros((0, *draws.shape[:-1]))
    variance = covariances[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        best_score = count * np.log(variance)
        best = variance * count / (count - 1)
        for order in lags[1:]:
            explained = (coefficients * covariances[order - 1 : 0 : -1]).sum(axis=0)
            reflection = (covariances[order] - explained) / variance
            coefficients = np.concatenate([coefficients - reflection * coefficients[::-1], [reflection]])
            variance = variance * (1 - reflection**2)
            score = count * np.log(variance) + 2 * order
            density = variance * count / (count - order - 1) / (1 - coefficients.sum(axis=0)) ** 2
            best = np.where(score < best_score, density, best)
            best_score = np.fmin(score, best_score)
    return best


def geweke_z(draws: Floats, thin: int) -> Floats:
    """Return the z score of the mean of each chain's first tenth against that of its last half."""
    span = (draws.shape[-1] - 1) * thin
    early, late = draws[..., : math.ceil(0.1 * span) // thin + 1], draws[..., math.ceil(span // 2 / thin) :]
    variance = spectrum_at_zero(early) / early.shape[-1] + spectrum_at_zero(late) / late.shape[-1]
    with np.errstate(divide="ignore", invalid="ignore"):
        return (early.mean(axis=-1) - late.mean(axis=-1)) / np.sqrt(variance)


def geweke_p(draws: Floats, thin: int) -> Floats:
    """Return the two-sided p of `geweke_z`, for each chain."""
    return np.vectorize(math.erfc)(np.abs(geweke_z(draws, thin)) / math.sqrt(2))


def heidelberger_p(draws: Floats) -> Floats:
    """Heidelberger and Welch's test of stationarity, dropping a tenth at a time until it passes."""
    count = draws.shape[-1]
    density = spectrum_at_zero(draws[..., math.ceil(count / 2) - 1 :])
    result = np.zeros(draws.shape[:-1])
    for start in (1 + tenths * count / 10 for tenths in range(5)):
        if start > count / 2 or (result > 0.05).all():
            break
        kept = draws[..., math.ceil(start) - 1 :]
        bridge = np.cumsum(kept - kept.mean(axis=-1, keepdims=True), axis=-1)
        with np.errstate(divide="ignore", invalid="ignore"):
            statistic = np.vecdot(bridge, bridge) / (kept.shape[-1] ** 2 * density)
            result = np.where(result > 0.05, result, 1 - _cramer_von_mises(statistic))
    return result


def gelman(chains: Floats) -> Floats:
    """Gelman and Rubin's potential scale reduction, over chains along the second-last axis."""
    number, count = chains.shape[-2:]
    if number < 2:
        return np.full(chains.shape[:-2], np.nan)

    def covariance(first: Floats, second: Floats) -> Floats:
        return np.vecdot(first - first.mean(axis=-1, keepdims=True), second) / (number - 1)

    means = chains.mean(axis=-1)
    variances = chains.var(axis=-1, ddof=1)
    within = variances.mean(axis=-1)
    between = count * means.var(axis=-1, ddof=1)
    inflation = 1 + 1 / number
    total = (count - 1) * within / count + inflation * between / count
    cross = covariance(variances, means**2) - 2 * means.mean(axis=-1) * covariance(variances, means)
    uncertainty = (
        (count - 1) ** 2 * variances.var(axis=-1, ddof=1) / number
        + inflation**2 * 2 * between**2 / (number - 1)
        + 2 * (count - 1) * inflation * count / number * cross
    ) / count**2
    with np.errstate(divide="ignore", invalid="ignore"):
        freedom = 2 * total**2 / uncertainty
        return np.sqrt((freedom + 3) / (freedom + 1) * total / within)


def bessel_k_quarter(values: Floats) -> Floats:
    """K_¼(u) = ∫ exp(−u cosh t) cosh(t / 4) dt, for which the trapezoid rule is exact to rounding."""
    steps = np.arange(0, 40, 0.1)
    return np.trapezoid(np.exp(-values[..., None] * np.cosh(steps)) * np.cosh(steps / 4), dx=0.1)


def _cramer_von_mises(statistic: Floats) -> Floats:
    """The distribution function, with the four terms that coda keeps."""
    total = np.zeros_like(statistic)
    for term in range(4):
        argument = (4 * term + 1) ** 2 / (16 * statistic)
        weight = math.gamma(term + 0.5) * math.sqrt(4 * term + 1) / (math.factorial(term) * math.pi**1.5)
        value = weight * np.exp(-argument) * bessel_k_quarter(argument) / np.sqrt(statistic)
        total += np.where(argument > -math.log(1e-5), 0, value)
    return total


# --- ArviZ's rank-normalised R-hat, bulk effective size and Monte Carlo error, for (chain, draw) arrays.
#
#     The method is that of Vehtari et al. (2021). Importing ArviZ takes several times as long as a whole fast fit, so
#     these are computed here, and the tests hold them equal to ArviZ's.


def rhat_and_ess(chains: Floats) -> tuple[float, float]:
    """Return R-hat and the bulk effective sample size. Each chain is split in halves, so one alone can be judged."""
    halves = _halves(chains)
    scores = _normal_scores(halves)
    folded = _normal_scores(np.abs(halves - median(halves.ravel())))
    return float(np.fmax(_rhat(scores), _rhat(folded))), _effective_size(scores)


def monte_carlo_error(chains: Floats) -> float:
    """The standard error of the mean of the draws."""
    return float(chains.std(ddof=1)) / math.sqrt(_effective_size(_halves(chains)))


def _halves(chains: Floats) -> Floats:
    half = chains.shape[1] // 2
    return np.concatenate([chains[:, :half], chains[:, -half:]], dtype=float)


def _normal_scores(values: Floats) -> Floats:
    order = np.argsort(values, axis=None)
    ordered = values.ravel()[order]
    edges = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
    scores = np.empty(values.size)
    # Ties share their mean rank.
    scores[order] = np.repeat(_score_of_half_ranks(values.size)[edges[:-1] + edges[1:] - 1], np.diff(edges))
    return scores.reshape(values.shape)


@lru_cache(maxsize=2)
def _score_of_half_ranks(count: int) -> Floats:
    shares = (np.arange(2, count + 1) / 2 - 3 / 8) / (count + 1 / 4)
    lower = np.array(list(map(NormalDist().inv_cdf, shares.tolist())))
    return np.concatenate([lower, [0], -lower[::-1]])


def _rhat(chains: Floats) -> float:
    count = chains.shape[1]
    between = count * chains.mean(axis=1).var(ddof=1)
    within = chains.var(axis=1, ddof=1).mean()
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = between / within
    return math.sqrt((ratio + count - 1) / count)


def _effective_size(chains: Floats) -> float:
    if np.ptp(chains) < 1e-15:
        return float(chains.size)
    count = chains.shape[1]
    means = chains.mean(axis=1)
    length = 1 << (2 * count - 1).bit_length()
    transform = np.fft.rfft(chains - means[:, None], length)
    covariance = np.fft.irfft((transform.real**2 + transform.imag**2).mean(axis=0), length)[:count] / count
    correlation = 1 - (covariance[0] * count / (count - 1) - covariance) / (covariance[0] + means.var(ddof=1))
    correlation[0] = 1
    # Geyer's rule: sum pairs of lags while they stay positive, and never let them rise.
    pairs = correlation[: (count - 1) // 2 * 2].reshape(-1, 2).sum(axis=1)
    stop = int(np.argmax(pairs <= 0)) if (pairs <= 0).any() else len(pairs) - 1
    last = correlation[2 * stop] if pairs[stop] >= 0 else max(correlation[2 * stop], 0)
    autocorrelation_time = 2 * np.minimum.accumulate(pairs[:stop]).sum() + last - 1
    return float(chains.size / max(autocorrelation_time, 1 / math.log10(chains.size)))


# --- A verdict on the chains, in plain words.

LARGEST_RHAT = 1.01
SMALLEST_ESS = 400
CHANGE = "change"


@dataclass(frozen=True)
class Convergence:
    """Converged means R-hat ≤ 1.01 and at least 400 effective draws, for the change and every parameter.

    ``chains`` holds each one's draws as (chain, draw).
    """

    chains: Mapping[str, Floats]
    thin: int
    rules: Rules
    remedy: str
    risk_tolerance: float | None = None  # given where the status is the category met with this probability

    @property
    def converged(self) -> bool:
        return not self._failing

    @property
    def rhat_max(self) -> float:
        return float(np.fmax.reduce([rhat for rhat, _ in self._mixing.values()]))

    @property
    def ess_min(self) -> float:
        return min(ess for _, ess in self._mixing.values())

    @property
    def change_ess(self) -> float:
        return self._mixing[CHANGE][1]

    @cached_property
    def probability_errors(self) -> dict[str, float]:
        """The Monte Carlo standard error of each category's probability, in percentage points."""
        positions = classify(self.chains[CHANGE], self.rules)
        categories = reversed(list(enumerate(self.rules.categories)))
        return {name: 100 * monte_carlo_error(positions == position) for position, name in categories}

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row a parameter. The two tests give their smallest p over the chains."""
        stacked = np.array(list(self.chains.values()))
        return pd.DataFrame(
            {
                "parameter": list(self.chains),
                "rhat": [rhat for rhat, _ in self._mixing.values()],
                "ess": [ess for _, ess in self._mixing.values()],
                "gelman_rubin": gelman(stacked),
                "geweke_p": geweke_p(stacked, self.thin).min(axis=-1),
                "heidelberger_p": heidelberger_p(stacked).min(axis=-1),
            }
        )

    @cached_property
    def verdict(self) -> str:
        if self.converged:
            opening = (
                f"The chains converged (R-hat at most {self.rhat_max:.3f}, "
                f"at least {self.ess_min:,.0f} effective draws)."
            )
            return f"{opening} {self._effect_on_status()}"
        failing = listing((f"the {name} ({self._figures(name)})" for name in self._failing), most=3)
        opening = (
            f"The chains have not converged for {failing}; the aim is R-hat ≤ {LARGEST_RHAT} and {SMALLEST_ESS} draws."
        )
        if CHANGE in self._failing:
            change = f"The change itself mixed poorly ({self._figures(CHANGE)}), so treat the result as provisional."
        else:
            change = f"The change itself mixed well ({self._figures(CHANGE)})."
        return f"{opening} {change} {self._effect_on_status()} {self.remedy}"

    @property
    def plain_verdict(self) -> str:
        """The same without R-hat, for a reader who only needs to know what to trust."""
        if self.converged:
            return f"The calculation converged. {self._effect_on_status()}"
        if CHANGE in self._failing:
            opening = "The calculation has not converged for the change itself, so treat the result as provisional."
        else:
            failing = listing((f"the {name}" for name in self._failing), most=3)
            opening = f"The calculation has converged for the change, but not for {failing}."
        return f"{opening} {self._effect_on_status()} {self.remedy}"

    def summary(self) -> Summary:
        return {
            "converged": self.converged,
            "rhat_max": self.rhat_max,
            "ess_min": self.ess_min,
            "change_ess": self.change_ess,
            "probability_errors": self.probability_errors,
            "verdict": self.verdict,
        }

    def __repr__(self) -> str:
        return f"<Convergence: {printable(self.verdict)}>"

    @cached_property
    def _mixing(self) -> dict[str, tuple[float, float]]:
        return {name: rhat_and_ess(draws) for name, draws in self.chains.items()}

    @property
    def _failing(self) -> list[str]:
        """The worst first."""
        failing = [name for name, (rhat, ess) in self._mixing.items() if rhat > LARGEST_RHAT or not ess >= SMALLEST_ESS]
        return sorted(failing, key=lambda name: self._mixing[name][1])

    def _figures(self, name: str) -> str:
        rhat, ess = self._mixing[name]
        return f"R-hat {rhat:.3f}, {ess:,.0f} effective draws"

    def _effect_on_status(self) -> str:
        shares = assess(self.chains[CHANGE], self.rules).probabilities
        errors = self.probability_errors
        first, second = sorted(shares, key=shares.__getitem__, reverse=True)[:2]
        noise = f"Sampling noise in the category probabilities is up to ±{2 * max(errors.values()):.1f} points"
        if self.risk_tolerance is not None:
            met = np.cumsum(list(shares.values())[::-1])[:-1]
            is_close = np.abs(met - 100 * self.risk_tolerance).min() <= 2 * max(errors.values())
            size = "enough" if is_close else "too little"
            return f"{noise}, {size} to change the category under {self.rules.criterion}."
        if shares[first] - shares[second] <= 2 * (errors[first] + errors[second]):
            return f"{noise}, enough to swap {first} and {second}."
        if first == "LC" and abs(shares[first] - 50) <= 2 * errors[first]:
            return f"{noise}, enough to carry LC across 50% and so change the likely status."
        return f"{noise}, too little to change the likely status."


def convergence_notes(convergence: Convergence | None) -> list[Note]:
    """Return the warning about chains that have not converged, or nothing."""
    if convergence is None or convergence.converged:
        return []
    finding = convergence.verdict.removesuffix(f" {convergence.remedy}")
    return [Note(Kind.NOT_CONVERGED, "{finding}", advice=literal(convergence.remedy), finding=finding)]


def longer_run_advice(engine: str, until_converged: bool) -> str:
    """Return the `Convergence.remedy` of a model that takes --until-converged."""
    longer = "raise --max-iterations" if until_converged else "run longer with --until-converged"
    return f"Use --engine fast, or {longer}." if engine == "jags" else f"To settle it, {longer}."
