"""Declare an option once; Python keywords, flags, TOML keys and the reference page follow from it.

A group of options is a frozen dataclass whose fields are made with `option`. Nothing here imports
NumPy, because the command line reads these declarations to build its help.
"""

import dataclasses
import inspect
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from types import SimpleNamespace
from typing import Any, ClassVar, Self

from jara.core import parsers
from jara.core.errors import InputError, Kind, Note, literal, suggestion
from jara.core.wording import listing

R_OUTPUT_ARGUMENTS = ("output.dir", "save.csvs", "save.jara", "save.all")


@dataclass(frozen=True)
class Need:
    """When an option acts. ``holds`` gets all the command's options and input files as attributes."""

    otherwise: str  # completes "--flag has no effect ..."
    holds: Callable[[Any], bool]


def unused(*names: str, because: str) -> dict[str, Need]:
    """For a command that gives these options nothing to do."""
    return dict.fromkeys(names, Need(f"here: {because}", lambda run: False))


@dataclass(frozen=True)
class Declaration:
    name: str
    default: Any
    annotation: Any
    heading: str
    parse: Callable[[Any], Any]
    help: str
    metavar: str
    r_name: str | None
    repeatable: bool
    needs: tuple[Need, ...]

    @property
    def flag(self) -> str:
        return flag(self.name)

    @property
    def is_switch(self) -> bool:
        return self.parse is parsers.logical

    @property
    def default_text(self) -> str:
        """Empty where there is no default, or the option is simply off."""
        if self.default is None or self.default is False:
            return ""
        return "on" if self.default is True else as_text(self.default)

    @property
    def spellings(self) -> set[str]:
        r_names = {self.r_name, self.r_name.replace(".", "_")} if self.r_name else set()
        return {self.name, *r_names}

    def checked(self, value: object, key: str | None = None) -> Any:
        """Return the value parsed, or refuse it under the name ``key`` that it was given by."""
        try:
            return self.parse(value)
        except (TypeError, ValueError) as error:
            raise InputError(f"{key or self.name} is {value!r}, but it must be {error}.") from None


def option(
    default: Any,
    parse: Callable[[Any], Any],
    help: str,
    *,
    metavar: str = "VALUE",
    r_name: str | None = None,
    repeatable: bool = False,
    needs: Need | None = None,
    heading: str | None = None,
) -> Any:
    """A dataclass field. ``parse`` takes text or a Python value, and its ValueError says what is needed.

    A ``repeatable`` flag may be given several times, and ``parse`` then gets the list. An option that is given
    where its ``needs`` do not hold draws a warning. In the help it stands under ``heading``, or else its group's.
    """
    details = {
        "parse": parse,
        "help": help,
        "metavar": metavar,
        "r_name": r_name,
        "repeatable": repeatable,
        "needs": (needs,) if needs else (),
    }
    if heading:
        details["heading"] = heading
    return dataclasses.field(default=default, metadata=details)


