"""What the page asks of the worker."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jara.app.form import OFFERED
from jara.app.shelf import Shelf
from jara.core.errors import InputError

Event = dict[str, Any]

STEPS = ("read", "fit", "save")


@dataclass(frozen=True, kw_only=True)
class Request:
    command: str
    data: Path
    se: Path | None
    options: dict[str, Any]
    fits: bool  # otherwise the table is only read
    download: tuple[str, Path] | None  # the key and folder of the results to save


def parse_request(content: object, tables: Shelf, downloads: Shelf) -> Request:
    """Return the request in the page's JSON. Refuse any option that the page does not offer."""
    if not (
        isinstance(content, dict)
        and content.get("command") in tuple(OFFERED)
        and content.get("step") in STEPS
        and isinstance(content.get("options"), dict)
    ):
        raise InputError("The page sent something that jara does not understand. Reload it.")
    for name in content["options"]:
        if name not in OFFERED[content["command"]]:
            raise InputError(f'The page cannot set "{name}". Use the command line for that.')
    return Request(
        command=content["command"],
        data=tables.find(content.get("data")),
        se=tables.find(content["se"]) if content.get("se") else None,
        options=content["options"],
        fits=content["step"] != "read",
        download=downloads.reserve("results") if content["step"] == "save" else None,
    )
