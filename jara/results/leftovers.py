"""What becomes of the files that a folder already holds when new results go into it.

Only a file that jara wrote, and that nobody has edited, is ever replaced. Any other that is in the way moves into
EARLIER, and so does whatever of an earlier run could be taken for part of the new one.
"""

import os
import time
from collections.abc import Collection
from fnmatch import fnmatchcase
from itertools import count
from pathlib import Path
from typing import NamedTuple

from jara.core.errors import announce
from jara.core.notes import Kind, Note
from jara.core.staging import check_folder, files_in, is_among
from jara.core.wording import listing
from jara.results.manifest import PAGES, checksum, read_manifest, write_manifest

EARLIER = "earlier-files"
NOTICE = "not-from-this-run.txt"
# Whichever command wrote them, these would be read as the folder's verdict.
_VERDICTS = (*PAGES, "summary.json", "population.txt", "criteria.csv", "sis.zip", "regions/*", "fits/*")
# R-JARA's tables carry the name of their run, and scripts gather several runs' in one folder.
_NAMED_FOR_THEIR_RUN = ("Posteriors_*", "Trajectories_*", "Fits_*", "Estimates_*", "GoodnessFit_*")
_JOURNAL_OPENING = b'{"key": '


class Clearance(NamedTuple):
    moves: dict[Path, Path]  # from and to, both within the folder
    notes: list[Note]


def clear_way(
    stage: Path, folder: Path, patterns: Collection[str], inputs: Collection[Path], *, is_new_run: bool
) -> Clearance:
    """Return the files of ``folder`` that must move before those in ``stage`` come in. Stages the new manifest too.

    ``patterns`` match all that this kind of result can write. Unless ``is_new_run``, the stage only adds to the
    result that is there.
    """
    ours = read_manifest(folder, patterns)
    staged = [file.as_posix() for file in files_in(stage)]
    left = [name for name in ours if name != NOTICE and not _is_replaced(folder, name, staged)]
    earlier = [name for name in left if is_new_run and not is_among(folder / name, inputs)]
    misleading = [name for name in earlier if _could_mislead(name, patterns)]
    if staying := sorted(set(earlier) - set(misleading)):
        lines = ["These files are from an earlier run, and do not show the latest one:", "", *staying]
        (stage / NOTICE).write_text("\n".join(lines) + "\n", encoding="utf-8")
        staged.append(NOTICE)
    elif NOTICE in ours:
        (misleading if is_new_run else left).append(NOTICE)
    new = {name: checksum(stage / name) for name in staged}
    write_manifest(stage, {name: ours[name] for name in left if name not in misleading} | new)

    in_the_way = [name for name in staged if os.path.lexists(folder / name)]
    users = [name for name in in_the_way if checksum(folder / name) not in {ours.get(name), new[name]} - {None}]
    kept = _unused_subfolder(folder)
    findings = {
        "These are not from jara, or may have been edited, so they are kept in {kept}: {files}.": users,
        "These are from an earlier run and do not show this one, so they were moved to {kept}: {files}.": misleading,
        "These in {folder} are from an earlier run, and do not show this one: {files}.": staying,
    }
    notes = [
        Note(Kind.FILES, text, folder=folder, kept=folder / kept, files=_listed(names))
        for text, names in findings.items()
        if names
    ]
    return Clearance({Path(name): kept / name for name in (*users, *misleading)}, notes)


def claim_journal(path: Path) -> None:
    """Make sure that a journal can be written at ``path``, and that no file of the user's gets its lines."""
    check_folder(path.parent)
    if path.is_file() and not _JOURNAL_OPENING.startswith(path.read_bytes().lstrip()[: len(_JOURNAL_OPENING)]):
        (kept := path.parent / _unused_subfolder(path.parent)).mkdir(parents=True)
        path.replace(kept / path.name)
        text = "{name} is not a journal of jara's, so it is kept in {kept}."
        announce([Note(Kind.FILES, text, name=path.name, kept=kept)])


def _is_replaced(folder: Path, name: str, staged: Collection[str]) -> bool:
    """Windows and macOS take names that differ only in case for the same file."""
    return is_among(folder / name, [folder / other for other in staged if other.casefold() == name.casefold()])


def _could_mislead(name: str, patterns: Collection[str]) -> bool:
    def is_one_of(kinds: Collection[str]) -> bool:
        return any(fnmatchcase(name, pattern) for pattern in kinds)

    return is_one_of((*_VERDICTS, *patterns)) and not is_one_of(_NAMED_FOR_THEIR_RUN)


def _unused_subfolder(folder: Path) -> Path:
    today = time.strftime("%Y-%m-%d")
    candidates = (Path(EARLIER, today if number == 1 else f"{today}_{number}") for number in count(1))
    return next(each for each in candidates if not os.path.lexists(folder / each))


def _listed(names: Collection[str]) -> str:
    """What people read comes first."""
    first = ("report.html", "population.txt")
    return listing(sorted(names, key=lambda name: (name not in first, "/" in name, name)), 6)
