"""Thirteen oceanic sharks, pooled over their regions by area, beside their published categories.

The areas are the blue shark's, and the assessment year is 2018.
"""

import tempfile
import warnings
from pathlib import Path

import pandas as pd
from measuring import EXAMPLES, PUBLIC

import jara
from jara.redlist.criteria import ORDER

SERIES = PUBLIC / "sharkipedia" / "oceanic_sharks.csv"
AREAS = {
    "North Atlantic": 0.15,
    "South Atlantic": 0.11,
    "North Pacific": 0.27,
    "South Pacific": 0.28,
    "Indian Ocean": 0.19,
}


def pooled(species, rows, folder):
    lines = [f'name = "{species}"', "seed = 1"]
    for region, own in rows.groupby("region"):
        own.pivot_table("value", "year", "index").to_csv(folder / f"{region}.csv")
        lines += ["[[regions]]", f'name = "{region}"', f'data = "{region}.csv"', f"weight = {AREAS[region]}"]
        lines.append(f"generation_length = {own['generation_length'].iloc[0]}")
    (folder / "assessment.toml").write_text("\n".join(lines))
    return jara.run(folder / "assessment.toml", assess=True, assessment_year=2018, progress=False)


if not SERIES.is_file():
    print(f"Skipped: this study needs the sharks' series, as {SERIES}.")
    raise SystemExit
warnings.simplefilter("ignore", jara.JaraWarning)
categories = pd.read_csv(EXAMPLES / "red_list" / "oceanic_sharks.csv")
published = categories.set_index("species")["2018"]
results = []
with tempfile.TemporaryDirectory() as scratch:
    for species, rows in pd.read_csv(SERIES).groupby("species"):
        verdict = pooled(species, rows, Path(scratch))
        results.append(
            {
                "species": species,
                **{end: round(getattr(verdict.change, end)) for end in ("median", "lower", "upper")},
                "status": verdict.status,
                "undecided": verdict.undecided,
                "published": published[species],
                "apart": abs(ORDER.index(verdict.status) - ORDER.index(published[species])),
            }
        )
table = pd.DataFrame(results)
print(table.to_string(index=False))
print(f"The same: {(table['apart'] == 0).sum()}. Within one category: {(table['apart'] <= 1).sum()}, of {len(table)}.")
