"""Compiling the kernels once, and keeping the machine code in a per-user cache."""

import hashlib
import os
import pickle
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, get_type_hints

import numba
import platformdirs
from numba.core import event
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they do without reference counts, which would dominate their short loops.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}
HELPER_OPTIONS: dict[str, Any] = OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}

_pending: list[Any] = []
_lock = threading.Lock()


@contextmanager
def _configured(**settings: Any) -> Iterator[None]:
    """For our kernels alone. They hold machine instructions, so they cannot run under NUMBA_DISABLE_JIT."""
    previous = {name: getattr(numba.config, name) for name in settings}
    vars(numba.config).update(settings)
    try:
        yield
    finally:
        vars(numba.config).update(previous)


def kernel(function: Function) -> Function:
    """A function that Python calls. `compile_kernels` compiles it for the types in its annotations."""
    with _configured(DISABLE_JIT=False):
        dispatcher = numba.njit(**OPTIONS)(function)
    _pending.append(dispatcher)
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """A function that only kernels call."""
    with _configured(DISABLE_JIT=False):
        return cast(Function, numba.njit(**HELPER_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper so short that calling it would cost more than running it."""
    with _configured(DISABLE_JIT=False):
        return cast(Function, numba.njit(forceinline=True, **HELPER_OPTIONS)(function))


def compile_kernels(quiet: bool = False) -> None:
    """Load the kernels from the cache, or compile them and say so on stderr.

    Call it before starting worker processes, so that they do not each compile.
    """
    with _lock:
        if not _pending:
            return
        folder = cache_folder()
        with (
            event.install_listener("numba:compile", _Announcer(quiet, cached=folder is not None)),
            _configured(DISABLE_JIT=False),
        ):
            while _pending:
                _compile(_pending[-1], folder)
                _pending.pop()


def cache_folder() -> Path | None:
    """A writable folder for this version of the kernels, if there is one."""
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("jara", appauthor=False)
    folder = Path(root) / f"kernels-{source_digest(Path(__file__).parent)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def source_digest(folder: Path) -> str:
    """Numba notices a change to a kernel's own file, but not to the helpers compiled into it."""
    sources = b"\0".join(path.read_bytes() for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(sources).hexdigest()[:16]


def _compile(dispatcher: Any, folder: Path | None) -> None:
    if folder is not None:
        dispatcher._cache = _Cache(dispatcher.py_func, folder)  # noqa: SLF001
    dispatcher.compile(_member_types(dispatcher.py_func))
    dispatcher.disable_compile()


@cache
def _member_types(owner: Any) -> tuple[Any, ...]:
    hints = get_type_hints(owner, include_extras=True)
    return tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")


def _numba_type(hint: Any) -> Any:
    if hasattr(hint, "__metadata__"):
        return hint.__metadata__[0]
    return SCALARS.get(hint) or numba.types.BaseTuple.from_types(_member_types(hint), hint)


class _Cache(FunctionCache):
    """Numba's cache, in a folder of our choice. A damaged file or a full disk only costs a compilation."""

    def __init__(self, function: Any, folder: Path) -> None:
        with _configured(CACHE_DIR=str(folder)):
            super().__init__(function)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import its whole compiler and SciPy, which takes longer than most fits.
        try:
            return self._load_overload(sig, target_context)
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


class _Announcer(event.Listener):
    """Numba raises its compile event only after missing the cache."""

    def __init__(self, quiet: bool, cached: bool) -> None:
        self.silent = quiet
        self.outlook = "this happens once" if cached else "set NUMBA_CACHE_DIR to a writable folder to keep it"

    def on_start(self, event: Any) -> None:
        if not self.silent:
            print(f"Compiling the fast engine; {self.outlook}.", file=sys.stderr, flush=True)
        self.silent = True

    def on_end(self, event: Any) -> None:
        """Nothing more to say."""
