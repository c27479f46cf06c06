"""Thin click commands. Heavy imports stay inside the commands so that --help is instant."""

import sys
from types import TracebackType

_show_error = sys.excepthook


def _show_error_or_interruption(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    if issubclass(kind, KeyboardInterrupt):
        print("Interrupted.", file=sys.stderr)
    else:
        _show_error(kind, error, trace)


# Ctrl-C may come while the command line is still loading, before anything is there to catch it.
sys.excepthook = _show_error_or_interruption
