"""The errors and warnings that users see."""

import difflib
import inspect
import traceback
import warnings
from collections.abc import Iterable, Mapping
from itertools import takewhile
from typing import Any

from jara.core.notes import Note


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


class NotConvergedError(JaraError):
    """The chains did not converge, under ``strict``. ``result`` holds what was sampled."""

    exit_code = 3

    def __init__(self, message: str = "Some chains have not converged, and strict is set.", result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class JaraWarning(UserWarning):
    """A change made to the data, a difference from R-JARA, or a doubt about a result."""


def announce(notes: Iterable[Note]) -> None:
    """Raise each note as a warning, which the command line prints on stderr."""
    # Point at the user's own line, however deep in jara the message arose.
    frames = traceback.walk_stack(inspect.currentframe())
    depth = sum(1 for _ in takewhile(lambda step: step[0].f_globals.get("__name__", "").startswith("jara."), frames))
    for note in notes:
        warnings.warn(str(note), JaraWarning, stacklevel=depth + 1)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence offering the known word closest to a misspelt one, or nothing."""
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f' Did you mean "{by_lower_case[close[0]]}"?' if close else ""
