"""The tables of an assessment: the counts, and the subpopulations beside them."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from jara.core.commands import Given
from jara.core.errors import InputError
from jara.core.notes import Kind, Note
from jara.core.wording import readable
from jara.tables.abundance import Source
from jara.tables.options import AbundanceOptions
from jara.tables.series import AbundanceTable
from jara.tables.subpopulations import Subpopulation, read_subpopulations
from jara.trend.reading import read_table
from jara.trend.screening import Assessed
from jara.workflows.assess.options import AssessOptions, AssessSettings

AS_SITES = Note(
    Kind.ASSUMED,
    "With subpopulations, the series are taken as counts of separate sites.",
    advice="If they are indices, pass --model relative.",
)


class Tables(NamedTuple):
    counts: AbundanceTable  # empty if every subpopulation is stated
    subpopulations: list[Subpopulation]
    settings: AssessSettings  # with the generation length, and the model that the subpopulations imply
    notes: list[Note]  # besides those of the counts


def read_tables(data: Source | None, se: Source | None, given: Given) -> Tables:
    """Read both tables, for the options that the user gave."""
    options = given[AssessOptions]
    settings = replace(given[AssessSettings], generation_length=options.generations.best)
    subpopulations, notes = read_subpopulations(options.subpopulations) if options.subpopulations else ([], [])
    if data is None:
        if not subpopulations:
            raise InputError("There is nothing to assess. Give a table of abundance, as in: jara assess counts.csv")
        counts = AbundanceTable(readable(Path(str(options.subpopulations)).stem), pd.DataFrame(index=pd.RangeIndex(0)))
        return Tables(counts, subpopulations, settings, notes)
    if subpopulations and "model" not in given.named:
        settings, notes = replace(settings, model="census"), [*notes, AS_SITES]
    fewest_years, window = 1 if subpopulations else 2, Assessed(options.assessment_year, options.sites == "shared")
    counts = read_table(data, se, given[AbundanceOptions], settings, fewest_years, named=given.named, assessed=window)
    return Tables(counts, subpopulations, settings, notes)
