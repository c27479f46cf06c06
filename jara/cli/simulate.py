from typing import Any

import click

import jara
from jara.cli.common import options_from, saves_result, show_progress
from jara.workflows.populations.options import NOT_SIMULATED, BatchSettings, SimulationOptions


@click.command("simulate", short_help="Simulate populations with a known change.")
@options_from(SimulationOptions, BatchSettings, without=NOT_SIMULATED)
@saves_result
def command(**settings: Any) -> Any:
    """Simulate populations with a known change, and score the methods that estimate it.

    \b
    Example: jara simulate --generation-length 8 --replicates 200 --rate-spread 0.03 --compare
    """
    return jara.simulate(progress=show_progress(), **settings)
