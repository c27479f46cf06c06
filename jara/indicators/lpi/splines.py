"""The two penalised splines of rlpi, as R's mgcv fits them.

Their score has a pole, and the check of the residuals mostly ends beyond it. So mgcv's search is followed step by
step: the best score would accept other fits.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from jara.core.intervals import Floats, Integers

TOLERANCE = 1e-7
MOST_TRIES = 15
RESIDUAL_PENALTY = 1.4


@dataclass(frozen=True)
class Smoother:
    """A spline in the coordinates where its penalty only shrinks each coefficient."""

    basis: Floats  # (n, k) orthonormal
    roughness: Floats  # (k,)
    predictor: Floats  # (years, k) for every year from the first to the last
    start: float  # the log smoothing parameter where the search begins

    def fit(self, values: Floats, inflation: float) -> tuple[Floats, float]:
        """The coefficients and their effective degrees of freedom, each of which costs ``inflation`` in the score."""
        free = self.basis.T @ values
        unexplained = float(np.sum((values - self.basis @ free) ** 2))
        kept = 1 / (
            1
            + np.exp(_search(_Score(self.roughness, free**2, unexplained, len(values), inflation), self.start))
            * self.roughness
        )
        return kept * free, float(kept.sum())


@dataclass(frozen=True)
class SplineFit:
    logs: Floats  # for every year from the first to the last
    freedom: float
    residual_freedom: float

    @property
    def is_accepted(self) -> bool:
        """The residuals hold no pattern that a second spline can find."""
        return abs(self.residual_freedom - 1) < 0.01


def smooth(years: Integers, logs: Floats) -> SplineFit:
    """Return a thin-plate regression spline of the natural ``logs``, smoothed by generalised cross-validation."""
    offsets = tuple((years - years[0]).tolist())
    plate = _thin_plate(offsets)
    coefficients, freedom = plate.fit(logs, 1.0)
    residuals = logs - plate.basis @ coefficients
    # Where the logs are a straight line, mgcv judges rounding errors. The interpolation is then the same line.
    is_exact = np.abs(residuals).max() < 1e-11
    residual_freedom = np.nan if is_exact else _shrinking_cubic(offsets).fit(residuals, RESIDUAL_PENALTY)[1]
    return SplineFit(plate.predictor @ coefficients, freedom, residual_freedom)


@dataclass(frozen=True)
class _Score:
    """Generalised cross-validation, by the log smoothing parameter."""

    roughness: Floats
    squares: Floats
    unexplained: float
    count: int
    inflation: float

    def __call__(self, at: float) -> float:
        lost = self._lost(at)
        slack = self.count - self.inflation * (len(lost) - lost.sum())
        return float(self.count * (self.unexplained + lost**2 @ self.squares) / slack**2)

    def slopes(self, at: float) -> tuple[float, float]:
        """The first and second derivatives."""
        lost = self._lost(at)
        first = lost * (1 - lost)
        second = first * (1 - 2 * lost)
        misfit = np.array([lost**2, 2 * lost * first, 2 * (first**2 + lost * second)]) @ self.squares
        misfit[0] += self.unexplained
        slack = self.count - self.inflation * (len(lost) - lost.sum())
        rise, bend = self.inflation * first.sum() / slack, self.inflation * second.sum() / slack
        gradient = misfit[1] - 2 * misfit[0] * rise
        curvature = misfit[2] - 4 * misfit[1] * rise + misfit[0] * (6 * rise**2 - 2 * bend)
        return self.count * gradient / slack**2, self.count * curvature / slack**2

    def _lost(self, at: float) -> Floats:
        weighted = np.exp(min(at, 600)) * self.roughness
        return weighted / (1 + weighted)


def _search(score: _Score, at: float) -> float:
    """Return the log smoothing parameter that Newton's method with step halving finds from ``at``."""
    best, gain = score(at), np.inf
    for iteration in range(1, 400):
        gradient, curvature = score.slopes(at)
        downhill = 1.0 if gradient < 0 else -1.0
        is_newton = curvature > 0
        step = float(np.clip(-gradient / curvature, -5, 5)) if is_newton else downhill
        for attempt in range(1, MOST_TRIES + 1):
            step = downhill if is_newton and attempt == 4 else step
            if attempt < MOST_TRIES and (trial := score(at + step)) < best:
                at, best, gain = at + step, trial, best - trial
                break
            step /= 2
        is_flat = gain <= TOLERANCE * (1 + best) and abs(gradient) <= TOLERANCE ** (1 / 3) * (1 + best)
        if iteration >= 3 and (attempt == MOST_TRIES or is_flat):
            break
    for _ in range(5):
        if not (trial := score(at + 2 * downhill)) < best:
            break
        at, best = at + 2 * downhill, trial
    return at


