"""Keep only the genuine changes of category."""

import pandas as pd

from jara.core.wording import plural
from jara.indicators.rli.codes import POSSIBLY_EXTINCT
from jara.redlist.index import WEIGHTS

_STEPS = WEIGHTS | {POSSIBLY_EXTINCT: 5}
_LADDER = ("LC", "NT", "VU", "EN", "CR", "EX")


def back_cast(long: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """From each species' latest category, undo only the genuine changes. A reason stands with the later assessment."""
    long = long.sort_values(["species", "year"], ascending=False)
    codes: list[str] = []
    later_species, later_code, later_reason, unexplained = None, "", None, 0
    for species, code, reason in long[["species", "code", "reason"]].itertuples(index=False):
        if species != later_species:
            codes.append(code)
        elif code != later_code and later_reason == "genuine" and {code, later_code, codes[-1]} <= _STEPS.keys():
            # After a later correction, the same number of steps is taken from the corrected category.
            steps = min(max(_STEPS[codes[-1]] + _STEPS[code] - _STEPS[later_code], 0), 5)
            codes.append(code if steps == _STEPS[code] else _LADDER[steps])
        else:
            unexplained += code != later_code and pd.isna(later_reason)
            codes.append(codes[-1])
        later_species, later_code, later_reason = species, code, reason
    changed = long["species"][long["code"] != codes]
    notes.append(
        f"Only genuine changes count: {plural(len(changed), 'earlier assessment')} of "
        f"{plural(changed.nunique(), 'species')} {'was' if len(changed) == 1 else 'were'} back-cast."
    )
    if unexplained:
        notes.append(f"No reason is given for {plural(unexplained, 'change')} of category, taken as not genuine.")
    return long.assign(code=codes)
