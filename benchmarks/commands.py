"""Whole commands: JAGS on one and two cores, what follows sampling, the report, and --help."""

import statistics
import tempfile
from pathlib import Path

from measuring import EXAMPLES, PUBLIC, measure, print_table

folder = PUBLIC / "jara_examples"
if folder.is_dir():
    census = [folder / "Afr_penguin.csv", "--model", "census", "--GL", 9.9, "--fixed.obsE", 0.1]
    relative = [folder / "Yellowspot_skate.csv", "--se", folder / "Yellowspot_skate_se.csv", "--GL", 12]
else:
    census = [EXAMPLES / "colonies" / "colonies.csv", "--model", "census", "--GL", 7]
    relative = [EXAMPLES / "surveys" / "surveys.csv", "--GL", 8.5]

with tempfile.TemporaryDirectory() as scratch:
    out = Path(scratch)
    one, two = (
        measure("fit", *census, "--seed", 123, "--jobs", jobs, "--no-figures", out=out / "census", watch_memory=True)
        for jobs in (1, 2)
    )
    drawn = measure("fit", *census, "--seed", 123, "--jobs", 2, out=out / "drawn")
    fast = ["fit", *relative, "--seed", 123, "--engine", "fast"]
    bare = statistics.median(measure(*fast, "--no-figures", out=out / "bare").seconds for _ in range(5))
    full = statistics.median(measure(*fast, out=out / "full").seconds for _ in range(5))
    report = statistics.median(measure("report", out / "full").seconds for _ in range(5))

# Start-up is counted too, so these are upper bounds.
rest, with_figures = (1 - run.summary["seconds"]["sampling"] / run.seconds for run in (two, drawn))
name = census[0].stem
print_table(
    (f"{name}, JAGS on 1 and 2 cores", f"{one.seconds:.1f} s and {two.seconds:.1f} s", ""),
    ("Speed-up", f"{one.seconds / two.seconds:.2f}", "≥ 1.6"),
    ("Memory on 2 cores", f"{two.gigabytes:.2f} GB", "≤ 1 GB"),
    ("Share of that run outside sampling", f"{rest:.1%}", "< 10%"),
    ("The same, with figures and report", f"{with_figures:.1%}", ""),
    (f"What the figures and report add to a fit of {relative[0].stem}", f"{full - bare:.1f} s", "< 5 s"),
    ("`jara report` on that fit, start-up included", f"{report:.1f} s", ""),
    ("`jara --help`", f"{statistics.median(measure('--help').seconds for _ in range(9)):.2f} s", "≤ 0.3 s"),
)
