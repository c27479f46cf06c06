"""The other plausible readings of a table of abundance. `questions` decides which of them are worth asking about."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from jara.core.errors import Kind, Note
from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.absences import absent_years, has_other_species, species_column, stopped_sites
from jara.tables.cells import as_text, key, parse_number, words
from jara.tables.layout.evidence import FEW, FEWEST_ROWS, Proof, find_limits
from jara.tables.layout.label_columns import unused_site_codes
from jara.tables.layout.layouts import Entry, Layout
from jara.tables.layout.records import Records, read_years
from jara.tables.layout.repeats import rows_may_be_individuals
from jara.tables.layout.value_columns import MOST_ALONE, Candidate
from jara.tables.options import AbundanceOptions
from jara.tables.placeholders import placeholder_doubts
from jara.tables.questions import Alternative, Answer, Doubt
from jara.tables.row_totals import RowTotal, open_labels, possible_total, values_by_label
from jara.tables.series import Series, is_lone

WAYS = {"max": "take each year's largest", "mean": "take each year's mean", "sum": "add them up"}

# --- A break in a series: its method changes, its rows stop, or it goes on under another name.

MOST_METHODS = 4
# A step is a jump if it lies this many median deviations from the series' usual step: four standard deviations.
JUMP = 6


def method_doubts(
    layout: Layout, entries: Sequence[Entry], series: Sequence[Series], may_split: bool
) -> Iterator[Doubt]:
    """Yield a doubt for each unused column of text that may mark a change of method or unit within a series.

    Indices ``may_split`` there, since each has its own scale. A site that was split would be counted twice.
    """
    records = layout.records
    used = {*layout.measured, *layout.labels.columns, *layout.records.directed.filters}
    if layout.year_column is None:
        return
    for column, facts in layout.facts.items():
        if column in used or not facts.is_prose or not 1 < facts.distinct <= MOST_METHODS:
            continue
        if key(column) in vocabulary.REMARKS or None in records.text(column):
            continue
        methods = np.array(records.labels(column))
        years = read_years(records, layout.year_column)
        changed = [
            each.name
            for entry, each in zip(entries, series, strict=True)
            if len(set(methods[entry.rows])) > 1
            and (
                vocabulary.names_method(column)
                or _jumps(each, dict(zip(years[entry.rows], methods[entry.rows], strict=True)))
            )
        ]
        if not changed:
            continue
        conditions = {name: f"{column}={name}" for name in dict.fromkeys(records.labels(column))}
        others = [Alternative(f'Only "{name}"', {"where": [each]}) for name, each in conditions.items()]
        if may_split:
            others.insert(0, Alternative(f'A series for each "{column}"', {"column": layout.labels.split_by(column)}))
        text = '{source}: "{column}" changes within {series:names}, whose values were taken as comparable.'
        advice = "If they are not, keep one kind with --where."
        yield Doubt(
            f'Are values with a different "{column}" comparable?',
            Alternative("They are comparable", {"where": list(conditions.values())}),
            tuple(others),
            Note(Kind.ASSUMED, text, advice=advice, source=records.source, column=column, series=changed),
        )


def _jumps(series: Series, methods: dict[int, str]) -> bool:
    """Whether the method, given by year, changes once, and the values jump just then."""
    order = [each for each in np.argsort(series.years) if series.values[each] > 0]
    changes = np.array([methods[before] != methods[after] for before, after in pairwise(series.years[order])])
    if len(order) < 2 * FEWEST_ROWS or changes.sum() != 1:
        return False
    steps = np.diff(np.log(series.values[order]))
    deviations = np.abs(steps - np.median(steps))
    return bool(deviations[changes][0] > JUMP * np.median(deviations))


def stop_doubts(layout: Layout, entries: Sequence[Entry], series: Sequence[Series]) -> Iterator[Doubt]:
    """Yield the doubt about the sites of a census whose counts end before the others' do."""
    source = layout.records.source
    options = layout.records.options
    if (
        isinstance(options, AbundanceOptions)
        and not (options.absent or has_other_species(layout) or _renamed(series))
        and (stopped := stopped_sites(layout, entries, series))
    ):
        text = "{source}: the rows of {sites:names} stop early, and the later years were taken as unobserved."
        yield Doubt(
            f"The rows of {quoted_list(stopped)} stop early. Were there none left to count?",
            Alternative("A year with no row was not counted", {"absent": "missing"}),
            (Alternative("A year with no row is a count of zero", {"absent": "zero"}),),
            Note(Kind.ASSUMED, text, advice="If they are zeros, pass --absent zero.", source=source, sites=stopped),
        )


