"""The hand-written arithmetic and random numbers, against NumPy and SciPy."""

import numba
import numpy as np
import pytest
from scipy import stats

from jara.engines.fast.engine import truncated_normal
from jara.engines.fast.kernels import elementary
from jara.engines.fast.kernels.lanes import WIDTH, LaneArray, load, store, uniform

SMALLEST_P = 1e-4


@numba.njit
def apply(function, values, results):
    for start in range(0, len(values), WIDTH):
        store(results, start, function(load(values, start)))


@numba.njit
def fill_uniform(stream, values):
    for index in range(len(values)):
        values[index] = uniform(stream)


@numba.njit
def fill_normal(stream, values):
    elementary.fill_normal(stream, values)


@numba.njit
def slice_chain(stream, mean, low, high, values):
    """Standard normal about `mean` within the bounds, from the middle."""
    for index in range(len(values)):
        values[index] = (low + high) / 2
        for _ in range(60):
            value = values[index]
            values[index] += elementary.slice_step(stream, 1.0, mean - value, low - value, high - value)


def evaluated(function, values):
    results = np.empty(len(values))
    apply(function, np.array(values, dtype=float), results)
    return results


@pytest.fixture
def stream():
    state = LaneArray.zeros(4)
    words = [np.random.SFC64(lane).state["state"]["state"] for lane in range(WIDTH)]
    state.values.view(np.uint64)[:] = np.transpose(words)
    return state


def test_exp_is_accurate():
    values = np.linspace(-700, 700, 100_003)
    np.testing.assert_allclose(evaluated(elementary.exp, values), np.exp(values), rtol=1e-15)
    np.testing.assert_array_equal(evaluated(elementary.exp, [-np.inf, -800, 0, np.nan]), [0, 0, 1, np.nan])


def test_log_is_accurate():
    values = np.concatenate([np.exp(np.linspace(-700, 700, 50_001)), np.linspace(0.5, 2, 50_000)])
    np.testing.assert_allclose(evaluated(elementary.log, values), np.log(values), rtol=1e-15)
    assert np.isnan(evaluated(elementary.log, [0, -1, np.inf, np.nan])).all()


@pytest.mark.parametrize("count", [1, WIDTH - 1, WIDTH, WIDTH + 3])
def test_lanes_beyond_the_end_write_nothing(count):
    values, results = np.arange(float(count)), np.full(3 * WIDTH, -1.0)
    apply(elementary.exp, values, results[:count])
    np.testing.assert_allclose(results[:count], np.exp(values))
    assert (results[count:] == -1).all()


def test_each_lane_is_numpys_generator(stream):
    values = LaneArray.zeros(1000)
    fill_uniform(stream, values)
    expected = [np.random.Generator(np.random.SFC64(lane)).random(1000) for lane in range(WIDTH)]
    np.testing.assert_allclose(values.values.T, expected, rtol=0, atol=2.0**-52)


def test_normal_draws_are_normal_and_independent(stream):
    array = LaneArray.zeros(200_001)
    fill_normal(stream, array)
    values = array.values
    assert (values[-1] != 0).all()
    edges = np.concatenate([[-np.inf], np.linspace(-4, 4, 81), [np.inf]])
    counts, expected = np.histogram(values, edges)[0], np.diff(stats.norm.cdf(edges)) * values.size
    assert stats.chisquare(counts, expected).pvalue > SMALLEST_P
    pairs = stats.norm.cdf([values[:-1:2].ravel(), values[1::2].ravel()])
    assert stats.chisquare(np.histogram2d(*pairs, 20, [(0, 1)] * 2)[0].ravel()).pvalue > SMALLEST_P


@pytest.mark.parametrize(("mean", "low", "high"), [(0.0, -1.0, 3.0), (0.5, -0.01, 0.02), (-40.0, 0.0, 5.0)])
def test_slice_steps_arrive_at_the_truncated_normal(stream, mean, low, high):
    values = LaneArray.zeros(2000)
    slice_chain(stream, mean, low, high, values)
    exact = stats.truncnorm(low - mean, high - mean, loc=mean)
    assert stats.kstest(values.values.ravel(), exact.cdf).pvalue > SMALLEST_P


@pytest.mark.parametrize("spread", [0.01, 0.3, 0.6, 50.0])
def test_projection_noise_is_truncated_normal(spread):
    values = truncated_normal(np.random.default_rng(1), np.full(20_000, spread), -0.7, 0.2)
    assert stats.kstest(values, stats.truncnorm(-0.7 / spread, 0.2 / spread, scale=spread).cdf).pvalue > SMALLEST_P
