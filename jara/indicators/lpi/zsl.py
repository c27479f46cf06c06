"""The Living Planet Index as ZSL's R package rlpi computes it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from jara.core.errors import Kind, Note
from jara.core.intervals import Band, Floats, Integers
from jara.core.parallel import progress_bar
from jara.core.wording import listing, year_ranges
from jara.engines.r_stream import RStream
from jara.indicators.groups import EVERYTHING
from jara.indicators.lpi.averaging import Index, Indices, Lineage, Trend
from jara.indicators.lpi.design import Design
from jara.tables.series import Series

# --- The two penalised splines of rlpi, as R's mgcv fits them.
#
#     Their score has a pole, and the check of the residuals mostly ends beyond it. So mgcv's search is followed step by
#     step: the best score would accept other fits.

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
        score = _Score(self.roughness, free**2, unexplained, len(values), inflation)
        smoothing = np.exp(_search(score, self.start))
        kept = 1 / (1 + smoothing * self.roughness)
        return kept * free, float(kept.sum())


@dataclass(frozen=True)
class SplineFit:
    """A smoothed series, with the effective degrees of freedom of its spline and of one through its residuals."""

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
        rise = self.inflation * first.sum() / slack
        bend = self.inflation * second.sum() / slack
        gradient = misfit[1] - 2 * misfit[0] * rise
        curvature = misfit[2] - 4 * misfit[1] * rise + misfit[0] * (6 * rise**2 - 2 * bend)
        return self.count * gradient / slack**2, self.count * curvature / slack**2

    def _lost(self, at: float) -> Floats:
        weighted = np.exp(min(at, 600)) * self.roughness
        return weighted / (1 + weighted)


def _search(score: _Score, at: float) -> float:
    """Return the log smoothing parameter that Newton's method with step halving finds from ``at``."""
    best = score(at)
    gain = np.inf
    for iteration in range(1, 400):
        gradient, curvature = score.slopes(at)
        downhill = 1.0 if gradient < 0 else -1.0
        is_newton = curvature > 0
        step = float(np.clip(-gradient / curvature, -5, 5)) if is_newton else downhill
        for attempt in range(1, MOST_TRIES + 1):
            step = downhill if is_newton and attempt == 4 else step
            if attempt < MOST_TRIES and (trial := score(at + step)) < best:
                at += step
                gain = best - trial
                best = trial
                break
            step /= 2
        is_flat = gain <= TOLERANCE * (1 + best) and abs(gradient) <= TOLERANCE ** (1 / 3) * (1 + best)
        if iteration >= 3 and (attempt == MOST_TRIES or is_flat):
            break
    for _ in range(5):
        if not (trial := score(at + 2 * downhill)) < best:
            break
        at = at + 2 * downhill
        best = trial
    return at


@lru_cache(512)
def _thin_plate(offsets: tuple[int, ...]) -> Smoother:
    known = np.array(offsets) - np.mean(offsets)
    every = np.arange(offsets[-1] + 1) - np.mean(offsets)
    radial = np.abs(every[:, None] - known) ** 3 / 12
    size = round(len(known) / 2)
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
    gaps = np.diff(offsets).astype(float)
    count = len(offsets)
    differences = np.diff(np.diff(np.eye(count), axis=0) / gaps[:, None], axis=0)
    overlaps = np.diag((gaps[:-1] + gaps[1:]) / 3) + np.diag(gaps[1:-1] / 6, 1) + np.diag(gaps[1:-1] / 6, -1)
    values, vectors = np.linalg.eigh(differences.T @ np.linalg.solve(overlaps, differences))
    values[:2] = values[2] * np.array([0.01, 0.1])
    return _smoother(np.eye(count), list(range(count)), vectors * values @ vectors.T)


