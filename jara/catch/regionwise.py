"""The count model's sampler for many regions, at a cost that is linear in their number."""

import math

import numpy as np
from scipy import linalg, sparse, special

from jara.catch.fast import blend, diagonalise, quadratic
from jara.catch.model import (
    BROAD_VARIANCE,
    LARGEST_SIZE,
    VAGUE_RATE,
    CountModel,
    Scales,
    process_density,
    size_of,
    vague_density,
)
from jara.catch.options import CountSettings
from jara.catch.posterior import Posterior
from jara.core.intervals import Floats
from jara.core.parallel import progress_bar

# --- The count model's likelihood, summed by region. Draws run along the last axis.


class RegionLikelihood:
    """A row's expected catch is its offset, times a factor for its year and gear, times one for its region."""

    def __init__(self, model: CountModel) -> None:
        self._model = model
        self._region = model.positions["region"]
        rows = np.arange(len(model.catch))
        fixed = model.design.shape[1] - len(model.regions)
        pairs = model.positions["year"] * len(model.gears) + model.positions["gear"]
        _, first_rows, pair = np.unique(pairs, return_index=True, return_inverse=True)
        self._pair_design = model.design[first_rows][:, :fixed]
        self._offsets = sparse.csr_array((np.exp(model.offset), (rows, pair)))
        self._sums = sparse.csr_array((np.ones(len(rows)), (self._region, rows)))
        self._catches = sparse.csr_array((model.catch, (self._region, rows)))
        self._catches.eliminate_zeros()
        self._catch_by_coefficient = model.design.T @ model.catch
        self._fixed = fixed
        self.catch = self._catch_by_coefficient[fixed:, None]
        self.is_empty = self.catch[:, 0] == 0
        self._empty_offsets = (self._sums @ self._offsets)[self.is_empty]
        self._empty_rows = np.bincount(self._region)[self.is_empty, None]

    def costs(self, coefficients: Floats, scales: Scales) -> Floats:
        """Return, as (regions, draws), minus the part of the log likelihood that is not linear in the coefficients."""
        size = self._size(scales)
        factors = self._factors(coefficients)
        means = self._offsets @ (factors if self._model.family == "poisson" else factors / size)
        means *= np.exp(coefficients[self._fixed :]).take(self._region, axis=0)
        if self._model.family == "poisson":
            return self._sums @ means
        # log1p takes twice as long. Even at the largest θ, this rounds a row's log likelihood by only 1e-8.
        means += 1
        excess = np.log(means, out=means)
        return self._catches @ excess + size * (self._sums @ excess)

    def log_posterior(self, coefficients: Floats, scales: Scales, costs: Floats) -> Floats:
        """Return `CountModel.log_posterior`, (draws,), from `costs` that are already known."""
        total = self._model.log_prior(coefficients, scales) + self._catch_by_coefficient @ coefficients
        if self._model.family != "poisson":
            total += self._model.dispersion_terms(scales["dispersion"])
        return total - costs.sum(axis=0)

    def carry_empty(
        self, coefficients: Floats, scales: Scales, shift: Floats, spread: Floats, random: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Carry the regions that caught nothing along with a ``shift`` of all the levels, and a new ``spread``.

        Returns their new effects, (empty regions, draws), and the log Hastings correction, (draws,).

        Such a region's data say only that its effect is under some ceiling. One is drawn as in slice sampling, from a
        likelihood that takes the region's rows as alike. The effect then keeps its quantile in the prior under it.
        """
        effects = coefficients[self._fixed :][self.is_empty]
        old_spread = scales["region_spread"]
        size = self._empty_rows * self._size(scales)
        rate = self._empty_offsets @ self._factors(coefficients) / size
        cost = size * np.log1p(rate * np.exp(effects))
        ceiling = np.log(np.expm1((cost + random.exponential(size=cost.shape)) / size) / rate)
        gain = special.log_ndtr((ceiling - shift) / spread) - special.log_ndtr(ceiling / old_spread)
        before = effects / old_spread
        after = special.ndtri_exp(special.log_ndtr(before) + gain)
        log_jacobian = gain + (after**2 - before**2) / 2 + np.log(spread / old_spread)
        new_cost = size * np.log1p(rate * np.exp(spread * after + shift))
        return spread * after, (log_jacobian + new_cost - cost).sum(axis=0)

    def _factors(self, coefficients: Floats) -> Floats:
        return np.exp(self._pair_design @ coefficients[: self._fixed])

    @staticmethod
    def _size(scales: Scales) -> Floats | float:
        return size_of(scales["dispersion"]) if "dispersion" in scales else LARGEST_SIZE


# --- Normal approximations of one block of coefficients at a time, at a cost that is linear in the regions.
#
#     Given the levels and gears, the regions are independent. With the regions integrated out, the levels and gears are
#     few.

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
        self._coupling = precision[fixed:, :fixed]
        self._region_pull = pull[fixed:, None]
        self._region_data = precision.diagonal()[fixed:, None]

        absorbed = self._coupling / (self._region_data + np.median(scales["region_spread"]) ** -2)
        data = precision[:fixed, :fixed] - self._coupling.T @ absorbed
        walk = _walk_precision(model, fixed)
        overall = data[:, : len(model.years)].sum(axis=1)
        others = linalg.null_space(overall[None])
        axes, self._prior_share = diagonalise(others.T @ data @ others, others.T @ walk @ others)
        self._axes = others @ axes
        self._coordinates = self._axes.T @ (data + walk)
        self._shape_pull = self._axes.T @ (pull[:fixed, None] - absorbed.T @ self._region_pull)

        grid = np.exp(LOG_SCALES)
        walks = len(model.years) - 1
        log_density = _log_evidence(*self.shape(grid)) - walks * LOG_SCALES
        self.process_errors = ScaleGrid(log_density + process_density(grid, model.limit))
        log_density = _log_evidence(*self.regions(coefficients.mean(axis=1, keepdims=True), grid))
        self.region_spreads = ScaleGrid(log_density - len(model.regions) * LOG_SCALES + vague_density(grid))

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
    count = model.design.shape[1]
    log_means = np.log(model.catch[:, None] + 0.5)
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


# --- Metropolis within Gibbs: each region, the trend's shape and each scale move in turn.
#
#     Sparse regions are far from normal, so among hundreds of them a joint proposal is never accepted. Here each is
#     accepted or rejected by itself. As in `jara.catch.fast`, a chain is several independent strands laid end to
#     end.

STRANDS = 12
SHORTEST_WARM_UP = 100
FREEDOM = 4  # of the Student's t that proposes a region's effect
AIMED_ACCEPTANCE = 0.35


def sample(model: CountModel, settings: CountSettings, seed: int, progress: bool) -> Posterior:
    """Return ``settings.draws`` draws in each chain, with the acceptance rate of the regions' approximation."""
    per_chain = math.ceil(STRANDS / settings.chains)
    length = math.ceil(settings.draws / per_chain)
    warm_up = max(SHORTEST_WARM_UP, settings.burn_in // per_chain)
    # A wild proposal overflows to a density of NaN or −∞, and so is rejected.
    with np.errstate(all="ignore"), progress_bar("Sampling", warm_up + length, progress) as advance:
        strands = Strands(model, per_chain * settings.chains, np.random.default_rng(seed))
        for share in (0.03, 0.05, 0.07, 0.15, 0.25, 0.35):
            strands.adapt(round(share * warm_up))
            advance(round(share * warm_up))
        for _ in range(round(0.1 * warm_up)):
            strands.sweep()
            advance(1)
        kept = np.empty((len(strands.state), per_chain * settings.chains, length))
        for draw in range(length):
            strands.sweep()
            kept[..., draw] = strands.state
            advance(1)
    draws = kept.reshape(len(kept), settings.chains, -1)[..., : settings.draws]
    scales = dict(zip(model.scale_names, draws, strict=False))
    return Posterior(model, draws[len(scales) :], scales, float(np.mean(strands.acceptances)), is_regionwise=True)


class Strands:
    """Many independent Markov chains that move together. Each array has a column for each strand."""

    def __init__(self, model: CountModel, count: int, random: np.random.Generator) -> None:
        self._model = model
        self._count = count
        self._random = random
        self._likelihood = RegionLikelihood(model)
        self._levels = slice(len(model.years))
        self._regions = slice(-len(model.regions), None)
        mode, guesses = near_mode(model)
        self._approximation = Approximation(model, mode, guesses)
        self._coefficients = np.tile(mode, count)
        self._scales = {name: guess * random.lognormal(0, 0.6, count) for name, guess in guesses.items()}
        self._costs = self._likelihood.costs(self._coefficients, self._scales)
        self._steps = {"shape": 0.5, "spread": 2.0, "dispersion": 0.1}
        self._spread_axes = np.eye(2) / math.sqrt(len(model.regions))
        self._is_adapting = False
        self._sweeps = 0
        self.acceptances: list[float] = []

    @property
    def state(self) -> Floats:
        """The scales and then the coefficients, as (values, strands)."""
        return np.vstack([*self._scales.values(), self._coefficients])

    def sweep(self) -> None:
        self._sweeps += 1
        self._move_regions()
        self._draw_level_and_spread()
        self._move_shape()
        if self._sweeps % 2:
            self._move_process_error()
        if self._sweeps % 4:
            self._shift_level_and_spread()
        else:
            self._redraw_spread()
        if "dispersion" in self._scales:
            self._move_dispersion()

    def adapt(self, sweeps: int) -> None:
        """Run, then fit the approximation and the moves to where the strands have got to."""
        self._is_adapting = True
        visited = []
        for _ in range(sweeps):
            self.sweep()
            visited.append(self.state)
        self._is_adapting = False
        self.acceptances.clear()
        late = visited[sweeps // 2 :]
        names = self._model.scale_names
        draws = np.hstack(late[:: -math.ceil(len(late) / 5)])
        self._approximation = Approximation(self._model, draws[len(names) :], dict(zip(names, draws, strict=False)))
        draws = np.hstack(late)
        level = draws[len(names) :][self._levels].mean(axis=0)
        spread = draws[names.index("region_spread")]
        self._spread_axes = np.linalg.cholesky(np.cov(level, np.log(spread)) + 1e-10 * np.eye(2)).astype(float)

    def _move_regions(self) -> None:
        """Most get a fresh draw from the approximation, with heavier tails. The rest take a step of a random walk."""
        random = self._random
        spread = self._scales["region_spread"]
        effects = self._coefficients[self._regions]
        mean, deviation = self._approximation.regions(self._coefficients, spread)
        before = (effects - mean) / deviation
        after = random.standard_t(FREEDOM, effects.shape)
        is_fresh = random.random(effects.shape) < 0.85
        after = np.where(is_fresh, after, before + 2 * after)
        proposed = self._coefficients.copy()
        proposed[self._regions] = moved = mean + deviation * after
        costs = self._likelihood.costs(proposed, self._scales)
        gain = self._likelihood.catch * (moved - effects) - (costs - self._costs)
        gain -= (moved**2 - effects**2) / (2 * spread**2)
        gain += is_fresh * (FREEDOM + 1) / 2 * np.log((FREEDOM + after**2) / (FREEDOM + before**2))
        accepted = gain > -random.exponential(size=gain.shape)
        np.copyto(effects, moved, where=accepted)
        np.copyto(self._costs, costs, where=accepted)
        self.acceptances.append(float(accepted[is_fresh].mean()))

    def _draw_level_and_spread(self) -> None:
        """Gibbs steps. Raising every level and lowering every region alike leaves the likelihood as it is."""
        levels, effects = self._coefficients[self._levels], self._coefficients[self._regions]
        weight = self._scales["region_spread"] ** -2
        precision = len(effects) * weight + 1 / BROAD_VARIANCE
        mean = (weight * effects.sum(axis=0) - levels[0] / BROAD_VARIANCE) / precision
        shift = self._random.normal(mean, precision**-0.5)
        levels += shift
        effects -= shift
        rate = VAGUE_RATE + (effects**2).sum(axis=0) / 2
        self._scales["region_spread"] = self._random.gamma(1 + len(effects) / 2, 1 / rate) ** -0.5

    def _move_shape(self) -> None:
        """A preconditioned Crank-Nicolson step: a turn towards fresh noise, and at a right angle a fresh draw."""
        mean, deviation = self._approximation.shape(self._scales["process_error"])
        before = (self._approximation.shape_of(self._coefficients) - mean) / deviation
        angle = np.minimum(self._steps["shape"] * self._random.lognormal(0, 0.4, self._count), math.pi / 2)
        # Only short steps bring a strand back from a tail that the approximation makes too thin.
        is_short = self._sweeps % 4 == 0
        if is_short:
            angle *= np.exp(self._random.uniform(-3, 0, self._count))
        after = np.cos(angle) * before + np.sin(angle) * self._random.standard_normal(before.shape)
        step = deviation * (after - before)
        proposed = self._approximation.reshaped(self._coefficients, step, self._scales["region_spread"])
        acceptance = self._metropolis_step(proposed, {}, (after**2 - before**2).sum(axis=0) / 2)
        if not is_short:
            self._tune("shape", acceptance)

    def _move_process_error(self) -> None:
        """The shape keeps its place within its approximation, which widens or narrows."""
        approximation = self._approximation
        current = self._scales["process_error"]
        error, correction = approximation.process_errors.propose(current, self._random)
        shape = approximation.shape_of(self._coefficients)
        moved, stretch = _carried(shape, approximation.shape(current), approximation.shape(error))
        proposed = approximation.reshaped(self._coefficients, moved - shape, self._scales["region_spread"])
        self._metropolis_step(proposed, {"process_error": error}, correction + stretch.sum(axis=0))

    def _shift_level_and_spread(self) -> None:
        """Together, since many empty regions can mean a lower level with a wider spread."""
        lengths = self._steps["spread"] * self._random.lognormal(0, 0.5, self._count)
        shift, growth = self._spread_axes @ self._random.normal(0, lengths, (2, self._count))
        self._tune("spread", self._carry_regions(shift, self._scales["region_spread"] * np.exp(growth), 0.0))

    def _redraw_spread(self) -> None:
        proposal = self._approximation.region_spreads.propose(self._scales["region_spread"], self._random)
        self._carry_regions(np.zeros(self._count), *proposal)

    def _carry_regions(self, shift: Floats, spread: Floats, correction: Floats | float) -> float:
        """Propose a ``shift`` of all levels and a new ``spread``. Each region keeps its place in its distribution."""
        current = self._coefficients
        is_empty = self._likelihood.is_empty
        proposed = self._coefficients.copy()
        proposed[self._levels] += shift
        before = self._approximation.regions(current, self._scales["region_spread"])
        effects, stretch = _carried(current[self._regions], before, self._approximation.regions(proposed, spread))
        effects[is_empty], of_empty = self._likelihood.carry_empty(current, self._scales, shift, spread, self._random)
        proposed[self._regions] = effects
        correction = correction + stretch[~is_empty].sum(axis=0) + of_empty
        return self._metropolis_step(proposed, {"region_spread": spread}, correction)

    def _move_dispersion(self) -> None:
        lengths = self._steps["dispersion"] * self._random.lognormal(0, 0.5, self._count)
        dispersion = self._scales["dispersion"] * self._random.lognormal(0, lengths)
        self._tune("dispersion", self._metropolis_step(self._coefficients, {"dispersion": dispersion}, 0.0))

    def _metropolis_step(self, coefficients: Floats, changed: Scales, correction: Floats | float) -> float:
        """Return the share of the strands that accept."""
        likelihood = self._likelihood
        scales = self._scales | dict(changed)
        costs = likelihood.costs(coefficients, scales)
        gain = likelihood.log_posterior(coefficients, scales, costs) + correction
        gain -= likelihood.log_posterior(self._coefficients, self._scales, self._costs)
        accepted = np.isfinite(gain) & (gain > -self._random.exponential(size=self._count))
        self._coefficients = np.where(accepted, coefficients, self._coefficients)
        self._costs = np.where(accepted, costs, self._costs)
        self._scales |= {name: np.where(accepted, values, self._scales[name]) for name, values in changed.items()}
        return float(accepted.mean())

    def _tune(self, move: str, acceptance: float) -> None:
        if self._is_adapting:
            self._steps[move] = min(self._steps[move] * math.exp((acceptance - AIMED_ACCEPTANCE) / 2), 4)


def _carried(values: Floats, before: tuple[Floats, Floats], after: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """The values with the same standard scores under a new mean and deviation, and the log Jacobian of each."""
    stretch = after[1] / before[1]
    return after[0] + stretch * (values - before[0]), np.log(stretch)
