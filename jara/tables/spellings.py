"""One spelling for each site, gear, region, species or group."""

from collections import Counter
from collections.abc import Iterable

from jara.core.notes import Kind, Note
from jara.tables.cells import name_key


def usual_spellings(names: Iterable[str], place: str, notes: list[Note]) -> dict[str, str]:
    """Return for each name the commonest that shares its `name_key`. Each merger gets a note on ``place``."""
    counts, usual, spellings = Counter(names), dict[str, str](), {}
    for name in sorted(counts, key=lambda name: (-counts[name], name)):
        spellings[name] = usual.setdefault(name_key(name), name)
        if spellings[name] != name:
            text = '{place}: "{text}" was taken as "{spelling}".'
            notes.append(Note(Kind.CHANGED_DATA, text, place=place, text=name, spelling=spellings[name]))
    return spellings
