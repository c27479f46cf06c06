"""Keep only the genuine changes of category."""

import pandas as pd

from jara.core.notes import Kind, Note
from jara.indicators.rli.codes import POSSIBLY_EXTINCT
from jara.redlist.index import WEIGHTS

_STEPS = WEIGHTS | {POSSIBLY_EXTINCT: 5}
_LADDER = ("LC", "NT", "VU", "EN", "CR", "EX")


def back_cast(long: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    """Return ``long``, which has species, year, code and reason, with the earlier codes back-cast.

    From each species' latest category, only the genuine changes are undone (Butchart et al. 2007). A reason stands
    with the later assessment.
    """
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
        Note(
            Kind.CHANGED_DATA,
            "Only genuine changes count: {count:count of earlier assessment} of {species:count of species} {were}"
            " back-cast.",
            count=len(changed),
            species=changed.nunique(),
            were="was" if len(changed) == 1 else "were",
        )
    )
    if unexplained:
        notes.append(
            Note(
                Kind.ASSUMED,
                "No reason is given for {count:count of change} of category, taken as not genuine.",
                count=unexplained,
            )
        )
    return long.assign(code=codes)
