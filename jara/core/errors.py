"""All that a user must be told: notes, which become warnings, and errors.

A note is kept as a kind and facts until it is shown::

    Note(Kind.LEFT_OUT, "Left out for having only zeros: {sites:all names}.", sites=["North", "South"])

Code chooses among notes by their ``kind``, never by their text. Users' text goes into the facts, never into a
template, so nothing in it can be taken for a field or a flag.
"""

import difflib
import errno
import inspect
import re
import traceback
import warnings
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from enum import Enum, auto
from string import Formatter
from typing import Any

from jara.core.wording import listing, plural, quoted, quoted_list, signed_percent, year_ranges


class Kind(Enum):
    READING = auto()  # how a file was understood
    CHANGED_DATA = auto()  # a value was replaced, merged or rescaled
    MIDPOINT = auto()  # a range was replaced by its middle, which is untrue of arithmetic on the ranges
    LEFT_OUT = auto()  # data that could not be used
    AS_ASKED = auto()  # data that the user chose to leave out
    ASSUMED = auto()  # a choice made for the user
    NO_EFFECT = auto()  # an option given in vain
    R_DIFFERENCE = auto()  # one of R-JARA's faults, corrected or repeated
    NARROW_INTERVAL = auto()  # R-JARA's projection makes a fit too sure
    DOUBT = auto()  # any other reason to distrust the data or the result
    NOT_CONVERGED = auto()
    FILES = auto()  # about the folder of results
    MACHINE = auto()  # what this computer or cluster lacks
    STORED = auto()  # from a stored result, which keeps only the words


# Besides Python's own, a template's field may ask for one of these, or for "count of NOUN" ("3 zeros").
STYLES: Mapping[str, Callable[[Any], str]] = {
    "quoted": quoted,
    "names": quoted_list,  # the first few, and how many more
    "all names": lambda names: quoted_list(names, None),
    "list": listing,
    "whole list": lambda items: listing(items, None),
    "years": year_ranges,
    "signed": signed_percent,
    "signed whole": lambda percent: signed_percent(percent, 0),
}
_FLAG = re.compile(r"--([a-z][a-z0-9-]*)")


class Note:
    """``template`` says what happened. ``advice`` says what to type about it, and so suits only the command line.

    Both are filled in from ``facts``. ``str(note)`` is the whole warning, as the terminal and ``warnings`` give it.
    """

    def __init__(self, kind: Kind, template: str, /, *, advice: str = "", **facts: object) -> None:
        self.kind, self.template, self.advice, self.facts = kind, template, advice, facts
        self.subjects: tuple[str, ...] = ()

    def about(self, subject: str) -> "Note":
        """Return the same note as said of one region, fit or peel among several."""
        note = copy(self)
        note.subjects = (subject, *self.subjects)
        return note

    def __str__(self) -> str:
        return self._filled(f"{self.template} {self.advice}" if self.advice else self.template)

    def __repr__(self) -> str:
        return f"Note({self.kind.name}, {str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Note) and (self.kind, str(self)) == (other.kind, str(other))

    def __hash__(self) -> int:
        return hash((self.kind, str(self)))

    def _filled(self, template: str) -> str:
        return ": ".join([*self.subjects, _Wording().vformat(template, (), self.facts)])


def literal(text: str) -> str:
    """Return our own ``text`` as a template without fields."""
    return text.replace("{", "{{").replace("}", "}}")


def stored_notes(texts: Iterable[str]) -> tuple[Note, ...]:
    """Return notes for the words that a stored result kept."""
    return tuple(Note(Kind.STORED, "{text}", text=text) for text in texts)


class _Wording(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec.startswith("count of "):
            return plural(int(value), format_spec.removeprefix("count of "))
        return STYLES[format_spec](value) if format_spec in STYLES else format(value, format_spec)


# --- The errors and warnings that users see.


class JaraError(Exception):
    """Base of every error that jara raises on purpose."""

    exit_code = 1


class InputError(JaraError, ValueError):
    """A table or setting that cannot be used. The message names the cause and the remedy.

    Where it asks a question, ``choices`` maps each answer, in words, to the keywords that give it.
    ``headings`` are the columns of a table that `jara.check` could open but not understand.
    """

    exit_code = 2
    headings: tuple[str, ...] = ()

    def __init__(self, *message: object, choices: Mapping[str, Mapping[str, Any]] | None = None) -> None:
        super().__init__(*message)
        self.choices = dict(choices or {})


class FitError(JaraError, RuntimeError):
    """Sampling failed."""


_WRITE_FAILURES = {
    errno.ENOSPC: ("the disk is full", "Free some space, or choose another --out."),
    errno.EDQUOT: ("your share of the disk is used up", "Free some space, or choose another --out."),
    errno.EFBIG: (
        "it would be larger than a file may be here",
        "Raise the limit (ulimit -f), or choose an --out on another disk.",
    ),
}


class WriteError(OSError, JaraError):
    """A file could not be written. It is made like any OSError, from the error's number, its text and the file."""

    def __str__(self) -> str:
        cause, remedy = _WRITE_FAILURES.get(self.errno or 0, (self.strerror, "Choose another --out."))
        return f"{self.filename} cannot be written: {cause}. Earlier results are untouched. {remedy}"


class NotConvergedError(JaraError):
    """The chains did not converge, under ``strict``. ``result`` holds what was sampled."""

    exit_code = 3

    def __init__(self, message: str = "Some chains have not converged, and strict is set.", result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class JaraWarning(UserWarning):
    """A change made to the data, a difference from R-JARA, or a doubt about a result."""


def warning_texts(notes: Iterable[Note]) -> list[str]:
    """Return the notes in words, less those on what the user asked for. A report lists those too."""
    return [str(note) for note in notes if note.kind is not Kind.AS_ASKED]


def announce(notes: Iterable[Note]) -> None:
    """Raise each note as a warning, which the command line prints on stderr."""
    # Point at the user's own line, however deep in jara the message arose.
    depth = 0
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        if not frame.f_globals.get("__name__", "").startswith("jara."):
            break
        depth += 1
    for text in warning_texts(notes):
        warnings.warn(text, JaraWarning, stacklevel=depth + 1)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence offering the known word closest to a misspelt one, or nothing."""
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f' Did you mean "{by_lower_case[close[0]]}"?' if close else ""
