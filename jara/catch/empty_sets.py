"""Put back the sets that caught nothing, where a file lists only catches."""

from dataclasses import replace

import pandas as pd

from jara.core.notes import Kind
from jara.tables import vocabulary
from jara.tables.cells import key, name_key
from jara.tables.directions import Condition
from jara.tables.formats.grid import Grid
from jara.tables.meaning.records import Records

STRATUM = ["region", "gear"]


def chosen_species(records: Records) -> str | None:
    """Return the column in which --where has chosen a species, if it has."""
    return next((column for column in records.directed.filters if vocabulary.names_species(column)), None)


def with_empty_sets(
    grid: Grid, records: Records, columns: dict[str, str], listed: pd.DataFrame, rows: pd.DataFrame
) -> pd.DataFrame:
    """Return ``rows`` and a catch of zero for each set that is missing from ``listed``, the table's every row.

    Rows for other species show which sets there were. Without them, each set is taken to have been fished every year.
    """
    units = [each for each in records.columns if each not in columns.values() and vocabulary.names_sample(each)]
    listed_sets = listed.assign(**_unit_labels(records, units))
    if species := chosen_species(records):
        empty, how = (
            _of_other_species(grid, records, columns, species, units, listed_sets),
            "that caught only other species",
        )
    else:
        empty, how = _of_every_year(listed_sets), "that other years have, each with its usual effort"
    if len(empty := empty[empty["region"].isin(rows["region"]) & empty["gear"].isin(rows["gear"])]):
        text = "{source}: a catch of zero was added for {count:count of set} {how}."
        records.note(Kind.CHANGED_DATA, text, count=len(empty), how=how)
        return pd.concat([rows, empty.assign(catch=0)[rows.columns].set_axis([0] * len(empty))])
    records.note(Kind.NO_EFFECT, "--absent has no effect: no set seems to be missing from {source}.")
    return rows


def _unit_labels(records: Records, units: list[str]) -> dict[str, list[str]]:
    return {f"unit {column}": [name_key(text or "") for text in records.text(column)] for column in units}


def _of_every_year(listed_sets: pd.DataFrame) -> pd.DataFrame:
    # Dates and running numbers name a set of one year only.
    units = [
        name
        for name in listed_sets
        if name.startswith("unit ") and listed_sets.groupby(name)["year"].nunique().median() > 1
    ]
    strata = listed_sets.groupby([*STRATUM, *units], sort=False)
    sets = (
        listed_sets.groupby([strata.ngroup().to_numpy(), listed_sets["year"].to_numpy()]).size().unstack(fill_value=0)
    )
    lacking = sets.rsub(sets.max(axis=1), axis=0).stack()
    stratum, year = (lacking.index.repeat(lacking).get_level_values(level) for level in (0, 1))
    return strata["effort"].median().reset_index().iloc[stratum].assign(year=year).query("effort > 0")


def _of_other_species(
    grid: Grid, records: Records, columns: dict[str, str], species: str, units: list[str], listed_sets: pd.DataFrame
) -> pd.DataFrame:
    others = tuple(text for text in records.options.where if key(Condition.of(text).heading) != key(species))
    whole = Records(grid, replace(records.options, where=others), list(columns), records.roles)
    every = pd.DataFrame({"year": whole.years(columns["year"]), "effort": whole.amounts(columns["effort"])})
    for role in STRATUM:
        usual = {name_key(name): name for name in listed_sets[role].dropna().unique()}
        names = whole.labels(columns[role]) if role in columns else [listed_sets[role].iloc[0]] * len(whole)
        every[role] = [usual.get(name_key(name), name) for name in names]
    every = every.assign(**_unit_labels(whole, units)).query("effort > 0")
    # Sets that nothing tells apart are at least as many as the rows of any one species.
    sample, kinds = list(every), pd.Series(whole.directed.cells[species][whole.directed.kept()], name="species")
    sets = every.join(kinds.astype(str)).value_counts(sort=False).groupby(sample).max()
    lacking = sets - listed_sets.value_counts(sample).reindex(sets.index, fill_value=0)
    return lacking.index.repeat(lacking.clip(lower=0)).to_frame(index=False)
