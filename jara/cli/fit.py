from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import Any

import click

from jara.cli.flags import Flag, click_command
from jara.cli.saving import SAVING, run_and_save
from jara.core.commands import FIRST
from jara.core.files import to_json
from jara.engines.options import FAST_ENGINE, Sampling
from jara.trend.options import COMMAND, FIT_PAGE

CHECK = Flag("--check", is_flag=True, help="Show how the table was understood, without fitting.", heading=FIRST)


def fit_or_check(check: bool, **given: Any) -> None:
    if not check:
        with _preloading(given):
            run_and_save(COMMAND, **given)
        return
    from jara.trend.preview import check_input

    output = {flag.name: given.pop(str(flag.name)) for flag in SAVING}
    description, text = check_input(given.pop("data"), given.pop("se"), given)
    click.echo(to_json(description) if output["as_json"] else text)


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


command = click_command(COMMAND, fit_or_check, [CHECK, *SAVING])
