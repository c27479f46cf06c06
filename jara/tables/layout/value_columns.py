"""Which columns hold the abundance, and which its errors.

A column must earn the role. Its heading gives it a `Claim`, and every `Sign` of another role, in its heading or its
values, counts against that. `Weighing` gathers both on the whole table, with the columns that the user ignores, and
then takes the best reading. The next best are kept, to be asked about.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.cells import as_text, key, words
from jara.tables.layout.error_columns import pair_errors
from jara.tables.layout.evidence import (
    CLEAR,
    FAINT,
    FEW,
    Finding,
    Proof,
    Sum,
    find_evidence,
    find_sums,
    pattern,
    rounding,
    slip_note,
)
from jara.tables.layout.label_columns import Facts, row_codes
from jara.tables.layout.records import NO_YEAR, Records, read_years
from jara.tables.vocabulary import Other

# Each other reading is read again to be screened, so there is a limit.
MOST_ALONE = 12
# What this many rows prove, more would too.
MOST_ROWS = 600
# So many columns with nothing against them are series, whatever stands beside them.
FAMILY = 4
MONTHS = 12
# Columns whose means differ by this factor may well be of different things.
UNLIKE = 4
# Series are of distinct sizes where their mean logarithms spread by more than this.
DISTINCT = 0.25
# Coefficients of variation: no abundance keeps within the first, and most exceed the second.
FIXED, MOVING = 0.005, 0.05
TRAIT = "the same throughout each series"
LEVEL = "much the same in every year"
OTHER_YEARS = "another column of years"
COUNT_ADVICE = "If each row is one nest or animal, pass --repeats count."
COUNT_ANSWER = {"Each row is one nest or animal: count the rows": {"repeats": "count"}}


class Claim(IntEnum):
    """What speaks for a column as the abundance, in points."""

    NONE = 0
    SOME = 1  # these two go to a heading with a word of counting, as "Frogs heard", and to a column that is
    GOOD = 2  # named like a site or survey, or has errors or limits
    PLAIN = 3  # its heading has only words of abundance, as "Breeding pairs" does
    # Where a row is an observation, one column of values is usual, and these tell the rivals apart.
    USUAL = 4
    WITH_ERRORS = 5
    VALUE = 6


class Against(IntEnum):
    """What speaks against it, in points."""

    HINT = 1  # a series may look so too. Hints count only once, and so never exclude by themselves.
    LIKELY = 5  # its heading or its values show another role
    PROVEN = 10
    UNUSABLE = 100  # it is not fitted even where there is nothing else


# With no plain column, any column is a series until more than hints speak against it.
BENEFIT_OF_DOUBT = -2


class Sign(NamedTuple):
    points: Against
    reason: str  # completes "was left out as ..."


class Candidate(NamedTuple):
    """Another reading of the columns."""

    words: str
    columns: tuple[str, ...]
    effort: str | None = None  # that they are divided by
    is_remote: bool = False
    total: str | None = None  # if the reading takes that column for a total


@dataclass
class Choice:
    columns: dict[str, str | None] = field(default_factory=dict)  # each with its standard errors, if it has any
    reasons: dict[str, str] = field(default_factory=dict)  # why each other column is not abundance
    are_visits: bool = False  # the columns are the days or weeks of one series
    efforts: Sequence[str] = ()  # the columns that show in which rows nobody counted
    is_weak: bool = False  # nothing speaks for the columns, so the rows themselves may be what was counted
    others: Sequence[Candidate] = ()  # the plausible readings that were not chosen, the likeliest first
    has_cause: bool = False  # something speaks for one of those, besides that several columns may disagree
    are_variables: bool = False  # and not sites, so which of them are abundance is the first thing to ask
    is_pressing: bool = False  # the values show that something is amiss, but not what
    suspects: Sequence[str] = ()  # what may be amiss with the columns that were chosen


@dataclass(frozen=True)
class Scope:
    """The part of a table in which the abundance is looked for, and what is known of it."""

    year: str
    columns: list[str]  # with those that the user ignores
    picked: Collection[str]  # named by --column value= or --series
    included: Collection[str]  # named by --include
    groups: np.ndarray = field(repr=False)  # each row's series, by number
    rows: np.ndarray = field(repr=False)  # of the series that were asked for
    labels: list[str]  # the columns that name the series
    has_sites: bool  # the series are not taken as indices of one population
    has_error_table: bool
    has_logarithms: bool  # as the user says


def choose(records: Records, facts: dict[str, Facts], scope: Scope, for_errors: bool) -> Choice:
    """Return the best reading of the columns. ``for_errors`` says that the table holds another's standard errors."""
    weighing = Weighing(records, facts, scope, for_errors)
    if for_errors:
        return Choice(dict.fromkeys(weighing.error_columns()))
    choice = weighing.choice()
    _refuse_unusable(records, scope, list(choice.columns))
    used = [column for column in choice.columns if column in scope.picked] or list(choice.columns)
    _refuse_other_years(records, scope, choice.reasons, used)
    return choice


