"""Load a slow library on a spare core, in a worker that then does the work which needs it.

Most of a fast fit is waiting for Numba and Matplotlib to load; docs/speed.md says what this buys. Only the command
line preloads. Without a worker, `call_preloaded` is a plain import and call.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from jara.core.parallel import usable_cores
from jara.core.workers import FunctionWorker, WorkerLostError, can_fork

_workers: dict[str, FunctionWorker] = {}  # by the name of the module that each has loaded


@contextmanager
def preload_in_worker(module: str, warm_up: str, *arguments: object, jobs: int | None) -> Iterator[None]:
    """Have a worker import ``module`` and call its function ``warm_up``, while this process goes on with the block."""

    def prepare() -> None:
        _workers.clear()
        # Whatever fails here fails again in the real call, which reports it.
        with suppress(Exception):
            _call(module, warm_up, arguments, {})

    if usable_cores(jobs) > 1 and can_fork():
        _workers[module] = FunctionWorker(_call, forked=True, prepare=prepare)
    try:
        yield
    finally:
        _stop_worker(module)


def call_preloaded(module: str, function: str, /, *arguments: object, **keywords: object) -> Any:
    """Return the result of a module's function, called in the worker that preloaded the module, or else here."""
    if module in _workers:
        try:
            return _workers[module].ask(module, function, arguments, keywords).result()
        except WorkerLostError:
            # Killed, most likely for want of memory. One process needs less.
            _stop_worker(module)
        except KeyboardInterrupt:
            # It must not go on writing into a folder that is being cleared.
            _stop_worker(module)
            raise
    return _call(module, function, arguments, keywords)


def stop_preloading() -> None:
    """Stop the workers, and so do all their work in this process from now on."""
    for module in list(_workers):
        _stop_worker(module)


def _stop_worker(module: str) -> None:
    if module in _workers:
        _workers.pop(module).stop()


def _call(module: str, function: str, arguments: tuple[object, ...], keywords: Mapping[str, object]) -> Any:
    return getattr(import_module(module), function)(*arguments, **keywords)
