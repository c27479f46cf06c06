"""Whether JAGS came with the install. pyjags has no wheel for some machines."""

from importlib.util import find_spec

from jara.core.errors import InputError
from jara.core.notes import Kind, Note

FALLBACK = Note(
    Kind.MACHINE,
    "JAGS is not installed here, so the fast engine was used. It samples the same posterior, but a seed does not "
    "give R-JARA's own draws.",
    advice="Pass --engine fast to skip this note.",
)


def has_jags() -> bool:
    try:
        return find_spec("pyjags") is not None
    except ImportError:
        return False


def require_jags() -> None:
    if not has_jags():
        raise InputError(
            "JAGS is not installed here: pyjags has no package for some machines, such as Windows. "
            "Pass --engine fast, which samples the same posterior without it."
        )
