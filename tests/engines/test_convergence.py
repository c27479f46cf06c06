import numpy as np
import pytest
from arviz_stats.base import array_stats
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.special import kv

from jara.engines.convergence import Convergence, bessel_k_quarter, monte_carlo_error, rhat_and_ess
from jara.redlist.rules import Rules

AXES = {"chain_axis": 0, "draw_axis": 1}


@given(st.integers(0, 10**6), st.integers(2, 4), st.integers(20, 400), st.floats(-0.6, 0.999), st.booleans())
def test_equal_to_arviz(seed, chains, draws, persistence, has_ties):
    values = lfilter([1], [1, -persistence], np.random.default_rng(seed).normal(size=(chains, draws)))
    values = values.round() if has_ties else values
    rhat, ess = rhat_and_ess(values)
    assert rhat == pytest.approx(array_stats.rhat(values, method="rank", **AXES), rel=1e-9)
    assert ess == pytest.approx(array_stats.ess(values, method="bulk", **AXES), rel=1e-9)
    assert monte_carlo_error(values) == pytest.approx(array_stats.mcse(values, method="mean", **AXES), rel=1e-9)


def test_the_bessel_function_equals_scipy_s():
    values = np.geomspace(1e-9, 12, 200)
    assert bessel_k_quarter(values) == pytest.approx(kv(0.25, values), rel=1e-12)


def convergence(centre=-65, **chains):
    change = np.random.default_rng(1).normal(centre, 5, (3, 2000))
    return Convergence({"change": change, **chains}, 1, Rules(), "Run longer.")


def test_independent_draws_converge_with_binomial_error():
    result = convergence(centre=-55)
    share = np.mean(result.chains["change"] <= -50)
    assert result.converged
    assert result.probability_errors["EN"] == pytest.approx(100 * np.sqrt(share * (1 - share) / 6000), rel=0.1)


def test_the_verdict_names_the_parameter_its_weight_and_the_remedy():
    apart = np.random.default_rng(2).normal([[0], [0], [3]], 1, (3, 2000))
    verdict = convergence(**{"process error": apart}).verdict
    for part in ("not converged for the process error", "change itself mixed well", "too little to", "Run longer."):
        assert part in verdict


def test_a_close_call_is_said_to_be_one():
    assert "enough to swap" in convergence(centre=-50).verdict


def test_one_drifting_chain_is_not_converged():
    assert not Convergence({"change": np.linspace(-60, -40, 2000)[None]}, 1, Rules(), "").converged
