"""Refuse draws that would not fit in memory."""

from contextlib import suppress
from pathlib import Path

import psutil

from jara.core.errors import InputError

# Draws are copied while they are collected, summarised and stored.
_BYTES_PER_VALUE = 8 * 3


def fits_in_memory(values_per_draw: int, draws: int) -> bool:
    return values_per_draw * draws * _BYTES_PER_VALUE <= _memory()


def check_memory(values_per_draw: int, draws: int) -> None:
    if not fits_in_memory(values_per_draw, draws):
        raise InputError(
            f"{draws:,} draws would need about {values_per_draw * draws * _BYTES_PER_VALUE / 1e9:,.1f} GB of memory, "
            f"and this run can have {_memory() / 1e9:.1f} GB. Keep fewer draws with a larger --thin."
        )


def _memory() -> int:
    """The machine's memory, or what a container or ulimit leaves of it."""
    limits = [int(psutil.virtual_memory().total)]
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    if hasattr(psutil, "RLIMIT_AS") and (allowed := psutil.Process().rlimit(psutil.RLIMIT_AS)[0]) > 0:
        limits.append(max(allowed - psutil.Process().memory_info().vms, 0))
    return min(limits)
