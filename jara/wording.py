"""Small pieces of the sentences that users read."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any


def quoted(name: object) -> str:
    return f'"{name}"'


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(items: Iterable[object], most: int | None = None) -> str:
    """ "a, b and c", cut short after ``most`` items."""
    words = list(map(str, items))
    if most is not None and len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def year_ranges(years: Iterable[int]) -> str:
    """ "1990–1992 and 1995"."""
    numbered = enumerate(sorted(set(map(int, years))))
    runs = [[year for _, year in run] for _, run in groupby(numbered, lambda pair: pair[1] - pair[0])]
    return listing(f"{run[0]}–{run[-1]}" if len(run) > 1 else run[0] for run in runs)


def signed_percent(value: float, decimals: int = 1) -> str:
    text = f"{value:+.2g}" if abs(value) >= 1e7 else f"{value:+,.{decimals}f}"
    return text.replace("-", "−") + "%"


def text_table(table: Any, most: int = 40) -> str:
    """A DataFrame for the terminal."""
    rest = f"\n… and {plural(len(table) - most, 'more row')}" if len(table) > most else ""
    return str(table.head(most).to_string(index=False, na_rep="")) + rest
