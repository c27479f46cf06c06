"""Both engines side by side on one core, then the fast engine's growth and its whole command.

Run with ``python benchmarks/engines.py`` on a quiet machine. It prints Markdown, and marks a missed target.
"""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

# One core for both engines. NumPy reads these as it loads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import numpy as np
import pandas as pd

import jara

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared" / "data" / "public" / "jara_examples"
FAST_REPEATS = 5
TIME_TARGETS = {"relative": 20, "census": 100}
EFFICIENCY_TARGET, MEAN_EFFICIENCY_TARGET = 300, 2000
GROWTH_TARGET = 12
COMMAND_TARGET = 3


class Case(NamedTuple):
    path: Path
    model: str
    generation_length: float
    min_observation_error: float = 0.1

    @property
    def settings(self) -> dict[str, Any]:
        settings = self._asdict()
        errors = settings.pop("path").with_name(f"{self.path.stem}_se.csv")
        return settings | ({"se": errors} if errors.exists() else {})


class Run(NamedTuple):
    seconds: float
    least_ess: float


def cases() -> list[Case]:
    if SHARED.is_dir():
        return [
            Case(SHARED / "Afr_penguin.csv", "census", 9.9),
            Case(SHARED / "Mountain_zebra.csv", "census", 15),
            Case(SHARED / "Cape_gannet.csv", "census", 20.2),
            Case(SHARED / "Bluemarlin_ICCAT.csv", "relative", 7.3, 0.01),
            Case(SHARED / "Bluemarlin_Atl_CPUE.csv", "relative", 7.3),
            Case(SHARED / "StripedMarlin_IO_CPUE.csv", "relative", 5.2),
            Case(SHARED / "Yellowspot_skate.csv", "relative", 12),
            Case(SHARED / "SmoothhoundShark.csv", "relative", 13.1),
        ]
    print("The JARA examples are not in ../shared, so these are packaged and simulated tables.\n")
    simulated, sharks = ROOT / "reference_outputs" / "inputs", ROOT / "jara" / "examples" / "blue_shark"
    return [
        Case(simulated / "colonies.csv", "census", 7, 0.15),
        Case(simulated / "surveys.csv", "relative", 8.5, 0.01),
        Case(sharks / "north_atlantic.csv", "relative", 10, 0.25),
        Case(sharks / "indian.csv", "relative", 10.5, 0.25),
    ]


def fit(data: Path | pd.DataFrame, engine: str, seed: int = 1, **settings: Any) -> Run:
    result = jara.fit(data, engine=engine, seed=seed, jobs=1, progress=False, **settings)
    seconds = result.summary()["seconds"]
    return Run(seconds["sampling"] + seconds["summaries"], result.convergence.ess_min)


def fit_fast(data: Path | pd.DataFrame, **settings: Any) -> Run:
    """Medians over several seeds, since one short run is easily disturbed."""
    runs = [fit(data, "fast", seed, **settings) for seed in range(1, FAST_REPEATS + 1)]
    return Run(*np.median(runs, axis=0))


def against(figure: str, target: float, met: bool) -> str:
    return f"{figure} ({target:,})" if met else f"**{figure} ({target:,}, missed)**"


def print_table(header: list[str], rows: list[list[str]]) -> None:
    for row in (header, ["---", *["--:"] * (len(header) - 1)], *rows):
        print("| " + " | ".join(row) + " |")
    print(flush=True)


def compare_engines(examples: list[Case]) -> None:
    rows, gains = [], []
    for case in examples:
        jags, fast = fit(case.path, "jags", **case.settings), fit_fast(case.path, **case.settings)
        speed, target = jags.seconds / fast.seconds, TIME_TARGETS[case.model]
        gains.append(gain := speed * fast.least_ess / jags.least_ess)
        figures = f"{jags.seconds:.1f}", f"{fast.seconds:.3f}", f"{jags.least_ess:,.0f}", f"{fast.least_ess:,.0f}"
        ratios = (
            against(f"{speed:,.0f}", target, speed >= target),
            against(f"{gain:,.0f}", EFFICIENCY_TARGET, gain >= EFFICIENCY_TARGET),
        )
        rows.append([f"{case.path.stem} ({case.model})", *figures, *ratios])
    mean = geometric_mean(gains)
    rows.append(
        ["Geometric mean", *[""] * 5, against(f"{mean:,.0f}", MEAN_EFFICIENCY_TARGET, mean >= MEAN_EFFICIENCY_TARGET)]
    )
    header = ["Data", "JAGS, s", "Fast, s", "JAGS, least ESS", "Fast, least ESS"]
    print_table([*header, "Times quicker (target)", "Times the ESS a second (target)"], rows)


def simulated(years: int, series: int, model: str) -> pd.DataFrame:
    generator = np.random.default_rng(1)
    levels = generator.normal(0, 0.1, (years, series if model == "census" else 1)).cumsum(axis=0)
    values = np.exp(6 + levels + generator.normal(0, 0.2, (years, series)))
    table = pd.DataFrame(values, columns=[f"Series {number}" for number in range(series)])
    return table.set_axis(pd.RangeIndex(2021 - years, 2021, name="Year")).reset_index()


def cost(years: int, series: int, model: str) -> tuple[float, float]:
    """Seconds and peak megabytes of a fast fit."""
    table, settings = simulated(years, series, model), {"model": model, "generation_length": 8}
    seconds = fit_fast(table, **settings).seconds
    tracemalloc.start()
    fit(table, "fast", **settings)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def measure_growth() -> None:
    rows = []
    for label, model, small, large in (
        ("Relative, 3 indices, 50 to 500 years", "relative", (50, 3), (500, 3)),
        ("Census, 5 sites, 40 to 400 years", "census", (40, 5), (400, 5)),
        ("Census, 40 years, 5 to 50 sites", "census", (40, 5), (40, 50)),
    ):
        row = [label]
        for before, after, digits in zip(cost(*small, model), cost(*large, model), (2, 0), strict=True):
            ratio = against(f"{after / before:.1f}", GROWTH_TARGET, after <= GROWTH_TARGET * before)
            row += [f"{before:.{digits}f} to {after:.{digits}f}", ratio]
        rows.append(row)
    print_table(["Ten times the size", "Seconds", "Ratio (target)", "Peak MB", "Ratio (target)"], rows)


def time_commands(examples: list[Case]) -> None:
    rows = []
    for case in examples:
        options = [f"--{name.replace('_', '-')}={value}" for name, value in case.settings.items()]
        command = [sys.executable, "-m", "jara", "fit", str(case.path), *options]
        command += ["--engine=fast", "--seed=1", "--no-figures", "--quiet"]
        medians = [median_seconds([*command, *jobs]) for jobs in ([], ["--jobs=1"])]
        rows.append(
            [case.path.stem, *(against(f"{each:.1f}", COMMAND_TARGET, each < COMMAND_TARGET) for each in medians)]
        )
    print_table(["Whole command without figures", "Seconds (target)", "With --jobs 1"], rows)


def median_seconds(command: list[str]) -> float:
    times = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as folder:
            started = time.perf_counter()
            subprocess.run([*command, f"--out={folder}/results"], check=True, capture_output=True)
            times.append(time.perf_counter() - started)
    return float(np.median(times))


def main() -> None:
    warnings.simplefilter("ignore", jara.JaraWarning)
    examples = cases()
    # Compilation and first imports are start-up, which only the whole command counts.
    for engine in ("jags", "fast"):
        fit(simulated(10, 1, "relative"), engine, iterations=300, burn_in=100)
    compare_engines(examples)
    measure_growth()
    time_commands(examples)


if __name__ == "__main__":
    main()
