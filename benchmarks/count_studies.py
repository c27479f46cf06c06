"""The simulation studies of Brown and Roff, and the coverage of the count model's intervals.

Run with ``python benchmarks/count_studies.py``, which prints the tables behind docs/evidence.md.
"""

import argparse
import math
import warnings
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import jara
from jara.catch.model import DISPERSION_RATE, process_rate, size_of
from tests.catch.simulation import random_walk, simulate_catches

GROWTH = {"Slow": 1.01, "Medium": 1.34, "Fast": 1.66}
SIZES = {"negative-binomial": 2.0, "poisson": None}
Records = Iterator[dict[str, Any]]


def fit(table: pd.DataFrame, random: np.random.Generator, r_max: float, family: str) -> Any:
    return jara.counts(table, r_max=r_max, family=family, seed=int(random.integers(2**31)), progress=False)


def flags(result: Any) -> dict[str, bool]:
    return {"unconverged": not result.convergence.converged, "poor": result.summary()["approximation"]["poor"]}


def recovery(random: np.random.Generator, replicates: int) -> Records:
    """Root mean square error of the log of the fitted mean, averaged over the replicates."""
    for (family, size), growth, _ in product(SIZES.items(), GROWTH.values(), range(replicates)):
        means = 10 * random_walk(random, 30, math.log(growth), math.log(0.975))
        table = simulate_catches(random, means, size)
        for prior, limit in GROWTH.items():
            result = fit(table, random, math.log(limit), family)
            error = np.sqrt(np.mean(np.log(result.fits["fitted"] / means) ** 2))
            yield {"row": f"{family}, exp(σ) = {growth}", "column": prior, "value": error, **flags(result)}


def sudden_fall(random: np.random.Generator, replicates: int) -> Records:
    """Probability of a decline from the first year to the last, averaged over the replicates."""
    for (family, size), share, years, _ in product(SIZES.items(), (0.125, 0.25, 0.5), (3, 6), range(replicates)):
        table = simulate_catches(random, np.repeat([50, 50 * share], [27, years]), size)
        for prior, limit in GROWTH.items():
            result = fit(table, random, math.log(limit), family)
            row, decline = f"{family}, to {100 * share:g}% for {years} years", np.mean(result.change_draws < 0)
            yield {"row": row, "column": prior, "value": decline, **flags(result)}


def coverage(random: np.random.Generator, replicates: int) -> Records:
    """Share of the data sets in which the 95% interval holds the true change, or misses it on either side."""
    r_max = 0.24
    for row, _ in product(("Drawn from the priors", "Falling by 2.5% a year"), range(10 * replicates)):
        if row == "Drawn from the priors":
            walk = random_walk(random, 30, random.exponential(1 / process_rate(r_max)))
            size = float(size_of(random.exponential(1 / DISPERSION_RATE)))
        else:
            walk, size = random_walk(random, 30, 0.08, math.log(0.975)), 2.0
        result = fit(simulate_catches(random, 5 * walk, size, regions=4, gears=2), random, r_max, "negative-binomial")
        truth = 100 * (walk[-1] - 1)
        below, above = truth < result.change.lower, truth > result.change.upper
        outcomes = {"Covered": not (below or above), "Truth below": below, "Truth above": above}
        for position, (column, value) in enumerate(outcomes.items()):
            yield {"row": row, "column": column, "value": value, **({} if position else flags(result))}


def show(study: Callable[..., Records], seed: int, replicates: int) -> None:
    records = pd.DataFrame(study(np.random.default_rng(seed), replicates))
    table = records.astype({"value": float}).pivot_table("value", "row", "column", sort=False)
    print(f"{study.__doc__}\n\n| Data | {' | '.join(table)} |\n|---{'|---' * table.shape[1]}|")
    for row, values in table.iterrows():
        print(f"| {row} | {' | '.join(f'{value:.3f}' for value in values)} |")
    print(
        f"\nOf {records['poor'].count()} fits, all of them counted, {records['unconverged'].sum()} did not converge "
        f"and {records['poor'].sum()} had a poor approximation.\n",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=20, help="of each case; ten times as many for coverage")
    replicates = parser.parse_args().replicates
    warnings.simplefilter("ignore", jara.JaraWarning)
    for seed, study in enumerate((coverage, recovery, sudden_fall), start=1):
        show(study, seed, replicates)


if __name__ == "__main__":
    main()
