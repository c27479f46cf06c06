"""What a report holds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Record:
    """What every result says of itself."""

    scope: str  # what was used, and what was left out
    headline: str  # the result in a sentence
    warnings: Sequence[str]
    command: str
    versions: Mapping[str, str]


@dataclass(frozen=True)
class PageFigure:
    name: str  # the file's stem in figures/
    caption: str | None  # None saves the file but keeps it off the page
    draw: Callable[[], "Figure"]


@dataclass(frozen=True)
class PageTable:
    title: str
    table: pd.DataFrame
    caption: str = ""


@dataclass(frozen=True, kw_only=True)
class Page:
    """All text is plain; the template escapes it."""

    title: str
    record: Record
    verdict: str = ""  # how far it can be trusted
    verdict_is_good: bool = True
    caveat: str = ""
    figures: Sequence[PageFigure] = ()
    tables: Sequence[PageTable] = ()
    methods: str
