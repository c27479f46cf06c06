"""From a table and settings to a model, and the year that the change starts from."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from jara.catch.model import CountModel
from jara.catch.options import CountSettings
from jara.catch.table import CatchTable, informative_rows, select_regions
from jara.core.errors import InputError, Kind, Note
from jara.core.questions import Question
from jara.engines.model import check_memory
from jara.redlist.windows import SHORTEST_SPAN, three_generations
from jara.tables.layout.left_out import named
from jara.tables.series import MOST_SERIES, MOST_YEARS


@dataclass(frozen=True, eq=False)
class Prepared:
    """A table of catches that is ready to be sampled, with what its preparation had to say."""

    name: str
    model: CountModel
    start: int  # the year that the change is measured from
    notes: tuple[Note, ...]
    left_out: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()


def prepare(table: CatchTable, settings: CountSettings) -> Prepared:
    """Return the model of the chosen regions, the first year of the change, and what the user must be told."""
    rows = select_regions(table.rows, list(settings.region)) if settings.region else table.rows
    rows, notes = informative_rows(rows, table.source)
    years = np.arange(rows["year"].min(), rows["year"].max() + 1)
    model = CountModel(rows, years, settings.limits[settings.chosen_prior], settings.family)
    sizes = {"years": len(years), "regions": len(model.regions), "gears": len(model.gears)}
    for kind, size in sizes.items():
        if size > (most := MOST_YEARS if kind == "years" else MOST_SERIES):
            raise InputError(
                f"{table.source} spans {size:,} {kind}, and one fit takes at most {most:,}. "
                f"Check the {kind} for typing errors, or use fewer."
            )
    check_memory(sum(sizes.values()), settings.chains * settings.draws)
    start = start_year(int(years[0]), int(years[-1]), settings, notes)
    notes += _thin_data_notes(model)
    if settings.prior is None and settings.r_max is None:
        text = (
            "No --r-max was given, so the fast prior was used, which lets abundance move as freely as that of a "
            "species that can grow by 66% a year."
        )
        notes.append(Note(Kind.ASSUMED, text, advice="Pass --r-max for a prior that suits yours."))
    elif settings.r_max is None and settings.sensitivity:
        text = "No --r-max was given, so the sensitivity analysis lacks the life-history prior."
        notes.append(Note(Kind.ASSUMED, text))
    elif settings.r_max is not None and settings.chosen_prior != "life-history" and not settings.sensitivity:
        notes.append(Note(Kind.NO_EFFECT, "The {prior} prior makes no use of --r-max.", prior=settings.prior))
    left_out = list(table.left_out)
    for kind, used in (("region", set(model.regions)), ("gear", set(model.gears))):
        left_out += named(f"the {kind}", [name for name in table.rows[kind].unique() if name not in used])
    name = settings.name or table.name
    return Prepared(name, model, start, (*table.notes, *notes), tuple(left_out), table.questions)


def start_year(first: int, last: int, settings: CountSettings, notes: list[Note]) -> int:
    """Return the year that the change is measured from, in data from ``first`` to ``last``. Adds to ``notes``."""
    if settings.from_year is not None:
        if not first <= settings.from_year < last:
            raise InputError(
                f"from_year is {settings.from_year}, but the data run from {first} to {last}. "
                f"Choose a year from {first} to {last - 1}."
            )
        return settings.from_year
    if settings.generation_length is None:
        text = (
            "The change is measured over all the data, {first} to {last}, but the Red List's categories are meant "
            "for three generations."
        )
        notes.append(
            Note(Kind.ASSUMED, text, advice="Pass --generation-length or --from-year.", first=first, last=last)
        )
        return first
    span = three_generations(settings.generation_length)
    if span > last - first:
        text = (
            "Three generations are {span} years, but the data span only {covered}. The change is measured from "
            "{first} to {last} and is not extrapolated, so a lasting decline would be larger over three generations."
        )
        notes.append(Note(Kind.DOUBT, text, span=span, covered=last - first, first=first, last=last))
    elif span < SHORTEST_SPAN:
        text = (
            "Three generations are {span:count of year}, and the change is measured over those. The Red List asks "
            "for at least {shortest} years, which would start in {start}."
        )
        advice = "See --from-year."
        notes.append(
            Note(Kind.DOUBT, text, advice=advice, span=span, shortest=SHORTEST_SPAN, start=last - SHORTEST_SPAN)
        )
    return max(first, last - span)


def _thin_data_notes(model: CountModel) -> Iterator[Note]:
    """Where the prior speaks because the data do not."""
    rows = model.rows
    years = model.years
    if gaps := set(years) - set(rows["year"]):
        yield Note(Kind.DOUBT, "There is no effort in {years:years}, so the trend there is interpolated.", years=gaps)
    last_catch = rows["year"][rows["catch"] > 0].max()
    if years[-1] - last_catch >= 3:
        text = "Nothing was caught after {year}, so the depth of any fall since rests largely on the prior."
        yield Note(Kind.DOUBT, text, year=last_catch)
    for kind, names in (("gear", model.gears), ("region", model.regions)):
        fished = sparse.csr_array((np.ones(len(rows)), (model.positions[kind], model.positions["year"])))
        groups = csgraph.connected_components(fished @ fished.T, directed=False)[1]
        if groups.any():
            text = (
                'No shared year links the {kind} "{unlinked}" with "{first}", so the data cannot '
                "tell a difference between them from a change in abundance."
            )
            yield Note(Kind.DOUBT, text, kind=kind, unlinked=names[groups.argmax()], first=names[0])
