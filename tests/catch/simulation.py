"""Simulated catch tables with a known trend, for the example, the tests and the studies."""

import numpy as np
import pandas as pd

from jara.core.intervals import Floats


def random_walk(random: np.random.Generator, years: int, process_error: float, drift: float = 0.0) -> Floats:
    """Abundance relative to the first year. ``drift`` is on the log scale."""
    return np.exp(np.concatenate([[0], random.normal(drift, process_error, years - 1).cumsum()]))


def simulate_catches(
    random: np.random.Generator,
    means: Floats,
    size: float | None,
    *,
    regions: int = 1,
    gears: int = 1,
    first_year: int = 1962,
) -> pd.DataFrame:
    """``means`` is each year's expected catch with the first gear in a typical region; size None is Poisson.

    A single series has constant effort. Several have efforts from 50 to 150, regions that differ with
    a log standard deviation of 0.5, and gears that each catch 60% of the one before.
    """
    year, region, gear = np.indices((len(means), regions, gears)).reshape(3, -1)
    effort = random.integers(50, 151, len(year)) if regions * gears > 1 else np.full(len(year), 100)
    effects = random.normal(0, 0.5 * (regions > 1), regions)
    expected = means[year] * np.exp(effects[region]) * 0.6**gear * effort / 100
    catch = random.poisson(expected if size is None else random.gamma(size, expected / size))
    return pd.DataFrame(
        {
            "year": first_year + year,
            "region": [f"Region {number + 1}" for number in region],
            "gear": [f"Gear {number + 1}" for number in gear],
            "catch": catch,
            "effort": effort,
        }
    )


def simulate_survey(
    random: np.random.Generator,
    means: Floats,
    stations: int,
    size: float = 0.5,
    spread: float = 2.0,
    absent: float = 0.0,
    is_complete: bool = False,
) -> pd.DataFrame:
    """A bird count, with a region for each station. ``means`` is each year's expected count at a typical one.

    Stations differ with a log standard deviation of ``spread``, so some count nothing and others hundreds. Each enters
    and leaves in years of its own, and misses a fifth of those between, unless the survey ``is_complete``. Effort is
    in hours. The share ``absent`` of the stations lie outside the species' range, which the model does not expect.
    """
    year, station = np.indices((len(means), stations)).reshape(2, -1)
    opens = random.integers(-len(means) // 2, len(means) - 1, stations)
    closes = np.maximum(opens, 0) + random.integers(2, 2 * len(means), stations)
    is_counted = (opens[station] <= year) & (year < closes[station]) & (random.random(len(year)) < 0.8)
    effort = random.lognormal(1.5, 0.6, len(year)).round(1) + 0.1
    expected = means[year] * np.exp(random.normal(0, spread, stations))[station] * effort / effort.mean()
    catch = random.poisson(random.gamma(size, expected / size)) * (station >= absent * stations)
    regions = [f"Station {number + 1}" for number in station]
    table = pd.DataFrame({"year": 1985 + year, "region": regions, "catch": catch, "effort": effort})
    return table if is_complete else table[is_counted]


def tiger_shark_example() -> pd.DataFrame:
    """The packaged example, whose true change from 1984 to 2017 is made to be −64%."""
    random = np.random.default_rng(1962)
    walk = random_walk(random, 56, 0.08)
    drift = np.log(0.36 * walk[22] / walk[55]) / 33
    table = simulate_catches(random, 12 * walk * np.exp(drift * np.arange(56)), 3, regions=11, gears=2)
    return table.replace({"gear": {"Gear 1": "Drumline", "Gear 2": "Net"}})
