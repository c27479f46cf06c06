"""A number that stands for a missing value throughout a table of catches, or of many populations.

The odd values of a single population are in `jara.trend.odd_values`.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from jara.core.errors import Kind, Note
from jara.core.wording import listing
from jara.tables.cells import as_text
from jara.tables.layout.evidence import FEWEST_ROWS
from jara.tables.layout.records import Records
from jara.tables.options import NO_PLACEHOLDERS
from jara.tables.questions import Alternative, Doubt
from jara.tables.series import Series

# How many times smaller a placeholder is than every true value, and how many times larger one such as 9999 is.
FAR_BELOW, FAR_ABOVE = 500, 10
MOST_MARKS = 5


def placeholder_doubts(series: Sequence[Series], records: Records, are_many: bool = False) -> Iterator[Doubt]:
    """Yield the doubt about values that lie very far from the rest of their series, if any do."""
    source = records.source
    if NO_PLACEHOLDERS not in records.options.missing and (marks := _placeholders(series, are_many)):
        text = "{source}: {marks:list} lies very far from the other values, and was taken as a true one."
        yield Doubt(
            f"Does {listing(marks)}, so far from the other values, stand for a missing value?",
            Alternative("It is a true value", {"missing": [NO_PLACEHOLDERS]}),
            (Alternative("It stands for a missing value", {"missing": marks}),),
            Note(
                Kind.DOUBT, text, advice="If it is a placeholder, name it with --missing.", source=source, marks=marks
            ),
        )


def _placeholders(series: Sequence[Series], are_many: bool) -> list[str]:
    odd = set[float]()
    usual = []
    for each in series:
        values = np.sort(each.values[each.values > 0])
        if len(values) >= FEWEST_ROWS and values[-1] > FAR_ABOVE * values[0]:
            gap = int((values[1:] / values[:-1]).argmax()) + 1
            low, high = values[:gap], values[gap:]
            if high[0] >= FAR_ABOVE * low[-1] and set(as_text(high[0])) == {"9"} and high[0] == high[-1] >= 99:
                odd = odd | {high[0]}
                values = low
            elif high[0] >= FAR_BELOW * low[-1] and len(low) <= len(high) and len(set(low)) <= MOST_MARKS:
                odd = odd | set(low)
                values = high
        usual.append(values)
    if are_many and odd:
        odd -= set(np.concatenate(usual))
    return list(map(as_text, sorted(odd))) if len(odd) <= MOST_MARKS else []
