"""The fast engine of the count model: Metropolis steps that correct a Laplace approximation."""

import math
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from jara.catch.model import BROAD_VARIANCE, VAGUE_RATE, CountModel, Scales, inverse_size
from jara.catch.options import CountSettings
from jara.catch.posterior import Posterior
from jara.core.intervals import Floats
from jara.core.parallel import progress_bar

# --- A normal approximation of the coefficients, for any value of the scales at once.
#
#     The log likelihood is taken as quadratic. Each block of coefficients is then turned to axes along which both that
#     and the block's prior are diagonal, so new scales need no new factorisation.


def quadratic(model: CountModel, log_means: Floats, scales: Scales) -> tuple[Floats, Floats]:
    """Return the log likelihood, with the broad priors, as pull·x − x·precision·x / 2 in the coefficients x.

    It is expanded around ``log_means``, (rows, draws). Averaging over the draws allows for skew.
    """
    inverse = inverse_size(scales)
    years = len(model.years)
    weights = model.curvatures(log_means, inverse).mean(axis=1)
    pulls = model.slopes(log_means, inverse).mean(axis=1) + weights * (log_means.mean(axis=1) - model.offset)
    precision = (model.design.T @ model.design.multiply(weights[:, None])).toarray()
    broad = [0, *range(years, years + len(model.gears) - 1)]
    precision[broad, broad] += 1 / BROAD_VARIANCE
    return model.design.T @ pulls, precision


class Laplace:
    """The quadratic log likelihood, turned to axes along which the levels' and the effects' priors are diagonal too."""

    def __init__(self, model: CountModel, log_means: Floats, scales: Scales) -> None:
        """``log_means`` and ``scales`` are draws to expand the likelihood around, as for `quadratic`."""
        pull, precision = quadratic(model, log_means, scales)
        years = len(model.years)
        steps = np.diff(np.eye(years), axis=0)
        self.level_axes, self.level_prior = diagonalise(precision[:years, :years], steps.T @ steps)
        level_pull = self.level_axes.T @ pull[:years, None]
        coupling = self.level_axes.T @ precision[:years, years:]
        among_effects = precision[years:, years:]

        # The axes and centre of the gears and regions are those at typical scales, with the levels integrated out.
        typical = {name: np.median(draws) for name, draws in scales.items()}
        absorbed = coupling / blend(self.level_prior, 1.0, typical["process_error"])
        is_region = np.arange(len(pull) - years) >= len(model.gears) - 1
        axes, shares = diagonalise(among_effects - coupling.T @ absorbed, np.diag(is_region.astype(float)))
        self.centre = axes.T @ (pull[years:, None] - absorbed.T @ level_pull)
        self.centre /= blend(shares, 1.0, typical.get("region_spread", 1.0))
        self.effect_axes = axes
        self.effect_prior = shares
        self.coupling = coupling @ axes
        self.effect_data = (axes * (among_effects @ axes)).sum(axis=0)[:, None]
        self.effect_pull = axes.T @ (pull[years:, None] - among_effects @ axes @ self.centre)
        self.level_pull = level_pull - self.coupling @ self.centre
        self.poisson_variance = 1 / model.catch.mean()
        self.variance = self.poisson_variance + inverse_size(scales).mean()

    @classmethod
    def at_mode(cls, model: CountModel, scales: Scales) -> Self:
        """Newton's method, in steps short enough never to overflow. ``scales`` holds one draw."""
        log_means = np.log(model.catch[:, None] + 0.5)
        centre = np.zeros((model.design.shape[1], 1))
        for _ in range(40):
            laplace = cls(model, log_means, scales)
            step = model.log_means(Normal(laplace, scales).coefficients(centre)) - log_means
            if np.abs(step).max() < 0.05:
                break
            log_means += np.clip(step, -1, 1)
        return laplace


class Normal:
    """The approximation at given scales, as a map from standard normal noise to coefficients."""

    def __init__(self, laplace: Laplace, scales: Scales) -> None:
        self._laplace = laplace
        # The more catches scatter, the less they say.
        weight = laplace.variance / (laplace.poisson_variance + inverse_size(scales))
        precision = blend(laplace.level_prior, weight, scales["process_error"])
        self._level_spread = precision**-0.5
        self._response = weight / precision

        # Where regions cover different years, a freer trend leaves less known about them.
        data = weight * np.maximum(laplace.effect_data - (laplace.coupling**2).T @ self._response, 0)
        pull = weight * (laplace.effect_pull - laplace.coupling.T @ (self._response * laplace.level_pull))
        prior = laplace.effect_prior / scales.get("region_spread", 1.0) ** 2
        self._effect_spread = (data + prior) ** -0.5
        self._effect_shift = (pull - prior * laplace.centre) / (data + prior)

    @property
    def log_volume(self) -> Floats:
        """The log determinant of the map, up to a constant."""
        return np.log(self._level_spread).sum(axis=0) + np.log(self._effect_spread).sum(axis=0)

    def coefficients(self, noise: Floats) -> Floats:
        laplace = self._laplace
        years = len(self._level_spread)
        shift = self._effect_shift + self._effect_spread * noise[years:]
        level = self._response * (laplace.level_pull - laplace.coupling @ shift) + self._level_spread * noise[:years]
        return np.concatenate([laplace.level_axes @ level, laplace.effect_axes @ (laplace.centre + shift)])

    def noise_gradient(self, gradient: Floats) -> Floats:
        """Turn a gradient in the coefficients into one in the noise."""
        laplace = self._laplace
        years = len(self._level_spread)
        by_level = laplace.level_axes.T @ gradient[:years]
        by_effect = laplace.effect_axes.T @ gradient[years:] - laplace.coupling.T @ (self._response * by_level)
        return np.concatenate([self._level_spread * by_level, self._effect_spread * by_effect])


