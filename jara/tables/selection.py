"""The rows that meet the conditions of ``--where``."""

import operator
from collections.abc import Sequence

import numpy as np
import pandas as pd

from jara.tables.cells import CALENDAR_YEARS, Cell, as_text, find_year, is_missing, name_key, parse_year
from jara.tables.directions import Condition
from jara.tables.numerals import parse_number

_SIGNS = {"=": operator.eq, "!=": operator.ne, ">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}


def meeting(cells: np.ndarray, conditions: Sequence[Condition], decimal: str | None) -> tuple[np.ndarray, np.ndarray]:
    """Which cells equal any of the values asked for and keep the other conditions; and which cannot be compared."""
    codes, distinct = pd.factorize(cells)
    outcomes = np.array([[_holds(cell, each, decimal) for each in conditions] for cell in distinct], dtype=float)
    is_wanted = np.array([each.sign == "=" for each in conditions])
    kept = (outcomes[:, ~is_wanted] == 1).all(axis=1) & (outcomes[:, is_wanted].any(axis=1) | ~is_wanted.any())
    return kept[codes], np.isnan(outcomes).any(axis=1)[codes]


def is_comparable(condition: Condition) -> bool:
    """Only numbers and dates have an order."""
    return condition.sign in ("=", "!=") or _number(condition.value, None) is not None or _is_date(condition.value)


def _holds(cell: Cell, condition: Condition, decimal: str | None) -> bool | None:
    compare, text = _SIGNS[condition.sign], as_text(cell)
    number, limit = _number(cell, decimal), _number(condition.value, None)
    if number is None and limit is not None and int(limit) in CALENDAR_YEARS and (year := find_year(cell)):
        number = year[0]
    if number is not None and limit is not None:
        return bool(compare(number, limit))
    if condition.sign in ("=", "!="):
        is_equal = name_key(text) == name_key(condition.value) if condition.value else is_missing(cell)
        return bool(compare(is_equal, True))
    return bool(compare(text[:10], condition.value)) if _is_date(text) and _is_date(condition.value) else None


def _number(cell: Cell, decimal: str | None) -> float | None:
    readings = (parse_number(cell, mark) for mark in ([decimal] if decimal else ["point", "comma"]))
    return next((value for value in readings if value is not None), None)


def _is_date(text: str) -> bool:
    """Year first, so that the order of the text is that of time."""
    return text[4:5] == "-" and text[7:8] == "-" and parse_year(text) is not None