def _smoother(columns: Floats, observed: list[int], penalty: Floats) -> Smoother:
    """Centre the spline, add an intercept, and turn to where the penalty is diagonal."""
    centring = _reflection(columns[observed].mean(axis=0), 0)[:, 1:]
    design = np.column_stack([np.ones(len(columns)), columns @ centring])
    penalty = np.pad(centring.T @ penalty @ centring, (1, 0))
    orthonormal, triangle = np.linalg.qr(design[observed])
    inverse = np.linalg.inv(triangle)
    roughness, rotation = np.linalg.eigh(inverse.T @ penalty @ inverse)
    roughness[: len(penalty) - np.linalg.matrix_rank(penalty, hermitian=True)] = 0
    return Smoother(orthonormal @ rotation, roughness, design @ inverse @ rotation, _start(design[observed], penalty))


def _start(design: Floats, penalty: Floats) -> float:
    """About where the penalised coefficients keep 40% of their freedom."""
    is_penalised = np.diag(penalty) > np.finfo(float).eps ** 0.8 * np.abs(penalty).max()
    sizes = (design**2).sum(axis=0)[is_penalised]
    penalties = np.diag(penalty)[is_penalised]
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


BOOTSTRAPS = 100
FEWEST_FOR_SPLINE = 6
LONGEST_MEAN_GAP = 100
TOO_FEW = "Its values are too few, or a century apart."

# Each unit above the species (rlpi's file), with its species' yearly changes as (species, years).
Files = dict[Lineage, Floats]


def zsl_indices(
    design: Design, chain_only: bool, seed: int, credibility: float, progress: bool
) -> tuple[Indices, list[Note]]:
    """Return each group's index by ZSL's method (Collen et al. 2009), and the notes that it gave rise to."""
    changes: dict[str, list[Floats]] = {}
    outcomes: dict[str, Trend | str] = {}
    with progress_bar("Smoothing", len(design.populations), progress) as advance, np.errstate(all="ignore"):
        for population in design.populations:
            trends = [trend for each in population.series if (trend := _trend(each, chain_only))]
            changes[population.name] = [_yearly(each, design.years) for each in trends]
            series_notes = tuple(dict.fromkeys(note for each in trends for note in each.notes))
            outcomes[population.name] = replace(trends[0], notes=series_notes) if trends else TOO_FEW
            advance(1)

    def indices(members: dict[str, list[str]]) -> dict[str, Index]:
        by_group = ((name, _files(design, names, changes)) for name, names in members.items())
        informed = (
            (name, files) for name, files in by_group if any(np.isfinite(each).any() for each in files.values())
        )
        return {name: _index(design, files, RStream.from_seed(seed), credibility) for name, files in informed}

    notes = _silent_units(design, _files(design, design.groups[EVERYTHING], changes))
    if shifted := sum(isinstance(each, Trend) and bool(each.notes) for each in outcomes.values()):
        notes.append(
            Note(
                Kind.CHANGED_DATA,
                "{count:count of population} with zeros had 1% of their mean added to every value, as in rlpi.",
                count=shifted,
            )
        )
    return Indices(indices(design.groups), indices(design.jackknife), outcomes), notes


def quick_change(design: Design) -> float:
    """Return the whole index's change in percent by the chain method, with no splines and no interval."""
    changes = {
        population.name: [_yearly(trend, design.years) for each in population.series if (trend := _trend(each, True))]
        for population in design.populations
    }
    files = _files(design, design.groups[EVERYTHING], changes)
    steps = _overall(design, {unit: _mean(species) for unit, species in files.items()}) if files else 0
    return float(100 * (10 ** np.nansum(steps) - 1))


def _trend(series: Series, chain_only: bool) -> Trend | None:
    """Smooth the series by a spline, or else interpolate it log-linearly (the chain method)."""
    order = [row for row in np.argsort(series.years) if not np.isnan(series.values[row])]
    years = series.years[order]
    values = series.values[order]
    notes: tuple[Note, ...] = ()
    if len(years) < 2 or np.ptp(years) / len(years) >= LONGEST_MEAN_GAP:
        return None
    if not values.all():
        values = values + (0.01 * values[values > 0].mean() if values.any() else 1)
        notes = (Note(Kind.CHANGED_DATA, "It has zeros, so 1% of its mean was added to every value."),)
    every = np.arange(years[0], years[-1] + 1)
    logs = np.log(values)
    fit = smooth(years, logs) if len(years) >= FEWEST_FOR_SPLINE and np.ptp(logs) and not chain_only else None
    levels = np.exp(fit.logs if fit and fit.is_accepted else np.interp(every, years, logs))
    observed = np.full((len(every), 1), np.nan)
    observed[years - years[0], 0] = values
    return Trend(every, Band(levels, levels, levels), observed, True, notes)


