"""`jara assess` on many sites, as whole commands with the report; and how the sampler's cost grows."""

import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import EXAMPLES, PUBLIC, measure, print_table

from jara.assessment.sites.fast import sample
from jara.assessment.sites.preparation import prepare_sites
from jara.tables.series import AbundanceTable
from jara.trend.options import Settings

PENGUIN = PUBLIC / "penguin_2024" / "Afr_penguin_2023_JARAinput.csv"


def simulated(sites, years):
    """Counts at sites whose sizes differ a thousandfold, with a third of them missing."""
    random = np.random.default_rng(1)
    steps = random.normal(-0.02, 0.05, (years, 1)) + random.normal(0, 0.08, (years, sites))
    counts = random.poisson(np.exp(random.uniform(2, 9, sites) + steps.cumsum(axis=0))).astype(float)
    counts[random.random(counts.shape) < 1 / 3] = np.nan
    return pd.DataFrame(counts, pd.RangeIndex(2020 - years, 2020, name="year")).add_prefix("site ")


def whole_command(name, table, out):
    words = ["assess", table, "--model", "census", "--GL", 10, "--seed", 1]
    seconds = statistics.median(measure(*words, out=out).seconds for _ in range(3))
    memory = measure(*words, out=out, watch_memory=True).gigabytes
    megabytes = sum(file.stat().st_size for file in out.rglob("*")) / 1e6
    return name, f"{seconds:.1f} s, {memory:.2f} GB of memory, {megabytes:.0f} MB of results"


def sampler(sites, years):
    model, _ = prepare_sites(AbundanceTable("simulated", simulated(sites, years)), Settings(model="census"))
    started = time.perf_counter()
    sample(model, chains=2, draws=2000, seed=1, jobs=2, progress=False)
    seconds = time.perf_counter() - started
    each = 1e6 * seconds / (sites * years)
    return f"4,000 draws of {sites} sites by {years} years", f"{seconds:.1f} s, {each:.0f} µs a site and year", ""


with tempfile.TemporaryDirectory() as scratch:
    out, real = Path(scratch), PENGUIN if PENGUIN.is_file() else EXAMPLES / "colonies" / "colonies.csv"
    simulated(500, 50).to_csv(out / "large.csv")
    for years in (45, 450):
        simulated(26, years).to_csv(out / f"{years}.csv")
    sampler(5, 5)
    print_table(
        (*whole_command(real.stem, real, out / "real"), "≤ 10 s, < 20 MB"),
        (*whole_command("500 simulated sites by 50 years", out / "large.csv", out / "large"), "≤ 60 s, ≤ 1 GB"),
        (*whole_command("26 simulated sites by 45 years", out / "45.csv", out / "short"), ""),
        (*whole_command("The same by 450 years", out / "450.csv", out / "long"), "about ten times that"),
        *(sampler(*size) for size in ((100, 50), (400, 50), (26, 45), (26, 450))),
    )
