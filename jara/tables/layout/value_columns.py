"""Which columns hold abundance, and which its errors."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.cells import as_text, key, words
from jara.tables.layout.evidence import FEW, Finding, Proof, Sum, find_evidence, find_sums, rounding
from jara.tables.layout.label_columns import Facts
from jara.tables.layout.records import NO_YEAR, Records, read_years
from jara.tables.vocabulary import Other

# --- Stage 4: the ways in which the columns beside the years could be abundance, the likeliest first.

# Each is read again to be screened, so there is a limit.
MOST_ALONE, MOST_DIVIDED = 12, 3


@dataclass(frozen=True)
class Candidate:
    words: str
    columns: tuple[str, ...]
    effort: str | None = None  # that they are divided by
    is_remote: bool = False


@dataclass
class Candidates:
    likeliest: list[str]
    reasons: dict[str, str] = field(default_factory=dict)  # why it leaves out each other column
    others: list[Candidate] = field(default_factory=list)
    is_pressing: bool = False  # the values show that something is amiss, but not what
    suspects: list[str] = field(default_factory=list)  # what may be amiss with columns that were kept
    totals: set[str] = field(default_factory=set)  # that were left out for their parts
    bracketed: set[str] = field(default_factory=set)  # whose limits are in the table

    def leave_out(self, columns: Collection[str], reason: str) -> bool:
        """Unless nothing would be left."""
        if is_done := bool(rest := [column for column in self.likeliest if column not in columns]):
            self.reasons |= {column: reason for column in columns if column in self.likeliest}
            self.likeliest = rest
        return is_done


@dataclass(frozen=True)
class Setting:
    """What is known of the table, besides its values."""

    headed_as: dict[str, Other]
    with_errors: Collection[str]
    picked: Collection[str]  # named by the user, so kept whatever they look like
    is_long: bool  # a row for each series and year, where one column of values is usual
    has_sites: bool  # the series are not taken as indices of one population


def find_candidates(values: pd.DataFrame, years: np.ndarray, groups: np.ndarray, setting: Setting) -> Candidates:
    """``values`` holds each column of numbers. ``groups`` numbers each row's series."""
    found = Candidates(list(values))
    aside = {name: kind for name, kind in setting.headed_as.items() if name in values and name not in setting.picked}
    findings = find_evidence(values, years, groups)
    found.bracketed = {each.sources[0] for each in findings if each.proof is Proof.SURE and each.columns[1:]}
    # A total brackets nothing, and a part may well keep step with it. So sums come before what is only likely.
    first = [each for each in findings if each.proof is Proof.SURE or not (each.sources or each.proof is Proof.PRODUCT)]
    unproven = _by_evidence(found, first, values, setting, aside)
    sums = find_sums(values[[name for name in found.likeliest if name not in aside]])
    for each in sums:
        _by_sum(found, each, values, setting)
    later = [each for each in findings if each not in first and not any(_is_within(each, total) for total in sums)]
    unproven += _by_evidence(found, later, values, setting, aside)
    for kind in dict.fromkeys(aside.values()):
        found.leave_out([name for name in aside if aside[name] is kind], kind.value)
    spare = [name for name in aside if found.reasons.get(name) == aside[name].value]
    if setting.is_long and (sole := _sole_value(found.likeliest, setting)):
        passed = [name for name in found.likeliest if name not in sole]
        found.leave_out(passed, f"less likely than {quoted_list(sole)} to be the abundance")
        spare += [] if key(sole[0]) in vocabulary.VALUE else passed
    # Flags and codes are no series.
    spare = [name for name in spare if values[name].nunique() > 3 and values[name].min() >= 0]
    found.others += [
        *_unproven(found, unproven, setting.has_sites and not setting.is_long),
        *_totals(found, sums),
        *_spare(found, spare, values, setting),
    ]
    found.others += _among(found, values, setting)
    if setting.is_long or not setting.has_sites:
        # The values show that these follow from other columns, but any of them may be the one that was meant.
        related = [name for each in unproven if each.proof is Proof.PRODUCT for name in each.columns]
        related = list(dict.fromkeys([*(each.total for each in sums), *related]))
        found.others += [Candidate(f'Only "{name}"', (name,)) for name in related[:MOST_ALONE]]
    return found


def _is_within(finding: Finding, total: Sum) -> bool:
    return total.is_sure and len({*finding.columns, *finding.sources} & {total.total, *total.parts}) > 1


