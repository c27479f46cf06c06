"""After a fit, compare what was fitted with what was counted."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from jara.core.errors import Kind, Note
from jara.core.intervals import Floats
from jara.core.wording import listing, quoted, size_in_words
from jara.trend.sudden_changes import least_units, standard_gap

# A count disagrees with its fit if it lies this many sds from it. No sd is taken to be less than the second.
MOST_SDS = 3.5
LEAST_ERROR = 0.05
# That is worth saying if they also differ by this factor, and at a site also by this share of the year's total.
FACTOR = 1.5
SHARE_OF_TOTAL = 0.1
MOST_NAMED = 4


def misfits(values: pd.DataFrame, fitted: Floats, errors: Floats, has_sites: bool) -> list[Note]:
    """Return a warning that names each value, and each year's total, that disagrees with the fit.

    All three are (years, series). ``errors`` are the sds that the model allows, on the log scale.
    """
    counted = values.to_numpy(float)
    units = least_units(values)
    is_off = _disagree(counted / units, fitted / units, _without_each(counted / units, fitted / units, errors))
    found = []
    if has_sites and counted.shape[1] > 1:
        is_off &= np.abs(counted - fitted) >= SHARE_OF_TOTAL * fitted.sum(axis=1, keepdims=True)
        found = _totals_off(values, fitted, errors, units.min())
    for row, column in np.argwhere(is_off):
        name = quoted(str(values.columns[column]))
        found.append(_phrase(name, values.index[row], counted[row, column], fitted[row, column]))
    if not found:
        return []
    text = "The fit disagrees with the counts by more than its errors allow: {found}."
    advice = "Check those counts (see --omit). If they are right, do not rely on the fit in those years."
    return [Note(Kind.DOUBT, text, advice=advice, found=listing(found, MOST_NAMED))]


def _without_each(counted: Floats, fitted: Floats, errors: Floats) -> Floats:
    """Return each count's error less what it added itself. One wild count can widen them all until it fits."""
    squares = standard_gap(counted, fitted, np.maximum(errors, LEAST_ERROR)) ** 2
    mean_square = np.nanmean(squares)
    count = np.count_nonzero(~np.isnan(squares))
    of_the_others = np.maximum(count * mean_square - squares, 0) / max(count - 1, 1)
    return errors * np.sqrt(np.minimum(of_the_others / mean_square, 1)) if mean_square else errors


def _totals_off(values: pd.DataFrame, fitted: Floats, errors: Floats, unit: float) -> list[str]:
    """Compare the sums over the sites that were counted, in the years when those held most of the animals."""
    of_counted = np.where(values.notna(), fitted, 0)
    rows = np.flatnonzero(of_counted.sum(axis=1) > fitted.sum(axis=1) / 2)
    total = np.nansum(values.to_numpy(float)[rows], axis=1)
    fitted_total = of_counted[rows].sum(axis=1)
    error = np.linalg.norm((of_counted * errors)[rows], axis=1) / fitted_total
    off = np.flatnonzero(_disagree(total / unit, fitted_total / unit, error))
    return [_phrase("the total", values.index[rows[each]], total[each], fitted_total[each]) for each in off]


def _disagree(counted: Floats, fitted: Floats, errors: Floats) -> NDArray[np.bool_]:
    sds = np.abs(standard_gap(counted, fitted, np.maximum(errors, LEAST_ERROR)))
    return (sds > MOST_SDS) & ((counted > FACTOR * fitted) | (fitted > FACTOR * counted))


def _phrase(name: str, year: int, counted: float, fitted: float) -> str:
    return f"{name} in {year} ({size_in_words(counted)} counted, {size_in_words(fitted)} fitted)"
