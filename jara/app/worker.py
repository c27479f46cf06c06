"""A process that fits. It stays loaded between requests, and a run is cancelled by ending it."""

import threading
from collections.abc import AsyncGenerator
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue

import anyio

from jara.app.requests import Event, Request
from jara.core import workers
from jara.core.workers import Channel, WorkerLostError

HEARTBEAT = 0.25  # seconds; a browser that has left shows only when something is sent to it


class Worker:
    def __init__(self, *, is_eager: bool) -> None:
        """An eager worker loads all that it needs beforehand. Any other starts when it is first asked."""
        self._turn = anyio.Semaphore(1)
        self._is_eager = is_eager
        self._is_ready = False
        self._process: workers.Worker | None = None
        self._rest()

    async def run(self, request: Request) -> AsyncGenerator[Event, None]:
        """Yield the request's events, and an empty one at each heartbeat. Closing this early cancels the run."""
        async with self._turn:
            is_running = False
            try:
                process = self._process or self._start()
                # Nothing is sent before the worker is ready, so that a cancel never wastes its start-up.
                while not self._is_ready:
                    self._is_ready = bool(await self._receive())
                    yield {"progress": {"label": "Starting up. The first time, this takes about a minute."}}
                process.channel.send(request)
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
                    self._rest()

    def close(self) -> None:
        """End the process for good, and with it any run."""
        self._is_eager = False
        self._rest()

    def _rest(self) -> None:
        if self._process:
            self._process.stop()
        self._process = None
        self._is_ready = False
        if self._is_eager:
            self._start()

    def _start(self) -> workers.Worker:
        self._process = workers.Worker(partial(_serve, self._is_eager), forked=False)
        self._events = SimpleQueue[Event | None]()
        threading.Thread(target=_collect, args=(self._process.channel, self._events), daemon=True).start()
        return self._process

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


def _serve(warms_up: bool, channel: Channel) -> None:
    from jara.app.answers import Answerer

    answerer = Answerer(channel.send)
    if warms_up:
        answerer.warm_up()
    channel.send({"ready": True})
    while True:
        answerer.answer(channel.receive())
        channel.send({"done": True})
