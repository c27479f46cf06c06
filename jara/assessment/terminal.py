"""A verdict at a glance, in 80 columns: the category, why, how sure, and what would change it."""

import textwrap
from collections.abc import Iterable

from jara.assessment.view import VerdictView
from jara.core.display import Block

WIDTH = 80


def account(view: VerdictView) -> list[Block]:
    """Return the blocks of text, with an empty one for each blank line."""
    convergence = view.record.convergence
    sureness = [view.certainty]
    if view.chances:
        sureness.append(", ".join(f"{name} {share}%" for name, share in view.chances.whole_percentages.items()))
    sureness.append(view.data_cover)
    closing = view.criteria_counted
    if convergence:
        sureness.append("The chains converged." if view.converged else "Not converged: see the warning.")
        closing += f" Seed: {view.record.fitted.settings.seed}"
    return [
        "",
        wrapped(view.opening),
        "",
        _section("Why", [*view.reasons, *view.parts]),
        _section("How sure", sureness),
        _section("What would change it", view.what_would_change_it),
        "",
        wrapped(closing),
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
