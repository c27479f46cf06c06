"""Calling a function that lives in a worker."""

import traceback
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from jara.core.errors import JaraError
from jara.core.workers import Channel, Worker


class Reply(NamedTuple):
    """What came of one call in a worker."""

    value: Any
    error: Exception | None
    caught: list[Warning | str]

    def result(self) -> Any:
        """Return the value as if the call had been made here: its warnings are given, and its error is raised."""
        for warning in self.caught:
            warnings.warn(warning, stacklevel=2)
        if self.error:
            raise self.error
        return self.value


class FunctionWorker(Worker):
    """A worker that calls ``function`` on request, and before that ``prepare``. Arguments and results must pickle."""

    def __init__(
        self, function: Callable[..., object], *, forked: bool, prepare: Callable[[], object] | None = None
    ) -> None:
        super().__init__(partial(_answer_calls, function, prepare), forked=forked)

    def ask(self, *arguments: object) -> Reply:
        """Make one call and wait for it. Raises `WorkerLostError` if the worker has died."""
        self.channel.send(arguments)
        return self.channel.receive()


def _answer_calls(function: Callable[..., object], prepare: Callable[[], object] | None, channel: Channel) -> None:
    if prepare:
        prepare()
    while True:
        channel.send(_reply(function, channel.receive()))


def _reply(function: Callable[..., object], arguments: tuple[object, ...]) -> Reply:
    value, failure = None, None
    with warnings.catch_warnings(record=True) as caught:
        try:
            value = function(*arguments)
        except Exception as error:
            if not isinstance(error, JaraError):
                error.add_note(f"In a worker process:\n{traceback.format_exc()}")
            failure = error
    return Reply(value, failure, [each.message for each in caught])
