"""The table of a catch-and-effort fit, with the questions that its reading leaves open."""

from collections.abc import Iterator
from dataclasses import replace

from jara.catch.empty_sets import chosen_species
from jara.catch.screening import screen
from jara.catch.settings import CountSettings
from jara.catch.table import HEADINGS, CatchTable, read_catches
from jara.core.notes import Kind, Note
from jara.tables import vocabulary
from jara.tables.cells import as_text, key
from jara.tables.doubts import Alternative, Answer, Doubt, Screened, answered, ask, role_doubt
from jara.tables.formats.sources import Source, open_grid
from jara.tables.meaning.candidates import MOST_ALONE
from jara.tables.meaning.facts import holds_years
from jara.tables.numerals import is_number
from jara.tables.options import SurveyOptions
from jara.tables.series import MOST_SERIES, Series
from jara.tables.value_doubts import placeholder_doubts

# Where this many sets caught one animal, many more than a twentieth as many would have caught none.
FEWEST_SINGLES, SINGLES_PER_ZERO = 8, 20


def read_table(data: Source, options: SurveyOptions, settings: CountSettings) -> CatchTable:
    """Return the table with its ``questions``."""

    def screened(answer: Answer) -> Screened:
        return screen(read_catches(grid, answered(options, answer)) if answer else table, settings)

    grid = open_grid(data, options)
    table = read_catches(grid, options)
    questions, notes = ask(_doubts(table, options), screened, options)
    return replace(table, notes=(*table.notes, *notes), questions=questions)


def _doubts(table: CatchTable, options: SurveyOptions) -> Iterator[Doubt]:
    records, columns, catch = table.records, table.columns, table.rows["catch"]
    unused = [each for each in records.columns if each not in {*columns.values(), *records.directed.filters}]
    labels = [column for column in unused if _may_label(table, column)]
    for column in sorted(labels, key=lambda column: not vocabulary.names_species(column))[:MOST_ALONE]:
        yield _pooling_doubt(table, column)
    numeric = [column for column in unused if column not in labels]
    catches = [each for each in numeric if key(each) in HEADINGS["catch"] or vocabulary.names_stock(each)]
    efforts = [each for each in numeric if vocabulary.headed_as(each) is vocabulary.Other.EFFORT]
    for role, others in (("catch", catches), ("effort", efforts)):
        if others and not records.stated(role):
            yield role_doubt(role, columns[role], others)
    yield from placeholder_doubts([Series("", table.rows["year"].to_numpy(), catch.to_numpy(float))], records)
    singles, zeros = (catch == 1).sum(), (catch == 0).sum()
    lacks_zeros = singles >= max(FEWEST_SINGLES, SINGLES_PER_ZERO * zeros, len(catch) / 10)
    if not options.absent and (lacks_zeros or (chosen_species(records) and not zeros)):
        text = "{source}: the catches are small, yet hardly any is zero. Without its empty sets, a decline is hidden."
        advice = "If there were any, add a row for each."
        yield Doubt(
            "Hardly any catch is zero. Are the sets that caught nothing missing from the file?",
            Alternative("Every set is listed", {"absent": "missing"}),
            (Alternative("The sets that are not listed caught nothing", {"absent": "zero"}),),
            Note(Kind.DOUBT, text, advice=advice, source=table.source) if lacks_zeros else None,
        )


def _may_label(table: CatchTable, column: str) -> bool:
    """Names or codes that come back in several rows, and not measurements or dates."""
    records = table.records
    cells = records.distinct(column)
    if not 1 < len(cells) <= min(MOST_SERIES, len(records) / 2) or holds_years(records, column):
        return False
    if key(column) in vocabulary.REMARKS and not vocabulary.names_occasion(column):
        return False
    if not all(map(is_number, cells)):
        return True
    is_headed = vocabulary.names_sample(column) or vocabulary.names_species(column)
    if is_headed or vocabulary.headed_as(column) is vocabulary.Other.CODE:
        return all(as_text(cell).isdecimal() for cell in cells)
    # Codes under any other heading show in that they tell apart the rows of a year.
    keys = [records.cells(table.columns[role]) for role in ("year", "region", "gear") if role in table.columns]
    return len(set(zip(*keys, strict=True))) < len(set(zip(*keys, records.cells(column), strict=True))) == len(records)


def _pooling_doubt(table: CatchTable, column: str) -> Doubt:
    names = sorted(map(as_text, table.records.distinct(column)))
    together = Alternative("All the rows together", {"ignore": [column]})
    alone = [Alternative(f'Only "{name}"', {"where": [f"{column}={name}"]}) for name in names[:MOST_ALONE]]
    if vocabulary.names_species(column) or all(map(vocabulary.is_binomial, names)):
        return Doubt("Which species is to be assessed?", together, tuple(alone))
    roles = ("gear", "region") if vocabulary.names_occasion(column) else ("region", "gear")
    free = [role for role in roles if role not in table.columns] or [
        role for role in roles if not table.records.stated(role)
    ]
    apart = [
        Alternative(f'Each "{column}" has its own catch rate, as a {role} does', {"column": [f"{role}={column}"]})
        for role in free[:1]
    ]
    # Under a heading that says nothing, they may yet be species.
    is_known = vocabulary.names_sample(column) or vocabulary.names_occasion(column) or len(names) > MOST_ALONE
    others = (*apart, *(() if is_known else alone))
    return Doubt(f'Do the rows that differ in "{column}" belong together?', together, others)
