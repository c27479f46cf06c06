"""Write a result's folder."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from jara.core import parsers
from jara.core.errors import InputError, announce
from jara.core.notes import Kind, Note
from jara.core.staging import is_among, staged_folder
from jara.results.leftovers import clear_way
from jara.results.output import Output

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
