from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from jara.assessment.sites import fast, jags, kernels
from jara.assessment.sites.model import FREEDOM, SCALES, SHARED_DRIFT_SPREAD, SitesModel
from jara.engines.convergence import rhat_and_ess
from jara.engines.model import Schedule

SEEN = np.array(
    [[1, 1, 0, 1, 1, 1, 0, 1], [0, 0, 1, 1, 0, 0, 1, 0], [1, 0, 0, 0, 1, 1, 0, 0], [0, 0, 0, 0, 0, 1, 0, 0]], bool
)
DESIGN = SitesModel(
    log_observed=np.where(SEEN, 0.0, np.nan),
    known_variance=np.linspace(0.01, 0.06, SEEN.size).reshape(SEEN.shape),
    sudden_variance=np.outer([1, 0, 0, 0], np.arange(8) == 4) * 2.0,
    shared_sudden_variance=(np.arange(8) == 2) * 0.7,
    has_departures=True,
    variability=np.array([0.6, 1, 3, 2.0]),
    weight=np.array([0.6, 0.3, 0.1, 0]),
)


def simulated(random, scales=None):
    """A table from the model's own priors, with its true scales and log sizes."""
    scales = np.abs(random.standard_t(FREEDOM, 4)) * list(SCALES.values()) if scales is None else scales
    years, spread = np.arange(SEEN.shape[1]), np.sqrt(DESIGN.variability)[:, None]
    shared = random.normal(random.normal(0, SHARED_DRIFT_SPREAD), scales[0], len(years)).cumsum()
    drifts, counted = random.normal(0, scales[2] * spread), np.clip(years, *DESIGN.counted_rows.T[..., None])
    sizes = shared + random.normal(0, scales[1] * spread, SEEN.shape).cumsum(axis=1) + drifts * counted
    sizes[:, 1:] += random.normal(0, np.sqrt(DESIGN.sudden_variance[:, :-1])).cumsum(axis=1)
    sizes[:, 1:] += random.normal(0, np.sqrt(DESIGN.shared_sudden_variance[:-1])).cumsum()
    sizes += DESIGN.weight @ drifts * (years - counted) + random.normal(5, 3, (len(SEEN), 1))
    observed = random.normal(sizes, np.sqrt(DESIGN.known_variance + (scales[3] * spread) ** 2))
    return replace(DESIGN, log_observed=np.where(SEEN, observed, np.nan)), scales, sizes


def draws_of(model, draws, chains=1, seed=1, jobs=1):
    return fast.sample(model, chains=chains, draws=draws, seed=seed, jobs=jobs, progress=False)


def test_the_marginal_likelihood_is_that_of_the_whole_covariance_matrix():
    model = simulated(np.random.default_rng(1))[0]
    site, year = np.nonzero(SEEN)
    same, factor, earlier = site[:, None] == site, model.variability[site], np.minimum(year[:, None], year)

    def dense(shared, own, drifts, extra):
        covariance = shared**2 * earlier + SHARED_DRIFT_SPREAD**2 * np.outer(year, year)
        covariance += same * (1e6 + factor * (own**2 * earlier + drifts**2 * np.outer(year, year)))
        covariance += same * (model.sudden_variance.cumsum(axis=1) - model.sudden_variance)[site[:, None], earlier]
        covariance += (model.shared_sudden_variance.cumsum() - model.shared_sudden_variance)[earlier]
        covariance += np.diag(model.known_variance[SEEN] + extra**2 * factor)
        values = model.log_observed[SEEN]
        return -(np.linalg.slogdet(covariance)[1] + values @ np.linalg.solve(covariance, values)) / 2

    scales = np.array([[0.1, 0.2, 0.03, 0.2], [0.001, 0.05, 0.1, 0.5], [0.4, 0.0001, 0.001, 0.01], [2, 1, 1, 0]])
    ours = np.empty(len(scales))
    fast.compile_kernels(quiet=True)
    kernels.log_likelihoods(kernels.workspace(model), scales, ours)
    assert np.ptp(ours - [dense(*row) for row in scales]) < 1e-4


