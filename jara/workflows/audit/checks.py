"""One comparison of a reference with its refit."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from jara.core.intervals import Floats

TOLERANCE = 1e-8


@dataclass(frozen=True)
class Check:
    """One row of audit.csv. Of many values compared, it shows the one that agrees least."""

    check: str
    agrees: bool
    where: str = ""
    reference: object = None
    refit: object = None
    difference: float = np.nan
    tolerance: float = np.nan

    def __str__(self) -> str:
        theirs, ours = (f"{value:.6g}" if isinstance(value, float) else value for value in (self.reference, self.refit))
        place = f" ({self.where})" if self.where else ""
        return f"{self.check}{place}: {theirs} in the reference, {ours} here"


def as_numbers(values: Any) -> Floats:
    """Return a flat array. What is no number becomes NaN, and so does R's NA, a NaN that raises warnings."""
    numbers = pd.to_numeric(pd.Series(np.ravel(values)), errors="coerce").to_numpy(float, na_value=np.nan)
    return np.where(np.isnan(numbers), np.nan, numbers)


def compare_numbers(
    check: str, theirs: Any, ours: Any, places: Sequence[str] = (), tolerance: Floats | None = None
) -> Check:
    """Return the check of the pair that agrees least. ``places`` names each pair.

    ``tolerance`` is absolute, one for each pair. Without it, TOLERANCE applies, which is relative.
    """
    theirs, ours = as_numbers(theirs), as_numbers(ours)
    if theirs.size != ours.size:
        return Check(check, False, "number of values", theirs.size, ours.size)
    tolerance = TOLERANCE * np.abs(theirs) + 1e-12 if tolerance is None else tolerance
    excess = np.where(
        np.isnan(theirs) & np.isnan(ours), 0, np.nan_to_num(np.abs(ours - theirs) / tolerance, nan=np.inf)
    )
    if not excess.size:
        return Check(check, False, "number of values", 0, 0)
    at = int(np.argmax(excess))
    where = places[at] if len(places) == theirs.size else f"row {at + 1}" if theirs.size > 1 else ""
    return Check(check, bool(excess[at] <= 1), where, theirs[at], ours[at], ours[at] - theirs[at], tolerance[at])


def compare_table(
    kind: str,
    theirs: pd.DataFrame,
    ours: pd.DataFrame,
    columns: Sequence[str],
    tolerances: Mapping[str, Floats] | None = None,
) -> Iterator[Check]:
    """Yield a check for each of ``columns``, or a single one if the tables' lengths differ."""
    if len(theirs) != len(ours):
        yield Check(f"{kind}: rows", False, "", len(theirs), len(ours))
        return
    for column in columns:
        check = f"{kind}: {column or 'parameter'}"
        if column not in theirs or column not in ours:
            # Older versions of R-JARA wrote fewer columns, but a missing rate means another generation length.
            if kind == "Posteriors":
                yield Check(check, False, "is there", column in theirs, column in ours)
        elif pd.api.types.is_numeric_dtype(ours[column]):
            yield compare_numbers(check, theirs[column], ours[column], row_names(ours), (tolerances or {}).get(column))
        else:
            pairs = zip(theirs[column], ours[column], strict=True)
            different = next((pair for pair in pairs if plain_name(pair[0]) != plain_name(pair[1])), None)
            yield Check(check, different is None, "", *(different or ()))


def row_names(table: pd.DataFrame) -> list[str]:
    """Return a label for each row of one of R-JARA's tables, such as "Trawl 1990"; none for the draws."""
    keys = [name for name in ("", "Stastistic", "name", "year", "yr") if name in table]
    return [" ".join(map(str, row)) for row in table[keys].itertuples(index=False)] if keys else []


def plain_name(name: object) -> str:
    """Return what R leaves alone in a name: it turns "St Croix" into St.Croix, and "1st" into X1st."""
    return re.sub(r"[\W_X]", "", str(name))