class Weighing:
    def __init__(self, records: Records, facts: dict[str, Facts], scope: Scope, for_errors: bool) -> None:
        self.records = records
        self.facts = facts
        self.scope = scope
        # A row is an observation of one of several series.
        self.is_long = bool(scope.labels and (scope.groups.max() > 0 or records.find(*vocabulary.VALUE)))
        # Among columns of series, a series' name says more than a word of counting. Among variables, it says less.
        self.series_claim = Claim.SOME if self.is_long else Claim.GOOD
        self.are_sites = scope.has_sites and not self.is_long  # a column may be a site, however odd it looks
        self.ignored = set(records.directed.ignored)
        self.named = {*scope.picked, *scope.included, *records.stated("se")}
        self.signs: dict[str, list[Sign]] = {column: [] for column in scope.columns}
        self.kinds: dict[str, Other] = {}  # what a column is, if its heading or a product shows that
        self.unsettled: list[Finding] = []
        self.sums: list[Sum] = []
        self.patterns: dict[str, float] = {}
        self.contrasts: dict[str, float] = {}  # the spread of the series' mean logarithms
        self.rates: set[str] = set()  # the columns that are a count over its effort
        self.bracketed: set[str] = set()  # the columns whose limits are in the table
        self._weigh_headings()
        self.errors = {} if for_errors else pair_errors(records, self.standing(), {*scope.picked, *scope.included})
        for column in self.errors.values():
            del self.signs[column]
        self.claims = {column: self._claim(column) for column in self.signs}

    # --- The evidence.

    def _mark(self, columns: Iterable[str], points: Against, reason: str) -> None:
        """What the user names is fitted, whatever it looks like."""
        for column in set(columns) - self.named:
            self.signs[column].append(Sign(points, reason))

    def _against(self, column: str) -> int:
        return sum({sign.points for sign in self.signs[column]})

    def score(self, column: str) -> int:
        return self.claims[column] - self._against(column)

    def standing(self, under: Against = Against.LIKELY) -> list[str]:
        """The columns with less than this against them."""
        return [column for column in self.signs if self._against(column) < under]

    def _weigh_headings(self) -> None:
        """And what the cells show at a glance."""
        records = self.records
        scope = self.scope
        for column in scope.columns:
            why = None if column in self.named else _why_unusable(records, self.facts[column], scope.year, column)
            # A table of one species may give its traits, which come with the labels before the year.
            may_describe = why or self.is_long or records.listed.index(column) < records.listed.index(scope.year)
            if scope.labels and may_describe and _is_constant(records, column, scope.groups):
                self._mark([column], Against.UNUSABLE if why else Against.PROVEN, TRAIT)
            elif why:
                self._mark([column], Against.UNUSABLE, why)
        usable = [column for column in self.standing(Against.UNUSABLE) if column not in self.named]
        kinds = {column: kind for column in usable if (kind := self.facts[column].headed_as)}
        for column in usable:
            if column in records.directed.filters and not vocabulary.names_abundance(column):
                kinds.setdefault(column, Other.CODE)
        # A catch or a mortality may be all there is to fit, so it gives way only to a column headed as abundance.
        has_stock = any(vocabulary.names_stock(each) for each in usable if each not in {*kinds, *self.ignored})
        self.kinds = {column: kind for column, kind in kinds.items() if has_stock or kind is not Other.FISHERY}
        for column, kind in self.kinds.items():
            self._mark([column], Against.LIKELY, kind.value)

    def _claim(self, column: str) -> Claim:
        has_errors = column in self.errors
        if column in self.kinds or not self.facts[column].distinct:
            return Claim.NONE
        if self.is_long and key(column) in vocabulary.VALUE:
            return Claim.VALUE
        if self.is_long and has_errors and vocabulary.names_abundance(column):
            return Claim.WITH_ERRORS
        if self.is_long and key(column) in vocabulary.ABUNDANCE:
            return Claim.USUAL
        if vocabulary.names_only_stock(column):
            return Claim.PLAIN
        is_index = vocabulary.names_stock(column) and not vocabulary.names_count(column)
        if is_index or (self.is_long and self.is_headed(column)):
            return Claim.GOOD
        if has_errors or vocabulary.names_series(column):
            return self.series_claim
        return Claim.SOME if self.is_headed(column) else Claim.NONE

    def is_headed(self, column: str) -> bool:
        """Whether its heading has a word of abundance or of counting."""
        return column not in self.kinds and (vocabulary.names_stock(column) or vocabulary.names_count(column))

    def _weigh_companions(self) -> None:
        """Columns whose headings show that they go with another."""
        keys = set(map(key, self.signs))
        spreads = [column for column in self.signs if vocabulary.names_spread(self.records.heading(column), keys)]
        reason = "a measure of uncertainty (if it holds standard errors, pass --column se=HEADING)"
        self._mark(spreads, Against.PROVEN, reason)
        # People give the uncertainty of the estimate, and not of the tallies that it was made from.
        estimates = [column for column, after in pairwise(self.signs) if after in spreads and column not in spreads]
        if len(estimates) == 1 and self.is_headed(estimates[0]) and not (self.is_long or self.are_sites):
            self.claims[estimates[0]] = Claim.PLAIN
        if {"imputed", "fitted"} <= keys:
            fitted = [column for column in self.signs if key(column) == "fitted"]
            self._mark(fitted, Against.PROVEN, "rtrim's model of the imputed totals")

    def _weigh_values(self, values: pd.DataFrame, years: np.ndarray, groups: np.ndarray) -> None:
        findings = find_evidence(values, years, groups)
        # A total brackets nothing, and a part may well keep step with it. So sums come before what is only likely.
        first = [each for each in findings if each.proof is Proof.SURE or len({*each.columns, *each.sources}) == 1]
        for finding in first:
            self._weigh_finding(finding, values)
        self.sums = find_sums(values[[column for column in self.standing() if column in values]])
        for found in self.sums:
            self._weigh_sum(found, values)
            if found.slips and found.total not in self.ignored:
                self.records.add_note(slip_note(self.records.source, found, years[list(found.slips)]))
        for finding in findings:
            if finding not in first and not any(_is_within(finding, found) for found in self.sums):
                self._weigh_finding(finding, values)

    def _weigh_finding(self, finding: Finding, values: pd.DataFrame) -> None:
        columns = finding.columns
        sources = finding.sources
        proof = finding.proof
        if proof is Proof.PRODUCT:
            return self._weigh_product(finding, values)
        if proof is Proof.LIKELY and any(found.is_sure and sources == (found.total,) for found in self.sums):
            # Such as the total as a percentage of its first year.
            return self._mark(columns, Against.LIKELY, finding.reason)
        # What follows from a column that the user ignores may be wanted in its place.
        is_open = {*columns, *sources} <= {*self.standing(Against.PROVEN)} and self.ignored.isdisjoint(sources)
        is_copy = len(columns) == len(sources) and proof is Proof.LIKELY
        if not is_open or self.named & {*columns} or any(self._against(each) >= Against.LIKELY for each in sources):
            return None
        # The user has said that this one is a site, and so its double is one too.
        if is_copy and self.are_sites and sources[0] in self.scope.included:
            return None
        if is_copy and self._rank(columns[0], values) > self._rank(sources[0], values):
            return None
        is_whole = ~(values % 1 > 0).any()
        may_be_site = (
            self.are_sites and columns[0] not in self.kinds and (is_whole[columns[0]] or is_whole.mean() < 0.5)
        )
        if proof is Proof.SURE:
            self._mark(columns, Against.PROVEN, finding.reason)
        elif proof is Proof.LIKELY and not may_be_site:
            self._mark(columns, Against.PROVEN if sources else Against.LIKELY, finding.reason)
        else:
            self._mark(columns, Against.HINT, finding.reason)
        if proof is not Proof.SURE:
            self.unsettled.append(finding)
        if columns[1:] and proof is Proof.SURE:
            self.bracketed.add(sources[0])
        if columns[1:] and proof in (Proof.SURE, Proof.LIKELY):
            self.claims[sources[0]] = max(self.claims[sources[0]], self.series_claim)
        return None

    def _rank(self, column: str, values: pd.DataFrame) -> tuple[int, ...]:
        """Which of two copies to keep: by what is known of it, then by its digits, and then the first."""
        digits = round(np.log10(values[column].max() / rounding(values[column].to_numpy())))
        known = column in self.named, column not in self.kinds, column in self.errors, self.is_headed(column)
        return *known, digits, -list(values).index(column)

    def _weigh_product(self, finding: Finding, values: pd.DataFrame) -> None:
        """Of a count, its effort and their ratio, one is the abundance. People compute the one that they want."""
        product, *factors = finding.columns
        rivals = [each for each in finding.columns if each in self.standing() and each not in self.ignored]
        if len(rivals) < 2:
            return
        # A computed column has the most decimals.
        divisor, ratio = sorted(
            factors,
            key=lambda each: (each in rivals, vocabulary.names_rate(each), -rounding(values[each].to_numpy())),
        )
        is_effort = self.kinds.get(divisor) is Other.EFFORT
        is_claimed = any(map(self.is_headed, rivals))
        if is_effort:
            likeliest = ratio
        elif self.claims[divisor] >= Claim.PLAIN:
            # Chicks for each of the pairs.
            likeliest = divisor
        elif vocabulary.names_rate(ratio) and not vocabulary.names_estimate(product):
            likeliest = ratio
        elif is_claimed:
            likeliest = max(rivals, key=lambda each: (self.claims[each], each == product))
        else:
            likeliest = divisor if self.patterns[ratio] < FAINT else ratio
        best = max(rivals, key=lambda each: (each in self.named, each == likeliest, self.claims[each]))
        others = [each for each in rivals if each != best]
        self._mark(others, Against.PROVEN, f'part of one product or ratio with "{best}"')
        self.claims[best] = max(self.claims[each] for each in rivals)
        if best == ratio and self.kinds.setdefault(divisor, Other.EFFORT) is Other.EFFORT:
            self.rates.add(best)
        # A heading that explains one of the three settles which is which.
        if divisor in rivals or not self.kinds.get(divisor):
            self.unsettled.append(finding._replace(columns=tuple(others), sources=(best,)))

    def _weigh_sum(self, found: Sum, values: pd.DataFrame) -> None:
        """The parts stay, unless the total is known for many more years, or alone is headed as the abundance.

        Sexes and ages are no indices of their own, so outside a census they give way to their total too.
        """
        total = found.total
        parts = list(found.parts)
        if not found.is_sure or total in self.named or self.ignored >= {*parts}:
            return
        rivals = [each for each in self.standing() if each in values and each != total]
        is_longer = values[total].count() > 1.25 * values[parts].notna().any(axis=1).sum()
        is_named = self.is_long and self.claims[total] > max(Claim.SOME, *(self.claims[each] for each in rivals))
        is_free = {total, *parts}.isdisjoint(self.ignored | self.named)
        are_classes = not self.scope.has_sites and all(map(vocabulary.names_class, parts))
        if is_free and (is_longer or are_classes or (is_named and len(rivals) > len(parts))):
            self._mark(parts, Against.PROVEN, f'parts of the total "{total}"')
            self.claims[total] = max(self.series_claim, *(self.claims[each] for each in (total, *parts)))
        else:
            self._mark([total], Against.PROVEN, f"the sum of {quoted_list(parts)}")
            self.claims |= dict.fromkeys(parts, max(self.series_claim, *(self.claims[each] for each in parts)))

    def _weigh_likeness(self, values: pd.DataFrame, groups: np.ndarray) -> None:
        """How each column compares with the others that still stand."""
        standing = [each for each in self.standing() if each in values]
        unclaimed = [each for each in standing if self.claims[each] < Claim.PLAIN]
        counts = [each for each in standing if not (values[each] % 1 > 0).any() and values[each].min() >= 0]
        # Logarithms may be negative too, and so may a mark or two of missing values.
        if counts and not self.scope.has_logarithms:
            signed = [each for each in unclaimed if values[each][values[each] < 0].nunique() > 2]
            self._mark(signed, Against.LIKELY, "negative in places, which abundance cannot be")
        for column in [] if self.are_sites else filter(self._is_effort, unclaimed):
            if not (values.loc[values[column] == 0, standing] > 0).any(axis=None):
                self._mark([column], Against.LIKELY, Other.EFFORT.value)
        spreads = values.groupby(groups).std().max() / values.abs().mean()
        if self.scope.labels and (spreads[standing] > MOVING).any():
            fixed = [each for each in unclaimed if spreads[each] < FIXED and each not in counts]
            self._mark(fixed, Against.LIKELY, "almost the same in every year, as a place is")
        if any(self.patterns[each] > CLEAR for each in standing):
            level = [each for each in unclaimed if self.patterns[each] < FAINT]
            if len(standing) <= FEW and any(self.contrasts[each] > DISTINCT for each in standing if each not in level):
                self._mark(level, Against.LIKELY, "much the same in every series and year")
            else:
                self._mark(level, Against.HINT, LEVEL)

    # --- The best reading.

    def error_columns(self) -> list[str]:
        """Return the columns of a table that holds only standard errors."""
        usable = [column for column in self.standing(Against.UNUSABLE) if column not in self.ignored]
        headed = self.records.stated("se") or [column for column in usable if vocabulary.error_stem(column) == ""]
        standing = [column for column in self.standing() if column in usable]
        if stated := self.records.stated("value"):
            standing = [column for column in usable if column in stated]
        return (headed if self.is_long else []) or standing or usable

    def choice(self) -> Choice:
        records = self.records
        scope = self.scope
        if unpaired := [column for column in records.stated("se") if column not in self.errors.values()]:
            raise InputError(
                f"{records.source}: it is not clear which series has the errors {quoted_list(unpaired)}. "
                "Give a --column value=HEADING for each --column se=HEADING, in the same order."
            )
        self._weigh_companions()
        filled = [column for column in self.standing(Against.PROVEN) if self.facts[column].distinct]
        stated = records.stated("value")
        visits = self._visits()
        choice = Choice(are_visits=bool(visits))
        if stated or visits:
            chosen = visits or [column for column in self.signs if column in stated]
            others = [column for column in self.standing() if column not in chosen]
            self._mark(others, Against.PROVEN, "not named in --column" if stated else "not one of the visits")
        else:
            values, years, groups = self._sample(filled)
            if len(filled) > 1:
                self._weigh_values(values, years, groups)
                self._weigh_likeness(values, groups)
            chosen = self._best()
            choice.is_weak = all(self.score(each) < 0 or self.patterns.get(each, 1) < FAINT for each in chosen)
            choice.is_weak &= not any(self.is_headed(each) and self.score(each) > 0 for each in chosen)
            if not scope.picked:
                Rivals(self, [each for each in chosen if each in values], values).add_to(choice)
        unused = [column for column in self.signs if column not in chosen and column not in self.ignored]
        errors = {each: error for each, error in self.errors.items() if error not in self.ignored}
        choice.columns = {column: errors.get(column) for column in chosen}
        choice.efforts = [column for column in unused if self._is_effort(column)]
        choice.reasons = {column: self._reason(column, chosen) for column in unused}
        choice.reasons |= {errors[each]: "the errors of a column that was left out" for each in errors.keys() - chosen}
        return choice

    def _sample(self, columns: list[str]) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
        """Return these columns' values in the rows to judge by, with each row's year and series. Set `patterns` too."""
        records = self.records
        scope = self.scope

        def sample(table: Records, groups: np.ndarray) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
            values = pd.DataFrame({each: table.number_reader.read_quietly(each) for each in columns}, range(len(table)))
            return values, read_years(table, scope.year), groups

        # What sets a column of abundance apart shows best across series, also those that --where leaves out.
        every = records.directed.cells
        labels = [*scope.labels, *(each for each in records.directed.filters if self.facts[each].is_prose)]
        series = row_codes(every, [each for each in labels if each != scope.year])
        rows = np.sort(np.argsort(series, kind="stable")[:MOST_ROWS])
        values, years, groups = whole = sample(records.with_rows(rows), series[rows])
        self.patterns = {column: pattern(values[column].to_numpy(), years, groups) for column in columns}
        self.contrasts = np.log(values.where(values > 0)).groupby(groups).mean().std().to_dict()
        if not records.directed.filters and len(rows) == len(scope.rows) == len(records):
            return whole
        rows = scope.rows[:: len(scope.rows) // MOST_ROWS + 1]
        wanted = sample(records.with_rows(np.flatnonzero(records.directed.kept())[rows]), scope.groups[rows])
        # A few chosen years prove nothing by themselves.
        return whole if len(set(wanted[1])) <= FEW and scope.year in records.directed.filters else wanted

    def _best(self) -> list[str]:
        usable = self.standing(Against.UNUSABLE)
        wanted = [column for column in usable if column not in self.ignored]
        filled = [column for column in wanted if self.facts[column].distinct]
        # Ignoring one column lets no other in, unless nothing else is left.
        for among in (usable, wanted):
            bar = self._bar(among)
            chosen = [column for column in wanted if column in self.named or self._passes(column, bar)]
            if not set(filled).isdisjoint(chosen):
                return chosen
        least = min(map(self._against, filled), default=0)
        return [column for column in filled if self._against(column) == least] or wanted

    def _passes(self, column: str, bar: int) -> bool:
        if self.is_long and self.scope.picked:
            return False
        # A hint weighs only against a column that has no claim of its own.
        return (self.claims[column] if self._against(column) == Against.HINT and bar > 0 else self.score(column)) >= bar

    def _bar(self, columns: Collection[str]) -> int:
        """Return the score that earns the role of abundance among these columns."""
        standing = [column for column in self.standing() if column in columns]
        top = max((self.claims[column] for column in standing), default=Claim.NONE)
        if self.is_long:
            return top if top >= Claim.GOOD else BENEFIT_OF_DOUBT
        unexplained = [each for each in standing if self.facts[each].distinct and not self.claims[each]]
        is_family = sum(not self.signs[each] for each in unexplained) >= FAMILY
        if is_family or self.scope.has_error_table:
            return BENEFIT_OF_DOUBT
        if top >= Claim.PLAIN and not self.are_sites:
            return Claim.GOOD
        # A site may have any name, so beside a count it is enough that nothing speaks against a column.
        has_count = any(self.claims[each] and vocabulary.names_count(each) for each in standing)
        return Claim.NONE if has_count and (top >= Claim.PLAIN or not self.are_sites) else BENEFIT_OF_DOUBT

    def _reason(self, column: str, chosen: list[str]) -> str:
        strongest = max(self.signs[column], key=lambda sign: sign.points, default=None)
        if strongest and strongest.points > Against.HINT:
            return strongest.reason
        filled = [each for each in chosen if self.facts[each].distinct]
        return f"less likely than {quoted_list(filled or chosen, 4)} to be the abundance"

    def _visits(self) -> list[str]:
        """Return the columns that are the days, weeks or visits of a year, if the table has such and no better."""
        records = self.records
        scope = self.scope
        standing = [each for each in records.stated("value") or self.standing() if each not in self.ignored]
        occasions = set(zip(scope.groups.tolist(), read_years(records, scope.year).tolist(), strict=True))
        has_nothing_to_combine = records.options.repeats and len(occasions) == len(records)
        families: dict[str, list[str]] = {}
        for column in standing:
            stem = re.sub(r"\d+$", "", key(column))
            # Beside the names of sites, Count 1 and Count 2 can only be visits.
            is_count = bool(scope.labels) and stem != key(column) and stem in ("count", "survey", "v")
            # And where --repeats has no rows to combine, it can only mean the numbered columns.
            is_meant = has_nothing_to_combine and stem != key(column) and not vocabulary.names_series(column)
            if kind := vocabulary.visit_kind(column) or (stem if is_count or is_meant else None):
                families.setdefault(kind, []).append(column)
        kind, family = max(families.items(), key=lambda item: len(item[1]), default=("", []))
        has_better = any(self.claims[each] >= Claim.PLAIN for each in standing if each not in family)
        if len(family) < (3 if kind in ("day", "month") else 2) or has_better or 2 * len(family) <= len(standing):
            return []
        if records.options.repeats:
            return family
        # A few months, each in its column, are as good as indices.
        are_indices = not scope.labels and len(family) <= MONTHS
        return [] if are_indices or scope.picked or scope.included or self.errors else family

    def _is_effort(self, column: str) -> bool:
        """By its heading or its part in a rate; or since it is the same wherever it is not zero."""
        # "Sites" may be those that were occupied.
        if self.kinds.get(column) is Other.EFFORT:
            return key(column) not in ("sites", "plots")
        cells = set(map(as_text, self.records.distinct(column)))
        return len(cells) == 2 and "0" in cells and "1" not in cells and not self.facts[column].is_text


def _is_within(finding: Finding, found: Sum) -> bool:
    return found.is_sure and len({*finding.columns, *finding.sources} & {found.total, *found.parts}) > 1


# --- The next best readings.


@dataclass
class Rivals:
    weighing: Weighing
    chosen: list[str]
    values: pd.DataFrame

    def add_to(self, choice: Choice) -> None:
        """Give the choice its other readings, the likeliest first, less those that the user's options rule out."""
        weighing = self.weighing
        included = set(weighing.scope.included)
        likely = [each for each in weighing.unsettled if each.proof is not Proof.POSSIBLE]
        possible = [each for each in weighing.unsettled if each.proof is Proof.POSSIBLE]
        level = [each for each in self.chosen if Sign(Against.HINT, LEVEL) in weighing.signs[each]]
        hinted = [] if weighing.are_sites or {*self.chosen} <= {*weighing.errors} else [_only(self._without(level))]
        ranked = [
            *self._of_findings(likely, choice),
            *self._of_totals(choice),
            *self._of_suspects(choice),
            *hinted,
            *self._of_findings(possible, choice),
            *self._of_spares(),
        ]
        seen: set[tuple[frozenset[str], str | None]] = {(frozenset(self.chosen), None)}
        others = []
        for each in [*ranked, *self._each_alone()]:
            drops_included = included - {*each.columns} or (each.effort and included >= {*self.chosen})
            is_answered = drops_included or weighing.ignored & {*each.columns, each.effort}
            if each.columns and not is_answered and (frozenset(each.columns), each.effort) not in seen:
                seen.add((frozenset(each.columns), each.effort))
                others.append(each)
        choice.others = others
        if not choice.suspects:
            choice.suspects = self._unvouched()
        # A site may be level too. But where headings name counts or weather, the columns are not sites.
        has_variables = weighing.is_long or any(map(vocabulary.names_count, self.chosen)) or bool(weighing.kinds)
        choice.has_cause = any(
            each in ranked and each not in hinted and each.total not in self.chosen for each in others
        )
        choice.are_variables = has_variables and (weighing.is_long or bool(level))

    def _unvouched(self) -> list[str]:
        """Return a warning of the columns that were chosen beside others, though nothing speaks for them.

        Their trends may agree, so that no question is asked. Columns that look like a set of sites draw none.
        """
        weighing = self.weighing
        chosen = self.chosen
        vouched = {*weighing.named, *weighing.errors, *(part for found in weighing.sums for part in found.parts)}
        unclaimed = [each for each in chosen if not weighing.claims[each] and each not in vouched]
        if len(chosen) < 2 or not unclaimed or weighing.scope.has_error_table:
            return []
        sizes = self.values[chosen].abs().mean()
        small = [each for each in unclaimed if UNLIKE * sizes[each] < sizes.max()]
        is_few = len(chosen) < FAMILY
        if weighing.are_sites:
            has_count = any(weighing.claims[each] >= Claim.PLAIN for each in chosen)
            odd = [each for each in small if is_few and Sign(Against.HINT, LEVEL) in weighing.signs[each]]
            doubtful = unclaimed if has_count else odd
            return [f"{quoted_list(doubtful)} went into the total, but may be no count of animals"] if doubtful else []
        has_variables = weighing.is_long or any(facts.is_prose for facts in weighing.facts.values())
        has_hint = any(weighing.signs[each] for each in unclaimed)
        if has_variables or (is_few and (small or has_hint or weighing.kinds)):
            return [f"{quoted_list(chosen)} were fitted together, though nothing shows that each is abundance"]
        return []

    def _without(self, columns: Collection[str]) -> tuple[str, ...]:
        return tuple(each for each in self.chosen if each not in columns)

    def _of_findings(self, unsettled: list[Finding], choice: Choice) -> Iterator[Candidate]:
        are_sites = self.weighing.are_sites
        findings = [each for each in unsettled if {*each.sources} <= {*self.chosen}]
        likely = {column for each in findings if each.proof is Proof.LIKELY for column in each.columns}
        if len(likely & {*self.chosen}) > 1:
            yield _only(self._without(likely))
        for finding in findings[:MOST_ALONE]:
            rest = self._without(finding.columns)
            is_likely = finding.proof is Proof.LIKELY
            if finding.proof is Proof.PRODUCT:
                choice.is_pressing = True
                yield from (_only((*self._without(finding.sources), column)) for column in finding.columns)
            elif {*finding.columns} <= {*self.chosen}:
                # Sites of different sizes bracket each other, and among many a few are odd by chance.
                is_remote = len(rest) > (FEW if is_likely else 1 if are_sites else 4)
                choice.is_pressing |= not is_remote and not (are_sites and finding.proof is Proof.POSSIBLE)
                if is_likely or not (are_sites and is_remote):
                    words = f"Without {quoted_list(finding.columns)}, as {finding.reason}"
                    yield Candidate(words, rest, is_remote=is_remote)
            elif finding.columns[1:] and is_likely:
                yield Candidate(f"With {quoted_list(finding.columns)} too", (*rest, *finding.columns), is_remote=True)

    def _of_totals(self, choice: Choice) -> Iterator[Candidate]:
        for total, parts, is_sure, slips in self.weighing.sums[-2:]:
            if {total, *parts}.isdisjoint(self.chosen) or total in self.weighing.named:
                continue
            if not is_sure and total in self.chosen:
                choice.suspects = [*choice.suspects, f'"{total}" may be the total of {quoted_list(parts)}']
            rest = self._without([total, *parts])
            wanted = [each for each in parts if each not in self.weighing.ignored]
            yield Candidate(f'The parts, without their total "{total}"', (*rest, *wanted), total=total)
            if len(wanted) == len(parts) and not slips:
                yield Candidate(f'The total "{total}", without its parts', (*rest, total), total=total)

    def _of_suspects(self, choice: Choice) -> Iterator[Candidate]:
        """Columns that were chosen as sites, but are unlike the rest."""
        weighing = self.weighing
        chosen = self.chosen
        if not weighing.are_sites:
            return
        # A column that is headed as a measure, or alone has errors or limits, is unlikely to be one site among others.
        measures = [each for each in chosen if weighing.claims[each] >= Claim.PLAIN]
        estimates = [each for each in chosen if each in weighing.errors or each in weighing.bracketed]
        yield from (_only((each,)) for each in (*measures, *(estimates if len(estimates) == 1 else ())))
        whole = tuple(each for each in chosen if (self.values[each].dropna() % 1 > 0).mean() <= 0.5)
        if len(chosen) > len(whole) >= len(chosen) / 2:
            odd = quoted_list(self._without(whole))
            choice.suspects = [*choice.suspects, f"{odd} may be no count, since the other columns hold whole numbers"]
            yield Candidate("Only the columns of whole numbers", whole)

    def _of_spares(self) -> Iterator[Candidate]:
        """Columns that were left out on their headings, or for want of a claim."""
        weighing = self.weighing
        chosen = tuple(self.chosen)
        if any(weighing.claims[each] is Claim.VALUE for each in chosen):
            return
        is_claimed = any(map(weighing.is_headed, chosen))
        are_counts = not (self.values[list(chosen)] % 1 > 0).any(axis=None)
        are_rates = any(each in weighing.rates or vocabulary.allows_for_effort(each) for each in chosen)
        may_divide = not (weighing.scope.has_sites or are_rates)
        are_tallies = are_counts and all(map(vocabulary.follows_effort, chosen))
        spares = [each for each in weighing.standing(Against.PROVEN) if each in self.values and each not in chosen]
        for column in sorted(spares, key=weighing.score, reverse=True)[:MOST_ALONE]:
            values = self.values[column]
            kind = weighing.kinds.get(column)
            # Flags and codes are no series.
            if values.nunique() <= 3 or values.min() < 0 or kind in (Other.CODE, Other.TIME):
                continue
            is_alike = not (are_counts and (values % 1 > 0).any())
            is_unexplained = column in weighing.standing() if weighing.are_sites else not weighing.signs[column]
            is_rival = is_unexplained and (is_alike or weighing.is_headed(column))
            # A site may be called Snow or Distance.
            may_be_site = (
                kind in (Other.SURROUNDINGS, Other.EFFORT)
                and not (is_claimed or weighing.is_long)
                and (chosen[1:] or weighing.are_sites)
            )
            is_effort = kind is Other.EFFORT
            if may_divide and is_effort:
                yield Candidate(f'{quoted_list(chosen)} for each unit of "{column}"', chosen, column)
            if is_rival:
                yield _only((column,))
            if is_alike and (is_rival or may_be_site):
                yield Candidate(f'With "{column}" too', (*chosen, column), is_remote=True)
            if may_divide and is_unexplained and are_tallies and not weighing.claims[column]:
                yield Candidate(f'{quoted_list(chosen)} for each unit of "{column}"', chosen, column, is_remote=True)

    def _each_alone(self) -> Iterator[Candidate]:
        """Several columns that were chosen may not all be abundance. Those with standard errors are."""
        weighing = self.weighing
        chosen = self.chosen
        if weighing.are_sites or len(chosen) < 2 or {*chosen} <= {*weighing.errors}:
            return
        counts = self.values[chosen].count()
        # A short index says little by itself.
        long = [each for each in chosen if counts[each] >= counts.max() / 3]

        def likelihood(column: str) -> tuple[int, bool, float]:
            is_whole = not (self.values[column] % 1 > 0).any()
            return weighing.score(column), is_whole, float(np.nan_to_num(weighing.patterns[column]))

        ranked = sorted(long, key=likelihood, reverse=True)
        yield from (_only((each,)) for each in ranked[:MOST_ALONE])
        if len(chosen) <= MOST_ALONE / 2:
            yield from (Candidate(f'All but "{each}"', self._without([each]), is_remote=True) for each in chosen)


def _only(columns: tuple[str, ...]) -> Candidate:
    return Candidate(f"Only {quoted_list(columns)}", columns)


# --- Columns that cannot be the abundance.


def _refuse_unusable(records: Records, scope: Scope, chosen: list[str]) -> None:
    if not chosen:
        problem = f'{records.source} has no column of numbers beside "{scope.year}": its columns are '
        problem += quoted_list(records.columns)
        if len(records) > 2 * len(set(read_years(records, scope.year))):
            raise InputError(f"{problem}. {COUNT_ADVICE} Otherwise add a column of abundance.", choices=COUNT_ANSWER)
        raise InputError(f"{problem}. Add a column of abundance.")
    if not scope.picked and (unnamed := [column for column in chosen if not records.heading(column)]):
        raise InputError(
            f"{records.source}: {unnamed[0]} holds numbers but has no heading. Name it or delete it, "
            "or pick the other columns with --series."
        )


def _refuse_other_years(records: Records, scope: Scope, reasons: dict[str, str], used: list[str]) -> None:
    """Blocks may stand side by side, each with its own years. Its values must not be given those of another."""
    starts = [column for column in records.columns if column == scope.year or reasons.get(column) == OTHER_YEARS]
    places = [*map(records.columns.index, starts), len(records.columns)]
    blocks = {
        start: records.columns[first + 1 : end] for start, (first, end) in zip(starts, pairwise(places), strict=True)
    }
    for start, block in blocks.items():
        if start != scope.year and blocks[scope.year] and set(block) & set(used):
            ours = read_years(records, scope.year)
            theirs = read_years(records, start)
            listed = theirs != NO_YEAR
            # A year of birth or of publication comes many times.
            if len(set(theirs[listed])) == listed.sum() and (np.abs(ours - theirs)[listed] > 1).any():
                raise _different_years(records, scope.year, start)


def _different_years(records: Records, year_column: str, other: str) -> InputError:
    return InputError(
        f'{records.source} has different years in "{year_column}" and "{other}". '
        "Put all the series beside one column of years."
    )


def _why_unusable(records: Records, facts: Facts, year_column: str, column: str) -> str | None:
    """A reason that holds even where no other column can be the abundance."""
    heading = records.heading(column)
    if facts.holds_years and vocabulary.names_years(heading):
        years = read_years(records, year_column)
        other_years = read_years(records, column)
        if key(heading) == key(year_column) and column in records.columns and (years != other_years).any():
            raise _different_years(records, year_column, column)
        # Counts of "First year birds" may look like years too.
        is_close = (np.abs(years - other_years) <= 1)[(years != NO_YEAR) & (other_years != NO_YEAR)].all()
        if is_close or key(heading) in vocabulary.YEAR or words(column)[-1] == "year":
            return OTHER_YEARS
    if records.columns[:2] == (column, year_column) and records.columns[2:]:
        texts = list(map(as_text, records.cells(column)))
        if any(texts == [str(start + row) for row in range(len(texts))] for start in (0, 1)):
            return "the rows' numbers"
    if key(column) in vocabulary.REMARKS:
        return "remarks"
    return "not abundance" if key(column) in vocabulary.NOT_ABUNDANCE else "text" if facts.is_prose else None


def _is_constant(records: Records, column: str, groups: np.ndarray) -> bool:
    return bool(pd.Series(records.text(column), dtype=object).groupby(groups).nunique().max() <= 1)
