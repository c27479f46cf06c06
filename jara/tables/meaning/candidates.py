"""Stage 4: the ways in which the columns beside the years could be abundance, the likeliest first."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np
import pandas as pd

from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.cells import key
from jara.tables.meaning.evidence import FEW, Finding, Proof, find_evidence
from jara.tables.sums import Sum, find_sums, rounding
from jara.tables.vocabulary import Other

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
