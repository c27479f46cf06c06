"""One account of a result, shown in the terminal, by `print` and in a notebook."""

import html
import sys
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, TypeAlias

from jara.core.wording import plural

if TYPE_CHECKING:
    import pandas as pd

Part: TypeAlias = "str | pd.DataFrame"

MOST_ROWS = 40
# Our own signs that Windows' code pages lack.
_SPELT_OUT = str.maketrans({"−": "-", "ρ": "rho", "σ": "sigma", "≤": "<=", "≥": ">="})


class Displayed(ABC):
    @property
    @abstractmethod
    def _account(self) -> list[Part]:
        """The result in a few plain lines and tables."""

    @property
    def _scope(self) -> str:
        """What was used and what was left out, which comes before all else. Empty where no table was read."""
        return ""

    @property
    def _parts(self) -> list[Part]:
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
        parts = [
            f"<p>{html.escape(part)}</p>"
            if isinstance(part, str)
            else part.to_html(index=False, na_rep="", border=0, max_rows=MOST_ROWS)
            for part in self._parts
        ]
        if self._remarks:
            items = "".join(f"<li>{html.escape(line)}</li>" for line in self._remarks)
            parts.append(f"<p><b>Changes to the data, and warnings</b></p><ul>{items}</ul>")
        # The classes keep a notebook from typesetting users' dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def printable(text: str) -> str:
    """Text that `print` can write. Only a name that standard output has no letters for is escaped."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.translate(_SPELT_OUT).encode(encoding, "backslashreplace").decode(encoding)


def _text_table(table: "pd.DataFrame") -> str:
    # The last row often sums up the others.
    shown = table if len(table) <= MOST_ROWS else table.iloc[[*range(MOST_ROWS - 1), -1]]
    lines = str(shown.to_string(index=False, na_rep="")).split("\n")
    if len(shown) < len(table):
        lines.insert(-1, f"… {plural(len(table) - MOST_ROWS, 'more row')} …")
    return "\n".join(lines)
