"""Open questions: where another way of reading a table would give another answer."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from jara.core.commands import join
from jara.core.files import Summary
from jara.core.wording import change_in_words, plural

if TYPE_CHECKING:
    import pandas as pd

DEPENDS = "The answer depends on how the table is read."
MOST_SHOWN = 3
ESTIMATES = (
    "These changes are rough estimates, made to compare the readings: even the one as read can be far from the result."
)
TO_END = "Pass the flags of the right reading to end the question."
ROUGH = f"{ESTIMATES} {TO_END}"


@dataclass(frozen=True)
class Reading:
    """One way to read a table, with a quick estimate of what it gives."""

    words: str  # for a person, with no flags
    flags: list[str]  # to add to the command
    keywords: dict[str, Any]  # to lay over those of the call: a list holds what was given before, too
    change: float  # in percent
    category: str | None = None  # None for an indicator
    data: "pd.DataFrame | None" = field(default=None, compare=False, repr=False)
    """What it would fit, with a row for each year and a column for each series. A stored result keeps none."""
    trend: "pd.Series | None" = field(default=None, compare=False, repr=False)
    """The quick estimate of the whole population by year: for a census, the total."""
    result: str = ""
    """What it gives in a few words, for an indicator whose answer is a level: "50% above MSY"."""

    @property
    def outcome(self) -> str:
        return self.result or f"{change_in_words(round(self.change), 0)} {self.category or ''}".strip()

    def summary(self) -> Summary:
        return {
            "words": self.words,
            "flags": self.flags,
            "keywords": self.keywords,
            "change": self.change,
            "category": self.category,
            "result": self.result,
        }


@dataclass(frozen=True)
class Question:
    """The first of the ``readings`` is the one that was used. The flags of any of them end the question."""

    text: str
    readings: tuple[Reading, ...]
    subject: str = ""  # the region, fit or population, where a result has several
    cause: str = DEPENDS  # the sentence that says why the result is provisional
    is_rough: bool = True  # whether the readings' outcomes are quick estimates

    @property
    def title(self) -> str:
        return f"{self.subject}: {self.text}" if self.subject else self.text

    @property
    def sentence(self) -> str:
        """The question and its answers as prose, with no flags."""
        used, *others = (f"{each.words} ({each.outcome})" for each in self.readings)
        return f"{self.title} As read: {used}. Otherwise: {'; '.join(others)}."

    def about(self, subject: str) -> "Question":
        return replace(self, subject=subject)

    def summary(self) -> Summary:
        readings = [each.summary() for each in self.readings]
        return {"text": self.text, "subject": self.subject, "cause": self.cause, "readings": readings}

    def __str__(self) -> str:
        width = max(len(each.outcome) for each in self.readings)
        lines = [self.title]
        for position, each in enumerate(self.readings):
            lines.append(f"  {each.outcome:>{width}}  {each.words}{'' if position else ' (as read)'}")
            lines.append(f"  {'':>{width}}      {join(each.flags)}")
        return "\n".join(lines)


def summaries(questions: Iterable[Question]) -> list[Summary]:
    """Return what summary.json and a stored result hold."""
    return [question.summary() for question in questions]


def stored_questions(stored: Iterable[Mapping[str, Any]]) -> tuple[Question, ...]:
    """Return the questions of `summaries` again."""
    return tuple(
        Question(
            each["text"],
            tuple(Reading(**reading) for reading in each["readings"]),
            each["subject"],
            each.get("cause", DEPENDS),
        )
        for each in stored
    )


def cause_of(questions: Sequence[Question]) -> str:
    """Return the sentence that says what the questions have in common."""
    return questions[0].cause if len(questions) == 1 else DEPENDS


def provisional(questions: Sequence[Question], answer: str = "") -> str:
    """Return the sentences that a result with open questions begins with. ``answer`` is such as "VU A2b"."""
    opening = f"Provisional: {answer}." if answer else "Provisional."
    return f"{opening} {cause_of(questions)}"


def question_lines(questions: Sequence[Question], opening: str) -> list[str]:
    """Return the questions for the terminal, under the ``opening``; nothing if there are none."""
    if not questions:
        return []
    lines = [opening, *map(str, questions[:MOST_SHOWN])]
    if len(questions) > MOST_SHOWN:
        lines.append(f"summary.json has {plural(len(questions) - MOST_SHOWN, 'more question')}.")
    return [*lines, ROUGH if any(each.is_rough for each in questions) else TO_END]


def question_prose(questions: Sequence[Question], answer: str = "") -> str:
    """Return the sentences that open a paragraph about the result, with a space after them; else nothing."""
    if not questions:
        return ""
    sentences = [provisional(questions, answer), *(each.sentence for each in questions)]
    if any(each.is_rough for each in questions):
        sentences.append(ESTIMATES)
    return " ".join(sentences) + " "
