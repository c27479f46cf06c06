"""Numba's undocumented options, on top of the documented ones."""

from typing import Any

from jara.engines.fast.kernels.settings import DOCUMENTED_OPTIONS

# Kernels allocate nothing, so they do without reference counts, which would dominate their short loops.
KERNEL_OPTIONS: dict[str, Any] = DOCUMENTED_OPTIONS | {"_nrt": False}
HELPER_OPTIONS: dict[str, Any] = KERNEL_OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
INLINED_OPTIONS: dict[str, Any] = HELPER_OPTIONS | {"forceinline": True}
