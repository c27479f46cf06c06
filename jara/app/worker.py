"""The process that fits. It stays loaded between requests, and a run is cancelled by ending it."""

import multiprocessing
import os
import signal
import threading
from collections.abc import AsyncGenerator
from multiprocessing.connection import Connection, wait
from typing import Any

import anyio

from jara.app.requests import Event, Request

HEARTBEAT = 0.25  # seconds; a browser that has left shows only when something is sent to it


class Worker:
    _is_ready: bool

    def __init__(self) -> None:
        self._turn = anyio.Semaphore(1)
        self._start()

    async def run(self, request: Request) -> AsyncGenerator[Event, None]:
        """Closing this before its last event cancels the run."""
        async with self._turn:
            is_running = False
            try:
                # Nothing is sent before the worker is ready, so that a cancel never wastes its start-up.
                while not self._is_ready:
                    self._is_ready = await self._receive() is not None
                    yield {"progress": {"label": "Starting up. The first time, this takes about half a minute."}}
                self._connection.send(request)
                is_running = True
                while is_running:
                    event = await self._receive() or {}
                    is_running = "done" not in event
                    yield event
            except (EOFError, OSError):
                is_running = True
                yield {"error": {"message": "The fit was stopped, most likely because memory ran out."}}
            finally:
                if is_running:
                    self.stop()
                    self._start()

    def stop(self) -> None:
        self._connection.close()
        self._process.kill()
        self._process.join()

    def _start(self) -> None:
        self._connection, theirs = multiprocessing.Pipe()
        self._process = multiprocessing.get_context("spawn").Process(target=_serve, args=(theirs,))
        self._process.start()
        self._is_ready = False
        theirs.close()

    async def _receive(self) -> Any:
        has_news = await anyio.to_thread.run_sync(self._connection.poll, HEARTBEAT)
        return self._connection.recv() if has_news else None


def _serve(connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_server, daemon=True).start()
    from jara.app.answers import Answerer

    answerer = Answerer(connection.send)
    connection.send({"ready": True})
    while True:
        try:
            request = connection.recv()
        except EOFError:
            return
        answerer.answer(request)
        connection.send({"done": True})


def _end_with_server() -> None:
    server = multiprocessing.parent_process()
    assert server is not None
    wait([server.sentinel])
    os._exit(1)
