"""The process that fits. It stays loaded between requests, and a run is cancelled by ending it."""

import threading
from collections.abc import AsyncGenerator
from contextlib import suppress
from queue import Empty, SimpleQueue

import anyio

from jara.app.requests import Event, Request
from jara.core import workers
from jara.core.workers import Channel, WorkerLostError

HEARTBEAT = 0.25  # seconds; a browser that has left shows only when something is sent to it


class Worker:
    _is_ready: bool

    def __init__(self) -> None:
        self._turn = anyio.Semaphore(1)
        self._start()

    async def run(self, request: Request) -> AsyncGenerator[Event, None]:
        """Yield the request's events, and an empty one at each heartbeat. Closing this early cancels the run."""
        async with self._turn:
            is_running = False
            try:
                # Nothing is sent before the worker is ready, so that a cancel never wastes its start-up.
                while not self._is_ready:
                    self._is_ready = bool(await self._receive())
                    yield {"progress": {"label": "Starting up. The first time, this takes about half a minute."}}
                self._process.channel.send(request)
                is_running = True
                while is_running:
                    event = await self._receive()
                    is_running = "done" not in event
                    yield event
            except WorkerLostError:
                is_running = True
                yield {"error": {"message": "The fit was stopped, most likely because memory ran out."}}
            finally:
                if is_running:
                    self.stop()
                    self._start()

    def stop(self) -> None:
        self._process.stop()

    def _start(self) -> None:
        self._process = workers.Worker(_serve, forked=False)
        self._events = SimpleQueue[Event | None]()
        self._is_ready = False
        threading.Thread(target=_collect, args=(self._process.channel, self._events), daemon=True).start()

    async def _receive(self) -> Event:
        """Return the next event, or an empty one after a heartbeat."""
        try:
            event = await anyio.to_thread.run_sync(self._events.get, True, HEARTBEAT)
        except Empty:
            return {}
        if event is None:
            raise WorkerLostError
        return event


def _collect(channel: Channel, events: SimpleQueue[Event | None]) -> None:
    """Queue the worker's events, and None when it has ended. A queue, unlike a pipe, can be read with a time limit."""
    with suppress(WorkerLostError):
        while True:
            events.put(channel.receive())
    events.put(None)


def _serve(channel: Channel) -> None:
    from jara.app.answers import Answerer

    answerer = Answerer(channel.send)
    channel.send({"ready": True})
    while True:
        answerer.answer(channel.receive())
        channel.send({"done": True})
