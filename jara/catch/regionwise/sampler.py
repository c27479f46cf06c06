"""Metropolis within Gibbs: each region, the trend's shape and each scale move in turn.

Sparse regions are far from normal, so among hundreds of them a joint proposal is never accepted. Here each is accepted
or rejected by itself. As in `jara.catch.metropolis`, a chain is several independent strands laid end to end.
"""

import math

import numpy as np

from jara.catch import priors
from jara.catch.model import CountModel, Scales
from jara.catch.posterior import Posterior
from jara.catch.regionwise.approximation import Approximation, near_mode
from jara.catch.regionwise.likelihood import RegionLikelihood
from jara.catch.settings import CountSettings
from jara.core.intervals import Floats
from jara.core.progress import progress_bar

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
    def __init__(self, model: CountModel, count: int, random: np.random.Generator) -> None:
        self._model, self._count, self._random, self._likelihood = model, count, random, RegionLikelihood(model)
        self._levels, self._regions = slice(len(model.years)), slice(-len(model.regions), None)
        mode, guesses = near_mode(model)
        self._approximation = Approximation(model, mode, guesses)
        self._coefficients = np.tile(mode, count)
        self._scales = {name: guess * random.lognormal(0, 0.6, count) for name, guess in guesses.items()}
        self._costs = self._likelihood.costs(self._coefficients, self._scales)
        self._steps = {"shape": 0.5, "spread": 2.0, "dispersion": 0.1}
        self._spread_axes = np.eye(2) / math.sqrt(len(model.regions))
        self._is_adapting, self._sweeps = False, 0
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
        self._is_adapting, visited = True, []
        for _ in range(sweeps):
            self.sweep()
            visited.append(self.state)
        self._is_adapting = False
        self.acceptances.clear()
        late, names = visited[sweeps // 2 :], self._model.scale_names
        draws = np.hstack(late[:: -math.ceil(len(late) / 5)])
        self._approximation = Approximation(self._model, draws[len(names) :], dict(zip(names, draws, strict=False)))
        draws = np.hstack(late)
        level, spread = draws[len(names) :][self._levels].mean(axis=0), draws[names.index("region_spread")]
        self._spread_axes = np.linalg.cholesky(np.cov(level, np.log(spread)) + 1e-10 * np.eye(2)).astype(float)

    def _move_regions(self) -> None:
        """Most get a fresh draw from the approximation, with heavier tails. The rest take a step of a random walk."""
        random, spread, effects = self._random, self._scales["region_spread"], self._coefficients[self._regions]
        mean, deviation = self._approximation.regions(self._coefficients, spread)
        before, after = (effects - mean) / deviation, random.standard_t(FREEDOM, effects.shape)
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
        precision = len(effects) * weight + 1 / priors.BROAD_VARIANCE
        mean = (weight * effects.sum(axis=0) - levels[0] / priors.BROAD_VARIANCE) / precision
        shift = self._random.normal(mean, precision**-0.5)
        levels += shift
        effects -= shift
        rate = priors.VAGUE_RATE + (effects**2).sum(axis=0) / 2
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
        approximation, current = self._approximation, self._scales["process_error"]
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
        current, is_empty, proposed = self._coefficients, self._likelihood.is_empty, self._coefficients.copy()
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
        likelihood, scales = self._likelihood, self._scales | dict(changed)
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
