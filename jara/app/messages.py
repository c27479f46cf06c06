"""jara's messages for people who have a page and no command line: each flag becomes its control, or a button.

`Pass --repeats max.` comes out as "Set ", a part that names the control and can make that choice, and ".".
"""

import re
import shlex
from typing import Any, NotRequired, TypedDict

from jara.app.controls import COMMANDS, OFFERED, TABLES, words_for
from jara.core.options import Declaration
from jara.redlist.life_history import LIFE_HISTORY


class Part(TypedDict):
    text: str
    control: NotRequired[str]  # the option that the text names
    keywords: NotRequired[dict[str, Any]]  # the settings that the text suggests


_ENTRIES = {entry.name: entry for command in (*COMMANDS.values(), LIFE_HISTORY) for entry in command.options}
_CONTROLS = {name for group in (*OFFERED.values(), *TABLES.values()) for name in group}
_CONTROLS |= {entry.name for entry in LIFE_HISTORY.options}
_NAMES = "|".join(name for name in _ENTRIES if "_" in name)
_MENTION = re.compile(
    rf"""
    (?P<quotation>"[^"\n]*")  # users' text, which stays as it is
    | \ \(--[a-z][^()]*\)  # an aside that only gives flags
    | (?:\b(?P<verb>[Pp]ass|[Uu]se|[Dd]rop)\ )? (?<![\w-])--(?P<flag>[a-z][a-z0-9-]*)(?![\w-]|\.\w)
    | (?<![\w-])(?P<keyword>{_NAMES})(?![\w-]|\.\w)
    | ^(?P<subject>{"|".join(_ENTRIES)})(?=\ is\ )
    """,
    re.VERBOSE,
)
# The word after a flag, as a shell would take it, less any punctuation that follows.
_NEXT_WORD = re.compile(r""" ((?:"[^"]*"|'[^']*')+|[^\s"']+?)(?=[.,;:]?(?:\s|$))""")
_PLACEHOLDER = re.compile(r"(?:^|=)(?:HEADING|NAME|YEARS?|FILE|N)$")


def for_page(message: str) -> list[Part]:
    """Return the message in parts: plain text, and the controls that it names."""
    parts: list[Part] = []
    position = 0
    earlier = Part(text="")
    while found := _MENTION.search(message, position):
        between = message[position : found.start()]
        position = found.end()
        name = (found["flag"] or found["keyword"] or found["subject"] or "").replace("-", "_")
        if not name:
            parts.append(Part(text=between + (found["quotation"] or "")))
            continue
        value, position = _value_after(message, position, name) if found["flag"] else (None, position)
        verb = _verb(found["verb"], message[position:] if value is None else "")
        part = _mention(name, value, has_verb=bool(verb), is_repeat=name in earlier.get("keywords", ()))
        if between == " " and not verb and parts[-1:] == [earlier] and "keywords" in earlier and "keywords" in part:
            _join(earlier, part)
        else:
            parts += [Part(text=between + verb), part]
            earlier = part
    return [part for part in [*parts, Part(text=message[position:])] if part["text"]]


def as_prose(message: str) -> str:
    """Return the same words where there can be no button."""
    return "".join(part["text"] for part in for_page(message))


def error_view(error: Exception) -> dict[str, object]:
    """Return an error's message as text and in parts, with the keywords of each answer if it asks a question."""
    return {"message": as_prose(str(error)), "parts": for_page(str(error)), "choices": getattr(error, "choices", {})}


def _verb(verb: str | None, rest: str) -> str:
    """Return what one does to a control in place of passing a flag, with a space after it."""
    if verb is None:
        return ""
    ours = "clear " if verb.lower() == "drop" else "use " if rest.startswith((" with ", " to ")) else "set "
    return ours.capitalize() if verb.istitle() else ours


def _mention(name: str, value: str | None, *, has_verb: bool, is_repeat: bool) -> Part:
    """Of several values for one control, only the first has its name."""
    words = words_for(name)
    if name not in _CONTROLS:
        return Part(text=f"“{words.label}” (on the command line only)")
    if value is None or _PLACEHOLDER.search(value):
        return Part(text=f"“{words.label}”", control=name)
    lead = f"“{words.label}” to " if has_verb else "" if is_repeat else f"“{words.label}” set to "
    keywords = {name: [value] if _ENTRIES[name].repeatable else value}
    return Part(text=f"{lead}“{words.choices.get(value, value)}”", control=name, keywords=keywords)


def _join(part: Part, following: Part) -> None:
    """Flags in a row are one piece of advice."""
    part["text"] += f" and {following['text']}"
    for name, value in following["keywords"].items():
        part["keywords"][name] = [*part["keywords"].get(name, ()), *value] if isinstance(value, list) else value


def _value_after(message: str, position: int, name: str) -> tuple[str | None, int]:
    """Return the value that a message gives a flag, if the next word is one, and where the message goes on."""
    entry = _ENTRIES.get(name)
    found = _NEXT_WORD.match(message, position)
    if found is None:
        return None, position
    is_quoted = found[1][0] in "\"'"
    word = shlex.split(found[1])[0] if is_quoted else found[1]
    # Where any word would do as a value, the next one may as well be the rest of the sentence.
    stands_out = is_quoted or not word.isalpha() or not word.islower() or message[found.end() :][:1] in ".,;"
    is_value = entry is not None and _accepts(entry, word) and (stands_out or not _accepts(entry, "whatever"))
    if _PLACEHOLDER.search(word) or (is_value and not word.startswith("--")):
        return word, found.end()
    return None, position


def _accepts(entry: Declaration, word: str) -> bool:
    try:
        entry.parse(word)
    except (TypeError, ValueError):
        return False
    return True
