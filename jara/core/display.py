"""One account of a result, shown in the terminal, by `print` and in a notebook."""

import codecs
import html
import io
import sys
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import TYPE_CHECKING, TypeAlias

from jara.core.wording import plural, readable

if TYPE_CHECKING:
    import pandas as pd

Block: TypeAlias = "str | pd.DataFrame"

MOST_ROWS = 40
# Our own signs that Windows' code pages lack.
_SPELT_OUT = str.maketrans({"−": "-", "ρ": "rho", "σ": "sigma", "≤": "<=", "≥": ">="})
# And those that only some lack.
_SPELT_OUT_IF_NEEDED = _SPELT_OUT | str.maketrans(
    {"–": "-", "—": "-", "±": "+/-", "×": "x", "°": " deg", "…": "...", "²": "^2", "θ": "theta", "τ": "tau", "≈": "~"}
)


class Displayed(ABC):
    @property
    @abstractmethod
    def _account(self) -> list[Block]:
        """The result in a few plain lines and tables."""

    @property
    def _scope(self) -> str:
        """What was used and what was left out, which comes before all else. Empty where no table was read."""
        return ""

    @property
    def _parts(self) -> list[Block]:
        return [self._scope, *self._account] if self._scope else self._account

    @property
    def _remarks(self) -> tuple[str, ...]:
        """What a notebook shows below the account, since its warnings scroll away."""
        return ()

    @property
    def _text(self) -> str:
        return "\n".join(part if isinstance(part, str) else _text_table(part) for part in self._parts)

    def __str__(self) -> str:
        return printable(self._text)

    def _repr_html_(self) -> str:
        parts = list(map(_as_html, self._parts))
        if self._remarks:
            items = "".join(f"<li>{html.escape(line)}</li>" for line in self._remarks)
            parts.append(f"<p><b>Changes to the data, and warnings</b></p><ul>{items}</ul>")
        # The classes keep a notebook from typesetting users' dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def printable(text: str) -> str:
    """Text that `print` can write. Only a name that standard output has no letters for is escaped."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return readable(text).translate(_SPELT_OUT).encode(encoding, "jara-spell-out").decode(encoding)


def forgive_missing_letters() -> None:
    """Have standard output spell out the characters that its encoding lacks, where it would raise an error.

    Redirected on Windows, it has a code page such as cp1252. A result's texts and tables are plain strings and
    DataFrames, with minus signs and users' names in them, so only the stream can make them all safe to print.
    """
    stream = sys.stdout
    if not isinstance(stream, io.TextIOWrapper) or codecs.lookup(stream.encoding).name.startswith("utf"):
        return
    if stream.errors in ("strict", "surrogateescape"):
        with suppress(OSError, ValueError):
            stream.reconfigure(errors="jara-spell-out")


def _spell_out(error: UnicodeError) -> tuple[str | bytes, int]:
    """A handler for `codecs`. Returns what to write for the first character that failed, and where to go on."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    if "\udc80" <= character <= "\udcff":
        # A byte of a file's name, which Python carries in this way.
        return character.encode("ascii", "surrogateescape"), error.start + 1
    return character.translate(_SPELT_OUT_IF_NEEDED).encode("ascii", "backslashreplace").decode(), error.start + 1


codecs.register_error("jara-spell-out", _spell_out)


def _as_html(part: Block) -> str:
    if not isinstance(part, str):
        return str(part.to_html(index=False, na_rep="", border=0, max_rows=MOST_ROWS))
    is_laid_out = "\n " in part
    return f"<pre>{html.escape(part)}</pre>" if is_laid_out else f"<p>{html.escape(part)}</p>"


def _text_table(table: "pd.DataFrame") -> str:
    # The last row often sums up the others.
    shown = table if len(table) <= MOST_ROWS else table.iloc[[*range(MOST_ROWS - 1), -1]]
    lines = str(shown.to_string(index=False, na_rep="")).split("\n")
    if len(shown) < len(table):
        lines.insert(-1, f"… {plural(len(table) - MOST_ROWS, 'more row')} …")
    return "\n".join(lines)
