"""Whether series hold logarithms, by their headings and by their values."""

import math
import re
from collections.abc import Sequence

import numpy as np

from jara.core.commands import quote
from jara.core.errors import InputError, Kind
from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.cells import heading_words
from jara.tables.layout.layouts import Layout
from jara.tables.layout.records import Records
from jara.tables.options import AbundanceOptions
from jara.tables.series import Series

_BASES = {"log10": 10.0, "lg": 10.0, "log2": 2.0, "ln": math.e, "loge": math.e, "log": None}
_JOINED = re.compile(rf"({'|'.join(_BASES)})(?:{'|'.join((*vocabulary.ABUNDANCE, *vocabulary.VALUE))})?")
FEWEST_VALUES = 6


def log_bases(layout: Layout, options: AbundanceOptions, values: dict[str, np.ndarray]) -> dict[str, float]:
    """The base of each entry that holds logarithms. What the user says overrules the headings."""
    records = layout.records
    bases = {}
    if options.log_scale and options.log_base == "none":
        raise InputError("--log-scale names logarithms, and --log-base none says that there are none. Keep one.")
    if options.log_scale or options.base:
        bases = {
            each.name: options.base or math.e
            for each in layout.pick(options.log_scale, "--log-scale") or layout.entries
        }
    elif not options.log_base:
        wanted = layout.pick(options.series, "--series") or layout.entries
        for column in dict.fromkeys(entry.column for entry in wanted if entry.column):
            if base := _headed_base(records.source, column, values[column], len(layout.choice.columns) == 1):
                text = '{source}: "{column}" is headed as logarithms.'
                advice = "If it is not, pass --log-base none."
                records.note(Kind.READING, text, advice=advice, column=column)
                bases |= {entry.name: base for entry in layout.entries if entry.column == column}
    for base in dict.fromkeys(bases.values()):
        names = [name for name, its_base in bases.items() if its_base == base]
        scale = "natural logarithms" if base == math.e else f"logarithms to base {base:g}"
        text = "{series:names} {were} converted from {scale}."
        records.note(Kind.CHANGED_DATA, text, series=names, were="were" if names[1:] else "was", scale=scale)
    return bases


def _headed_base(source: str, heading: str, values: np.ndarray, is_alone: bool) -> float | None:
    """The base that a heading such as log10_index names, where the values could be logarithms."""
    parts = heading_words(re.sub(r"(?i)log[ _.](10|2|e)\b", r"log\1", heading))
    values = values[~np.isnan(values)]
    word = next((found[1] for part in parts[:1] + parts[-1:] if (found := _JOINED.fullmatch(part))), None)
    # Whole numbers under Log Pond are counts, and LN and LG may be initials.
    is_initials = word in ("ln", "lg") and word.upper() in heading and not vocabulary.names_abundance(heading)
    if word is None or is_initials or not _could_be_logarithms(values, 30):
        return None
    if base := _BASES[word]:
        return base
    which = {} if is_alone else {"log_scale": [heading]}
    flag = "" if is_alone else f"--log-scale {quote(heading)} "
    raise InputError(
        f'{source}: "{heading}" seems to hold logarithms, and their base changes the result. Pass {flag}--log-base e '
        f"for natural ones, {flag}--log-base 10 for base 10, or --log-base none if they are not logarithms.",
        choices={
            "They are natural logarithms": which | {"log_base": "e"},
            "They are logarithms to base 10": which | {"log_base": 10},
            "They are not logarithms": {"log_base": "none"},
        },
    )


def note_likely_logarithms(records: Records, series: Sequence[Series]) -> None:
    """A true index can look the same, so this is only a warning, and only if nearly every series agrees."""
    observed = {each.name: each.values[np.argsort(each.years)] for each in series}
    long = {
        name: values[~np.isnan(values)]
        for name, values in observed.items()
        if (~np.isnan(values)).sum() >= FEWEST_VALUES
    }
    signs = {
        "stay near 2, as base-10 logarithms of an index around 100 do": (_is_near_two, "10"),
        "are small and vary very little, as logarithms of counts do": (_is_compressed, "e or 10"),
    }
    for text, (test, base) in signs.items():
        alike = [name for name, values in long.items() if _could_be_logarithms(values, 16) and test(values)]
        if alike and len(alike) >= 0.7 * len(long):
            records.note(
                Kind.DOUBT,
                "{source}: the values of {series} {sign}. They were fitted as they stand, which would hide most of a "
                "decline.",
                advice="If they are logarithms, pass --log-base {base}; if not, --log-base none.",
                series=quoted_list(alike, 4),
                sign=text,
                base=base,
            )
            return


def _could_be_logarithms(values: np.ndarray, largest: float) -> bool:
    return bool(values.size and np.abs(values).max() < largest and np.mean(values % 1 != 0) > 0.5)


def _is_near_two(values: np.ndarray) -> bool:
    return bool(abs(values.mean() - 2) < 0.2 and values.min() > 0.8 and values.max() < 3.3 and _is_rough(values))


def _is_compressed(values: np.ndarray) -> bool:
    """No survey is repeated to within a few percent, year after year."""
    if values.min() < 1.3 or values.max() > 2 * values.min():
        return False
    return bool(np.median(np.abs(np.diff(np.log(values), 2))) < 0.07 and _is_rough(values))


def _is_rough(values: np.ndarray) -> bool:
    """Unlike the smooth output of a stock assessment."""
    steps = np.diff(values) - np.diff(values).mean()
    return bool(steps @ steps > 1e-3 * len(steps) and steps[1:] @ steps[:-1] < 0.2 * (steps @ steps))
