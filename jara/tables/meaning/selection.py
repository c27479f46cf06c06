"""The rows that meet the conditions of ``--where``."""

import operator
from collections.abc import Sequence

import numpy as np
import pandas as pd

from jara.tables.cells import Cell, as_text, is_missing, parse_year
from jara.tables.directions import Condition
from jara.tables.numerals import parse_number

_SIGNS = {"=": operator.eq, "!=": operator.ne, ">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}


def meeting(cells: np.ndarray, conditions: Sequence[Condition], decimal: str | None) -> np.ndarray:
    """Which cells of one column equal any of the values asked for, and keep all the other conditions."""
    wanted = [each for each in conditions if each.sign == "="]
    limits = [each for each in conditions if each.sign != "="]
    codes, distinct = pd.factorize(cells)
    kept = [
        (not wanted or any(_holds(cell, each, decimal) for each in wanted))
        and all(_holds(cell, each, decimal) for each in limits)
        for cell in distinct
    ]
    return np.array(kept, dtype=bool)[codes]


def is_comparable(condition: Condition) -> bool:
    """Only numbers and dates have an order."""
    return condition.sign in ("=", "!=") or _number(condition.value, None) is not None or _is_date(condition.value)


def _holds(cell: Cell, condition: Condition, decimal: str | None) -> bool:
    compare, text = _SIGNS[condition.sign], as_text(cell)
    number, limit = _number(cell, decimal), _number(condition.value, None)
    if number is None and limit is not None and (year := parse_year(cell)):
        number = year[0]
    if number is not None and limit is not None:
        return bool(compare(number, limit))
    if condition.sign in ("=", "!="):
        if not condition.value:
            return bool(compare(is_missing(cell), True))
        return bool(compare(text.casefold(), as_text(condition.value).casefold()))
    return _is_date(text) and _is_date(condition.value) and bool(compare(text[:10], condition.value))


def _number(cell: Cell, decimal: str | None) -> float | None:
    readings = (parse_number(cell, mark) for mark in ([decimal] if decimal else ["point", "comma"]))
    return next((value for value in readings if value is not None), None)


def _is_date(text: str) -> bool:
    """Year first, so that the order of the text is that of time."""
    return text[4:5] == "-" and text[7:8] == "-" and parse_year(text) is not None
