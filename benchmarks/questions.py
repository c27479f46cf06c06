"""How often a clean table raises an open question, and what the screening costs.

Run with ``python benchmarks/questions.py``. Without the third-party data, only the packaged examples are counted.
"""

import time
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import count
from statistics import median

import numpy as np
import pandas as pd
from measuring import EXAMPLES, PUBLIC

import jara
from jara.tables.abundance import read_abundance
from jara.tables.options import AbundanceOptions

# A name, the table, and the keywords that it is assessed with.
Clean = tuple[str, object, dict[str, object]]

# Those of the published analyses where they are at hand; otherwise 10 years.
LENGTHS = {"Afr_penguin": 9.9, "Bluemarlin": 7.3, "Mountain_zebra": 15, "StripedMarlin": 5.2, "Yellowspot_skate": 12}
CENSUSES = ("Afr_penguin", "Cape_gannet", "Mountain_zebra")


def packaged() -> Iterator[Clean]:
    yield "colonies", EXAMPLES / "colonies" / "colonies.csv", {"generation_length": 7, "model": "census"}
    surveys = EXAMPLES / "surveys"
    yield "surveys", surveys / "surveys.csv", {"generation_length": 8.5, "se": surveys / "surveys_se.csv"}
    for path in sorted((EXAMPLES / "blue_shark").glob("*.csv")):
        if path.stem != "published":
            yield f"blue shark, {path.stem}", path, {"generation_length": 10}


def r_examples(with_errors: bool) -> Iterator[Clean]:
    for path in sorted((PUBLIC / "jara_examples").glob("*.csv")):
        if not path.stem.endswith("_se"):
            errors = path.with_stem(f"{path.stem}_se")
            model = {"model": "census"} if path.stem in CENSUSES else {}
            length = next((years for name, years in LENGTHS.items() if path.stem.startswith(name)), 10)
            se = errors if with_errors and errors.exists() else None
            yield path.stem, path, {"generation_length": length, "se": se, **model}


def site_tables(is_wide: bool) -> Iterator[Clean]:
    if (path := PUBLIC / "site_tables.csv").exists():
        for name, rows in pd.read_csv(path).groupby("table"):
            wide = rows.pivot(index="year", columns="site", values="value")
            table = wide if is_wide else rows[["site", "year", "value"]]
            yield str(name), table, {"generation_length": 6.5, "model": "census"}


def count_questions() -> None:
    sources = {
        "Packaged examples": packaged(),
        "R-JARA's examples": r_examples(with_errors=True),
        "The same without their standard errors": r_examples(with_errors=False),
        "Site tables, a column a site": site_tables(is_wide=True),
        "Site tables, a row a count": site_tables(is_wide=False),
    }
    print("| Clean tables | Number | With a question | Share | Which |\n|---|---|---|---|---|")
    for title, tables in sources.items():
        asked = {name: bool(jara.check(table, **keywords).questions) for name, table, keywords in tables}
        if asked:
            names = [name for name in asked if asked[name]]
            print(f"| {title} | {len(asked)} | {len(names)} | {len(names) / len(asked):.1%} | {'; '.join(names[:6])} |")


def simulated_indices(columns: int, seed: int, years: int = 30) -> pd.DataFrame:
    """Whole numbers with no errors, so that both the columns and the model are in doubt."""
    random = np.random.default_rng([columns, seed])
    logs = random.uniform(4, 9, columns) - 0.03 * np.arange(years)[:, None] + random.normal(0, 0.2, (years, columns))
    return pd.DataFrame(np.exp(logs).round(), pd.RangeIndex(1990, 1990 + years, name="year")).add_prefix("Index ")


def time_screening() -> None:
    print("\n| Columns | Reading, s | With screening, s | Added, s | Added a column, ms |\n|---|---|---|---|---|")
    for columns in (1, 3, 6, 12, 50, 100, 200, 400):
        # A new table each time, since the reader remembers the columns that it has met.
        tables = (simulated_indices(columns, seed) for seed in count())
        calls = partial(read_abundance, se=None, options=AbundanceOptions()), partial(jara.check, GL=8)
        plain, screened = (median(_seconds(partial(call, next(tables))) for _ in range(5)) for call in calls)
        added = screened - plain
        print(f"| {columns} | {plain:.3f} | {screened:.3f} | {added:.3f} | {1000 * added / columns:.1f} |")


def _seconds(call: partial[object]) -> float:
    started = time.process_time()
    call()
    return time.process_time() - started


if __name__ == "__main__":
    warnings.simplefilter("ignore", jara.JaraWarning)
    count_questions()
    time_screening()
