"""Numba's undocumented options, on top of the documented ones."""

from jara.engines.fast.kernels.settings import DOCUMENTED_OPTIONS

# Kernels allocate nothing, so they do without reference counts, which would dominate their short loops.
KERNEL_OPTIONS = DOCUMENTED_OPTIONS | {"_nrt": False}
HELPER_OPTIONS = KERNEL_OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
INLINED_OPTIONS = HELPER_OPTIONS | {"forceinline": True}
