"""What a user waits for: a fast fit beside the libraries' own start-up, an assessment and a large fit."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import EXAMPLES, PUBLIC, measure, print_table

ROUNDS = 15
COLONIES = [EXAMPLES / "colonies" / "colonies.csv", "--model", "census", "--GL", 7, "--seed", 1]
FAST_FIT = ["fit", *COLONIES, "--engine", "fast"]


def import_seconds():
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import numpy, pandas, matplotlib.pyplot"], check=True)
    return time.perf_counter() - started


def start_up(out):
    """In turns, so that a busy spell of the machine falls on all three."""
    rounds = [
        (import_seconds(), measure(*FAST_FIT, "--no-figures", out=out).seconds, measure(*FAST_FIT, out=out).seconds)
        for _ in range(ROUNDS)
    ]
    libraries, bare, full = np.median(rounds, axis=0)
    yield "Importing NumPy, pandas and pyplot", f"{libraries:.2f} s", ""
    yield "A fast fit of the colonies, without figures", f"{bare:.2f} s: {bare / libraries:.2f} times that", "≤ 1"
    yield "The same with its report", f"{full:.2f} s: {full / libraries:.2f} times", "≤ 2"


def first_use(out):
    os.environ["NUMBA_CACHE_DIR"] = str(out / "cache")
    seconds = measure(*FAST_FIT, out=out / "first").seconds
    del os.environ["NUMBA_CACHE_DIR"]
    yield "The same when the engine is not yet compiled", f"{seconds:.1f} s", ""


def assessments(out):
    shark = [EXAMPLES / "blue_shark" / "north_atlantic.csv", "--GL", 10, "--min-observation-error", 0.25]
    penguin = [PUBLIC / "jara_examples" / "Afr_penguin.csv", "--model", "census", "--GL", 9.9]
    for words in (shark, penguin if PUBLIC.is_dir() else COLONIES):
        seconds = statistics.median(measure("assess", *words, out=out).seconds for _ in range(5))
        yield f"`jara assess` on {words[0].stem}, with sensitivity and report", f"{seconds:.1f} s", "< 8 s"


def large_fits(out):
    for sites, target in ((73, "< 1 GB"), (500, "runs, or is refused at once")):
        random = np.random.default_rng(1)
        logs = 6 + random.normal(-0.02, 0.1, (51, sites)).cumsum(axis=0) + random.normal(0, 0.15, (51, sites))
        pd.DataFrame(np.exp(logs), pd.RangeIndex(1970, 2021, name="year")).add_prefix("Site ").to_csv(out / "large.csv")
        words = ["fit", out / "large.csv", "--model", "census", "--GL", 10, "--engine", "fast", "--seed", 1]
        run = measure(*words, out=out / "large", watch_memory=True)
        yield f"A census of {sites} sites and 51 years", f"{run.seconds:.0f} s, {run.gigabytes:.2f} GB", target


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    print_table(
        *start_up(folder / "fit"),
        *first_use(folder),
        *assessments(folder / "assess"),
        *large_fits(folder),
    )
