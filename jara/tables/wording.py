"""Lists and counts as they read in a message."""

from collections.abc import Iterable


def listing(items: Iterable[object], most: int = 8) -> str:
    """``a, b and c``, or the first few and how many more."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted(names: Iterable[str], most: int = 8) -> str:
    return listing((f'"{shortened(name)}"' for name in names), most)


def shortened(text: str) -> str:
    return text if len(text) <= 70 else text[:67] + "..."


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}" + ("" if number == 1 or thing.endswith("ies") else "s")


def spans(numbers: Iterable[int]) -> str:
    """Ascending whole numbers as ``2002 to 2004 and 2006``."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return listing(first if first == last else f"{first} to {last}" for first, last in runs)


def column_letters(position: int) -> str:
    """A spreadsheet's name for the column at a position counted from 0."""
    higher, letter = divmod(position, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + letter)
