import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jara.redlist.subpopulations import pool_by_area, pool_by_population, unknown_change


@given(st.lists(st.floats(0.01, 50), min_size=1, max_size=8), st.integers(20, 500))
def test_each_region_gives_its_share_without_replacement(weights, count):
    changes = [1000 * region + np.arange(count, dtype=float) for region in range(len(weights))]
    pooled = pool_by_area(changes, weights, np.random.default_rng(0))
    assert len(set(pooled)) == len(pooled) == count
    given = np.bincount((pooled // 1000).astype(int), minlength=len(weights))
    assert np.abs(given - count * np.array(weights) / sum(weights)).max() < 1


def test_by_population_is_the_change_of_the_total():
    # 300 fall to 60 and 100 rise to 120, so 400 become 180.
    pooled = pool_by_population(
        [np.full(9, -80.0), np.full(5, 20.0)], [np.full(9, 300.0), 100], np.random.default_rng(0)
    )
    assert pooled.tolist() == pytest.approx([-55] * 5)


def test_pooling_by_population_uses_each_draw_once():
    changes = np.arange(-99.0, 1)
    assert sorted(pool_by_population([changes], [1.0], np.random.default_rng(0))) == changes.tolist()


def test_an_unknown_change_is_any_decline_equally():
    quantiles = np.quantile(unknown_change(20_000, np.random.default_rng(0)), [0, 0.25, 0.75, 1])
    assert quantiles == pytest.approx([-100, -75, -25, 0], abs=1.5)