def note_renamed(layout: Layout, series: Sequence[Series]) -> None:
    """No option joins two sites, so this is a warning and not a question."""
    text = '{source}: "{old}" ends before "{new}" starts. If they are one site, it is counted twice: give it one name.'
    for old, new in _renamed(series):
        layout.records.note(Kind.DOUBT, text, old=old, new=new)


def _renamed(series: Sequence[Series]) -> list[tuple[str, str]]:
    """Pairs such as Dassen and Dassen Island: one name begins with the other, and one ends before the other starts."""
    named = {tuple(words(each.name)): each for each in series if each.observed_years.size}
    pairs = [
        sorted((named[name[:length]], each), key=lambda site: site.observed_years.min())
        for name, each in named.items()
        for length in range(1, len(name))
        if name[:length] in named
    ]
    return [(old.name, new.name) for old, new in pairs if old.observed_years.max() < new.observed_years.min()]


# --- The rows: a total among them, or rows that do not belong together.


def row_doubts(
    layout: Layout, entries: Sequence[Entry], series: Sequence[Series], totals: Sequence[RowTotal], has_sites: bool
) -> Iterator[Doubt]:
    """``entries`` and ``series`` are those that are fitted."""
    labels = open_labels(layout, entries)
    records = layout.records
    species = species_column(layout)
    for column, (total, _, is_sure, slips) in totals[-1:]:
        if slips:
            continue
        parts = Alternative(f'The parts, without their total "{total}"', {"where": [f"{column}!={total}"]})
        alone = Alternative(f'Only the total, "{total}"', {"where": [f"{column}={total}"]})
        every = Alternative(f'"{total}" is a series like the others', {"include": [total]})
        text = f'Is "{total}" the total of other rows?'
        note = possible_total(records.source, column, total)
        yield Doubt(text, parts, (alone,)) if is_sure else Doubt(text, every, (parts, alone), note)
    for column, names in labels.items():
        if len(distinct := list(dict.fromkeys(names))) < 2:
            continue
        each_alone = tuple(
            Alternative(f'Only "{name}"', {"where": [f"{column}={name}"]}) for name in distinct[:MOST_ALONE]
        )
        is_open = column not in records.taken and not any(total.column == column for total in totals)
        if column != species and (limits := _limits_doubt(column, names, entries, series, has_sites)):
            yield limits
        elif column == species:
            together = _every(f"All {len(distinct)} together", column, names)
            yield Doubt("Which species is to be assessed?", together, each_alone, is_pressing=True)
        elif is_open and not (
            has_sites or vocabulary.names_site(column) or all(each.se is not None for each in series)
        ):
            text = f'Is every "{column}" an index of the same population?'
            as_read = _every("All are indices of it", column, names)
            if column in layout.labels.series:
                as_read = as_read._replace(answer={"column": [f"series={each}" for each in layout.labels.series]})
            yield Doubt(text, as_read, each_alone, waits=True)
    yield from split_doubts(layout, entries)
    yield from _merger_doubts(layout, has_sites)
    yield from method_doubts(layout, entries, series, may_split=not has_sites)
    if has_sites:
        yield from stop_doubts(layout, entries, series)


