"""Which of a reader's doubts are open questions.

A reader returns what it read and its doubts. Each other reading is the options that select it, so it is screened
by reading the table again with them: what a question shows is what its flags give.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from jara.core.errors import InputError, Note
from jara.core.options import Options, flag
from jara.core.questions import DEPENDS, Question, Reading

# Options by name: a text, or a list of texts to add to those of a repeatable option.
Answer = Mapping[str, str | list[str]]
Group = TypeVar("Group", bound=Options)
Table = TypeVar("Table")

# In points of change: less than this is within the error of a quick estimate, even across a threshold.
SLIGHT = 2
# Within one category, a change moves by much if it moves this many points and what is left differs by this factor.
MANY_POINTS, LARGE_FACTOR = 10, 4 / 3
# With the one as read.
MOST_ANSWERS = 4


class Alternative(NamedTuple):
    """One way to read the table, in ``words`` for a person and as the options that select it."""

    words: str
    answer: Answer
    is_remote: bool = False  # listed only where it would itself change the answer


@dataclass(frozen=True)
class Doubt:
    """A choice that a reader had to make. `ask` finds out whether it matters."""

    text: str  # the question, for a person
    as_read: Alternative
    others: tuple[Alternative, ...]  # the likeliest first
    note: Note | None = None  # to say instead, if no other reading changes the answer
    is_pressing: bool = False  # asked whatever the changes, since the readings differ in what a change cannot show
    cause: str = DEPENDS  # see `Question`
    waits: bool = False  # asked only if no earlier question is open, whose answer may well settle it


class Screened(NamedTuple):
    """A quick estimate. The fields are those of `Reading`."""

    change: float
    category: str | None = None
    data: pd.DataFrame | None = None
    trend: pd.Series | None = None
    result: str = ""


class Asked(NamedTuple):
    questions: tuple[Question, ...]  # the doubts that change the answer
    notes: tuple[Note, ...]  # what is said of the others


def role_doubt(role: str, used: str, others: Iterable[str], what: str = "") -> Doubt:
    """Return the doubt whether one of the ``others`` has the role of ``used``. ``what`` says the role in words."""
    as_read, *rest = (Alternative(f'"{column}"', {"column": [f"{role}={column}"]}) for column in (used, *others))
    return Doubt(f"Which column holds the {what or role}?", as_read, tuple(rest))


def ask(
    doubts: Iterable[Doubt], table: Table, given: Options, read: Callable[..., Table], estimate: Callable[..., Screened]
) -> Asked:
    """Return the doubts that change the answer as questions, and the notes of the others.

    ``table`` was read with the options ``given``. For each other reading, ``read(options)`` reads it again with the
    answer added, and ``estimate(table)`` gives its change. The part of an answer that is not among those options,
    such as ``model``, goes to both as keywords. Where either raises an `InputError`, that is no reading.
    """

    def screen(answer: Answer) -> Screened | None:
        others = {name: value for name, value in answer.items() if not hasattr(given, name)}
        try:
            return estimate(read(answered(given, answer), **others) if answer else table, **others)
        except InputError:
            return None

    # Most tables raise no doubt, and then nothing is estimated.
    screen_as_read = cache(lambda: screen({}))
    questions: list[Question] = []
    notes: list[Note] = []
    for doubt in doubts:
        if doubt.waits and questions:
            notes += [doubt.note] if doubt.note else []
            continue
        used = screen_as_read()
        found = [(other, screened) for other in doubt.others if (screened := screen(other.answer))]
        if used and any(doubt.is_pressing or differ(used, each) for _, each in found):
            readings = (_reading(*pair, given) for pair in [(doubt.as_read, used), *_worth_offering(found, used)])
            questions.append(Question(doubt.text, tuple(readings), cause=doubt.cause))
        elif doubt.note:
            notes.append(doubt.note)
    return Asked(tuple(questions), tuple(notes))


def _worth_offering(found: list[tuple[Alternative, Screened]], used: Screened) -> list[tuple[Alternative, Screened]]:
    """Return the likeliest few in their order. After the first, those that change the answer take the places."""
    listed = [(other, each) for other, each in found if not other.is_remote or differ(used, each)] or found[:1]
    places = sorted(range(len(listed)), key=lambda place: place > 0 and not differ(used, listed[place][1]))
    return [listed[place] for place in sorted(places[: MOST_ANSWERS - 1])]


def differ(one: Screened, other: Screened) -> bool:
    """Whether two readings give another category, or changes far apart."""
    points = abs(one.change - other.change)
    factor = abs(math.log(max(100 + one.change, 1) / max(100 + other.change, 1)))
    is_far = points >= MANY_POINTS and factor >= math.log(LARGE_FACTOR)
    return is_far or ((one.category, one.result) != (other.category, other.result) and points >= SLIGHT)


def answered(options: Group, answer: Answer) -> Group:
    """Return the options with their part of an answer added."""
    keywords = {name: value for name, value in _keywords(answer, options).items() if hasattr(options, name)}
    return replace(options, **options.checked(keywords))


def _keywords(answer: Answer, given: Options) -> dict[str, Any]:
    return {
        name: [*getattr(given, name, ()), *value] if isinstance(value, list) else value
        for name, value in answer.items()
    }


def _reading(alternative: Alternative, screened: Screened, given: Options) -> Reading:
    flags = [
        word
        for name, value in alternative.answer.items()
        for each in (value if isinstance(value, list) else [value])
        for word in (flag(name), each)
    ]
    rounded = screened._replace(change=round(screened.change, 1))
    return Reading(alternative.words, flags, _keywords(alternative.answer, given), **rounded._asdict())
