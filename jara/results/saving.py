"""Save a result: what it offers to be written, and the writing of its folder."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from jara.core import parsers
from jara.core.errors import InputError, Kind, NotConvergedError, Note, announce
from jara.core.questions import Question, provisional
from jara.core.staging import is_among, staged_folder
from jara.results.earlier_files import clear_way

if TYPE_CHECKING:
    from jara.drawing.page import Page
    from jara.results.storage import Store


@dataclass(frozen=True, kw_only=True)
class Output:
    """What the rest of jara may ask of a finished result.

    A result's public attributes are promised to users for good, so they are few, and the rest are private to it. The
    command line, the page and a result that holds other results use this one internal interface instead.
    """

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
        announce([Note(Kind.DOUBT, text, opening=provisional(output.questions), question=output.questions[0])])
    if strict and not output.converged:
        raise NotConvergedError(result=result)


# --- Writing the folder.

LARGE_DRAWS = 100_000_000  # bytes
FIGURE_FORMATS = ("png", "pdf", "svg")


def checked_formats(formats: Sequence[str]) -> tuple[str, ...]:
    """Return the figure formats as file extensions, from a list or from text such as "pdf,svg"."""
    try:
        return parsers.several(parsers.choice(*FIGURE_FORMATS))(formats)
    except ValueError as error:
        raise InputError(f"formats is {formats!r}, but it must be {error}.") from None


def spare_results(folder: Path, inputs: Collection[Path]) -> None:
    """Refuse to write into a folder of results that is itself an input."""
    if (folder / "summary.json").exists() and is_among(folder, inputs):
        raise InputError(f"{folder} is an input, and its results would be replaced. Choose another --out.")


@contextmanager
def results_folder(
    folder: Path, patterns: Collection[str], inputs: Collection[Path], *, is_new_run: bool = True
) -> Iterator[Path]:
    """Yield a `staged_folder` whose files replace nothing of the user's. The arguments are those of `clear_way`."""
    set_aside: dict[Path, Path] = {}
    with staged_folder(folder, inputs, set_aside) as stage:
        yield stage
        clearance = clear_way(stage, folder, patterns, inputs, is_new_run=is_new_run)
        set_aside.update(clearance.moves)
    announce(clearance.notes)


def save_output(
    output: Output, folder: Path, *, figures: bool, formats: Sequence[str], draws: bool, jobs: int | None = None
) -> None:
    """Write every file or none. ``jobs`` is the number of cores that may draw figures."""
    spare_results(folder, output.inputs)
    notes = []
    with results_folder(folder, output.file_patterns, output.inputs) as stage:
        output.write_data(stage, draws)
        if figures:
            output.write_report(stage, formats, jobs)
        if (size := sum(file.stat().st_size for file in stage.rglob("*.nc"))) > LARGE_DRAWS:
            advice = "To save all the rest without them, pass --no-draws."
            notes.append(Note(Kind.FILES, "The draws take {megabytes:,.0f} MB.", advice=advice, megabytes=size / 1e6))
    output.after_saving(folder)
    announce(notes)
