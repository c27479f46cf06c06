import math

import numpy as np
import pandas as pd
import pytest

import jara
from jara.engines.convergence import monte_carlo_error
from tests.catch.simulation import random_walk, simulate_catches

parity = pytest.mark.parity


def simulated(mean, years, process_error, size, **layout):
    random = np.random.default_rng(1)
    return simulate_catches(random, mean * random_walk(random, years, process_error, -0.05), size, **layout)


def staggered():
    table = simulated(12, 24, 0.1, 3, regions=5)
    since_opening = table["year"] - 1962 - 4 * (table["region"].str[-1].astype(int) - 1)
    return table[since_opening.between(0, 8)]


def dwindling():
    return simulate_catches(np.random.default_rng(1), np.geomspace(10, 0.01, 12), 2, regions=3)


def vanished():
    return simulate_catches(np.random.default_rng(1), np.repeat([20.0, 0], [8, 12]), None)


CASES = {
    "many regions": (simulated(10, 6, 0.3, 5, regions=6, gears=2), {}, 3500),
    "one region": (simulated(30, 12, 0.3, 10), {}, 16_000),
    "many zeros": (dwindling(), {}, 6000),
    "vague and Poisson": (simulated(30, 10, 0.3, None, gears=2), {"prior": "vague", "family": "poisson"}, 6000),
}
LONG_CASES = {
    "11 regions": (simulated(15, 20, 0.1, 3, regions=11, gears=2), {}, 14_000),
    "one region, 30 years": (simulated(15, 30, 0.2, 2), {}, 200_000),
    "many zeros, 30 years": (simulated(0.6, 30, 0.15, 1, regions=4), {}, 70_000),
    "regions that start in turn": (staggered(), {}, 150_000),
    "a species that vanishes": (vanished(), {"r_max": 2}, 200_000),
}


@pytest.mark.parametrize("case", [*CASES, *(pytest.param(case, marks=parity) for case in LONG_CASES)])
def test_engines_agree_within_monte_carlo_error(case):
    table, settings, iterations = (CASES | LONG_CASES)[case]
    burn_in = iterations // 6
    settings = {"r_max": 0.5, "seed": 1} | settings
    fast = jara.counts(table, **settings)
    jags = jara.counts(table, engine="jags", iterations=iterations, burn_in=burn_in, chains=2, jobs=1, **settings)
    assert fast.convergence.converged
    assert jags.summary()["approximation"] is None
    assert (table["catch"] == 0).mean() > 0.5 or "zeros" not in case
    for name, ours in fast.convergence.chains.items():
        theirs = jags.convergence.chains[name]
        for cut in np.quantile(ours, [0.1, 0.5, 0.9]):
            error = math.hypot(monte_carlo_error(ours < cut), monte_carlo_error(theirs < cut))
            assert abs(np.mean(ours < cut) - np.mean(theirs < cut)) < 4 * error, name
    # Without this, chains too short to show anything would pass.
    assert jags.convergence.change_ess > 100
    np.testing.assert_allclose(
        jags.fits["fitted"][table["catch"].to_numpy() > 0], fast.fits["fitted"][table["catch"].to_numpy() > 0], rtol=0.1
    )


@pytest.mark.parametrize("engine", ["fast", "jags"])
def test_a_seed_fixes_the_draws_whatever_the_jobs(engine):
    def draws(seed, jobs):
        settings = {"iterations": 200, "burn_in": 100, "chains": 2}
        return jara.counts(CASES["one region"][0], engine=engine, seed=seed, jobs=jobs, **settings).change_draws

    first = draws(-5, 1)
    np.testing.assert_array_equal(first, draws(-5, 2))
    assert not np.array_equal(first, draws(5, 1))


def test_a_poor_approximation_is_reported(fitted):
    assert fitted.summary()["approximation"]["poor"] is False
    assert fitted.warnings == ()
    table = pd.DataFrame({"year": range(1980, 2020), "catch": [0, 300] * 20, "effort": 1})
    with pytest.warns(jara.JaraWarning) as caught:
        poor = jara.counts(table, r_max=5, family="poisson", iterations=3000, seed=1)
    assert any("approximation is poor" in str(warning.message) for warning in caught)
    assert poor.summary()["approximation"]["poor"] is True


@parity
@pytest.mark.parametrize("table", [staggered(), vanished(), CASES["many zeros"][0]])
def test_reported_errors_match_the_scatter_between_seeds(table):
    fits = [jara.counts(table, r_max=0.5, seed=seed) for seed in range(30)]
    for name in fits[0].convergence.chains:
        draws = [fit.convergence.chains[name] for fit in fits]
        below = np.array(draws) < np.median(draws)
        reported = np.sqrt(np.mean([monte_carlo_error(each) ** 2 for each in below]))
        # Thirty seeds measure a standard deviation to 13%.
        assert 0.6 < below.mean(axis=(1, 2)).std(ddof=1) / reported < 1.4, name
