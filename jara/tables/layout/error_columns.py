"""Which columns hold standard errors, and of which series."""

import re
from collections.abc import Collection
from itertools import pairwise

import pandas as pd

from jara.tables import vocabulary
from jara.tables.cells import key
from jara.tables.layout.records import Records

_MEASURES = ("", "mean", *vocabulary.ABUNDANCE, *vocabulary.VALUE)


def pair_errors(records: Records, columns: list[str], picked: Collection[str]) -> dict[str, str]:
    """Error columns by series. "Trawl_se" belongs to the series it names, and "SE" to the one on its left."""
    by_key = {key(column): column for column in columns}
    stated = records.stated("se")
    named = stated or [
        column for column in columns if column not in picked and vocabulary.names_error(records.heading(column), by_key)
    ]
    series = [
        each for each in columns if each not in named and not vocabulary.names_spread(records.heading(each), by_key)
    ]
    if stated and len(stated) == len(values := [column for column in series if column in picked] or series):
        return dict(zip(values, stated, strict=True))
    if not stated and (
        numbered := _numbered_errors(records, [each for each in columns if each not in picked], columns)
    ):
        return numbered
    errors: dict[str, str] = {}
    left = next(iter(series), "")
    owners = set(series)
    for column in columns:
        if column not in named:
            left = column if column in owners and key(column) not in vocabulary.LIMITS else left
            continue
        if stem := vocabulary.error_stem(records.heading(column)):
            owner = next((by_key[stem + measure] for measure in _MEASURES if stem + measure in by_key), "")
            # rtrim shortens "imputed" to se_imp. But SE Farallon is an island.
            if not owner and (column in stated or "SE" not in column):
                owner = next((each for each in series if key(each).startswith(stem)), left)
        else:
            owner = next((by_key[name] for name in vocabulary.VALUE if name in by_key), left)
        if owner in owners and owner not in errors:
            errors[owner] = column
    return errors


def _numbered_errors(records: Records, free: list[str], columns: list[str]) -> dict[str, str]:
    """Columns such as CV1 and CV2, by series: each follows its series, or they all follow in the series' order."""
    numbered = [each for each in free if vocabulary.names_numbered_error(records.heading(each))]
    is_headed = any(re.search(r"\d", records.heading(each)) for each in numbered)
    if not is_headed:
        # Under any word, numbered columns that take turns with the series belong to them.
        numbered = [each for each in columns[1::2] if each in free]
        stems = {re.sub(r"\d", "", each) for each in numbered}
        if len(stems) != 1 or len(numbered) < 2 or any(re.sub(r"\d", "", each) in stems for each in columns[::2]):
            return {}
    series = [each for each in columns if each not in numbered]
    pairs = {left: right for left, right in pairwise(columns) if left in series and right in numbered}
    if len(pairs) < len(numbered):
        pairs = dict(zip(series, numbered, strict=True)) if len(series) == len(numbered) else {}
    for column, errors in pairs.items():
        values, spreads = (pd.Series(records.number_reader.read_quietly(each)) for each in (column, errors))
        are_small = spreads.max() < 1 and spreads.min() >= 0 and spreads.median() < 0.5
        # SE1 may be a site, too.
        is_lesser = spreads.median() < values.median() / 2 or vocabulary.names_cv(errors)
        if spreads.count() and not (are_small or (is_headed and is_lesser and (spreads % 1 > 0).any())):
            return {}
    return pairs
