"""A file's bytes, out of any compression and within the size limit."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from jara.core.errors import InputError, Kind, Note, suggestion
from jara.core.files import note_input
from jara.core.wording import quoted_list

MOST_BYTES = 500_000_000

_COMPRESSIONS: dict[bytes, tuple[str, Callable[[io.BytesIO], io.BufferedIOBase]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"BZh": ("bzip2", bz2.open),
    b"\xfd7zXZ\x00": ("xz", lzma.open),
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xls", ".ods", ".rds", ".rdata", ".rda"}


def read_bytes(path: Path) -> tuple[bytes, list[str], list[Note]]:
    """The content, the packings that were removed, and notes. A workbook stays zipped."""
    note_input(path)
    content = _read_file(path)
    packings: list[str] = []
    notes: list[Note] = []
    with _refusing_damage(path.name):
        if content.startswith(b"PK\x03\x04") and not _is_workbook(content, path.name):
            content = _only_table(zipfile.ZipFile(io.BytesIO(content)), path.name, notes)
            packings.append("zip")
            if content.startswith(b"PK\x03\x04") and not _is_workbook(content, path.name):
                raise InputError(f"{path.name} holds another archive. Unpack it and give the table itself.")
        for signature, (packing, opener) in _COMPRESSIONS.items():
            if content.startswith(signature):
                content = _limited(opener(io.BytesIO(content)), path.name)
                packings.append(packing)
                if content.startswith(b"PK\x03\x04"):
                    _is_workbook(content, path.name)
                break
    return content, packings, notes


def too_large(source: str) -> InputError:
    return InputError(
        f"{source} is over the limit of {MOST_BYTES / 1e6:g} MB once unpacked. "
        "Save only the rows and columns that are needed."
    )


def _read_file(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the file that holds the table.")
        if path.stat().st_size > MOST_BYTES:
            raise too_large(path.name)
        with path.open("rb") as file:
            return _limited(file, path.name)
    except FileNotFoundError:
        neighbours = [each.name for each in path.parent.glob("*")]
        raise InputError(f"There is no file {path}.{suggestion(path.name, neighbours)}") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be opened: {error.strerror}. Check its permissions, or close it elsewhere."
        ) from None


def _limited(stream: IO[bytes] | io.BufferedIOBase, source: str) -> bytes:
    """Count what really comes out, since an archive's own record of sizes may be wrong."""
    content = io.BytesIO()
    while piece := stream.read(1 << 20):
        content.write(piece)
        if content.tell() > MOST_BYTES:
            raise too_large(source)
    return content.getvalue()


def _is_workbook(content: bytes, source: str) -> bool:
    archive = zipfile.ZipFile(io.BytesIO(content))
    if _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
        return False
    if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
        raise too_large(source)
    # The checksums fail if a part is longer than declared.
    if damaged := archive.testzip():
        raise zipfile.BadZipFile(f"bad checksum in {damaged}")
    return True


def _only_table(archive: zipfile.ZipFile, source: str, notes: list[Note]) -> bytes:
    files = [
        member.filename
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]
    tables = [name for name in files if PurePosixPath(name).suffix.lower() in _TABLE_SUFFIXES] or files
    # The Red List's export comes with taxonomy, references and more.
    tables = [name for name in tables if PurePosixPath(name).name == "assessments.csv"] or tables
    if len(tables) != 1:
        raise InputError(f"{source} holds {quoted_list(tables) or 'no file'}. Unpack it and give one table.")
    if len(files) > 1:
        notes.append(
            Note(
                Kind.READING,
                'Of the {files} files in {source}, only "{table}" was read.',
                files=len(files),
                source=source,
                table=tables[0],
            )
        )
    if archive.getinfo(tables[0]).file_size > MOST_BYTES:
        raise too_large(source)
    return _limited(archive.open(tables[0]), source)


@contextmanager
def _refusing_damage(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError):
        raise InputError(
            f"{source} cannot be unpacked: it is damaged, incomplete or protected by a password. "
            "Save or download it again."
        ) from None
