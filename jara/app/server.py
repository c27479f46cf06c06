"""Serve the page on this machine alone."""

import json
import shutil
import signal
import socket
import tempfile
import threading
import webbrowser
from collections.abc import AsyncIterator, Callable
from contextlib import aclosing, asynccontextmanager, suppress
from pathlib import Path
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route

import jara
from jara.app.form import EXAMPLES, describe_form, opened_settings, settings_text
from jara.app.guard import Guard
from jara.app.messages import error_view
from jara.app.requests import NOT_UNDERSTOOD, parse_request
from jara.app.uploads import KeptFiles
from jara.app.worker import Worker
from jara.core.errors import InputError

MOST_SETTINGS_BYTES = 1_000_000
STATIC = {file.name: file for file in (Path(__file__).parent / "static").iterdir()}
# The system's own list is not to be trusted: some Windows registries give .js as text/plain.
TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".csv": "text/csv",
    ".zip": "application/zip",
}


def build_app() -> Starlette:
    return Starlette(
        routes=[
            Route("/form", _form),
            Route("/tables", _upload, methods=["POST"]),
            Route("/examples/{name}", _example, methods=["POST"]),
            Route("/run", _run, methods=["POST"]),
            Route("/downloads/{key}/{name}", _download),
            Route("/life-history", _life_history, methods=["POST"]),
            Route("/settings/save", _save_settings, methods=["POST"]),
            Route("/settings/open", _open_settings, methods=["POST"]),
            Route("/", _static),
            Route("/{name}", _static),
        ],
        exception_handlers={jara.InputError: _refuse, ClientDisconnect: _refuse},
        lifespan=_lifespan,
    )


@asynccontextmanager
async def _lifespan(app: Starlette) -> AsyncIterator[None]:
    with tempfile.TemporaryDirectory(prefix="jara-app-", ignore_cleanup_errors=True) as folder:
        app.state.tables = KeptFiles(Path(folder))
        app.state.downloads = KeptFiles(Path(folder))
        # A worker of its own has the sensitivity table, so that dropping that never delays the next verdict.
        app.state.worker = Worker(is_eager=True)
        app.state.slow_worker = Worker(is_eager=False)
        try:
            yield
        finally:
            app.state.worker.close()
            app.state.slow_worker.close()


async def _refuse(request: Request, error: Exception) -> Response:
    return JSONResponse({"error": error_view(error)}, 400)


async def _static(request: Request) -> Response:
    if file := STATIC.get(request.path_params.get("name", "index.html")):
        return FileResponse(file, media_type=TYPES[file.suffix])
    return PlainTextResponse("Not Found", 404)


async def _form(request: Request) -> Response:
    return JSONResponse(describe_form())


async def _upload(request: Request) -> Response:
    key, path = await request.app.state.tables.receive(request.query_params.get("name", ""), request.stream())
    return JSONResponse({"key": key, "name": path.name})


async def _example(request: Request) -> Response:
    if not (example := EXAMPLES.get(name := request.path_params["name"])):
        raise jara.InputError("There is no such example.")
    files = {}
    with tempfile.TemporaryDirectory() as folder:
        jara.example(name, folder)
        for role, file in (("data", example.data), ("se", example.se)):
            if file:
                key, path = request.app.state.tables.reserve(file)
                shutil.copyfile(Path(folder) / file, path)
                files[role] = {"key": key, "name": file}
    return JSONResponse({**files, "options": example.options})


async def _run(request: Request) -> Response:
    """A line of JSON for each event. The run is cancelled when the browser stops listening."""
    state = request.app.state
    job = parse_request(await _json(request), state.tables, state.downloads)
    worker = state.slow_worker if job.needs_sensitivity else state.worker

    async def lines() -> AsyncIterator[str]:
        async with aclosing(worker.run(job)) as events:
            async for event in events:
                yield json.dumps(event) + "\n"

    return StreamingResponse(lines(), media_type="application/x-ndjson")


async def _download(request: Request) -> Response:
    folder = request.app.state.downloads.find(request.path_params["key"])
    name = request.path_params["name"]
    file = {"report.html": folder / "report.html", "results.zip": folder.with_suffix(".zip")}.get(name)
    if file is None or not file.is_file():
        raise jara.InputError("There is no such download.")
    return FileResponse(file, filename=name, media_type=TYPES[file.suffix])


async def _life_history(request: Request) -> Response:
    # The page says that it goes halfway. Left unsaid, that would be a warning in the terminal.
    return JSONResponse(jara.life_history(**{"z": 0.5} | await _json(request)).summary())


async def _save_settings(request: Request) -> Response:
    return PlainTextResponse(settings_text(await _json(request)))


async def _open_settings(request: Request) -> Response:
    return JSONResponse(opened_settings(request.query_params.get("name", "The file"), await _body(request)))


async def _body(request: Request) -> bytes:
    body = b""
    async for piece in request.stream():
        if len(body := body + piece) > MOST_SETTINGS_BYTES:
            raise jara.InputError("The settings are too long.")
    return body


async def _json(request: Request) -> dict[str, Any]:
    body = await _body(request)
    with suppress(ValueError, RecursionError):
        if isinstance(content := json.loads(body), dict):
            return content
    raise jara.InputError(NOT_UNDERSTOOD)


# --- Starting the server.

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
