"""Time and peak memory of the reader, at a usual size and at ten times that.

Run with ``python benchmarks/reader.py``. Growth is linear when both ratios stay near 10 or below.
"""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from jara.tables.abundance import read_abundance
from jara.tables.options import AbundanceOptions
from jara.tables.populations import read_populations

YEARS = range(1960, 2020)


def wide(series: int) -> pd.DataFrame:
    generator = np.random.default_rng(1)
    values = generator.lognormal(5, 1, (len(YEARS), series)).round(2)
    values[generator.random(values.shape) < 0.6] = np.nan
    names = pd.Index([f"Site {number}" for number in range(series)], name="population")
    return pd.DataFrame(values, index=pd.Index(YEARS, name="year"), columns=names)


def long(series: int) -> pd.DataFrame:
    return wide(series).melt(ignore_index=False).dropna()


def database(series: int) -> pd.DataFrame:
    table = wide(series).T
    table.insert(0, "Binomial", [f"Species {number // 4}" for number in range(series)])
    return table.set_axis(pd.RangeIndex(series, name="ID"))


def measure(read: Callable[[], object]) -> tuple[float, float]:
    """Processor seconds (the best of three) and peak megabytes of Python and NumPy objects."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        read()
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(seconds), peak / 1e6


def main() -> None:
    one_fit = partial(read_abundance, se=None, options=AbundanceOptions())
    many = partial(read_populations, options=AbundanceOptions())
    cases = [
        ("A column a series, CSV", wide, ".csv", one_fit, 50),
        ("A column a series, workbook", wide, ".xlsx", one_fit, 50),
        ("Long, CSV", long, ".csv", many, 300),
        ("A row a population, CSV", database, ".csv", many, 1000),
    ]
    print("| Table | Series | Seconds | Ratio | MB | Ratio |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for title, make, suffix, read, size in cases:
            path = Path(folder) / f"table{suffix}"
            results = []
            for table in (make(size), make(10 * size)):
                (table.to_excel if suffix == ".xlsx" else table.to_csv)(path)
                results.append(measure(partial(read, path)))
            (seconds, memory), (more_seconds, more_memory) = results
            print(
                f"| {title} | {size:,} → {10 * size:,} "
                f"| {seconds:.2f} → {more_seconds:.2f} | {more_seconds / seconds:.1f} "
                f"| {memory:.1f} → {more_memory:.1f} | {more_memory / memory:.1f} |"
            )


if __name__ == "__main__":
    main()
