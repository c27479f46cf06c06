"""What the server answers."""

import json
import shutil
import tempfile
from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager
from pathlib import Path

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response, StreamingResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

import jara
from jara.app.form import EXAMPLES, describe_form
from jara.app.requests import parse_request
from jara.app.shelf import Shelf
from jara.app.worker import Worker

MOST_SETTINGS_BYTES = 1_000_000


def build_app() -> Starlette:
    return Starlette(
        routes=[
            Route("/form", _form),
            Route("/tables", _upload, methods=["POST"]),
            Route("/examples/{name}", _example, methods=["POST"]),
            Route("/run", _run, methods=["POST"]),
            Route("/downloads/{key}/{name}", _download),
            Mount("/", StaticFiles(directory=Path(__file__).parent / "static", html=True)),
        ],
        exception_handlers={jara.InputError: _refuse, ClientDisconnect: _refuse},
        lifespan=_lifespan,
    )


@asynccontextmanager
async def _lifespan(app: Starlette) -> AsyncIterator[None]:
    with tempfile.TemporaryDirectory(prefix="jara-app-", ignore_cleanup_errors=True) as folder:
        app.state.tables, app.state.downloads = Shelf(Path(folder)), Shelf(Path(folder))
        app.state.worker = Worker()
        try:
            yield
        finally:
            app.state.worker.stop()


async def _refuse(request: Request, error: Exception) -> Response:
    return JSONResponse({"error": {"message": str(error)}}, 400)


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
    body, state = b"", request.app.state
    async for piece in request.stream():
        if len(body := body + piece) > MOST_SETTINGS_BYTES:
            raise jara.InputError("The settings are too long.")
    try:
        content = json.loads(body)
    except (ValueError, RecursionError):
        content = None
    job = parse_request(content, state.tables, state.downloads)

    async def lines() -> AsyncIterator[str]:
        async with aclosing(state.worker.run(job)) as events:
            async for event in events:
                yield json.dumps(event) + "\n"

    return StreamingResponse(lines(), media_type="application/x-ndjson")


async def _download(request: Request) -> Response:
    folder, name = request.app.state.downloads.find(request.path_params["key"]), request.path_params["name"]
    file = {"report.html": folder / "report.html", "results.zip": folder.with_suffix(".zip")}.get(name)
    if file is None or not file.is_file():
        raise jara.InputError("There is no such download.")
    return FileResponse(file, filename=name)
