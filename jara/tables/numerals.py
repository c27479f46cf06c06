"""Numbers as people write them, and which mark is the decimal one."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from jara.tables.cells import Cell, as_text

_PLAIN_SIGNS = str.maketrans("−–－＋．，’", "---+.,'")
_GROUP_MARKS = {"point": ",", "comma": "."}


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"(?!0)\d{{1,3}}(?P<mark>[{group} '])\d{{3}}(?:(?P=mark)\d{{3}})*"
    indian = rf"(?!0)\d\d?(?:[{group}]\d\d)+[{group}]\d{{3}}" if group == "," else "(?!)"
    return re.compile(
        rf"[-+]?(?:(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
        rf"|(?:{grouped}|{indian})(?:[{decimal}]\d*)?)"
    )


# A short cut for nearly every cell of a large table.
_USUAL = {"point": re.compile(r"[0-9]+(?:\.[0-9]+)?"), "comma": re.compile(r"[0-9]+(?:,[0-9]+)?")}
_GRAMMARS = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}


def parse_number(cell: Cell, decimal: str) -> float | None:
    """The correctly rounded value with a decimal "point" or "comma", or None if it is no finite number."""
    if isinstance(cell, str) and _USUAL[decimal].fullmatch(cell):
        cell = float(cell.replace(",", "."))
    elif isinstance(cell, str):
        text = _plain(cell)
        if not _GRAMMARS[decimal].fullmatch(text):
            return None
        cell = float(text.replace(_GROUP_MARKS[decimal], "").replace(" ", "").replace("'", "").replace(",", "."))
    return cell if math.isfinite(cell) else None


def is_number(cell: Cell) -> bool:
    return parse_number(cell, "point") is not None or parse_number(cell, "comma") is not None


def parse_range(cell: Cell, decimal: str) -> tuple[float, float] | None:
    """The ends of a range such as 400-500 or 400 to 500."""
    ends = [
        parse_number(end, decimal) for end in re.split(r"(?<=\d) ?(?:-|—|to) ?(?=[1-9]|0[.,])", _plain(as_text(cell)))
    ]
    if len(ends) != 2 or ends[0] is None or ends[1] is None or not 0 <= ends[0] <= ends[1]:
        return None
    return ends[0], ends[1]


def _plain(cell: str) -> str:
    return cell.strip() if cell.isascii() and cell.isprintable() else as_text(cell).translate(_PLAIN_SIGNS)


@dataclass
class DecimalClues:
    """What a set of cells shows about the decimal mark."""

    points: int
    commas: int
    doubtful: list[str]
    """Cells such as 1,234 and 1.234, which have a value under either mark."""
    has_hundreds: bool
    """Whole numbers from 10 to 999: beside them, three decimals in every other cell would be odd."""
    has_ungrouped_thousands: bool

    @classmethod
    def gather(cls, cells: Iterable[Cell]) -> "DecimalClues":
        found = cls(0, 0, [], False, False)
        for cell in cells:
            point, comma = parse_number(cell, "point"), parse_number(cell, "comma")
            if point is None or comma is None:
                found.points += point is not None
                found.commas += comma is not None
            elif point != comma:
                found.doubtful.append(str(cell))
            elif point.is_integer():
                found.has_hundreds |= 10 <= point < 1000
                found.has_ungrouped_thousands |= point >= 1000
        return found

    @property
    def shown(self) -> str | None:
        """The mark that most of the clear cells use. The other cells are then refused one by one."""
        if self.points == self.commas == 0:
            return None
        return "point" if self.points >= self.commas else "comma"

    def likely(self, separator: str | None) -> str | None:
        """The mark to assume when only doubtful cells have one, or None if it could well be either."""
        marks = {"," if "," in _plain(cell) else "." for cell in self.doubtful}
        looks_grouped = self.has_hundreds and not self.has_ungrouped_thousands
        if marks == {"."} and (separator == "," or not looks_grouped):
            return "point"
        if marks == {","}:
            return "point" if separator == "," or (looks_grouped and separator != ";") else None
        return None
