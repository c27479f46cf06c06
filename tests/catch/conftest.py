import numpy as np
import pytest

import jara
from tests.catch.simulation import simulate_catches


@pytest.fixture(scope="session")
def catches():
    """Simulated: 3 regions and 2 gears over 1962–1981, falling steadily by 65%."""
    return simulate_catches(np.random.default_rng(1), np.geomspace(20, 7, 20), 10, regions=3, gears=2)


@pytest.fixture(scope="session")
def fitted(catches):
    return jara.counts(catches, r_max=0.24, from_year=1962, seed=1)


@pytest.fixture
def quick():
    """A fit too short to trust, for tests of everything but the draws."""
    return lambda table, **settings: jara.counts(table, **{"iterations": 2200, "seed": 1} | settings)
