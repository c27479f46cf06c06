"""The questions that a table of catches leaves open, and `jara counts --check`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import linalg, special

from jara.catch.model import DISPERSION_RATE, exponential_density, process_density, size_of
from jara.catch.options import COMMAND, CountSettings
from jara.catch.preparation import prepare, start_year
from jara.catch.table import HEADINGS, CatchTable, chosen_species, informative_rows, read_catches, select_regions
from jara.core.errors import Kind, Note
from jara.core.intervals import Floats, Integers
from jara.core.questions import summaries
from jara.core.wording import listing, plural, scope
from jara.redlist.categories import category_of
from jara.tables import vocabulary
from jara.tables.cells import as_text, is_number, key
from jara.tables.description import closing_lines
from jara.tables.formats.sources import Source, open_grid
from jara.tables.layout.label_columns import holds_years
from jara.tables.layout.value_columns import MOST_ALONE
from jara.tables.options import SurveyOptions
from jara.tables.placeholders import placeholder_doubts
from jara.tables.questions import Alternative, Doubt, Screened, ask, role_doubt
from jara.tables.series import MOST_SERIES, Series

# --- A quick estimate of the change in a table of catches, to tell whether another reading of it would matter.
#
#     Each year's level is estimated by itself and then smoothed by the model's random walk. The process error and the
#     dispersion are averaged over a small grid, under their priors.

PROCESS_ERRORS, DISPERSIONS = np.geomspace(0.003, 2, 20), np.geomspace(0.02, 3, 12)
SWEEPS = 40


def screen(table: CatchTable, settings: CountSettings) -> Screened:
    """Return the change in percent over the years that the settings ask for, and its category."""
    rows = select_regions(table.rows, list(settings.region)) if settings.region else table.rows
    rows = informative_rows(rows, table.source)[0]
    years = pd.RangeIndex(rows["year"].min(), rows["year"].max() + 1, name="year")
    catch = rows["catch"].to_numpy(float)
    year = rows["year"].to_numpy() - years[0]
    effort = _weighted_effort(rows, year)
    prior = process_density(PROCESS_ERRORS, settings.limits[settings.chosen_prior])
    dispersions = np.array([1e-3]) if settings.family == "poisson" else DISPERSIONS
    fits = [_smooth(catch, effort, year, size) for size in size_of(dispersions)]
    levels, evidence = (np.array(each) for each in zip(*fits, strict=True))
    weights = special.softmax(evidence + prior + exponential_density(dispersions, DISPERSION_RATE)[:, None])
    trend = pd.Series(np.exp(np.einsum("dyp,dp->y", levels, weights)), years, name="trend")
    change = float(100 * (trend[years[-1]] / trend[start_year(years[0], years[-1], settings, [])] - 1))
    totals = rows.assign(effort=effort).groupby("year")[["catch", "effort"]].sum().reindex(years)
    return Screened(change, category_of(change, settings), (totals["catch"] / totals["effort"]).to_frame("rate"), trend)


def _weighted_effort(rows: pd.DataFrame, year: Integers) -> Floats:
    """Return each row's effort times its gear's and region's relative catch rates, from a Poisson model."""
    catch = rows["catch"].to_numpy(float)
    effort = rows["effort"].to_numpy(float)
    factors = [pd.factorize(rows[role])[0] for role in ("region", "gear")]
    for _ in range(SWEEPS):
        rates = np.bincount(year, catch)[year] / np.bincount(year, effort)[year]
        for codes in factors:
            effort = effort * ((np.bincount(codes, catch) + 0.5) / (np.bincount(codes, effort * rates) + 0.5))[codes]
    return effort


def _smooth(catch: Floats, effort: Floats, year: Integers, size: float) -> tuple[Floats, Floats]:
    """Return the log levels, (years, process errors), and each error's log evidence, at one dispersion's size."""
    # A fraction of an animal keeps a year with no catch finite.
    padding = np.where(np.bincount(year, catch) == 0, 0.3, 0)
    padded = catch + padding[year] / np.bincount(year)[year]
    means = np.zeros(len(catch))
    for _ in range(6):
        exposure = np.maximum(np.bincount(year, effort / (1 + means / size)), 1e-300)
        rates = np.bincount(year, padded / (1 + means / size)) / exposure
        means = effort * rates[year]
    logs = np.log(np.where(rates > 0, rates, 1))
    information = rates * exposure
    rising = special.gammaln(catch + size) - special.gammaln(size)
    likelihood = (rising + catch * np.log(means / size) - (catch + size) * np.log1p(means / size)).sum()
    # Along these axes both the data's precision and the random walk's are diagonal.
    steps = np.diff(np.eye(len(logs)), axis=0)
    both = np.diag(information) + steps.T @ steps
    shares, axes = linalg.eigh(steps.T @ steps, both)
    shares = shares.clip(0, 1)[:, None]
    pulls = (axes.T @ (information * logs))[:, None]
    precisions = 1 - shares + shares / PROCESS_ERRORS**2
    misfit = (
        information @ logs**2 + np.linalg.slogdet(both)[1] + (np.log(precisions) - pulls**2 / precisions).sum(axis=0)
    )
    levels = axes @ (pulls / precisions)
    log_evidence = likelihood - misfit / 2 - len(steps) * np.log(PROCESS_ERRORS)
    return levels, log_evidence


# --- The table of a catch-and-effort fit, with the questions that its reading leaves open.

# Where this many sets caught one animal, many more than a twentieth as many would have caught none.
FEWEST_SINGLES, SINGLES_PER_ZERO = 8, 20


def read_table(data: Source, options: SurveyOptions, settings: CountSettings) -> CatchTable:
    """Return the table with its ``questions``."""
    read = partial(read_catches, open_grid(data, options))
    table = read(options)
    questions, notes = ask(_doubts(table, options), table, options, read, partial(screen, settings=settings))
    return replace(table, notes=(*table.notes, *notes), questions=questions)


def _doubts(table: CatchTable, options: SurveyOptions) -> Iterator[Doubt]:
    records = table.records
    columns = table.columns
    catch = table.rows["catch"]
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
    singles = (catch == 1).sum()
    zeros = (catch == 0).sum()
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


# --- `jara counts --check`: how a table of catches is understood, without fitting it.


def check_input(data: Source, **settings: object) -> tuple[Mapping[str, object], str]:
    """Return a description as plain values and as text, with the warnings and refusals that precede sampling."""
    given = COMMAND.parse(settings)
    table = read_table(data, given[SurveyOptions], given[CountSettings])
    prepared = prepare(table, given[CountSettings])
    model = prepared.model
    warnings = list(map(str, (*given.notes(), *prepared.notes)))
    sizes = {"row": len(model.rows), "region": len(model.regions), "gear": len(model.gears)}
    used = f"{table.source}: {listing(plural(size, noun) for noun, size in sizes.items())}"
    lines = [
        scope(f"{used}, {model.years[0]} to {model.years[-1]}", prepared.left_out),
        *(f'The {role} is in "{column}".' for role, column in table.columns.items()),
    ]
    description = {"scope": lines[0], "columns": table.columns, "questions": summaries(table.questions)}
    return description | {"warnings": warnings}, "\n".join([*lines, *closing_lines(table.questions, warnings)])
