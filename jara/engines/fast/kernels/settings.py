"""How kernels are compiled, and where their machine code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs

DOCUMENTED_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
KERNELS = Path(__file__).parent


@contextmanager
def jit_enabled() -> Iterator[None]:
    """Set aside NUMBA_DISABLE_JIT for our kernels, which hold machine instructions and cannot run as Python."""
    previous = vars(numba.config)["DISABLE_JIT"]
    vars(numba.config)["DISABLE_JIT"] = False
    try:
        yield
    finally:
        vars(numba.config)["DISABLE_JIT"] = previous


def cache_root() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("jara", appauthor=False))


def cache_folder(function: Callable[..., object]) -> Path:
    """Return the folder for this version of a kernel's machine code. It may not exist, or be read-only.

    Numba notices a change to a kernel's file, but not to the helpers compiled into it. So the name is a digest of
    every file in the kernel's folder and in this one, and a kernel may use helpers from only those two.
    """
    return cache_root() / f"kernels-{_source_digest(Path(function.__code__.co_filename).parent)}"


def is_writable(folder: Path) -> bool:
    """Make the folder if need be, and try a file in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _source_digest(folder: Path) -> str:
    files = dict.fromkeys([*sorted(KERNELS.rglob("*.py")), *sorted(folder.glob("*.py"))])
    return hashlib.sha256(b"\0".join([numba.__version__.encode(), *map(Path.read_bytes, files)])).hexdigest()[:16]
