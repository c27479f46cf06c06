"""Declare a command once; its flags, its help and its Python function's signature and docstring follow."""

import functools
import inspect
import operator
import os
import re
import shlex
import sys
import textwrap
import types
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, cast, get_args, get_origin

from jara.core import parsers
from jara.core.errors import Note
from jara.core.files import PathLike, note_input, recording_inputs
from jara.core.options import Declaration, Need, Options, declared, flag, idle_notes, split_options

Function = TypeVar("Function", bound=Callable[..., Any])
Group = TypeVar("Group", bound=Options)

FIRST = "Start here"


@dataclass(frozen=True, kw_only=True)
class Command:
    name: str
    description: str
    examples: tuple[str, ...]  # the words after "jara NAME"
    arguments: tuple[str, ...] = ()  # the inputs given by position
    optional: Collection[str] = ()  # those of them that may be left out
    files: Mapping[str, str] = field(default_factory=dict)  # the inputs given by a flag, each with its help
    groups: tuple[type[Options], ...]
    without: Collection[str] = ()
    first: tuple[str, ...] = ()  # the options and files that most people need: all that --help shows
    needs: Mapping[str, Need] = field(default_factory=dict)  # what options need here, besides what they always do
    preview: str = ""  # the module whose check_input answers --check, if there is one

    @property
    def options(self) -> list[Declaration]:
        """In the order of the help: a newcomer's first, and then heading by heading."""
        entries = [
            replace(entry, needs=(self.needs[entry.name], *entry.needs)) if entry.name in self.needs else entry
            for group in declared(self.groups, self.without)
            for entry in group
        ]
        headings = list(dict.fromkeys(entry.heading for entry in entries))
        early = [entry for name in self.first for entry in entries if entry.name == name]
        rest = [entry for entry in entries if entry.name not in self.first]
        return early + sorted(rest, key=lambda entry: headings.index(entry.heading))

    def heading(self, entry: Declaration) -> str:
        return FIRST if entry.name in self.first else entry.heading

    def parse(self, keywords: Mapping[str, object]) -> "Given":
        return Given(self, keywords)

    def function(self, body: Function) -> Function:
        """Show the options that ``body`` takes as ``**settings``, and keep note of the files that it reads."""
        signature = inspect.signature(body)
        options = self.options
        *named, rest = signature.parameters.values()
        inputs = [*(each.name for each in named[: len(self.arguments)]), *self.files]
        inputs += [entry.name for entry in options if entry.parse is parsers.path]

        @functools.wraps(body)
        def run(*arguments: Any, **keywords: Any) -> Any:
            # R-JARA's word for it. A value that is no logical is refused with the other options.
            with suppress(ValueError):
                if "progress" in signature.parameters and parsers.logical(keywords.get("silent")):
                    keywords["progress"] = False
            with recording_inputs():
                for source in (*arguments, *map(keywords.get, inputs)):
                    note_input(source)
                return body(*arguments, **keywords)

        run.__signature__ = signature.replace(parameters=[*named, *map(_parameter, options), rest])  # type: ignore[attr-defined]
        run.__doc__ = "\n\n".join([inspect.getdoc(body) or "", *self._documented_options()])
        return cast(Function, run)

    def _documented_options(self) -> list[str]:
        sections: dict[str, list[str]] = {}
        for entry in self.options:
            r_name = f" R's name is {entry.r_name}." if entry.r_name not in (None, entry.name) else ""
            text = f"{entry.name}={entry.default!r}: {_as_keywords(entry.help)}{r_name}"
            line = textwrap.fill(text, 100, initial_indent="    ", subsequent_indent="        ")
            sections.setdefault(self.heading(entry), []).append(line)
        return ["\n".join([f"{heading}:", *lines]) for heading, lines in sections.items()]


class Given:
    """The keywords of one call, dealt out to the command's groups."""

    def __init__(self, command: Command, keywords: Mapping[str, object]) -> None:
        parts = split_options(keywords, *command.groups, without=command.without)
        self._command = command
        self._parts = dict(zip(command.groups, parts, strict=True))

    def __getitem__(self, group: type[Group]) -> Group:
        return group.parse(self._parts[group])

    def checked(self, group: type[Options]) -> dict[str, Any]:
        """Only the values that were given, for a command that has other sources of settings."""
        return group.checked(self._parts[group])

    @property
    def named(self) -> set[str]:
        """Our names of the options that were given."""
        return {name for group, part in self._parts.items() for name in group.named(part)}

    def notes(self, **facts: object) -> list[Note]:
        """The choices made for the user, and the options without effect. ``facts`` are what else a `Need` asks."""
        notes = []
        values = dict(facts)
        for group, part in self._parts.items():
            options = self[group]
            notes += options.remarks(group.named(part))
            values = vars(options) | values
        return notes + idle_notes(self._command.options, self.named, values)


def _as_keywords(text: str) -> str:
    return re.sub(r"--([a-z][\w-]*)", lambda found: found[1].replace("-", "_"), text)


def _parameter(entry: Declaration) -> inspect.Parameter:
    accepted = PathLike | None if entry.parse is parsers.path else _accepted(entry.annotation)
    return inspect.Parameter(entry.name, inspect.Parameter.KEYWORD_ONLY, default=entry.default, annotation=accepted)


def _accepted(kept: Any) -> Any:
    """What is kept as a tuple may be given as any sequence, or as its one item."""
    parts = get_args(kept)
    if isinstance(kept, types.UnionType):
        return functools.reduce(operator.or_, map(_accepted, parts))
    if get_origin(kept) is not tuple:
        return kept
    sequence = types.GenericAlias(Sequence, parts[0])
    return sequence | parts[0] if parts[-1] is ... else sequence


# --- The command that repeats a run, as the user's own shell would take it.


def quote(word: str) -> str:
    if sys.platform != "win32":
        # The bytes of a name in an older encoding can only be written as escapes.
        return re.sub("[\udc80-\udcff]", lambda byte: rf"'$'\x{ord(byte[0]) - 0xDC00:x}''", shlex.quote(word))
    if re.fullmatch(r"[\w.:/\\+=-]+", word):
        return word
    # Both cmd and PowerShell know double quotes. Backslashes are special only before one.
    escaped = re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""')
    return f'"{escaped}"'


def join(words: Iterable[str]) -> str:
    return " ".join(map(quote, words))


def command_line(command: str, inputs: Iterable[object], *settings: Options | Iterable[str], **tables: object) -> str:
    """The command that repeats a run. ``settings`` are groups or their flags; ``tables`` are given by a flag, or None.

    An input that is not a path, such as a DataFrame, shows as a placeholder.
    """

    def word(source: object, placeholder: str) -> str:
        return os.fspath(source) if isinstance(source, str | os.PathLike) else f"{placeholder.upper()}.csv"

    words = [word(source, "table") for source in inputs]
    for name, source in tables.items():
        if source is not None:
            words += [flag(name), word(source, name)]
    for group in settings:
        words += group.flags() if isinstance(group, Options) else group
    return join(["jara", command, *words])
