"""Ctrl-C ends `jara app` quietly, whenever it comes."""

import signal
import subprocess
import sys

import httpx
import psutil
import pytest

from tests.app.serving import ENDLESS, launch, serving

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
AT_AN_IMPORT = """
import sys
sys.addaudithook(lambda event, facts: event == "import" and facts[0] == {!r} and signal.raise_signal(signal.SIGINT))
"""


@pytest.mark.parametrize("module", ["click", "uvicorn", "uvicorn.protocols.http.h11_impl"])
def test_ctrl_c_in_the_first_moments_prints_no_traceback(module, tmp_path):
    with launch(tmp_path, AT_AN_IMPORT.format(module), stderr=subprocess.PIPE) as server:
        try:
            complaints = server.communicate(timeout=60)[1]
        finally:
            server.kill()
    assert complaints.strip() in ("", "Interrupted.")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_during_a_fit_leaves_no_process_and_no_file(presses, tmp_path):
    with (
        serving(tmp_path, stderr=subprocess.PIPE) as (address, server),
        httpx.Client(base_url=address, trust_env=False, timeout=120) as client,
    ):
        example = client.post("/examples/blue-shark").json()
        endless = example["options"] | ENDLESS
        request = {"command": "assess", "step": "fit", "data": example["data"]["key"], "options": endless}
        with client.stream("POST", "/run", json=request) as response:
            lines = response.iter_lines()
            assert any("Warming up" in line for line in lines)
            workers = psutil.Process(server.pid).children(recursive=True)
            server.send_signal(signal.SIGINT)
            if presses == 2:
                # Two signals at once would count as one.
                next(lines), next(lines)
                server.send_signal(signal.SIGINT)
            complaints = server.communicate(timeout=60)[1]
    assert complaints == ""
    assert workers and psutil.wait_procs(workers, 10)[1] == []
    assert list(tmp_path.iterdir()) == []
