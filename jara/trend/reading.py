"""The table of a single fit, with the questions that its reading leaves open."""

from collections.abc import Collection
from dataclasses import replace

from jara.core.wording import quoted_list
from jara.tables.abundance import AbundanceReader, AbundanceTable, Source, Understood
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
    return questioned(AbundanceReader(data, se, reading, fewest_years), settings, named, assessed).table


def questioned(
    reader: AbundanceReader, settings: Settings, named: Collection[str], assessed: Assessed | None
) -> Understood:
    """Return the same from a table that is already open, with the layout that was found."""

    def has_sites(model: str) -> bool:
        """R-JARA fits every column, as a census does."""
        return KINDS[model].has_sites or settings.as_r

    def screened(answer: Answer) -> Screened:
        its_settings = replace(settings, model=str(answer.get("model", settings.model)))
        read = reader.read(answered(reader.options, answer), has_sites(its_settings.model)) if answer else found
        return screen(read.table, its_settings, assessed)

    found = reader.read(reader.options, has_sites(settings.model))
    table, doubts = found.table, found.doubts(reader.options, has_sites(settings.model))
    questions, notes = ask(with_census(table, doubts, settings, named), screened, reader.options)
    return replace(found, table=replace(table, notes=(*table.notes, *notes), questions=questions))


def with_census(table: AbundanceTable, doubts: list[Doubt], settings: Settings, named: Collection[str]) -> list[Doubt]:
    """Several series of whole numbers may be sites to add up. Where columns are in doubt too, that is one question."""
    values = table.values
    if "model" in named or settings.model != "relative":
        return doubts
    if values.shape[1] < FEWEST_SITES or (values % 1 > 0).any(axis=None):
        return doubts
    census = Alternative("They are counts of separate sites, to be added up", {"model": "census"})
    as_read = Alternative("They are indices of one population", {"model": "relative"})
    text = f"Are {quoted_list(values, 4)} indices of one population, or counts of separate sites?"
    if not doubts or doubts[0].text != WHICH_COLUMNS:
        return [Doubt(text, as_read, (census,)), *doubts]
    first, *rest = doubts
    used, *others = (each._replace(answer={**each.answer, **as_read.answer}) for each in (first.as_read, *first.others))
    census = census._replace(answer={**first.as_read.answer, **census.answer})
    return [replace(first, text=text, as_read=used._replace(words=as_read.words), others=(census, *others)), *rest]
