"""Columns of numbers that accompany a series and are not series themselves."""

from collections.abc import Collection

import numpy as np

from jara.tables import vocabulary
from jara.tables.cells import key
from jara.tables.meaning.evidence import MOST_COLUMNS, exact_sum, interval_limits, logarithm_twins
from jara.tables.meaning.records import Records

_MEASURES = ("", "mean", *vocabulary.ABUNDANCE, *vocabulary.VALUE)


def pair_errors(records: Records, columns: list[str], picked: Collection[str]) -> dict[str, str]:
    """Error columns by series. "Trawl_se" belongs to the series it names, and "SE" to the one on its left."""
    by_key, stated = {key(column): column for column in columns}, records.stated("se")
    is_error = {
        column: column in stated
        if stated
        else column not in picked and vocabulary.names_error(records.heading(column), by_key)
        for column in columns
    }
    series = [
        column
        for column in columns
        if not is_error[column] and not vocabulary.names_spread(records.heading(column), by_key)
    ]
    if stated and len(stated) == len(values := [column for column in series if column in picked] or series):
        return dict(zip(values, stated, strict=True))
    errors: dict[str, str] = {}
    left, owners = next(iter(series), ""), set(series)
    for column in columns:
        if not is_error[column]:
            is_limit = key(column) in vocabulary.LIMITS
            left = column if column in owners and not is_limit else left
            continue
        if stem := vocabulary.error_stem(records.heading(column)):
            names = [stem + measure for measure in _MEASURES]
            owner = next((by_key[name] for name in names if name in by_key), "")
            # rtrim shortens "imputed" to se_imp. But SE Farallon is an island.
            if not owner and (column in stated or "SE" not in column):
                owner = next((each for each in series if key(each).startswith(stem)), left)
        else:
            owner = next((by_key[name] for name in vocabulary.VALUE if name in by_key), left)
        if owner in owners and owner not in errors:
            errors[owner] = column
    return errors


def find_summaries(records: Records, columns: list[str], groups: np.ndarray) -> dict[str, str]:
    """The columns that give a spread, limits, a logarithm or a total of the others, each with the words for that."""
    if len(columns) < 2:
        return {}
    keys = set(map(key, columns))
    found = {
        column: "a spread (only a column headed se is used as the error)"
        for column in columns
        if vocabulary.names_spread(records.heading(column), keys)
    }
    few = columns if len(columns) <= MOST_COLUMNS else []
    values = {column: records.number_reader.read_quietly(column) for column in few if column not in found}
    found |= {column: f'the logarithm of "{other}"' for column, other in logarithm_twins(values, groups).items()}
    values = {column: own for column, own in values.items() if column not in found}
    found |= {
        column: f'the limits of an interval around "{other}"' for column, other in interval_limits(values).items()
    }
    if {"imputed", "fitted"} <= keys:
        found |= {column: "rtrim's model of the imputed totals" for column in columns if key(column) == "fitted"}
    parts = [column for column in columns if column not in found]
    total = next((column for column in parts if key(column) in vocabulary.TOTALS), None)
    total = total or exact_sum({column: values[column] for column in parts if column in values})
    if total and _is_sum(records, total, [column for column in parts if column != total]):
        found[total] = "the sum of the other columns"
    return found


def _is_sum(records: Records, total: str, parts: list[str]) -> bool:
    """Such a column would count every animal twice."""
    values, _ = records.number_reader.read([total, *parts])
    given = values[~np.isnan(values[:, 0])]
    return (
        len(parts) > 1
        and len(given) > 0
        and np.allclose(given[:, 0], np.nansum(given[:, 1:], axis=1), rtol=0.01, atol=0)
    )
