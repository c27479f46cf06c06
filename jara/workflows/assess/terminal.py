"""A verdict at a glance, in 80 columns: the category, why, how sure, and what would change it."""

import textwrap
from collections.abc import Iterable, Sequence

import pandas as pd

from jara.core.display import Part
from jara.core.wording import signed_percent, size_in_words
from jara.redlist.criteria.base import ORDER
from jara.workflows.assess.models.guidelines_table import IN_PERCENT
from jara.workflows.assess.record import AssessmentRecord
from jara.workflows.assess.sensitivity import moved_variants
from jara.workflows.assess.words import explanation

WIDTH = 80
MOST_PARTS = 12


def account(name: str, record: AssessmentRecord, sensitivity: pd.DataFrame | None, listing: str = "") -> list[Part]:
    """Return the blocks of text. ``listing`` is the sentence on the five-year rule."""
    verdict = record.categorisation
    opening = " ".join(
        filter(None, [f"{name}: {explanation.listed(verdict)}.", explanation.higher_future(verdict), listing])
    )
    return [
        "",
        wrapped(opening),
        "",
        _section("Why", [*explanation.reasons(verdict), *_parts(record)]),
        _section("How sure", _sureness(record)),
        _section("What would change it", _changes(record, sensitivity)),
        "",
        wrapped(
            explanation.remainder(verdict) + (f" Seed: {record.fitted.settings.seed}" if record.convergence else "")
        ),
    ]


def within_width(parts: Iterable[Part]) -> list[Part]:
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
    verdict, lines = record.categorisation, [explanation.certainty(record.categorisation)]
    if verdict.leading.period and not verdict.is_arithmetic and verdict.population.gone_year is None:
        lines.append(
            ", ".join(f"{name} {share}%" for name, share in verdict.risk(verdict.leading).whole_percentages.items())
        )
    period = verdict.leading.period or verdict.period
    lines.append(
        "The data cover {:.0%} of {} to {}. {}".format(
            verdict.data_share(period), *period, explanation.old_data(verdict)
        )
    )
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