def _by_evidence(
    found: Candidates, findings: Sequence[Finding], values: pd.DataFrame, setting: Setting, aside: dict[str, Other]
) -> list[Finding]:
    """Leave out what is proven, and return the findings that leave a doubt."""

    def rank(name: str) -> tuple[bool, ...]:
        return name in setting.picked, name not in aside, name in setting.with_errors, vocabulary.names_stock(name)

    def digits(name: str) -> tuple[float, int]:
        return round(np.log10(values[name].max() / rounding(values[name].to_numpy()))), -values.columns.get_loc(name)

    unproven, is_whole = [], ~(values % 1 > 0).any()
    for each in findings:
        (first, *_), members = each.columns, {*each.columns, *each.sources}
        if each.proof is Proof.LIKELY and each.sources and {*each.sources} <= found.totals:
            # Such as the total as a percentage of its first year.
            found.leave_out({*each.columns}.difference(setting.picked), each.reason)
        if members - {*found.likeliest, *(values if each.proof is Proof.PRODUCT else ())}:
            continue
        if each.proof is Proof.PRODUCT:
            lesser = [name for name in each.columns if rank(name) < max(map(rank, each.columns))]
            if certain := [name for name in lesser if name in aside]:
                for name in certain:
                    found.leave_out([name], f"{aside[name].value}, which the values confirm")
            elif members <= set(found.likeliest):
                # A computed column has the most decimals.
                derived = min(lesser or reversed(each.columns), key=lambda name: rounding(values[name].to_numpy()))
                found.leave_out({derived}.difference(setting.picked), each.reason)
                unproven.append(each)
            continue
        is_copy = len(each.columns) == len(each.sources) and each.proof is Proof.LIKELY
        is_best = all(rank(first) > rank(name) for name in found.likeliest if name != first)
        if (
            not members.isdisjoint(set(setting.picked) - set(each.sources))
            or (is_copy and (rank(first), digits(first)) > (rank(each.sources[0]), digits(each.sources[0])))
            or (not each.sources and each.proof is Proof.LIKELY and is_best)
        ):
            continue
        may_be_site = setting.has_sites and not setting.is_long and (is_whole[first] or is_whole.mean() < 0.5)
        if (
            each.proof in (Proof.PROBABLE, Proof.POSSIBLE)
            or (each.proof is Proof.LIKELY and may_be_site and first not in aside)
            or (found.leave_out(each.columns, each.reason) and each.proof is Proof.LIKELY and each.columns[1:])
        ):
            unproven.append(each)
    return unproven


def _by_sum(found: Candidates, each: Sum, values: pd.DataFrame, setting: Setting) -> None:
    """The parts stay, unless the total is known for many more years, or alone is headed as the abundance."""
    if not each.is_sure or each.total in setting.picked:
        return
    is_longer = values[each.total].count() > 1.25 * values[list(each.parts)].notna().any(axis=1).sum()
    is_named = setting.is_long and _sole_value(found.likeliest, setting) == [each.total]
    if (is_longer or (is_named and len(found.likeliest) > len(each.parts) + 1)) and not setting.picked:
        found.leave_out(each.parts, f'parts of the total "{each.total}"')
    elif found.leave_out([each.total], f"the sum of {quoted_list(each.parts)}"):
        found.totals.add(each.total)


def _sole_value(columns: list[str], setting: Setting) -> list[str]:
    """The columns that a long table marks as its values, if it does."""
    tests = (
        lambda name: key(name) in vocabulary.VALUE,
        lambda name: name in setting.with_errors and vocabulary.names_abundance(name),
        lambda name: key(name) in vocabulary.ABUNDANCE,
        vocabulary.names_abundance,
    )
    marked = next(filter(None, (list(filter(test, columns)) for test in tests)), [])
    return [name for name in columns if name in setting.picked] or (marked if len(marked) == 1 else [])


