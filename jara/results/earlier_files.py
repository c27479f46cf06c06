"""What becomes of the files that a folder already holds when new results go into it.

Only a file that jara wrote, and that nobody has edited, is ever replaced. Any other that is in the way moves into
`EARLIER`, and so does whatever of an earlier run could be taken for part of the new one.
"""

import hashlib
import json
import os
import time
from collections.abc import Collection, Mapping
from contextlib import suppress
from fnmatch import fnmatchcase
from itertools import count
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any, NamedTuple

from jara.core.errors import Kind, Note, announce
from jara.core.files import write_text
from jara.core.staging import check_folder, files_in, is_among
from jara.core.wording import listing

# --- Which files of a folder jara wrote, and which of those nobody has edited since.

MANIFEST = ".jara-files"
PAGES = ("report.html", "figures/*")
# A line that every report of the releases without checksums has.
_REPORT_MARK = b'<link rel="icon" href="data:,">'
# Seconds. A table that is older than its summary by more than this came from another run, or from the user.
_LONGEST_SAVE = 60

# Each file's path within the folder, with its checksum as jara wrote it. None where it may have been edited.
Checksums = Mapping[str, str | None]


def checksum(file: Path) -> str | None:
    """Return the SHA-256 of the file's bytes, or None if it cannot be read."""
    with suppress(OSError), file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()
    return None


def write_manifest(folder: Path, files: Checksums) -> None:
    write_text(json.dumps(files, indent=0, sort_keys=True), folder / MANIFEST)


def read_manifest(folder: Path, patterns: Collection[str]) -> Checksums:
    """Return the files that jara wrote in ``folder`` and that are still there.

    A folder of results that has lost its manifest is searched for ``patterns`` instead.
    """
    listed = _json(folder / MANIFEST)
    if isinstance(listed, dict):
        files = {name: written for name, written in listed.items() if _is_file_within(folder, name)}
    elif _is_ours(_json(folder / "summary.json")):
        files = _without_checksums(folder, listed, patterns)
    else:
        return {}
    # A region's or a fit's folder gets a manifest of its own when jara report draws there.
    for subfolder in {PurePosixPath(name).parent for name in files} - {PurePosixPath()}:
        if (folder / subfolder / MANIFEST).is_file():
            inner = read_manifest(folder / subfolder, ())
            files = {f"{subfolder}/{name}": written for name, written in inner.items()} | files
    return files


def _without_checksums(folder: Path, listed: object, patterns: Collection[str]) -> dict[str, str | None]:
    """Release 0.2 listed only names, and among them whatever it took for an earlier run's."""
    if not isinstance(listed, list):
        names = _matches(folder, ("summary.json", *patterns))
    else:
        names = {name for name in listed if _is_file_within(folder, name)}
    if not _is_our_report(folder / "report.html"):
        names.discard("report.html")
    elif "report.html" not in names:
        names |= _matches(folder, PAGES)
    is_dated = isinstance(listed, list)
    return {name: checksum(folder / name) if is_dated and _seems_unedited(folder, name) else None for name in names}


def _seems_unedited(folder: Path, name: str) -> bool:
    """That release wrote the summary, then the pages, and its list last. Copying may lose dates, but not content."""
    file = folder / name
    summarised, written, listed = (each.stat().st_mtime for each in (folder / "summary.json", file, folder / MANIFEST))
    is_page = name == "report.html" or name.startswith("figures/")
    if not summarised - (0 if is_page else _LONGEST_SAVE) <= written <= listed:
        return False
    with suppress(OSError, ValueError, LookupError, TypeError):
        if file.name == "population.txt":
            return bool(file.read_text("utf-8") == _json(file.with_name("summary.json"))["text"] + "\n")
        if file.suffix == ".csv":
            # A spreadsheet saves headings without our quotes.
            with file.open("rb") as content:
                return content.readline().endswith(b'"\n')
        return True
    return False


def _is_file_within(folder: Path, name: object) -> bool:
    """A manifest may come from somebody else's computer, and must not lead out of its folder."""
    path = PureWindowsPath(str(name))
    with suppress(OSError):
        return isinstance(name, str) and not path.anchor and ".." not in path.parts and (folder / name).is_file()
    return False


def _matches(folder: Path, patterns: Collection[str]) -> set[str]:
    found = (file for pattern in patterns for file in folder.glob(pattern))
    return {file.relative_to(folder).as_posix() for file in found if file.is_file()}


def _is_ours(summary: object) -> bool:
    return isinstance(summary, dict) and str(summary.get("command")).startswith("jara ")


def _is_our_report(file: Path) -> bool:
    with suppress(OSError):
        return _REPORT_MARK in file.read_bytes()
    return False


def _json(file: Path) -> Any:
    with suppress(OSError, ValueError):
        return json.loads(file.read_bytes())
    return None


# --- Clearing the way for new results.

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
        write_text("\n".join(lines) + "\n", stage / NOTICE)
        staged.append(NOTICE)
    elif NOTICE in ours and is_new_run:
        misleading.append(NOTICE)
    elif NOTICE in ours:
        left.append(NOTICE)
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
        kept = path.parent / _unused_subfolder(path.parent)
        kept.mkdir(parents=True)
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