@dataclass(frozen=True, kw_only=True)
class Options:
    """Base of the option groups. In the help, an option stands under the ``HEADING`` of its first class."""

    HEADING: ClassVar[str] = "Options"

    @classmethod
    def declarations(cls) -> list[Declaration]:
        return list(_declarations(cls))  # type: ignore[arg-type]

    @classmethod
    def parse(cls, given: Mapping[str, object]) -> Self:
        """Check values given under our names or R's. None means not given."""
        return cls(**cls.checked(given))

    @classmethod
    def checked(cls, given: Mapping[str, object]) -> dict[str, Any]:
        """Only the given values, parsed and under our names."""
        known = {spelling: entry for entry in cls.declarations() for spelling in entry.spellings}
        values: dict[str, Any] = {}
        for key, value in given.items():
            if key not in known:
                raise unknown_setting(key, known)
            entry = known[key]
            if value is None or (key != entry.name and isinstance(value, str) and value in ("NULL", "NA")):
                continue
            parsed = entry.checked(value, key)
            if values.setdefault(entry.name, parsed) != parsed:
                raise InputError(f"{entry.name} and {entry.r_name} are the same setting. Give only one.")
        return values

    @classmethod
    def named(cls, given: Mapping[str, object]) -> set[str]:
        """Our names of the options that were given themselves, and not through a preset."""
        keys = {key for key, value in given.items() if value is not None}
        return {entry.name for entry in cls.declarations() if entry.spellings & keys}

    def remarks(self, given: Collection[str]) -> list[Note]:
        """What the user must hear about choices made for them. ``given`` names the options that they set."""
        return []

    def changed(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        values = {entry.name: (getattr(self, entry.name), entry.default) for entry in self.declarations()}
        return {name: value for name, (value, default) in values.items() if value != default}

    def flags(self) -> list[str]:
        """The command-line words that give these options."""
        return self.flags_for(self.changed())

    @classmethod
    def flags_for(cls, values: Mapping[str, object]) -> list[str]:
        words: list[str] = []
        for entry in cls.declarations():
            value = values.get(entry.name)
            if value is None:
                continue
            if entry.is_switch:
                words.append(entry.flag if value else flag(f"no_{entry.name}"))
            else:
                for each in value if entry.repeatable and isinstance(value, tuple | list) else [value]:
                    words += [entry.flag, as_text(each)]
        return words


def declared(groups: Iterable[type[Options]], without: Collection[str] = ()) -> list[list[Declaration]]:
    """Return each group's options. A name that one declares is lost to those after it, even as R's name."""
    taken = set(without)
    ours: set[str] = set()
    result = []
    for group in groups:
        entries = [entry for entry in group.declarations() if entry.name not in taken | ours]
        result.append([dataclasses.replace(each, r_name=None) if each.r_name in ours else each for each in entries])
        ours.update(entry.name for entry in entries)
    return result


def split_options(
    given: Mapping[str, object], *groups: type[Options], without: Collection[str] = ()
) -> list[dict[str, Any]]:
    """Deal keyword arguments out to the groups that declare them, and refuse any that none does."""
    spellings = [{name for entry in entries for name in entry.spellings} for entries in declared(groups, without)]
    known = set().union(*spellings)
    for key in given:
        if key not in known:
            raise unknown_setting(key, known)
    return [{key: value for key, value in given.items() if key in names} for names in spellings]


def idle_notes(entries: Iterable[Declaration], given: Collection[str], values: Mapping[str, object]) -> list[Note]:
    """Say which of the ``given`` options do nothing. ``values`` holds every option and input file, by name."""
    run = SimpleNamespace(**values)
    idle = defaultdict(list)
    for entry in entries:
        unmet = [need.otherwise for need in entry.needs if not need.holds(run)]
        if unmet and entry.name in given and (entry.default is None or values[entry.name] != entry.default):
            idle[unmet[0]].append(entry.flag)
    return [
        Note(Kind.NO_EFFECT, literal(f"{listing(flags, None)} {'have' if flags[1:] else 'has'} no effect {why}."))
        for why, flags in idle.items()
    ]


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def as_text(value: object) -> str:
    """A value as it is typed on the command line."""
    if isinstance(value, tuple | list):
        return ",".join(map(as_text, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


@cache
def _declarations(group: type[Options]) -> tuple[Declaration, ...]:
    owners = [owner for owner in group.__mro__ if issubclass(owner, Options)]
    headings = {name: owner.HEADING for owner in owners for name in inspect.get_annotations(owner)}
    entries = []
    for field in dataclasses.fields(group):
        details = {"heading": headings[field.name], **field.metadata}
        entries.append(Declaration(field.name, field.default, field.type, **details))
    return tuple(entries)


def unknown_setting(key: str, known: Iterable[str]) -> InputError:
    if key.replace("_", ".") in R_OUTPUT_ARGUMENTS:
        return InputError(
            f"R-JARA's {key} is not needed here. Name the folder for all the results with --out, "
            "or in Python with the result's save(folder)."
        )
    return InputError(f'There is no setting "{key}".{suggestion(key, known)}')
