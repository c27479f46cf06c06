"""The official indices, from IUCN's and ZSL's own files."""

import tempfile
from pathlib import Path

from measuring import PUBLIC, measure, print_table

if not PUBLIC.is_dir():
    print(f"Skipped: this benchmark needs IUCN's and ZSL's files, in {PUBLIC}.")
    raise SystemExit
with tempfile.TemporaryDirectory() as scratch:
    red_list = measure("rli", PUBLIC / "iucn_rli" / "categories.csv.gz", "--seed", 1, out=Path(scratch) / "rli")
    table = PUBLIC / "living_planet" / "LPI_LPR2016data_public.csv.zip"
    planet = measure("lpi", table, "--method", "zsl", "--seed", 1, out=Path(scratch) / "lpi", watch_memory=True)

print_table(
    ("`jara rli` on IUCN's input file", f"{red_list.seconds:.1f} s", "< 10 s"),
    (
        "`jara lpi --method zsl` on the Living Planet table",
        f"{planet.seconds:.0f} s, {planet.gigabytes:.2f} GB",
        "< 60 s, < 1 GB",
    ),
)
