"""What a verdict says."""

import textwrap
from collections.abc import Iterable, Sequence

import pandas as pd

from jara.assessment.models.two_counts import IN_PERCENT
from jara.assessment.none_left import earlier_zeros
from jara.assessment.population import left_out_words
from jara.assessment.record import AssessmentRecord
from jara.assessment.sensitivity import moved_variants
from jara.assessment.text import (
    PATTERNS,
    certainty,
    chance_text,
    change_text,
    facts,
    higher_future,
    listed,
    old_data,
    patterns_in_words,
    points_to_data_deficient,
    reasons,
    regional_adjustment,
    remainder,
    risk_tolerance,
    size_text,
    swings,
)
from jara.core.display import Block
from jara.core.wording import listing, signed_percent, size_in_words
from jara.redlist.criteria import ORDER, VULNERABLE, SmallAndDeclining
from jara.tables.layout.left_out import without_asides

# --- The paragraph for an assessment's population text. It goes in as it stands, so it names no command or flag.


def population_text(record: AssessmentRecord, data: str, closing: Sequence[str]) -> str:
    """Return the paragraph. ``data`` names the series, and ``closing`` are the last sentences, some perhaps empty."""
    sentences = [*_evidence(record, data), *_findings(record), *_conclusion(record), *closing]
    return " ".join(filter(None, sentences))


def _evidence(record: AssessmentRecord, data: str) -> list[str]:
    verdict, left_out = record.categorisation, without_asides(left_out_words(record.fitted.table))
    method = (
        "the arithmetic of the Red List Guidelines" if verdict.is_arithmetic else "a Bayesian state-space model (JARA)"
    )
    years = " between {} and {}".format(*verdict.data_years) if verdict.data_years else ""
    low, high, best = record.options.generations
    length = f"{best:g}" + (f" ({low:g} to {high:g})" if low < high else "")
    return [
        f"The trend was estimated from {data}{years}, using {method}.",
        f"Left out of the analysis: {'; '.join(left_out)}." if left_out else "",
        old_data(verdict),
        f"With a generation length of {length} years, it gives {change_text(verdict, verdict.main)}.",
        *_assumed(record),
    ]


def _assumed(record: AssessmentRecord) -> list[str]:
    verdict, stated = record.categorisation, record.assumptions
    if record.options.change == "trend" and record.population.gone_year is None:
        return [
            "The population is taken to fluctuate, so this is the trend of all the years, applied to that period.",
            *stated,
        ]
    if verdict.data_years is None or (share := verdict.data_share(verdict.period)) > 0.995:
        return stated
    (first, last), (start, end), patterns = verdict.data_years, verdict.period, record.options.patterns
    used = [pattern for pattern, is_used in zip(patterns, (start < first, end > last), strict=True) if is_used]
    sentences = [f"The data span {share:.0%} of that period."]
    if used:
        how = patterns_in_words(patterns) if len(used) == 2 else PATTERNS[used[0]]
        sentences.append(f"Outside them the analysis assumes {how}{', except as follows' if stated else ''}.")
    if record.sites is not None and verdict.data_share((max(first, start), min(last, end))) <= 0.995:
        sentences.append("Sites are assumed to follow the counted ones in the years before and after their own counts.")
    return [*sentences, *stated]


def _findings(record: AssessmentRecord) -> list[str]:
    verdict, sentences = record.categorisation, []
    main, gone = verdict.main, record.population.gone_year
    if gone is not None and gone <= verdict.parameters.year:
        sentences.append(f"Every series is at zero from {gone}, so the tag Possibly Extinct should be considered.")
        if earlier_zeros(record.fitted.table.values):
            sentences.append("Earlier zeros were followed by finds, so the last may be chance.")
    elif not verdict.is_arithmetic:
        category = ORDER[min(ORDER.index(main.status), VULNERABLE)]
        needed, chance = main.criterion.requirement(category, verdict.parameters), main.chance_of(category)
        sentences.append(f"The probability of {needed} is {chance_text(chance)}.")
    if swings(verdict):
        sentences.append(
            "The population has repeatedly risen and fallen by about as much, so this may be part of a cycle."
        )
    others = [each for each in verdict.counted if each is not main and each.period and each.status != "LC"]
    sentences += [f"{each.name} gives {each.status}, from {facts(verdict, each)}." for each in others]
    if record.options.size and not any(isinstance(each.criterion, SmallAndDeclining) for each in others):
        sentences.append(f"The population holds {size_text(verdict)}.")
    return sentences


