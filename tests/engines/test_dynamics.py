import numpy as np
import pytest

from jara.engines.fast import compile_kernels
from jara.engines.fast.kernels.outputs import project_year
from jara.engines.model import CEILING, LOG_LIMIT, brake, next_log_size


@pytest.mark.parametrize(("theta", "shares"), [(1, [0.5, 0, -1]), (2, [0.75, 0, -3]), (CEILING, [1, 1, 0])])
def test_the_brake_at_half_the_capacity_at_it_and_at_twice_it(theta, shares):
    assert brake(np.log([50, 100, 200]), np.log(100), theta) == pytest.approx(shares)


@pytest.mark.parametrize("theta", [1.0, 10.0, CEILING])
def test_the_compiled_step_is_the_plain_one(theta):
    compile_kernels(quiet=True)
    size, capacity, rate, noise = np.random.default_rng(1).normal(0, [[[4]], [[4]], [[0.3]], [[0.1]]], (4, 3, 203))
    paths = np.stack([size, size])[:, :, None].copy()
    project_year(paths, 0, 0, rate, capacity, theta, noise, LOG_LIMIT)
    assert paths[1, :, 0] == pytest.approx(next_log_size(size, rate * brake(size, capacity, theta), noise), rel=1e-10)
