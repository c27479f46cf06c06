"""A real `jara app`, for the tests, the benchmark and the README's picture."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

# A fit that would take hours.
ENDLESS = {"engine": "jags", "chains": "2", "iterations": "100000000", "thin": "100000"}


def launch(folder, prelude="", **options):
    """Its temporary files go into ``folder``. ``prelude`` is Python to run first, and ``options`` are Popen's."""
    # A shell's background job inherits a deaf ear to Ctrl-C.
    hearing = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    program = f"{hearing}\n{prelude}\nimport runpy; runpy.run_module('jara', run_name='__main__')"
    command = [sys.executable, "-c", program, "app", "--port", "0", "--no-browser"]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=os.environ | {"TMPDIR": str(folder)}, **options
    )


@contextmanager
def serving(folder, prelude="", **options):
    """Yield its address and its process."""
    with launch(folder, prelude, **options) as server:
        try:
            yield re.search(r"http\S+", server.stdout.readline())[0], server
        finally:
            server.send_signal(signal.SIGTERM if sys.platform == "win32" else signal.SIGINT)
            try:
                server.wait(30)
            finally:
                server.kill()
