"""The decorators that make a function a kernel, and the step that compiles them all or loads them from the cache."""

import sys
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast, get_type_hints

import numba
from numba.core import event

from jara.core.errors import Note
from jara.engines.fast.kernels.lanes import FALLBACK_NOTES, backend
from jara.engines.fast.kernels.settings import cache_folder, is_writable, jit_enabled

Function = TypeVar("Function", bound=Callable[..., object])

SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}

_pending: list[Any] = []  # Numba's dispatchers
_lock = threading.Lock()


def kernel(function: Function) -> Function:
    """A function that Python calls. `compile_kernels` compiles it for the types in its annotations.

    It must not allocate arrays.
    """
    _pending.append(_jitted(function, backend.KERNEL_OPTIONS))
    return cast(Function, _pending[-1])


def helper(function: Function) -> Function:
    """A function that only kernels call."""
    return _jitted(function, backend.HELPER_OPTIONS)


def inlined(function: Function) -> Function:
    """A helper so short that calling it would cost more than running it."""
    return _jitted(function, backend.INLINED_OPTIONS)


def compile_kernels(quiet: bool = False) -> tuple[Note, ...]:
    """Load the kernels from the cache, or compile them and say so on stderr. Return a note if they are the plain ones.

    Call it before starting worker processes, so that they do not each compile.
    """
    with _lock:
        if _pending:
            with event.install_listener("numba:compile", _Announcer(quiet)), jit_enabled():
                while _pending:
                    _compile(_pending[-1])
                    _pending.pop()
    return FALLBACK_NOTES


def _jitted(function: Function, options: dict[str, Any]) -> Function:
    with jit_enabled():
        return cast(Function, numba.njit(**options)(function))


def _compile(dispatcher: Any) -> None:
    backend.use_cache(dispatcher)
    dispatcher.compile(_member_types(dispatcher.py_func))
    dispatcher.disable_compile()


@cache
def _member_types(annotated: Any) -> tuple[numba.types.Type, ...]:
    """Return the types of a function's arguments, or of a named tuple's fields."""
    hints = get_type_hints(annotated, include_extras=True)
    return tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")


def _numba_type(hint: Any) -> numba.types.Type:
    if hasattr(hint, "__metadata__"):
        return hint.__metadata__[0]
    return SCALARS.get(hint) or numba.types.BaseTuple.from_types(_member_types(hint), hint)


class _Announcer(event.Listener):
    """Numba raises its compile event only after missing the cache."""

    def __init__(self, quiet: bool) -> None:
        self.silent = quiet

    def on_start(self, event: event.Event) -> None:
        if self.silent:
            return
        self.silent = True
        if FALLBACK_NOTES:
            outlook = "its cache does not work with the Numba installed here"
        elif is_writable(cache_folder(_pending[-1].py_func)):
            outlook = "this happens once"
        else:
            outlook = "set NUMBA_CACHE_DIR to a writable folder to keep it"
        print(f"Compiling the fast engine; {outlook}.", file=sys.stderr, flush=True)

    def on_end(self, event: event.Event) -> None:
        """Nothing more to say."""