def _limits_doubt(
    column: str, names: list[str], entries: Sequence[Entry], series: Sequence[Series], has_sites: bool
) -> Doubt | None:
    """An estimate and its limits may come as rows. They share a change, but would make it look too certain."""
    if not 2 < len(set(names)) <= FEW:
        return None
    values = values_by_label(names, entries, series)
    found = next(find_limits(values, pd.DataFrame(1, values.columns, values.columns)), None)
    if not found or (has_sites and found.proof is not Proof.SURE):
        return None
    rest = [name for name in values if name not in found.columns]
    others = [_every(f"Only {quoted_list(rest)}", column, rest)]
    others += [_every(f'Only "{name}"', column, [name]) for name in found.sources if rest[1:]]
    text = f"Are {quoted_list(found.columns)} {found.reason}?"
    as_read = _every("Each is a series", column, names)
    return Doubt(text, as_read, tuple(others), is_pressing=True)


def split_doubts(layout: Layout, entries: Sequence[Entry]) -> Iterator[Doubt]:
    """A column that was not headed as a name of series may tell apart only visits, observers or classes of animals."""
    records = layout.records
    series = layout.labels.series
    species = species_column(layout)
    columns = [each for each in open_labels(layout, entries) if each != species]
    guessed = [
        each for each in columns if each in series and each not in records.taken and layout.facts[each].distinct > 1
    ]
    if not (guessed and layout.year_column):
        return
    last = guessed[-1]
    # Rows that are to be added up, such as herds, differ in much that makes no series.
    is_summed = records.options.repeats == "sum" and not vocabulary.names_site(last)
    as_read = {"column": [f"series={column}" for column in series]}
    if layout.facts[layout.year_column].distinct == len(records):
        others = [Alternative("They are one series", {"ignore": [last]})]
    elif key(last) not in vocabulary.SERIES and (series[1:] or vocabulary.names_occasion(last) or is_summed):
        given = records.options.repeats
        ways = {given: WAYS.get(given, "count them together")} if given else WAYS
        rest = {"column": [f"series={column}" for column in series if column != last]} if series[1:] else {}
        others = [
            Alternative(f"They are counts of the same place: {words}", rest | {"ignore": [last], "repeats": how})
            for how, words in ways.items()
        ]
    else:
        return
    text = f'Does each "{last}" make a series of its own?'
    yield Doubt(text, Alternative(f"A series for each {quoted_list(series)}", as_read), tuple(others))


def _merger_doubts(layout: Layout, has_sites: bool) -> Iterator[Doubt]:
    """--repeats is for the visits of a year, but would combine numbered sites too."""
    for column in unused_site_codes(layout.records, layout.facts, layout.year_column, layout.labels)[:1]:
        apart = {"column": layout.labels.split_by(column)}
        yield Doubt(
            f'Does each "{column}" make a series of its own?',
            Alternative("Their rows are combined", {"ignore": [column]}),
            (Alternative(f'A series for each "{column}"', apart),),
            # The largest or the mean of several sites is not their total.
            is_pressing=has_sites and layout.records.options.repeats != "sum",
        )


def _every(words: str, column: str, names: Sequence[str]) -> Alternative:
    return Alternative(words, {"where": [f"{column}={name}" for name in dict.fromkeys(names)]})


# --- The values: other columns, absences, the decimal mark, the errors' scale.

# In years: the least gap after a first count that puts its year in doubt.
FAR_BACK = 40


