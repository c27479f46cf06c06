"""What the rest of jara may ask of a finished result.

A result's public attributes are promised to users for good, so they are few, and the rest are private to it. The
command line, the page and a result that holds other results use this one internal interface instead.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from jara.core.errors import NotConvergedError, announce
from jara.core.notes import Kind, Note
from jara.core.questions import Question, provisional

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.results.storage import Store


@dataclass(frozen=True, kw_only=True)
class Output:
    notes: Sequence[Note]  # said before the work began: changes to the data, and choices made for the user
    doubts: Sequence[Note]  # what the work itself gave reason to say
    questions: Sequence[Question]  # while there are any, the result is provisional
    converged: bool  # true, too, where nothing was sampled
    inputs: Sequence[Path]  # the files that were read, which saving must spare
    file_patterns: Sequence[str]  # of all that this kind of result can write, besides the summary and the report
    text: Callable[[], str]  # for the terminal
    page: Callable[[], "Page"]
    store: Callable[[], "Store | None"]  # the labelled draws of fit.nc or lpi.nc
    write_data: Callable[[Path, bool], None]  # into this folder; with the draws, or without
    write_report: Callable[[Path, Sequence[str], int | None], None]  # into this folder; figure formats; cores
    after_saving: Callable[[Path], None]  # once every file is in this folder


class HasOutput(Protocol):
    def __output__(self) -> Output: ...


def output_of(result: HasOutput) -> Output:
    return result.__output__()


def announce_doubts(result: HasOutput, strict: bool = False) -> None:
    """End a command: warn of the result's doubts, and under ``strict`` refuse one that has not converged."""
    output = output_of(result)
    announce(output.doubts)
    if output.questions:
        # For those who read only the status, or have asked for quiet.
        text = "{opening} {question.title} The result's questions give the other answers."
        announce([Note(Kind.DOUBT, text, opening=provisional(), question=output.questions[0])])
    if strict and not output.converged:
        raise NotConvergedError(result=result)
