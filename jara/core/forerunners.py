"""Load a slow library on a spare core, in a copy of this process that then does the work which needs it.

Most of a fast fit is waiting for Numba and Matplotlib to load. Only the command line starts forerunners; without
one, `delegated` gives the plain function.
"""

import ctypes
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from jara.core.processes import usable_cores

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_SET_PARENT_DEATH_SIGNAL = 1
_running: dict[str, tuple[int, "Connection"]] = {}


@contextmanager
def forerunner(module: str, jobs: int | None, prepare: str, *arguments: Any) -> Iterator[None]:
    """Have ``module`` imported elsewhere, and its function ``prepare`` called, while this process goes on."""
    if usable_cores(jobs) > 1 and sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1:  # noqa: PTH208
        from multiprocessing.connection import Pipe

        ours, theirs = Pipe()
        parent = os.getpid()
        if not (process := os.fork()):
            try:
                ours.close()
                _end_with(parent)
                _serve(theirs, module, prepare, arguments)
            finally:
                os._exit(0)
        theirs.close()
        # A group of its own, so that its workers can be ended with it.
        os.setpgid(process, process)
        _running[module] = process, ours
    try:
        yield
    finally:
        dismiss(module)


def dismiss(module: str) -> None:
    """Do its work in this process from now on."""
    if module in _running:
        process, connection = _running.pop(module)
        connection.close()
        with suppress(ProcessLookupError):
            os.killpg(process, signal.SIGKILL)


def dismiss_all() -> None:
    for module in list(_running):
        dismiss(module)


def delegated(module: str, function: str) -> Callable[..., Any]:
    """Its arguments and result must pickle."""
    return partial(_call, module, function) if module in _running else getattr(import_module(module), function)


def _call(module: str, function: str, *arguments: Any, **keywords: Any) -> Any:
    connection = _running[module][1]
    try:
        connection.send((function, arguments, keywords))
        outcome, error, remarks = connection.recv()
    except (EOFError, OSError):
        # Killed, most likely for want of memory. One process needs less.
        dismiss(module)
        return delegated(module, function)(*arguments, **keywords)
    except KeyboardInterrupt:
        dismiss(module)
        raise
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    if error:
        raise error
    return outcome


def _end_with(parent: int) -> None:
    """By Linux's own means, since a watching thread would keep this process from starting workers."""
    ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


def _serve(connection: "Connection", module: str, prepare: str, arguments: tuple[Any, ...]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for _, other in _running.values():
        other.close()
    _running.clear()
    with suppress(Exception):
        getattr(import_module(module), prepare)(*arguments)
    answer: tuple[Any, Exception | None]
    while True:
        function, arguments, keywords = connection.recv()
        with warnings.catch_warnings(record=True) as caught:
            try:
                answer = getattr(import_module(module), function)(*arguments, **keywords), None
            except Exception as error:
                answer = None, error
        connection.send((*answer, [each.message for each in caught]))
