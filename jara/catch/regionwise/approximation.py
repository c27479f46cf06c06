"""Normal approximations of one block of coefficients at a time, at a cost that is linear in the regions.

Given the levels and gears, the regions are independent. With the regions integrated out, the levels and gears are few.
"""

import numpy as np
from scipy import linalg, special

from jara.catch import priors
from jara.catch.laplace import blend, diagonalise, quadratic
from jara.catch.model import CountModel, Scales
from jara.core.intervals import Floats

LOG_SCALES, CELL = np.linspace(-16, 5, 1051, retstep=True)


class ScaleGrid:
    """An approximate marginal posterior of a scale's logarithm, level within each cell of LOG_SCALES."""

    def __init__(self, log_density: Floats) -> None:
        # A flattened share reaches the tails, and the second peak that a vague prior puts near zero.
        self._chances = 0.75 * special.softmax(log_density) + 0.25 * special.softmax(log_density / 5)

    def propose(self, scale: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Return a fresh scale for each current one, and the log Hastings correction; both (draws,)."""
        cells = random.choice(len(LOG_SCALES), len(scale), p=self._chances)
        current = np.round((np.log(scale) - LOG_SCALES[0]) / CELL).astype(int)
        way_back = self._chances.take(current, mode="clip") * (current >= 0) * (current < len(LOG_SCALES))
        proposed = LOG_SCALES[cells] + CELL * random.uniform(-0.5, 0.5, len(scale))
        return np.exp(proposed), np.log(way_back / self._chances[cells])


class Approximation:
    """The *shape* is the levels and gears less the overall level, as coordinates along axes that are independent."""

    def __init__(self, model: CountModel, coefficients: Floats, scales: Scales) -> None:
        """Fit it around these draws."""
        pull, precision = quadratic(model, model.log_means(coefficients), scales)
        self._fixed = fixed = len(pull) - len(model.regions)
        self._coupling, self._region_pull = precision[fixed:, :fixed], pull[fixed:, None]
        self._region_data = precision.diagonal()[fixed:, None]

        absorbed = self._coupling / (self._region_data + np.median(scales["region_spread"]) ** -2)
        data, walk = precision[:fixed, :fixed] - self._coupling.T @ absorbed, _walk_precision(model, fixed)
        overall = data[:, : len(model.years)].sum(axis=1)
        others = linalg.null_space(overall[None])
        axes, self._prior_share = diagonalise(others.T @ data @ others, others.T @ walk @ others)
        self._axes = others @ axes
        self._coordinates = self._axes.T @ (data + walk)
        self._shape_pull = self._axes.T @ (pull[:fixed, None] - absorbed.T @ self._region_pull)

        grid, walks = np.exp(LOG_SCALES), len(model.years) - 1
        log_density = _log_evidence(*self.shape(grid)) - walks * LOG_SCALES
        self.process_errors = ScaleGrid(log_density + priors.process_density(grid, model.limit))
        log_density = _log_evidence(*self.regions(coefficients.mean(axis=1, keepdims=True), grid))
        self.region_spreads = ScaleGrid(log_density - len(model.regions) * LOG_SCALES + priors.vague_density(grid))

    def regions(self, coefficients: Floats, region_spread: Floats) -> tuple[Floats, Floats]:
        """Return the mean and standard deviation of each region's effect given the rest; both (regions, draws)."""
        precision = self._region_data + region_spread**-2
        return (self._region_pull - self._coupling @ coefficients[: self._fixed]) / precision, precision**-0.5

    def shape(self, process_error: Floats) -> tuple[Floats, Floats]:
        """Return the mean and standard deviation of each coordinate of the shape; both (axes, draws)."""
        precision = blend(self._prior_share, 1.0, process_error)
        return self._shape_pull / precision, precision**-0.5

    def shape_of(self, coefficients: Floats) -> Floats:
        """Return the coordinates, (axes, draws)."""
        return self._coordinates @ coefficients[: self._fixed]

    def reshaped(self, coefficients: Floats, step: Floats, region_spread: Floats) -> Floats:
        """Return the coefficients after a ``step`` in the shape, which each region follows as its mean does."""
        change = self._axes @ step
        following = -(self._coupling @ change) / (self._region_data + region_spread**-2)
        return coefficients + np.concatenate([change, following])


def near_mode(model: CountModel) -> tuple[Floats, dict[str, Floats]]:
    """Return coefficients, (coefficients, 1), and scales to start from: Newton's method, in bounded steps."""
    guesses = {"process_error": min(model.limit or 1, 0.15), "region_spread": 1.0, "dispersion": 1.0}
    scales = {name: np.array([guesses[name]]) for name in model.scale_names}
    count, log_means = model.design.shape[1], np.log(model.catch[:, None] + 0.5)
    prior = _walk_precision(model, count) / guesses["process_error"] ** 2
    prior += np.diag(np.arange(count) >= count - len(model.regions)) / guesses["region_spread"] ** 2
    for _ in range(40):
        pull, precision = quadratic(model, log_means, scales)
        coefficients = np.linalg.solve(precision + prior, pull[:, None]).astype(float)
        step = model.log_means(coefficients) - log_means
        if np.abs(step).max() < 0.05:
            break
        log_means += np.clip(step, -1, 1)
    return coefficients, scales


def _walk_precision(model: CountModel, coefficients: int) -> Floats:
    """Of a random walk with a process error of 1, among the first so many coefficients."""
    steps = np.diff(np.eye(len(model.years), coefficients), axis=0)
    return steps.T @ steps


def _log_evidence(mean: Floats, deviation: Floats) -> Floats:
    """The log integral of a block's unnormalised normal density."""
    return ((mean / deviation) ** 2 / 2 + np.log(deviation)).sum(axis=0)
