"""Columns of numbers that accompany a series and are not series themselves."""

from collections.abc import Collection

import numpy as np

from jara.tables import vocabulary
from jara.tables.cells import key
from jara.tables.meaning.records import Records

_MEASURES = ("", "mean", *vocabulary.ABUNDANCE, *vocabulary.VALUE)


def pair_errors(records: Records, columns: list[str], picked: Collection[str]) -> dict[str, str]:
    """Error columns by series. "Trawl_se" belongs to the series it names, and "SE" to the one on its left."""
    by_key = {key(column): column for column in columns}
    is_error = {
        column: column not in picked and vocabulary.names_error(records.heading(column), by_key) for column in columns
    }
    series = [
        column
        for column in columns
        if not is_error[column] and not vocabulary.names_spread(records.heading(column), by_key)
    ]
    errors: dict[str, str] = {}
    left, owners = next(iter(series), ""), set(series)
    for column in columns:
        if not is_error[column]:
            is_limit = key(column) in vocabulary.LOWER_LIMITS + vocabulary.UPPER_LIMITS
            left = column if column in owners and not is_limit else left
            continue
        if stem := vocabulary.error_stem(records.heading(column)):
            names = [stem + measure for measure in _MEASURES]
            owner = next((by_key[name] for name in names if name in by_key), "")
        else:
            owner = next((by_key[name] for name in vocabulary.VALUE if name in by_key), left)
        if owner in owners and owner not in errors:
            errors[owner] = column
    return errors


def find_summaries(records: Records, columns: list[str]) -> dict[str, str]:
    """The columns that give a spread, limits or a total of the others, each with the words for that."""
    if len(columns) < 2:
        return {}
    keys = set(map(key, columns))
    found = {
        column: "a spread (only a column headed se is used as the error)"
        for column in columns
        if vocabulary.names_spread(records.heading(column), keys)
    }
    found |= dict.fromkeys(_limits(records, columns), "the limits of an interval")
    parts = [column for column in columns if column not in found]
    total = next((column for column in parts if key(column) in vocabulary.TOTALS), None)
    if total and _is_sum(records, total, [column for column in parts if column != total]):
        found[total] = "the sum of the other columns"
    return found


def _limits(records: Records, columns: list[str]) -> list[str]:
    """Lower and Upper may be reaches of a river, so they must also enclose another column."""
    lower, upper = (records.find(*names) for names in (vocabulary.LOWER_LIMITS, vocabulary.UPPER_LIMITS))
    if not (lower and upper and lower in columns and upper in columns):
        return []
    low, high = map(records.number_reader.read_quietly, (lower, upper))
    for column in columns:
        if column not in (lower, upper) and key(column) not in ("middle", "mid"):
            values = records.number_reader.read_quietly(column)
            if (values > low).any() and not ((values < low) | (values > high)).any():
                return [lower, upper]
    return []


def _is_sum(records: Records, total: str, parts: list[str]) -> bool:
    """Such a column would count every animal twice."""
    values, _ = records.number_reader.read([total, *parts])
    given = values[~np.isnan(values[:, 0])]
    return (
        len(parts) > 1
        and len(given) > 0
        and np.allclose(given[:, 0], np.nansum(given[:, 1:], axis=1), rtol=0.01, atol=0)
    )
