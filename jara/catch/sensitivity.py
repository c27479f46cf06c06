"""Refit under each prior and on subsets of the regions, beside a GAM."""

from collections.abc import Iterator
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from jara.catch.model import CountModel
from jara.catch.options import CountSettings, split_subset
from jara.catch.posterior import Posterior, leave_one_out, total_score
from jara.catch.preparation import Prepared
from jara.catch.sampling import sample
from jara.catch.table import informative_rows, select_regions
from jara.core.errors import FitError, InputError
from jara.core.files import Row
from jara.core.parallel import progress_bar
from jara.core.wording import listing
from jara.redlist.categories import assess, category_of

EVERY_REGION = "All regions"
GAM = "GAM"
COLUMNS = {
    "subset": object, "method": object, "median": float, "lower": float, "upper": float, "status": object,
    "decline_probability": float, "elpd_loo": float, "elpd_se": float, "unreliable_rows": "Int64",
    "remark": object, "regions": object,
}  # fmt: skip


def choose_subsets(model: CountModel, settings: CountSettings) -> dict[str, list[str]]:
    """Return each subset's regions, by its name. A repeated subset is left out, unless the user named it."""
    regions = model.regions
    count = len(model.regions)
    subsets = {EVERY_REGION: regions}
    for name, members in map(split_subset, settings.subset):
        if name in subsets:
            raise InputError(f'Two subsets are called "{name}". Rename one.')
        informative_rows(select_regions(model.rows, members), f'The subset "{name}"')
        subsets[name] = members
    for size in settings.subset_sizes or [max(round(count * share), 1) for share in (0.25, 0.5, 0.75)]:
        if size > count:
            raise InputError(f"subset_sizes has {size}, which is more than the regions: {count}. Choose fewer.")
        selections = {
            "First": regions[:size],
            "Middle": regions[(count - size) // 2 :][:size],
            "Last": regions[-size:],
            "Spread": [regions[round(position)] for position in np.linspace(0, count - 1, size)],
        }
        for kind, members in selections.items():
            if members not in subsets.values():
                subsets.setdefault(f"{kind} {size}", members)
    return subsets


def sensitivity_table(
    prepared: Prepared, main: Posterior, subsets: dict[str, list[str]], settings: CountSettings, progress: bool
) -> pd.DataFrame:
    """Return a row for each subset under each prior and the GAM, with COLUMNS. Changes are in percent."""
    records = []
    with progress_bar("Refitting", len(subsets) * (len(settings.limits) + 1), progress) as advance:
        for name, regions in subsets.items():
            for record in _refits(prepared, main, regions, settings):
                records.append({"subset": name, "regions": listing(regions, None), **record})
                advance(1)
    return as_table(records)


def as_table(records: list[Row]) -> pd.DataFrame:
    """Return the records with every one of COLUMNS, each of its proper type."""
    return pd.DataFrame(records, columns=list(COLUMNS)).fillna({"status": "", "remark": ""}).astype(COLUMNS)


def _refits(prepared: Prepared, main: Posterior, regions: list[str], settings: CountSettings) -> Iterator[Row]:
    from jara.catch.gam import gam_change

    whole = regions == main.model.regions
    period = (prepared.start, int(main.model.years[-1]))
    try:
        rows = main.model.rows if whole else informative_rows(select_regions(main.model.rows, regions), "It")[0]
    except InputError:
        for method in (*settings.limits, GAM):
            yield {"method": method, "remark": "Not fitted: only zeros, or too few years."}
        return
    # Every subset keeps all the years, so that every change is over the same period.
    first, last = rows["year"].min(), rows["year"].max()
    extrapolated = [f"Extrapolated from {first}–{last}."] if first > period[0] or last < period[1] else []
    for prior, limit in settings.limits.items():
        is_main = whole and prior == settings.chosen_prior
        model = replace(main.model, rows=rows, limit=limit)
        posterior = main if is_main else sample(model, prepared.start, settings, False)
        risk = assess(posterior.change(prepared.start), settings)
        doubts = {
            "Not converged.": not posterior.convergence(prepared.start, settings).converged,
            "Poor approximation.": posterior.is_poorly_approximated,
        }
        yield (
            asdict(risk.change)
            | total_score(leave_one_out(posterior))
            | {
                "method": prior,
                "status": risk.status,
                "decline_probability": risk.decline_probability,
                "remark": " ".join([*filter(doubts.get, doubts), *extrapolated]),
            }
        )
    try:
        change = gam_change(rows, period, settings.credibility)
        yield {"method": GAM, "status": category_of(change.median, settings), **asdict(change)}
    except FitError as error:
        yield {"method": GAM, "remark": str(error)}