def _unproven(found: Candidates, findings: Sequence[Finding], are_sites: bool) -> list[Candidate]:
    others = []
    for each in findings:
        rest = [name for name in found.likeliest if name not in each.columns]
        if each.proof is Proof.PRODUCT:
            found.is_pressing = True
            sets = [chosen for size in (1, 2) for chosen in combinations(each.columns, size)]
            others += [Candidate(f"Only {quoted_list([*rest, *chosen])}", (*rest, *chosen)) for chosen in sets]
        elif rest and {*each.columns, *each.sources} <= set(found.likeliest):
            # Sites of different sizes bracket each other, and among many a few are odd by chance.
            is_likely = each.proof is Proof.LIKELY
            is_remote = len(rest) > (FEW if is_likely else 1 if are_sites else 4)
            found.is_pressing |= not is_remote and not (are_sites and each.proof is Proof.POSSIBLE)
            if is_likely or not (are_sites and is_remote):
                words = f"Without {quoted_list(each.columns)}, as {each.reason}"
                others.append(Candidate(words, tuple(rest), is_remote=is_remote))
        elif set(each.sources) <= set(rest) and each.columns[1:] and each.proof is Proof.LIKELY:
            others.append(Candidate(f"With {quoted_list(each.columns)} too", (*rest, *each.columns), is_remote=True))
    suspects = {name for each in findings if each.proof is Proof.LIKELY for name in each.columns}
    if len(suspects & set(found.likeliest)) > 1:
        rest = [name for name in found.likeliest if name not in suspects]
        others.insert(0, Candidate(f"Only {quoted_list(rest)}", tuple(rest)))
    return others[:MOST_ALONE]


def _totals(found: Candidates, sums: Sequence[Sum]) -> list[Candidate]:
    others = []
    for total, parts, is_sure in sums[-2:]:
        found.suspects += [] if is_sure else [f'"{total}" may be the total of {quoted_list(parts)}']
        rest = [name for name in found.likeliest if name not in (total, *parts)]
        others.append(Candidate(f'The total "{total}", without its parts', (*rest, total)))
        others.append(Candidate(f'The parts, without their total "{total}"', (*rest, *parts)))
    return others


def _spare(found: Candidates, spare: list[str], values: pd.DataFrame, setting: Setting) -> list[Candidate]:
    """Columns that were left out on their headings alone."""
    kept, others = tuple(found.likeliest), []
    is_marked, are_counts = any(map(vocabulary.names_stock, kept)), not (values[list(kept)] % 1 > 0).any(axis=None)
    for name in spare[:MOST_ALONE]:
        kind = setting.headed_as.get(name)
        if kind is Other.EFFORT and not setting.has_sites and not any(map(vocabulary.names_rate, kept)):
            others += _per_unit(kept, name)
        if kind is Other.CODE or (is_marked and kind in (Other.SURROUNDINGS, Other.EFFORT)):
            continue
        if setting.is_long or not setting.has_sites:
            others.append(Candidate(f'Only "{name}"', (name,)))
        if not setting.is_long and (kept[1:] or setting.has_sites) and not (are_counts and (values[name] % 1).any()):
            others.append(Candidate(f'With "{name}" too', (*kept, name), is_remote=True))
    return others


def _per_unit(columns: tuple[str, ...], effort: str) -> list[Candidate]:
    """The columns together and, if they are few, each by itself."""
    sets = [columns, *((name,) for name in columns if len(columns) <= MOST_DIVIDED)]
    return [Candidate(f'{quoted_list(each)} for each unit of "{effort}"', each, effort) for each in sets]


def _among(found: Candidates, values: pd.DataFrame, setting: Setting) -> list[Candidate]:
    """Several columns that were kept may not all be abundance. Those with standard errors are."""
    if len(kept := found.likeliest) < 2 or set(kept) <= set(setting.with_errors):
        return []
    counts = values[kept].count()
    whole = tuple(name for name in kept if (values[name] % 1 > 0).sum() <= counts[name] / 2)
    measures = list(filter(vocabulary.names_only_stock, kept))
    if setting.has_sites and not setting.is_long:
        # A column that is headed as a measure, or alone has limits or errors, is unlikely to be one site among others.
        estimates = [name for name in kept if name in setting.with_errors or name in found.bracketed]
        unlike = [*measures, *(estimates if len(estimates) == 1 else [])]
        others = [Candidate(f'Only "{name}"', (name,)) for name in unlike]
        if len(kept) > len(whole) >= len(kept) / 2:
            odd = quoted_list([name for name in kept if name not in whole])
            found.suspects.append(f"{odd} may be no count, since the other columns hold whole numbers")
            others.append(Candidate("Only the columns of whole numbers", whole))
        return others
    # A short index says little by itself.
    long = sorted(counts.index[counts >= counts.max() / 3], key=lambda name: not vocabulary.names_stock(name))
    alone = [Candidate(f'Only "{name}"', (name,)) for name in long[:MOST_ALONE]]
    but_one = [[name for name in kept if name != odd] for odd in kept] if 2 < len(kept) <= MOST_ALONE / 2 else []
    # Beside a plain count, a column under any other heading may be the effort.
    tallies = tuple(name for name in measures if name in whole and not vocabulary.names_rate(name))
    efforts = [name for name in kept if tallies and len(kept) <= MOST_DIVIDED and not vocabulary.names_stock(name)]
    rates = [replace(each, is_remote=True) for name in efforts for each in _per_unit(tallies, name)]
    return (
        alone
        + rates
        + [Candidate(f'All but "{odd}"', tuple(rest), is_remote=True) for odd, rest in zip(kept, but_one, strict=False)]
    )


