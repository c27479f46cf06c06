"""The simple estimates of a three-generation change that assessors use without a model.

Each takes one positive value a year, with NaN for gaps, and gives the change in percent.
"""

import numpy as np

from jara.core.intervals import Floats


def two_point(values: Floats, generation_length: float) -> float:
    """From the first and last observations alone."""
    rows = np.flatnonzero(~np.isnan(values))
    return _over_three_generations(np.log(values[rows[-1]] / values[rows[0]]), rows, generation_length)


def regression(values: Floats, generation_length: float) -> float:
    """From the ends of a straight line through the logarithms."""
    rows = np.flatnonzero(~np.isnan(values))
    slope = np.polyfit(rows, np.log(values[rows]), 1)[0] if len(rows) > 1 else np.nan
    return _over_three_generations(slope * np.ptp(rows), rows, generation_length)


METHODS = {"two_point": two_point, "regression": regression}


def _over_three_generations(log_ratio: float, rows: np.ndarray, generation_length: float) -> float:
    """R-JARA divides by the number of rows, which is one more than the years between the ends."""
    exponent = min(log_ratio * 3 * generation_length / (np.ptp(rows) + 1), 200)
    return float(100 * np.expm1(exponent)) if len(rows) > 1 else np.nan
