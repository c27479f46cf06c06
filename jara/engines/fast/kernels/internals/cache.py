"""Numba's undocumented options, and its cache of machine code."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self

from numba.core.caching import CompileResultCacheImpl, FunctionCache, _CacheLocator

from jara.engines.fast.kernels.settings import DOCUMENTED_OPTIONS, cache_folder

# --- Numba's undocumented options, on top of the documented ones.

# Kernels allocate nothing, so they do without reference counts, which would dominate their short loops.
KERNEL_OPTIONS: dict[str, Any] = DOCUMENTED_OPTIONS | {"_nrt": False}
HELPER_OPTIONS: dict[str, Any] = KERNEL_OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
INLINED_OPTIONS: dict[str, Any] = HELPER_OPTIONS | {"forceinline": True}


# --- Numba's cache of machine code, in a folder of our choice, which need not be writable.


def use_cache(dispatcher: Any) -> None:
    """Have a function under `numba.njit` load its machine code from `cache_folder`, and save it there if it can."""
    dispatcher._cache = _Cache(dispatcher.py_func)  # noqa: SLF001


class _Locator(_CacheLocator):
    """Numba's locators pass over a read-only folder, and trust file times, which a container image does not keep."""

    def __init__(self, function: Callable[..., object]) -> None:
        self._folder = cache_folder(function)

    @classmethod
    def from_function(cls, py_func: Callable[..., object], py_file: str) -> Self:
        return cls(py_func)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._folder.name

    def get_disambiguator(self) -> str:
        return "jara"


class _Storage(CompileResultCacheImpl):
    _locator_classes: Any = (_Locator,)


class _Cache(FunctionCache):
    """A damaged file, a full disk or a read-only folder only costs a compilation."""

    _impl_class = _Storage

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import its whole compiler and SciPy, which takes longer than most fits.
        try:
            return self._load_overload(sig, target_context)
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        # Saving reads the index first, and a damaged one may not have been writable.
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(sig, data)
