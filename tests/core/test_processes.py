import subprocess
import sys

import pytest

from jara.core.processes import usable_cores

SCRIPT = """
import os
from jara.core.processes import run_forked

outcomes = run_forked([lambda number=number: (number, os.getpid()) for number in range(9)], {jobs})
assert [number for number, _ in outcomes] == list(range(9))
print(os.getpid() in dict(outcomes).values())
"""


@pytest.mark.parametrize(("jobs", "runs_here"), [(1, True), (2, sys.platform != "linux")])
def test_tasks_keep_their_order_and_leave_this_process_only_when_allowed(jobs, runs_here):
    run = subprocess.run([sys.executable, "-c", SCRIPT.format(jobs=jobs)], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == str(runs_here)
    assert usable_cores(jobs) == jobs
