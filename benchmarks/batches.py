"""Thousands of populations: a batch and a Living Planet Index, on two cores."""

import tempfile
from pathlib import Path

from measuring import EXAMPLES, PUBLIC, measure, print_table

import jara
from jara.engines.fast import compile_kernels

COMMON = ["--seed", 1, "--jobs", 2]
DRAWS = ["--chains", 2, "--iterations", 4000]

compile_kernels()
with tempfile.TemporaryDirectory() as scratch:
    out = Path(scratch)
    large = PUBLIC / "living_planet" / "LPI_LPR2016data_public.csv.zip"
    small, levels = PUBLIC / "sharkipedia" / "oceanic_sharks.csv", ["--levels", "class,system", "--by", "system"]
    if not PUBLIC.is_dir():
        large, small, levels = out / "simulated.csv", EXAMPLES / "indicators" / "populations.csv", []
        jara.simulate(replicates=2000, seed=1).data.to_csv(large, index=False)
    groups = ["--by", "ocean", "--by", "zone", "--jackknife"]
    sharks = measure("lpi", small, *groups, *COMMON, out=out / "small")
    batch = measure("batch", large, *COMMON, *DRAWS, out=out / "batch", watch_memory=True)
    index = measure("lpi", large, *levels, *COMMON, *DRAWS, out=out / "large", watch_memory=True)

print_table(
    (f"`jara lpi` on {small.name}, by ocean and zone, with the jackknife", f"{sharks.seconds:.0f} s", "< 30 s"),
    (
        f"`jara batch` on {batch.summary['fitted']:,} populations, 2,000 draws each",
        f"{batch.seconds:.0f} s, {batch.gigabytes:.2f} GB",
        "about 300 s, ≤ 2 GB",
    ),
    ("Of those, not converged", f"{batch.summary['not_converged']:,}", ""),
    ("`jara lpi` on the same table", f"{index.seconds:.0f} s, {index.gigabytes:.2f} GB", "≤ 2 GB"),
)
