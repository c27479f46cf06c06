"""Checks for option values, typed as text or given from Python.

Each raises a ValueError that completes the sentence "it must be ...".
"""

import math
import os
import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from jara.core.wording import readable

Value = TypeVar("Value")


def text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float) or not str(value).strip():
        raise ValueError("some text")
    return readable(str(value))


def texts(value: Any) -> tuple[str, ...]:
    """For repeatable options: one text or several, never split, since names may hold commas."""
    return tuple(map(text, value if _is_several(value) else [value]))


def path(value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise ValueError("the path of a file")
    return os.fspath(value)


def logical(value: Any) -> bool:
    answers = {"true": True, "t": True, "false": False, "f": False}
    if str(value).lower() not in answers:
        raise ValueError("TRUE or FALSE")
    return answers[str(value).lower()]


def number(
    *, above: float = -math.inf, below: float = math.inf, least: float = -math.inf, most: float = math.inf
) -> Callable[[Any], float]:
    limits = {"above": above, "of at least": least, "below": below, "of at most": most}
    wording = " and ".join(f"{word} {limit:.10g}" for word, limit in limits.items() if math.isfinite(limit))

    def parse(value: Any) -> float:
        parsed = _to_float(value)
        if not (above < parsed < below and least <= parsed <= most):
            raise ValueError(f"a number {wording}".strip())
        return parsed

    return parse


def whole(*, least: int, most: int = 2**31 - 1) -> Callable[[Any], int]:
    def parse(value: Any) -> int:
        parsed = _to_float(value)
        if not (least <= parsed <= most and parsed.is_integer()):
            raise ValueError(f"a whole number from {least} to {most}")
        return int(parsed)

    return parse


def year(value: Any) -> int:
    try:
        return whole(least=0, most=9999)(value)
    except ValueError:
        raise ValueError("a year, such as 1995") from None


class Choice:
    """One of a few words, in any case. A form can offer its ``choices``."""

    def __init__(self, choices: tuple[str, ...]) -> None:
        self.choices = choices

    def __call__(self, value: Any) -> str:
        for each in self.choices:
            if each.lower() == str(value).lower():
                return each
        raise ValueError(self.choices[0] if len(self.choices) == 1 else "one of " + ", ".join(self.choices))


def choice(*choices: str) -> Choice:
    return Choice(choices)


def several(each: Callable[[Any], Value], *, count: int | None = None) -> Callable[[Any], tuple[Value, ...]]:
    """A list, or text such as ``1,2,3``, ``c(1, 2, 3)`` or ``1:3``."""

    def parse(value: Any) -> tuple[Value, ...]:
        parts = value if _is_several(value) else [value]
        items = [item for part in parts for item in (_split(part) if isinstance(part, str) else [part])]
        wanted = f"{count or 'one or more'} values separated by commas"
        if not items or count not in (None, len(items)):
            raise ValueError(wanted)
        try:
            return tuple(map(each, items))
        except ValueError as error:
            raise ValueError(f"{wanted}, each {error}") from None

    return parse


def either(*alternatives: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def parse(value: Any) -> Any:
        wanted = []
        for alternative in alternatives:
            try:
                return alternative(value)
            except ValueError as error:
                wanted.append(str(error))
        raise ValueError(", or ".join(wanted))

    return parse


def or_off(parse: Callable[[Any], Value]) -> Callable[[Any], Value | None]:
    """R-JARA switches some settings off with FALSE."""
    return lambda value: None if str(value).lower() in ("false", "f") else parse(value)


def _split(value: str) -> list[Any]:
    items: list[Any] = []
    for item in re.sub(r"^c\((.*)\)$", r"\1", value.strip()).split(","):
        span = re.fullmatch(r"\s*(\d{1,4}):(\d{1,4})\s*", item)
        items += range(int(span[1]), int(span[2]) + 1) if span else [item.strip()]
    return items


def _is_several(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _to_float(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


# --- Which interval to give. No NumPy here, since the options import it.


class Coverage(NamedTuple):
    credibility: float = 0.95
    equal_tailed: bool = False

    def __str__(self) -> str:
        return f"{100 * self.credibility:g}% {'equal-tailed' if self.equal_tailed else 'highest-density'}"


USUAL = Coverage()
