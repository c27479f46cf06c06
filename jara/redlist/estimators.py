"""The simple estimates of a three-generation change that assessors use without a model.

Each takes one positive value a year, with NaN for gaps, and gives the change in percent: over ``span`` years,
or without that over three generations as R-JARA counts them.
"""

import numpy as np

from jara.core.intervals import Floats


def two_point(values: Floats, generation_length: float, span: int | None = None) -> float:
    """From the first and last observations alone."""
    rows = np.flatnonzero(~np.isnan(values))
    return _over_window(np.log(values[rows[-1]] / values[rows[0]]), rows, generation_length, span)


def regression(values: Floats, generation_length: float, span: int | None = None) -> float:
    """From the ends of a straight line through the logarithms."""
    rows = np.flatnonzero(~np.isnan(values))
    slope = np.polyfit(rows, np.log(values[rows]), 1)[0] if len(rows) > 1 else np.nan
    return _over_window(slope * np.ptp(rows), rows, generation_length, span)


METHODS = {"two_point": two_point, "regression": regression}


def _over_window(log_ratio: float, rows: np.ndarray, generation_length: float, span: int | None) -> float:
    if len(rows) < 2:
        return np.nan
    # R-JARA divides by the number of rows, which is one more than the years between the ends.
    stretch = 3 * generation_length / (np.ptp(rows) + 1) if span is None else span / np.ptp(rows)
    return float(100 * np.expm1(min(log_ratio * stretch, 200)))
