"""The files that a running command reads. Its result keeps the list, and is never saved over one of them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_read: ContextVar[list[Path] | None] = ContextVar("read", default=None)


@contextmanager
def recording_inputs() -> Iterator[None]:
    token = _read.set(current_inputs())
    try:
        yield
    finally:
        _read.reset(token)


def current_inputs() -> list[Path]:
    """The running command's own list, which grows as it reads."""
    paths = _read.get()
    return [] if paths is None else paths


def note_input(source: object) -> None:
    """Anything but a path, such as a DataFrame, is passed over."""
    if isinstance(source, str | os.PathLike):
        # Path's own expanduser fails on names such as ~$book.xlsx.
        current_inputs().append(Path(os.path.expanduser(source)).absolute())  # noqa: PTH111
