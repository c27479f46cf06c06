"""The text of a JAGS model: one of ours, or the user's."""

import re
from pathlib import Path

from jinja2 import StrictUndefined, Template

from jara.core.errors import InputError
from jara.core.inputs import note_input

# As R2jags has them. The modules decide which samplers a model gets.
MODULES = ("basemod", "bugs", "glm", "dic")
GENERATOR = "base::Wichmann-Hill"

_COMMENT = re.compile(r"#[^\n]*|/\*.*?\*/", re.DOTALL)
_NAME_BUT_NO_CALL = re.compile(r"(?<![\w.])[A-Za-z][\w.]*+(?!\s*\()", re.ASCII)


def packaged_model(name: str, **choices: bool) -> str:
    """Return models/NAME.jags with its "#%" conditions settled."""
    package = Path(__file__).parents[2]
    # The folder is inside the package in a wheel, and beside it in a checkout.
    folder = package / "models" if (package / "models").is_dir() else package.parent / "models"
    text = (folder / f"{name}.jags").read_text(encoding="utf-8")
    template = Template(text, line_statement_prefix="#%", undefined=StrictUndefined, keep_trailing_newline=True)
    return template.render(choices)


def read_model_file(path: str) -> str:
    note_input(path)
    try:
        return Path(path).read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"The model file {path} cannot be read: {error.strerror}.") from None


def variable_names(code: str) -> list[str]:
    """Return every name in a model that is not a function's or a distribution's. The JAGS program cannot list them."""
    return list(dict.fromkeys(_NAME_BUT_NO_CALL.findall(_COMMENT.sub(" ", code))))
