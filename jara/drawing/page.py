"""What a report holds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import pandas as pd

from jara.core.errors import Kind, Note
from jara.core.questions import Question

if TYPE_CHECKING:
    from matplotlib.figure import Figure


# The sections, in their order. The last is folded on screen.
RESULTS, DATA, DIAGNOSTICS = "Results", "Data and fit", "Diagnostics"


@dataclass(frozen=True)
class Record:
    """What every result says of itself."""

    scope: str  # what was used, and what was left out
    headline: str  # the result in a sentence
    notes: Sequence[Note]
    command: str
    versions: Mapping[str, str]
    foremost: Sequence[Note] = ()  # those that bear on the result itself, which the page shows first
    questions: Sequence[Question] = ()
    provisional: str = ""  # the sentences that stand above any questions

    @property
    def warnings(self) -> list[str]:
        return list(map(str, self.notes))

    def without(self, kind: Kind) -> "Record":
        """Return the record less the notes of one kind, which a page shows elsewhere."""
        return replace(self, notes=[note for note in self.notes if note.kind is not kind])


@dataclass(frozen=True)
class PageFigure:
    name: str  # the file's stem in figures/
    caption: str | None  # None saves the file but keeps it off the page
    draw: Callable[[], "Figure"]
    section: str = RESULTS


@dataclass(frozen=True)
class PageTable:
    title: str
    table: pd.DataFrame
    caption: str = ""
    section: str = RESULTS


@dataclass(frozen=True)
class PageText:
    title: str
    text: str  # a line for each paragraph
    section: str = RESULTS


@dataclass(frozen=True, kw_only=True)
class Page:
    """All text is plain; the template escapes it. The first figure with a caption stands beside the result."""

    title: str
    record: Record
    probabilities: Mapping[str, float] = field(default_factory=dict)  # of the Red List categories, in percent
    probabilities_of: str = ""  # the criterion, where a result has several
    status: str = ""  # the one among them to mark
    verdict: str = ""  # how far it can be trusted, in plain words
    verdict_is_good: bool = True
    caveat: str = ""
    texts: Sequence[PageText] = ()
    figures: Sequence[PageFigure] = ()
    tables: Sequence[PageTable] = ()
    methods: str
    cites: Sequence[str] = ()  # the works behind the methods, from `core.wording`