def diagonalise(data: Floats, prior: Floats) -> tuple[Floats, Floats]:
    """Return axes along which two precisions are diagonal and sum to 1, with the prior's share on each."""
    shares, axes = linalg.eigh(prior, data + prior)
    return axes, np.clip(shares, 0, 1)[:, None]


def blend(prior_share: Floats, weight: Floats | float, scale: Floats | float) -> Floats:
    """Return the precision along each axis of `diagonalise`, for this weight of the data and scale of the prior."""
    return weight * (1 - prior_share) + prior_share / scale**2


# --- The fast engine: Metropolis steps that correct a Laplace approximation.
#
#     The state is the scales and the noise that the approximation turns into coefficients. Were it exact, the noise
#     would be standard normal whatever the scales, so each can make long moves while the other stays. NumPy is quick
#     only on wide arrays, so a chain is many independent strands, laid end to end afterwards. A rejected move repeats a
#     draw within its strand, where the effective sample size sees it.

STRANDS = 60
SHORTEST_WARM_UP = 100
LEAPS = 4
KERNELS = 100

# By the share of its draws that are accepted: a close approximation can move everything at once,
# and one that is less than fair needs the help of gradients.
CLOSE, FAIR = 0.85, 0.7


class PoorApproximationError(Exception):
    """The warm-up ended with too few of the approximation's draws accepted."""


