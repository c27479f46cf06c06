"""Commands as the user's own shell would take them."""

import os
import re
import shlex
import sys
from collections.abc import Iterable

from jara.core.options import Options, flag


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
        words += [] if source is None else [flag(name), word(source, name)]
    for group in settings:
        words += group.flags() if isinstance(group, Options) else group
    return join(["jara", command, *words])