def _yearly(trend: Trend, years: Integers) -> Floats:
    """Changes in log10, dated by the later year. The index's first year has none."""
    changes = np.full(len(years), np.nan)
    rows = trend.years[1:] - years[0]
    inside = (rows > 0) & (rows < len(years))
    changes[rows[inside]] = np.clip(np.diff(np.log10(trend.band.median)), -1, 1)[inside]
    return changes


def _files(design: Design, members: Sequence[str], changes: dict[str, list[Floats]]) -> Files:
    """In the table's order, which the bootstrap's random numbers follow."""
    units: dict[Lineage, dict[str, list[Floats]]] = defaultdict(lambda: defaultdict(list))
    for member in members:
        *unit, species, _ = design.lineages[member]
        if changes[member]:
            units[tuple(unit)][species] += changes[member]
    return {unit: np.array([_mean(np.array(rows)) for rows in species.values()]) for unit, species in units.items()}


def _mean(values: Floats) -> Floats:
    """Along the first axis, of those with a value."""
    counts = np.isfinite(values).sum(axis=0)
    return np.nansum(values, axis=0) / np.where(counts, counts, np.nan)


def _overall(design: Design, means: dict[Lineage, Floats], *, is_bootstrap: bool = False) -> Floats:
    """From the files up through their groups. Under weights, a unit without data counts as no change."""
    for depth in range(len(design.levels) - 1, 0, -1):
        members: dict[Lineage, list[Lineage]] = defaultdict(list)
        for unit in means:
            members[unit[:-1]].append(unit)
        is_top = depth == 1
        level = design.levels[depth - 1]
        combined = {}
        for parent, units in members.items():
            values = np.array([means[unit] for unit in units])
            values = np.nan_to_num(values) if is_bootstrap and is_top and len(design.levels) > 2 else values
            if level not in design.weights:
                combined[parent] = _mean(values)
                continue
            weights = np.array([design.weight(unit) for unit in units])
            # rlpi takes the weights of its groups as they are.
            is_whole = is_top and design.is_infile and len(units) == len(design.weights[level])
            total = np.tensordot(weights if is_whole else weights / (weights.sum() or 1), np.nan_to_num(values), 1)
            combined[parent] = np.where(np.isfinite(values).any(axis=0), total, np.nan)
        means = combined
    return means[()]


def _index(design: Design, files: Files, stream: RStream, credibility: float) -> Index:
    """Return the chained index, with an interval from a bootstrap of the species within each file and year."""
    overall = _overall(design, {unit: _mean(species) for unit, species in files.items()})
    present = {unit: [year[np.isfinite(year)] for year in species.T] for unit, species in files.items()}
    resampled = {unit: np.full((len(overall), BOOTSTRAPS), np.nan) for unit in files}
    for replicate, year in np.ndindex(BOOTSTRAPS, len(overall)):
        for unit, changes in present.items():
            if size := len(changes[year]):
                resampled[unit][year, replicate] = changes[year][stream.indices(size, size)].mean()
    estimate, draws = (
        10 ** np.cumsum(np.nan_to_num(each), axis=0)
        for each in (overall, _overall(design, resampled, is_bootstrap=True))
    )
    return Index.bootstrapped(estimate, draws, design.years, np.flatnonzero(np.isfinite(overall)), credibility)


def _silent_units(design: Design, files: Files) -> list[Note]:
    gaps = {
        unit[-1]: design.years[1:][~np.isfinite(changes[:, 1:]).any(axis=0)] for unit, changes in files.items() if unit
    }
    silent = [f'"{name}" in {year_ranges(years)}' for name, years in gaps.items() if years.size]
    if not (design.weights and silent):
        return []
    text = "As in rlpi, a weighted unit without data counts as no change, which damps the trend: {gaps}."
    return [Note(Kind.DOUBT, text, gaps=listing(silent, 5))]
