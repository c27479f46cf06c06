from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import Any

from jara.cli.saving import run_and_save, saving_command
from jara.engines.options import FAST_ENGINE, Sampling
from jara.trend.options import COMMAND, FIT_PAGE


def _fit(**given: Any) -> None:
    with _preloading(given):
        run_and_save(COMMAND, **given)


@contextmanager
def _preloading(given: dict[str, Any]) -> Iterator[None]:
    """Load the engine and Matplotlib in workers. Each is forked once this process has loaded what the two share."""
    from jara.core.preloading import preload_in_worker

    jobs = Sampling.checked({"jobs": given.get("jobs")}).get("jobs")
    with ExitStack() as stack:
        import_module("numpy")
        if given.get("engine") == "fast":
            stack.enter_context(preload_in_worker(FAST_ENGINE, "compile_kernels", given["quiet"], jobs=jobs))
        if not given["no_figures"]:
            import_module("pandas")
            stack.enter_context(preload_in_worker(FIT_PAGE, "warm_up", jobs=jobs))
        if not given["no_draws"]:
            # Needed only at the end, but now there is time to spare.
            import_module("h5py")
        yield


command = saving_command(COMMAND, _fit)
