"""Point out an earlier run's files, which could be mistaken for this one's."""

import json
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from jara.core.notes import Kind, Note
from jara.core.staging import is_among
from jara.core.wording import listing

# Names every file that jara has written into a folder, whichever command it was.
FILE_LIST = ".jara-files"


def list_files(stage: Path, folder: Path, patterns: Collection[str], inputs: Collection[Path]) -> list[Note]:
    """Stage the folder's new list of files, and return the warnings about those that ``stage`` will not replace."""
    earlier = {
        file.relative_to(folder).as_posix()
        for pattern in (*patterns, "report.html", "figures/*")
        for file in folder.glob(pattern)
    }
    notes = []
    try:
        earlier.update(map(str, json.loads((folder / FILE_LIST).read_bytes())))
    except (OSError, ValueError, TypeError):
        if (then := _command(folder)) and then != _command(stage):
            text = "{folder} holds results of jara {command}. Its files stay, and do not show this run."
            notes.append(Note(Kind.FILES, text, folder=folder, command=then))
    written = {file.relative_to(stage).as_posix() for file in stage.rglob("*") if file.is_file()}
    left = {name for name in earlier - written if (folder / name).is_file() and not is_among(folder / name, inputs)}
    (stage / FILE_LIST).write_text(json.dumps(sorted(written | left)), encoding="ascii")
    if left:
        names = listing(sorted(left, key=lambda name: (name != "report.html", "/" in name, name)), 6)
        text = "These in {folder} are from an earlier run, and do not show this one: {files}."
        notes.append(Note(Kind.FILES, text, folder=folder, files=names))
    return notes


def _command(folder: Path) -> str | None:
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        return str(json.loads((folder / "summary.json").read_bytes())["command"].split()[1])
    return None
