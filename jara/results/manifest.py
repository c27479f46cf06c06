"""Which files of a folder jara wrote, and which of those nobody has edited since."""

import hashlib
import json
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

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
    (folder / MANIFEST).write_text(json.dumps(files, indent=0, sort_keys=True), encoding="ascii")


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
