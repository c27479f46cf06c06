"""Serve the page on this machine alone."""

import signal
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress

import uvicorn

from jara.app.guard import Guard
from jara.app.routes import build_app
from jara.core.errors import InputError

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8765


def serve(port: int | None, open_browser: bool, say: Callable[[str], None]) -> None:
    """Run until interrupted."""
    with _listen(port) as listener:
        port = listener.getsockname()[1]
        address = f"http://{LOOPBACK}:{port}/"
        app = Guard(build_app(), port)
        # A run that is still going when the time is up is cancelled, which uvicorn would log as an error.
        server = uvicorn.Server(uvicorn.Config(app, ws="none", log_level="critical", timeout_graceful_shutdown=1))
        # Closing the terminal must clear the uploads too.
        for name in ("SIGHUP", "SIGBREAK"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), lambda *_: setattr(server, "should_exit", True))
        with suppress(KeyboardInterrupt):
            say(f"jara is at {address}\nYour files stay on this computer. Press Ctrl-C to stop.")
            if open_browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            server.run([listener])


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        raise InputError(f"Port {port} cannot be used: {error.strerror}. Choose another --port.") from None
