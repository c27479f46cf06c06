"""Time of `jara counts` on simulated tables: one fit, its growth with the rows, and the sensitivity grid.

Run with ``python benchmarks/counts.py``. Growth is linear when the time a row does not rise.
"""

import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import jara
from tests.catch.simulation import random_walk, simulate_catches

EXAMPLE = Path(jara.__file__).parent / "examples" / "tiger_shark" / "tiger_shark_simulated.csv"
SUBSETS = ["North=Region 1,Region 2", "South=Region 10,Region 11"]


def best_seconds(run: Callable[[], object], repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        run()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def show(title: str, rows: int, seconds: float) -> None:
    print(f"| {title} | {rows:,} | {seconds:.2f} | {1000 * seconds / rows:.2f} |", flush=True)


def main() -> None:
    warnings.simplefilter("ignore", jara.JaraWarning)
    fit = partial(jara.counts, r_max=0.24, from_year=1984, seed=1, progress=False)
    rows = len(pd.read_csv(EXAMPLE))
    print("| Fit | Rows | Seconds | Milliseconds a row |\n|---|---|---|---|")
    show("11 regions × 2 gears × 56 years, from Python", rows, best_seconds(partial(fit, EXAMPLE), 3))
    with tempfile.TemporaryDirectory() as folder:
        words = f"--r-max 0.24 --from-year 1984 --seed 1 --no-figures --quiet --out {folder}".split()
        command = partial(subprocess.run, [sys.executable, "-m", "jara", "counts", EXAMPLE, *words], check=True)
        show("The same as a command, with start-up and saving", rows, best_seconds(command, 3))
    random = np.random.default_rng(1)
    means = 12 * random_walk(random, 56, 0.08, -0.02)
    for regions in (22, 44, 110):
        table = simulate_catches(random, means, 3, regions=regions, gears=2)
        show(f"{regions} regions × 2 gears × 56 years", len(table), best_seconds(partial(fit, table), 1))
    start = time.perf_counter()
    grid = fit(EXAMPLE, sensitivity=True, subset=SUBSETS).sensitivity
    seconds, smooths = time.perf_counter() - start, (grid["method"] == "GAM").sum()
    print(f"| Sensitivity: {len(grid) - smooths} fits with their scores, and {smooths} GAMs | | {seconds:.1f} | |")


if __name__ == "__main__":
    main()