# --- Stage 5: the columns of abundance and of their errors, by what the user said or else by the likeliest candidate.

# What this many rows prove, more would too.
MOST_ROWS = 600
TRAIT = "the same throughout each series"
OTHER_YEARS = "another column of years"
_MEASURES = ("", "mean", *vocabulary.ABUNDANCE, *vocabulary.VALUE)


@dataclass(frozen=True)
class Choice:
    columns: dict[str, str | None] = field(default_factory=dict)  # each with its standard errors, if it has any
    reasons: dict[str, str] = field(default_factory=dict)  # why each other column is not abundance
    others: tuple[Candidate, ...] = ()  # the plausible readings that were not chosen
    is_pressing: bool = False
    suspects: tuple[str, ...] = ()


@dataclass(frozen=True)
class Scope:
    """The part of a table in which the abundance is looked for."""

    year: str
    columns: list[str]
    picked: Collection[str]  # the columns that the user named
    groups: np.ndarray = field(repr=False)  # each row's series, by number
    rows: np.ndarray = field(repr=False)  # of the series that were asked for
    has_labels: bool


def choose(records: Records, facts: dict[str, Facts], scope: Scope, has_sites: bool, for_errors: bool) -> Choice:
    stated, stated_errors, picked = records.stated("value"), records.stated("se"), scope.picked
    is_long = scope.has_labels and (scope.groups.max() > 0 or records.find(*vocabulary.VALUE) is not None)
    free = [column for column in scope.columns if column not in picked and column not in stated_errors]
    reasons = {column: why for column in free if (why := _why_not(records, facts[column], scope.year, column))}
    reasons |= {each: TRAIT for each in reasons if scope.has_labels and _is_constant(records, each, scope.groups)}
    columns = [column for column in scope.columns if column not in reasons]
    headed_as = _headed_as(records, facts, [column for column in columns if column in free])
    errors = {} if for_errors else _pair_errors(records, [each for each in columns if each not in headed_as], picked)
    if unpaired := [column for column in stated_errors if column not in errors.values() and not for_errors]:
        raise InputError(
            f"{records.source}: it is not clear which series has the errors {quoted_list(unpaired)}. "
            "Give a --column value=HEADING for each --column se=HEADING, in the same order."
        )
    every = Candidates([column for column in columns if column not in errors.values()], reasons)
    if stated:
        every.leave_out(set(every.likeliest) - set(stated), "not named in --column")
    if scope.has_labels:
        # A table of one species may give its traits, which come with the labels before the year.
        may_describe = free if is_long else set(records.columns[: records.columns.index(scope.year)]) & set(free)
        every.leave_out([each for each in may_describe if _is_constant(records, each, scope.groups)], TRAIT)
    if for_errors:
        named = stated_errors or [column for column in columns if vocabulary.error_stem(column) == ""]
        every.leave_out(headed_as, "not abundance")
        return Choice(dict.fromkeys((named if is_long else []) or every.likeliest))
    keys = set(map(key, columns))
    spreads = [each for each in free if vocabulary.names_spread(records.heading(each), keys)]
    every.leave_out(spreads, "a spread (only a column headed se is used as the error)")
    if {"imputed", "fitted"} <= keys:
        every.leave_out([each for each in free if key(each) == "fitted"], "rtrim's model of the imputed totals")
    found = Candidates([])
    if not stated and len(filled := [column for column in every.likeliest if facts[column].distinct]) > 1:
        rows = scope.rows[:: len(scope.rows) // MOST_ROWS + 1]
        values = pd.DataFrame({column: records.number_reader.read_quietly(column)[rows] for column in filled})
        setting = Setting(headed_as, errors, picked, is_long, has_sites)
        found = find_candidates(values, read_years(records, scope.year)[rows], scope.groups[rows], setting)
    chosen = [column for column in every.likeliest if column not in found.reasons]
    _refuse_unusable(records, scope, chosen)
    _refuse_other_years(records, scope, reasons, [each for each in chosen if each in picked] or chosen)
    unused = {error: "the errors of a column that was left out" for each, error in errors.items() if each not in chosen}
    seen, others = {(frozenset(found.likeliest), None)}, []
    for each in [] if picked else found.others:
        if each.columns and (identity := (frozenset(each.columns), each.effort)) not in seen:
            seen.add(identity)  # type: ignore[arg-type]
            others.append(each)
    reasons = every.reasons | found.reasons | unused
    with_errors = {column: errors.get(column) for column in chosen}
    return Choice(with_errors, reasons, tuple(others), found.is_pressing, tuple(found.suspects))


def _refuse_unusable(records: Records, scope: Scope, chosen: list[str]) -> None:
    if not chosen:
        raise InputError(
            f'{records.source} has no column of numbers beside "{scope.year}": its columns are '
            f"{quoted_list(records.columns)}. Add a column of abundance."
        )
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
            ours, theirs = read_years(records, scope.year), read_years(records, start)
            listed = theirs != NO_YEAR
            # A year of birth or of publication comes many times.
            if len(set(theirs[listed])) == listed.sum() and (np.abs(ours - theirs)[listed] > 1).any():
                raise _different_years(records, scope.year, start)


def _different_years(records: Records, year_column: str, other: str) -> InputError:
    return InputError(
        f'{records.source} has different years in "{year_column}" and "{other}". '
        "Put all the series beside one column of years."
    )


def _why_not(records: Records, facts: Facts, year_column: str, column: str) -> str | None:
    """A reason that holds even where no other column can be the abundance."""
    heading = records.heading(column)
    if facts.holds_years and vocabulary.names_years(heading):
        years, other_years = read_years(records, year_column), read_years(records, column)
        if key(heading) == key(year_column) and (years != other_years).any():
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


def _headed_as(records: Records, facts: dict[str, Facts], columns: list[str]) -> dict[str, Other]:
    """A catch or a mortality may be all there is to fit, so it gives way only to a column headed as abundance."""
    kinds = {column: kind for column in columns if (kind := facts[column].headed_as)}
    kinds |= {
        each: Other.CODE
        for each in records.directed.filters.keys() & {*columns}
        if not vocabulary.names_abundance(each)
    }
    has_stock = any(vocabulary.names_stock(column) for column in columns if column not in kinds)
    kinds = {column: kind for column, kind in kinds.items() if has_stock or kind is not Other.FISHERY}
    is_any_left = records.stated("value") or any(facts[each].distinct for each in columns if each not in kinds)
    return kinds if is_any_left else {}


def _pair_errors(records: Records, columns: list[str], picked: Collection[str]) -> dict[str, str]:
    """Error columns by series. "Trawl_se" belongs to the series it names, and "SE" to the one on its left."""
    by_key, stated = {key(column): column for column in columns}, records.stated("se")
    named = stated or [
        column for column in columns if column not in picked and vocabulary.names_error(records.heading(column), by_key)
    ]
    series = [
        each for each in columns if each not in named and not vocabulary.names_spread(records.heading(each), by_key)
    ]
    if stated and len(stated) == len(values := [column for column in series if column in picked] or series):
        return dict(zip(values, stated, strict=True))
    errors: dict[str, str] = {}
    left, owners = next(iter(series), ""), set(series)
    for column in columns:
        if column not in named:
            left = column if column in owners and key(column) not in vocabulary.LIMITS else left
            continue
        if stem := vocabulary.error_stem(records.heading(column)):
            owner = next((by_key[stem + measure] for measure in _MEASURES if stem + measure in by_key), "")
            # rtrim shortens "imputed" to se_imp. But SE Farallon is an island.
            if not owner and (column in stated or "SE" not in column):
                owner = next((each for each in series if key(each).startswith(stem)), left)
        else:
            owner = next((by_key[name] for name in vocabulary.VALUE if name in by_key), left)
        if owner in owners and owner not in errors:
            errors[owner] = column
    return errors


def _is_constant(records: Records, column: str, groups: np.ndarray) -> bool:
    return bool(pd.Series(records.text(column), dtype=object).groupby(groups).nunique().max() <= 1)
