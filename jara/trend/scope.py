"""What a fit used of its table."""

import numpy as np

from jara.core.wording import plural, quoted_list, scope, year_ranges
from jara.tables.series import AbundanceTable
from jara.trend.preparation import Prepared


def describe_scope(table: AbundanceTable, prepared: Prepared) -> str:
    years = prepared.years[: len(prepared.observed)][~np.isnan(prepared.observed).all(axis=1)]
    kept = {name.removesuffix(" (series)") for name in prepared.series} | set(prepared.series)
    unused = [name for name in table.listed_series if name not in kept]
    outside = [year for year in table.values.dropna(how="all").index if not years[0] <= year <= years[-1]]
    left_out = [*table.left_out]
    left_out += [f"the series {quoted_list(unused, 4)}"] if unused else []
    left_out += [year_ranges(outside)] if outside else []
    names = quoted_list(prepared.series, 5)
    return scope(f"Fitted {plural(len(prepared.series), 'series')} ({names}), {years[0]} to {years[-1]}", left_out)
