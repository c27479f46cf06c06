"""Time of `jara counts` on simulated tables: one fit, its growth with the rows, the sensitivity grid, and surveys.

Run with ``python benchmarks/counts.py``. Growth is linear when the time a row does not rise. Processor time
is given beside the clock's, because other work on the machine changes it less.
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

import jara
from tests.catch.simulation import random_walk, simulate_catches, simulate_survey

EXAMPLE = Path(jara.__file__).parent / "examples" / "tiger_shark" / "tiger_shark_simulated.csv"
SUBSETS = ["North=Region 1,Region 2", "South=Region 10,Region 11"]
# The expected count at a typical station, and the rest of `simulate_survey`'s arguments.
SURVEYS = {
    "Common": (3, {}),
    "Rare, in flocks": (0.05, {"size": 0.1, "spread": 3}),
    "Absent from 70% of stations": (50, {"absent": 0.7}),
    "Rare, every station every year": (0.3, {"spread": 3, "is_complete": True}),
}
HEADINGS = "| Rows | Seconds | Processor seconds | Processor milliseconds a row |"

Outcome = TypeVar("Outcome")


class Seconds(NamedTuple):
    clock: float
    processor: float  # of this process and its children


def timed(run: Callable[[], Outcome]) -> tuple[Seconds, Outcome]:
    clock, processor = time.perf_counter(), sum(os.times()[:4])
    outcome = run()
    return Seconds(time.perf_counter() - clock, sum(os.times()[:4]) - processor), outcome


def best_seconds(run: Callable[[], object], repeats: int) -> Seconds:
    return min(timed(run)[0] for _ in range(repeats))


def show(title: str, rows: int, seconds: Seconds, *more: str) -> None:
    times = f"{seconds.clock:.2f} | {seconds.processor:.2f} | {1000 * seconds.processor / rows:.2f}"
    print(f"| {' | '.join([title, f'{rows:,}', times, *more])} |", flush=True)


def surveys() -> None:
    print(f"\n| Survey {HEADINGS} Converged | Fewest effective draws |\n{'|---' * 7}|")
    for kind, (mean, layout) in SURVEYS.items():
        for years, stations in ((10, 50), (20, 150), (38, 430)):
            random = np.random.default_rng(1)
            table = simulate_survey(random, mean * random_walk(random, years, 0.1, -0.02), stations, **layout)
            seconds, fit = timed(partial(jara.counts, table, r_max=0.24, seed=1, progress=False))
            mixing = "yes" if fit.convergence.converged else "NO", f"{fit.convergence.ess_min:,.0f}"
            show(f"{kind}, {years} years × {stations} stations", len(table), seconds, *mixing)


def main() -> None:
    warnings.simplefilter("ignore", jara.JaraWarning)
    fit = partial(jara.counts, r_max=0.24, from_year=1984, seed=1, progress=False)
    rows = len(pd.read_csv(EXAMPLE))
    print(f"| Fit {HEADINGS}\n{'|---' * 5}|")
    show("11 regions × 2 gears × 56 years, from Python", rows, best_seconds(partial(fit, EXAMPLE), 3))
    with tempfile.TemporaryDirectory() as folder:
        words = f"--r-max 0.24 --from-year 1984 --seed 1 --no-figures --quiet --out {folder}".split()
        command = partial(subprocess.run, [sys.executable, "-m", "jara", "counts", EXAMPLE, *words], check=True)
        show("The same as a command, with start-up and saving", rows, best_seconds(command, 3))
    random = np.random.default_rng(1)
    means = 12 * random_walk(random, 56, 0.08, -0.02)
    for regions in (22, 44, 110, 430):
        table = simulate_catches(random, means, 3, regions=regions, gears=2)
        show(f"{regions} regions × 2 gears × 56 years", len(table), best_seconds(partial(fit, table), 1))
    seconds, grid = timed(lambda: fit(EXAMPLE, sensitivity=True, subset=SUBSETS).sensitivity)
    smooths = (grid["method"] == "GAM").sum()
    title = f"Sensitivity: {len(grid) - smooths} fits with their scores, and {smooths} GAMs"
    print(f"| {title} | | {seconds.clock:.1f} | {seconds.processor:.1f} | |")
    surveys()


if __name__ == "__main__":
    main()