@lru_cache(512)
def _thin_plate(offsets: tuple[int, ...]) -> Smoother:
    known, every = np.array(offsets) - np.mean(offsets), np.arange(offsets[-1] + 1) - np.mean(offsets)
    radial, size = np.abs(every[:, None] - known) ** 3 / 12, round(len(known) / 2)
    values, vectors = np.linalg.eigh(radial[list(offsets)])
    largest = np.sort(np.argsort(-np.abs(values))[:size])[::-1]
    null = np.eye(size)
    for constraint in np.array([np.ones_like(known), known]) @ vectors[:, largest]:
        null = null @ _reflection(constraint @ null, -1)[:, :-1]
    columns = np.column_stack([radial @ vectors[:, largest] @ null, np.ones_like(every), every])
    penalty = np.pad(null.T * values[largest] @ null, (0, 2))
    scale = np.sqrt(np.mean(columns[list(offsets)] ** 2, axis=0))
    return _smoother(columns / scale, list(offsets), penalty / np.outer(scale, scale))


@lru_cache(512)
def _shrinking_cubic(offsets: tuple[int, ...]) -> Smoother:
    gaps, count = np.diff(offsets).astype(float), len(offsets)
    differences = np.diff(np.diff(np.eye(count), axis=0) / gaps[:, None], axis=0)
    overlaps = np.diag((gaps[:-1] + gaps[1:]) / 3) + np.diag(gaps[1:-1] / 6, 1) + np.diag(gaps[1:-1] / 6, -1)
    values, vectors = np.linalg.eigh(differences.T @ np.linalg.solve(overlaps, differences))
    values[:2] = values[2] * np.array([0.01, 0.1])
    return _smoother(np.eye(count), list(range(count)), vectors * values @ vectors.T)


def _smoother(columns: Floats, observed: list[int], penalty: Floats) -> Smoother:
    """Centre the spline, add an intercept, and turn to where the penalty is diagonal."""
    centring = _reflection(columns[observed].mean(axis=0), 0)[:, 1:]
    design, penalty = (
        np.column_stack([np.ones(len(columns)), columns @ centring]),
        np.pad(centring.T @ penalty @ centring, (1, 0)),
    )
    orthonormal, triangle = np.linalg.qr(design[observed])
    inverse = np.linalg.inv(triangle)
    roughness, rotation = np.linalg.eigh(inverse.T @ penalty @ inverse)
    roughness[: len(penalty) - np.linalg.matrix_rank(penalty, hermitian=True)] = 0
    return Smoother(orthonormal @ rotation, roughness, design @ inverse @ rotation, _start(design[observed], penalty))


def _start(design: Floats, penalty: Floats) -> float:
    """About where the penalised coefficients keep 40% of their freedom."""
    is_penalised = np.diag(penalty) > np.finfo(float).eps ** 0.8 * np.abs(penalty).max()
    sizes, penalties = (design**2).sum(axis=0)[is_penalised], np.diag(penalty)[is_penalised]
    weight = sizes.mean() / penalties.mean()
    while np.mean(sizes / (sizes + weight * penalties)) > 0.4:
        weight *= 10
    while np.mean(sizes / (sizes + weight * penalties)) < 0.4:
        weight /= 10
    return float(np.log(weight))


def _reflection(vector: Floats, onto: int) -> Floats:
    """Householder's, which leaves the vector only that coordinate."""
    normal = vector.copy()
    normal[onto] += np.copysign(np.linalg.norm(vector), vector[onto])
    return np.eye(len(vector)) - 2 * np.outer(normal, normal) / (normal @ normal)