def value_doubts(
    layout: Layout,
    entries: Sequence[Entry],
    series: Sequence[Series],
    options: AbundanceOptions,
    are_many: bool = False,
) -> Iterator[Doubt]:
    """``are_many`` says that the series are of many populations, which an answer would all reach."""
    source = layout.records.source
    yield from _repeats_doubts(layout, options)
    yield from _column_doubts(layout, series)
    # A compilation of studies shares no visits, whatever years its other species have.
    is_compiled = layout.labels.identifier or (are_many and not any(map(vocabulary.names_site, layout.labels.columns)))
    if not (options.absent or is_compiled) and has_other_species(layout):
        gaps = zip(series, absent_years(layout, entries, series), strict=True)
        if names := [each.name for each, years in gaps if years.size and not np.nansum(each.values % 1)]:
            text = "{source}: years with rows only for other species were taken as unobserved, in {series:names}."
            yield Doubt(
                "Where a site has rows only for other species in a year, was this one absent?",
                Alternative("It was not counted then", {"absent": "missing"}),
                (Alternative("It was absent, so the count is zero", {"absent": "zero"}),),
                Note(Kind.ASSUMED, text, advice="If they are zeros, pass --absent zero.", source=source, series=names),
            )
    if are_many:
        yield from placeholder_doubts(series, layout.records, are_many)
    else:
        yield from _lone_year_doubts(layout, series)
    yield from _decimal_doubts(layout.records)
    if not options.se_scale and (following := [each for each in series if _error_follows(each)]):
        as_logs = np.nanmedian(np.concatenate([each.se for each in following]))
        in_units = as_logs / np.nanmedian(np.concatenate([each.values for each in following]))
        if not are_many or len(following) > len(series) / 2:
            yield Doubt(
                "The standard errors rise and fall with their values. Which scale are they on?",
                Alternative(f"The log scale: errors of about {as_logs:.0%}", {"se_scale": "log"}),
                (Alternative(f"The values' own units: errors of about {in_units:.0%}", {"se_scale": "natural"}),),
                # The scale sets the width of the interval, and so the categories' probabilities.
                is_pressing=max(as_logs, in_units) > max(0.1, 2 * min(as_logs, in_units)),
            )


def _decimal_doubts(records: Records) -> Iterator[Doubt]:
    if cell := records.number_reader.guessed_point:
        as_read, other = (
            Alternative(f"It is {as_text(parse_number(cell, mark) or 0.0)}", {"decimal": mark})
            for mark in ("point", "comma")
        )
        yield Doubt(f'Which number is "{cell}"?', as_read, (other,))


def _column_doubts(layout: Layout, series: Sequence[Series]) -> Iterator[Doubt]:
    """Whether a column that is fitted is a total is a question of its own, and comes first."""
    choice = layout.choice
    kept = [column for column in choice.columns if layout.facts[column].distinct]
    # Standard errors, even from a second table, show that a column is an index.
    have_errors = len(series) > 1 and all(each.se is not None and (each.se > 0).any() for each in series)
    is_settled = have_errors and all({*each.columns} < choice.columns.keys() for each in choice.others)
    if not choice.others or (is_settled and not choice.is_pressing):
        return
    text = "{source}: {suspects:list}."
    advice = "To leave a column out, name it with --ignore."
    note = Note(Kind.DOUBT, text, advice=advice, source=layout.records.source, suspects=choice.suspects)

    def offered(others: Sequence[Candidate]) -> tuple[Alternative, ...]:
        return tuple(Alternative(each.words, _selecting(kept, each), each.is_remote) for each in others)

    totals = [column for column in kept if any(each.total == column for each in choice.others)]
    for total in totals:
        readings = [each for each in choice.others if each.total == total]
        has_parts = all(column in kept for each in readings for column in each.columns)
        if has_parts:
            text = f'Is "{total}" the total of other columns?'
            words = f'"{total}" is a series like the others'
        else:
            text = f'Is the total "{total}" to be fitted, or its parts?'
            words = "The total"
        yield Doubt(text, Alternative(words, {"include": [total]}), offered(readings), note if has_parts else None)
    if others := [each for each in choice.others if each.total not in totals]:
        verb = "are all" if kept[2:] else "are both" if kept[1:] else "is the"
        as_read = Alternative(f"{quoted_list(kept, 4)} {verb} abundance", _confirming(kept, others))
        text = "Which columns hold the abundance?"
        if not choice.has_cause:
            text = f"Are {quoted_list(kept, 4)} {'all' if kept[2:] else 'both'} abundance?"
        is_first = choice.is_pressing or choice.has_cause or choice.are_variables
        said = note if choice.suspects and not totals else None
        yield Doubt(text, as_read, offered(others), said, choice.is_pressing, waits=not is_first)


