"""Run many small jobs on local cores or on a Dask cluster."""

import os
import warnings
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from itertools import islice
from typing import Any, TypeVar

from jara.core.errors import FitError, InputError, announce
from jara.core.notes import Kind, Note
from jara.core.processes import become_worker
from jara.core.progress import progress_bar

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

WORKER_PATIENCE = 30  # seconds


def ordered_map(
    work: Callable[[Job], Outcome], jobs: Sequence[Job], *, cores: int, scheduler: str | None, progress: bool
) -> Generator[Outcome, None, None]:
    """Outcomes come in the jobs' order, so that even a sum over them is the same on any workers."""
    if not jobs:
        return
    outcomes = _on_cluster(work, jobs, scheduler) if scheduler else _on_cores(work, jobs, min(cores, len(jobs)))
    with closing(outcomes), progress_bar("Fitting", len(jobs), progress) as advance:
        for outcome in outcomes:
            advance(1)
            yield outcome


def _on_cores(work: Callable[[Job], Outcome], jobs: Sequence[Job], cores: int) -> Generator[Outcome, None, None]:
    if cores == 1:
        yield from map(work, jobs)
        return
    from concurrent.futures.process import BrokenProcessPool

    from joblib import Parallel, delayed

    pool = Parallel(cores, return_as="generator", initializer=become_worker, initargs=(os.getpid(),))
    outcomes = pool(delayed(work)(job) for job in jobs)
    try:
        # Not "yield from", which would close joblib's generator outside the filter below.
        for outcome in outcomes:  # noqa: UP028
            yield outcome
    except BrokenProcessPool:
        raise FitError("A worker was killed, most likely because memory ran out. Try fewer --jobs.") from None
    finally:
        with warnings.catch_warnings(action="ignore"):
            outcomes.close()


def _on_cluster(work: Callable[[Job], Outcome], jobs: Sequence[Job], address: str) -> Generator[Outcome, None, None]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install jara with its extra: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        waiting, running = iter(jobs), deque[Any]()
        try:
            client.wait_for_workers(1, timeout=120)
            # A short queue keeps finished draws from piling up on the workers.
            ahead = 16 * sum(client.nthreads().values())
            while True:
                running.extend(client.submit(work, job, pure=False) for job in islice(waiting, ahead - len(running)))
                if not running:
                    return
                yield _outcome(running.popleft(), client, address)
        except Exception as error:
            raise FitError(
                f"The cluster at {address} failed: {str(error).rstrip('.')}. "
                "Check that it has workers, with this version of jara."
            ) from None


def _outcome(future: Any, client: Any, address: str) -> Any:
    """Dask itself would wait for ever for a new worker."""
    idle = 0
    while idle < WORKER_PATIENCE:
        with suppress(TimeoutError):
            return future.result(timeout=1)
        idle = 0 if client.nthreads() else idle + 1
        if idle == 1:
            text = "The cluster at {address} has no worker left. Waiting {seconds} s for one."
            announce([Note(Kind.MACHINE, text, address=address, seconds=WORKER_PATIENCE)])
    raise FitError("its last worker is gone")
