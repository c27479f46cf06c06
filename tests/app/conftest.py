import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest


@contextmanager
def serving(folder):
    """A real `jara app`, whose temporary files go into ``folder``."""
    command = [sys.executable, "-m", "jara", "app", "--port", "0", "--no-browser"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=os.environ | {"TMPDIR": str(folder)}
    ) as server:
        try:
            yield re.search(r"http\S+", server.stdout.readline())[0]
        finally:
            server.send_signal(signal.SIGINT)
            server.wait(30)


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("uploads")
    with serving(folder) as address:
        yield address
    assert list(folder.glob("jara-app-*")) == []