def sample(
    model: CountModel, settings: CountSettings, seed: int, progress: bool, least_acceptance: float = 0.0
) -> Posterior:
    """Return ``settings.draws`` draws in each chain, with the approximation's acceptance rate.

    Raises `PoorApproximationError` if adapting leaves that rate under ``least_acceptance``.
    """
    per_chain = math.ceil(STRANDS / settings.chains)
    length = math.ceil(settings.draws / per_chain)
    warm_up = max(SHORTEST_WARM_UP, settings.burn_in // per_chain)
    # A wild proposal overflows to a density of NaN or −∞, and so is rejected.
    with np.errstate(all="ignore"), progress_bar("Sampling", warm_up + length, progress) as advance:
        strands = Strands(model, per_chain * settings.chains, np.random.default_rng(seed))
        for share in (0.1, 0.1, 0.15, 0.15, 0.2):
            strands.adapt(round(share * warm_up))
        if strands.quality < least_acceptance:
            raise PoorApproximationError
        for _ in range(round(0.3 * warm_up)):
            strands.step()
        advance(warm_up)
        kept = []
        for _ in range(length):
            strands.step()
            kept.append(np.concatenate([np.exp(strands.log_scales), strands.coefficients]))
            advance(1)
    draws = np.stack(kept, axis=-1).reshape(len(kept[0]), settings.chains, -1)[..., : settings.draws]
    scales = dict(zip(model.scale_names, draws, strict=False))
    return Posterior(model, draws[len(scales) :], scales, float(np.mean(strands.acceptances)))


class Strands:
    """Many independent Markov chains that move together. Each array has a column for each strand."""

    def __init__(self, model: CountModel, count: int, random: np.random.Generator) -> None:
        self._model = model
        self._count = count
        self._random = random
        guesses = {"process_error": min(model.limit or 1, 0.15), "region_spread": 0.5, "dispersion": 0.4}
        start = np.log([[guesses[name]] for name in model.scale_names])
        self._laplace = Laplace.at_mode(model, self._scales(start))
        self.log_scales = start + random.normal(0, 0.6, (len(start), count))
        self._noise = random.standard_normal((model.design.shape[1], count))
        self.coefficients, self._log_weight = self._evaluate(self.log_scales, self._noise)
        self._learn_scales(self.log_scales)
        self._leap = 0.3
        self.quality = FAIR
        self._steps = 0
        self._glides: list[float] = []
        self.acceptances: list[float] = []

    def step(self) -> None:
        self._steps += 1
        if self.quality >= CLOSE and self._steps % 4:
            move = self._redraw_scales if self._steps % 2 else self._shift_a_scale
            move(self._fresh_noise())
            return
        if self.quality < CLOSE:
            self._redraw_scales(self._noise)
            self._shift_a_scale(self._noise)
        if self.quality < FAIR:
            self._glides.append(self._hamiltonian_move())
        self.acceptances.append(self._metropolis_step(self.log_scales, self._fresh_noise()))

    def adapt(self, steps: int) -> None:
        """Run, then fit the approximation and the moves to where the strands have got to."""
        visited = []
        for _ in range(steps):
            self.step()
            visited.append(self.log_scales)
            if self._glides:
                self._leap = min(self._leap * math.exp(self._glides.pop() - 0.8), math.pi / 2 / LEAPS)
        self.quality = float(np.mean(self.acceptances[len(self.acceptances) // 2 :]))
        self.acceptances.clear()
        self._learn_scales(np.concatenate(visited[steps // 2 :], axis=1))
        log_means = self._model.log_means(self.coefficients)
        self._laplace = Laplace(self._model, log_means, self._scales(self.log_scales))
        self.coefficients, self._log_weight = self._evaluate(self.log_scales, self._noise)

    def _learn_scales(self, visited: Floats) -> None:
        self._centres = self._random.choice(visited, KERNELS, axis=1)
        spreads = np.minimum(visited.std(axis=1, keepdims=True), 1)
        self._widths = spreads * self._random.choice([0.2, 0.4, 0.8], KERNELS)
        # A vague prior puts a second peak near zero, which the warm-up may not have found yet.
        for position in map(self._model.scale_names.index, self._model.vague_scales):
            scouts = self._random.choice(KERNELS, KERNELS // 10, replace=False)
            self._widths[:, scouts] = 1.5 * spreads
            self._centres[position, scouts] = math.log(VAGUE_RATE) / 2
            self._widths[position, scouts] = 0.6

    def _redraw_scales(self, noise: Floats) -> None:
        """Propose scales near any that the warm-up visited, whichever peak of the posterior they are on."""

        def log_proposal(log_scales: Floats) -> Floats:
            distances = np.abs(log_scales[:, :, None] - self._centres[:, None]) / self._widths[:, None]
            return np.log(np.exp(-distances.sum(axis=0)) @ (1 / self._widths.prod(axis=0)))

        kernels = self._random.integers(KERNELS, size=self._count)
        proposed = self._random.laplace(self._centres[:, kernels], self._widths[:, kernels])
        self._metropolis_step(proposed, noise, log_proposal(self.log_scales) - log_proposal(proposed))

    def _shift_a_scale(self, noise: Floats) -> None:
        """A random walk with shifts of many lengths, which reaches the tails."""
        random = self._random
        proposed = self.log_scales.copy()
        shifts = random.normal(0, np.exp(random.uniform(-2, 1.7, self._count)))
        proposed[random.integers(len(proposed), size=self._count), np.arange(self._count)] += shifts
        self._metropolis_step(proposed, noise)

    def _hamiltonian_move(self) -> float:
        """Split Hamiltonian Monte Carlo. The normal part is an exact rotation, so only the misfit limits its leaps."""
        scales = self._scales(self.log_scales)
        normal = Normal(self._laplace, scales)
        angle = self._leap * self._random.uniform(0.3, 1.7, self._count)
        cosine = np.cos(angle / 2)
        sine = np.sin(angle / 2)
        noise = self._noise
        momentum = self._fresh_noise()
        energy = (noise**2 + momentum**2).sum(axis=0) / 2
        for _ in range(LEAPS):
            noise, momentum = cosine * noise + sine * momentum, cosine * momentum - sine * noise
            gradient = self._model.gradient(normal.coefficients(noise), scales)
            momentum += angle * (normal.noise_gradient(gradient) + noise)
            noise, momentum = cosine * noise + sine * momentum, cosine * momentum - sine * noise
        final_energy = (noise**2 + momentum**2).sum(axis=0) / 2
        return self._metropolis_step(self.log_scales, noise, energy - final_energy)

    def _metropolis_step(self, log_scales: Floats, noise: Floats, correction: Floats | float = 0.0) -> float:
        """Return the share of the strands that accept. ``correction`` is the log Hastings ratio."""
        coefficients, log_weight = self._evaluate(log_scales, noise)
        log_ratio = log_weight - self._log_weight + correction
        # Minus an exponential draw is the logarithm of a uniform one.
        accepted: NDArray[np.bool_] = log_ratio > -self._random.exponential(size=self._count)
        self.log_scales = np.where(accepted, log_scales, self.log_scales)
        self.coefficients = np.where(accepted, coefficients, self.coefficients)
        self._noise = np.where(accepted, noise, self._noise)
        self._log_weight = np.where(accepted, log_weight, self._log_weight)
        return float(accepted.mean())

    def _evaluate(self, log_scales: Floats, noise: Floats) -> tuple[Floats, Floats]:
        """The coefficients, and the log of the exact density over the approximate one."""
        scales = self._scales(log_scales)
        normal = Normal(self._laplace, scales)
        coefficients = normal.coefficients(noise)
        weight = self._model.log_posterior(coefficients, scales) + normal.log_volume + (noise**2).sum(axis=0) / 2
        return coefficients, np.where(np.isfinite(weight), weight, -np.inf)

    def _fresh_noise(self) -> Floats:
        return self._random.standard_normal(self._noise.shape)

    def _scales(self, log_scales: Floats) -> Scales:
        return dict(zip(self._model.scale_names, np.exp(log_scales), strict=True))