def _conclusion(record: AssessmentRecord) -> list[str]:
    verdict = record.categorisation
    uncounted = [name for name in verdict.results if name not in verdict.counted_names and name != "A1"]
    return [
        f"This supports a listing as {listed(verdict)}.",
        risk_tolerance(verdict),
        regional_adjustment(verdict),
        "So wide a range points to Data Deficient, unless other evidence narrows it."
        * points_to_data_deficient(verdict),
        higher_future(verdict),
        f"Criteria {listing(verdict.not_assessed)} were not assessed"
        + (f", and {listing(uncounted)} {'were' if uncounted[1:] else 'was'} not counted." if uncounted else "."),
    ]


# --- A verdict at a glance, in 80 columns: the category, why, how sure, and what would change it.

WIDTH = 80
MOST_PARTS = 12


def account(name: str, record: AssessmentRecord, sensitivity: pd.DataFrame | None, listing: str = "") -> list[Block]:
    """Return the blocks of text. ``listing`` is the sentence on the five-year rule."""
    verdict = record.categorisation
    opening = " ".join(filter(None, [f"{name}: {listed(verdict)}.", higher_future(verdict), listing]))
    return [
        "",
        wrapped(opening),
        "",
        _section("Why", [*reasons(verdict), *_parts(record)]),
        _section("How sure", _sureness(record)),
        _section("What would change it", _changes(record, sensitivity)),
        "",
        wrapped(remainder(verdict) + (f" Seed: {record.fitted.settings.seed}" if record.convergence else "")),
    ]


def within_width(parts: Iterable[Block]) -> list[Block]:
    """Return the parts with any long line of text folded, under its own indent."""

    def folded(line: str) -> str:
        return line if len(line) <= WIDTH else wrapped(line, later=" " * (len(line) - len(line.lstrip())))

    return ["\n".join(map(folded, part.split("\n"))) if isinstance(part, str) else part for part in parts]


def wrapped(text: str, first: str = "", later: str = "") -> str:
    """Return text whose lines fit the width. No flag or number is split."""
    lines = (
        textwrap.fill(
            line, WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False, break_long_words=False
        )
        for line in text.split("\n")
    )
    return "\n".join(lines)


def _section(title: str, lines: Iterable[str]) -> str:
    return "\n".join([title, *(wrapped(line, "  ", "    ") for line in lines if line)])


def _parts(record: AssessmentRecord) -> list[str]:
    if (table := record.subpopulations) is None:
        return []
    shown, unit = table if len(table) <= MOST_PARTS else table.iloc[-1:], "%" * (record.fitted.units == IN_PERCENT)
    return [
        f"{row.name}: from {size_in_words(row.start)}{unit} to {size_in_words(row.end)}{unit}, a change of "
        f"{signed_percent(0 - row.reduction)}"
        for row in shown.itertuples()
    ]


def _sureness(record: AssessmentRecord) -> list[str]:
    verdict, lines = record.categorisation, [certainty(record.categorisation)]
    if verdict.leading.period and not verdict.is_arithmetic and verdict.population.gone_year is None:
        lines.append(
            ", ".join(f"{name} {share}%" for name, share in verdict.risk(verdict.leading).whole_percentages.items())
        )
    period = verdict.leading.period or verdict.period
    lines.append("The data cover {:.0%} of {} to {}. {}".format(verdict.data_share(period), *period, old_data(verdict)))
    if record.convergence:
        lines.append("The chains converged." if record.convergence.converged else "Not converged: see the warning.")
    return lines


def _changes(record: AssessmentRecord, sensitivity: pd.DataFrame | None) -> Sequence[str]:
    verdict, lines = record.categorisation, []
    for each in verdict.higher_uncounted:
        names = ",".join(sorted([*verdict.counted_names, each.name]))
        change = "" if each.change is None else f", with its {signed_percent(each.change.median, 0)}"
        lines.append(f"{verdict.listed_status(each.status)}: counting {each.name}{change} (--criteria {names}).")
    if sensitivity is None:
        return [*lines, "The sensitivity analysis was skipped."]
    moved = moved_variants(sensitivity)
    lines += [f"{status}: {'; '.join(moved[status])}." for status in ORDER if status in moved]
    tried, changed = sensitivity["status"].count() - 1, sum(map(len, moved.values()))
    return [*lines, f"It stays {verdict.status} in {tried - changed} of the {tried} variants that were tried."]
