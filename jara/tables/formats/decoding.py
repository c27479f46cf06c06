"""Bytes to text."""

import codecs
import re
from contextlib import suppress

from jara.core.errors import InputError
from jara.core.notes import Kind, Note
from jara.tables import vocabulary
from jara.tables.cells import key

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
_UNDECODED = re.compile("[\udc80-\udcff]")


def decode(content: bytes, source: str, encoding: str | None) -> tuple[str, str, list[Note]]:
    """The text, the name of its encoding, and a note if that had to be guessed."""
    declared = _unicode_form(content) or encoding
    if declared:
        try:
            return content.decode(declared).removeprefix("\ufeff"), declared.upper(), []
        except UnicodeError:
            raise InputError(
                f"{source} is not valid {declared} text. Save it as CSV UTF-8, or pass another --encoding."
            ) from None
    start = content[:4096]
    if start.startswith(b"%PDF") or len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50:
        raise InputError(f"{source} is not text, a workbook or R data. Save the table as CSV or .xlsx.")
    try:
        return content.decode("utf-8-sig"), "UTF-8", []
    except UnicodeDecodeError:
        text, guess = _guess(content)
    example = re.search(r'[^\s,;"]{0,20}[^\x00-\x7f][^\s,;"]{0,20}', text)
    note = Note(
        Kind.ASSUMED,
        '{source} is not UTF-8. It was read as {encoding}, which gives "{example}".',
        advice="If that is misspelt, pass --encoding.",
        source=source,
        encoding=guess,
        example=example[0] if example else "",
    )
    return text, guess, [note]


def _unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each digit and separator.
    even, odd = content[0:2000:2], content[1:2000:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 10:
        return "utf-16-be"
    return None


def _guess(content: bytes) -> tuple[str, str]:
    partly = content.decode("utf-8-sig", errors="surrogateescape")
    strays = len(_UNDECODED.findall(partly))
    if len(re.findall("[^\x00-\x7f\udc80-\udcff]", partly)) >= strays:
        mended = _UNDECODED.sub(lambda byte: _western(bytes([ord(byte[0]) - 0xDC00])), partly)
        return mended, "UTF-8 with some cp1252"
    # Accents among plain letters are Western far more often than a detector thinks from a few names.
    runs = re.findall(rb"[\x80-\xff]+", content)
    if max(map(len, runs)) > 2 or re.search(rb"[\x81\x8d\x8f\x90\x9d]", content):
        from charset_normalizer import from_bytes

        names = dict.fromkeys(re.findall(rb"[^\n\r,;\t]*[\x80-\xff][^\n\r,;\t]*", _worded_lines(content)))
        best = from_bytes(sample := b" ".join(names), cp_isolation=_CODE_PAGES).best()
        if encoding := _telling_page(sample, best.encoding if best else None):
            return content.decode(encoding, errors="replace"), encoding
    return _western(content), "cp1252"


def _telling_page(sample: bytes, detected: str | None) -> str | None:
    """A few names are too little for the detector to tell Chinese, Japanese and Korean apart."""
    readings = {}
    for page in ("gb18030", "cp950", "cp932", "cp949"):
        with suppress(UnicodeDecodeError):
            readings[page] = sample.decode(page)
    if headed := [
        page
        for page, text in readings.items()
        if any(key(word) in vocabulary.YEAR for word in text.split() if not word.isascii())
    ]:
        return detected if detected in headed else headed[0]
    # Korean tables are written in its alphabet. Chinese that is read as Korean gives a mixture with Han characters.
    korean = readings.get("cp949", "")
    is_mixed = len(re.findall("[\u4e00-\u9fff\uf900-\ufaff]", korean)) > len(re.findall("[\uac00-\ud7a3]", korean)) / 10
    return "gb18030" if detected == "cp949" and is_mixed and "gb18030" in readings else detected


def _worded_lines(content: bytes) -> bytes:
    """A sample of the lines that hold letters beyond ASCII. Digits would drown the detector."""
    return b"\n".join([line[:1000] for line in content.splitlines() if not line.isascii()][:200])


def _western(content: bytes) -> str:
    return content.decode("cp1252", errors="replace")
