"""The table of a single fit, with the questions that its reading leaves open."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from jara.core.wording import quoted_list
from jara.tables.abundance import AbundanceReader, AbundanceTable, Source
from jara.tables.doubts import WHICH_COLUMNS, Alternative, Answer, Doubt, Screened, answered, ask
from jara.tables.options import AbundanceOptions
from jara.tables.series import FEWEST_OBSERVED_YEARS
from jara.trend.kinds import KINDS
from jara.trend.screening import Assessed, screen
from jara.trend.settings import Settings

FEWEST_SITES = 3


def read_table(
    data: Source,
    se: Source | None,
    reading: AbundanceOptions,
    settings: Settings,
    fewest_years: int = FEWEST_OBSERVED_YEARS,
    *,
    named: Collection[str] = (),
    assessed: Assessed | None = None,
) -> AbundanceTable:
    """Return the table with its ``questions``. ``named`` are the options that the user gave, such as "model"."""
    return questioned(AbundanceReader(data, se, reading, fewest_years), settings, named, assessed)


def questioned(
    reader: AbundanceReader, settings: Settings, named: Collection[str], assessed: Assessed | None
) -> AbundanceTable:
    """Return what `read_table` does, from a table that is already open."""

    def read(answer: Answer) -> tuple[AbundanceTable, Settings]:
        own = replace(settings, model=str(answer.get("model", settings.model)))
        return reader.read(answered(reader.options, answer), KINDS[own.model].has_sites), own

    def screened(answer: Answer) -> Screened:
        return screen(*read(answer), assessed)

    table, _ = read({})
    doubts = table.doubts if "model" in named or settings.model != "relative" else with_census(table)
    questions, notes = ask(doubts, screened, reader.options)
    return replace(table, notes=(*table.notes, *notes), questions=questions, doubts=())


def with_census(table: AbundanceTable) -> Sequence[Doubt]:
    """Several series of whole numbers may be sites to add up. Where columns are in doubt too, that is one question."""
    values = table.values
    if values.shape[1] < FEWEST_SITES or (values % 1 > 0).any(axis=None):
        return table.doubts
    census = Alternative("They are separate sites, to be added up", {"model": "census"})
    if table.doubts and (first := table.doubts[0]).text == WHICH_COLUMNS:
        as_read = first.as_read._replace(answer={**first.as_read.answer, "model": "relative"})
        others = [each._replace(answer={**each.answer, "model": "relative"}) for each in first.others]
        return [replace(first, as_read=as_read, others=(census, *others)), *table.doubts[1:]]
    text = f"Are {quoted_list(values, 4)} indices of one population, or counts of separate sites?"
    return [
        Doubt(text, Alternative("They are indices of one population", {"model": "relative"}), (census,)),
        *table.doubts,
    ]