def _selecting(kept: Sequence[str], other: Candidate) -> Answer:
    """Name only what differs from the columns as read, so that one which is added to the table later is still read."""
    if other.effort or len(other.columns) == 1:
        effort = [f"effort={other.effort}"] if other.effort else []
        return {"column": [*(f"value={column}" for column in other.columns), *effort]}
    answer = {
        "ignore": [column for column in kept if column not in other.columns],
        "include": [column for column in other.columns if column not in kept],
    }
    return {name: columns for name, columns in answer.items() if columns}


def _confirming(kept: Sequence[str], others: Sequence[Candidate]) -> Answer:
    """Name the columns that rule out the other readings."""
    ignored: list[str] = []
    included: list[str] = []
    for other in others:
        if added := [column for column in other.columns if column not in kept]:
            ignored += added
        else:
            included += [column for column in kept if column not in other.columns or other.effort]
    if len(kept) == 1 or (len(kept) == 2 and {*included} == {*kept}):
        return {"column": [f"value={column}" for column in kept]}
    answer = {"ignore": list(dict.fromkeys(ignored)), "include": [column for column in kept if column in included]}
    return {name: columns for name, columns in answer.items() if columns}


def _repeats_doubts(layout: Layout, options: AbundanceOptions) -> Iterator[Doubt]:
    columns = list(layout.choice.columns)
    if layout.choice.are_visits and not options.repeats:
        mean, largest, total = (Alternative(WAYS[how].capitalize(), {"repeats": how}) for how in ("mean", "max", "sum"))
        yield Doubt(f"How are the visits {quoted_list(columns, 3)} to be combined?", mean, (largest, total))
    elif options.repeats in WAYS and rows_may_be_individuals(layout):
        as_read = Alternative(
            f"{quoted_list(columns)} is the abundance", {"column": [f"value={each}" for each in columns]}
        )
        counted = Alternative("Each row is one: count the rows", {"repeats": "count"})
        yield Doubt("Is each row one nest or animal?", as_read, (counted,))


def _lone_year_doubts(layout: Layout, series: Sequence[Series]) -> Iterator[Doubt]:
    """A count from long before the others may be true, and one from soon after today a forecast. Or it is mistyped."""
    years = np.unique(np.concatenate([each.observed_years for each in series]))
    if len(years) < FEWEST_ROWS:
        return
    ends = [(years[::-1], FAR_BACK, ">"), *([(years, FEWEST_ROWS, "<")] if years[-1] > date.today().year else [])]
    for ordered, least_gap, inward in ends:
        nearest, lone = ordered[-2:].tolist()
        if is_lone(ordered, least_gap) and not any(lone in each.kept for each in series):
            text = "{source}: the year {lone} lies far from the nearest other, {nearest}, and was taken as right."
            yield Doubt(
                f"The year {lone} lies far from the nearest other, {nearest}. Is it right?",
                Alternative("It is", {"keep": [str(lone)]}),
                (Alternative("Leave it out", {"where": [f"{layout.year_column or 'year'}{inward}{lone}"]}),),
                Note(Kind.ASSUMED, text, source=layout.records.source, lone=lone, nearest=nearest),
            )


def _error_follows(series: Series) -> bool:
    """An error in the value's units grows with it. One on the log scale stays level, or falls."""
    if series.se is None or (given := (series.values > 0) & (series.se > 0)).sum() <= FEWEST_ROWS:
        return False
    values = np.log(series.values[given])
    errors = np.log(series.se[given])
    if not (np.ptp(values) and np.ptp(errors)) or np.median(errors - values) > 0:
        return False
    correlation = np.corrcoef(values, errors)[0, 1]
    is_clear = correlation * np.sqrt(len(values) - 2) > 2.5 * np.sqrt(max(1 - correlation**2, 0))
    return bool(is_clear and correlation * errors.std() / values.std() > 0.5)