@pytest.mark.parametrize("tables", [150, pytest.param(3000, marks=pytest.mark.parity)])
def test_simulation_based_calibration(tables):
    """The true value's rank among the draws must be uniform: for each scale, a site within its counts and beyond."""
    random, ranks = np.random.default_rng(2), []
    for seed in range(tables):
        model, scales, sizes = simulated(random)
        draws = draws_of(model, 99, seed=seed)
        cells = ([0, 1, 1, 2, 3], [2, 0, 4, 7, 0])
        sampled = [*draws.scales[:, 0], *draws.log_sites[cells], draws.log_total[-1, 0] - draws.log_total[0, 0]]
        true = [*scales, *sizes[cells], np.log(np.exp(sizes[:, -1]).sum() / np.exp(sizes[:, 0]).sum())]
        ranks.append((np.array(sampled) < np.array(true)[:, None]).sum(axis=1))
    for column in np.array(ranks).T:
        assert stats.chisquare(np.bincount(column // 10, minlength=10)).pvalue > 0.001


@pytest.mark.parametrize("has_departures", [True, False])
def test_jags_and_the_fast_sampler_agree(has_departures):
    model = simulated(np.random.default_rng(3), np.array([0.15, 0.1, 0.05, 0.15]))[0]
    model = replace(model, has_departures=has_departures)
    schedule = Schedule(chains=2, adaptation=500, burn_in=500, draws=6000, thin=2)
    theirs, ours = jags.sample(model, schedule, seed=1, jobs=1, progress=False), draws_of(model, 6000, chains=2)
    for one, other in zip([*theirs.scales, *theirs.log_total], [*ours.scales, *ours.log_total], strict=True):
        effective = [rhat_and_ess(each)[1] for each in (one, other)]
        assert min(effective) > 200
        for share in (0.1, 0.5, 0.9):
            error = np.sqrt(share * (1 - share) * sum(1 / each for each in effective))
            assert np.mean(one < np.quantile(other, share)) == pytest.approx(share, abs=4 * error)


def test_the_number_of_cores_changes_no_draw():
    model = simulated(np.random.default_rng(4))[0]
    assert np.array_equal(*(draws_of(model, 50, chains=3, jobs=jobs).log_total for jobs in (1, 3)))


@pytest.mark.parametrize("has_departures", [True, False])
def test_the_solver_for_long_series_gives_the_same_likelihood_mean_and_covariance(has_departures, monkeypatch):
    model = replace(simulated(np.random.default_rng(5))[0], has_departures=has_departures)
    scales = np.array([[0.1, 0.2, 0.03, 0.2], [0.001, 0.05, 0.1, 0.5], [2, 1, 1, 0]])
    fast.compile_kernels(quiet=True)

    def solved(long):
        monkeypatch.setattr(kernels, "LONG", long)
        sites, shape, likelihoods = kernels.workspace(model), kernels.normals_shape(model), np.empty(len(scales))
        kernels.log_likelihoods(sites, scales, likelihoods)
        # A draw is linear in its normals, so one for each of them gives the covariance exactly.
        normals = np.vstack([np.zeros(np.prod(shape)), np.eye(np.prod(shape))]).reshape(-1, *shape)
        draws = np.empty((len(normals), *SEEN.shape))
        kernels.draw_sites(sites, np.tile(scales[0], (len(normals), 1)), normals, draws)
        deviations = (draws[1:] - draws[0]).reshape(len(normals) - 1, -1)
        return sites.is_long, likelihoods, draws[0], deviations.T @ deviations

    (is_long, *ours), (is_dense_long, *dense) = solved(1), solved(100)
    assert is_long and not is_dense_long
    for one, other in zip(ours, dense, strict=True):
        assert one == pytest.approx(other, abs=1e-6)
