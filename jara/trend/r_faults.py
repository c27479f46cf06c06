"""R-JARA's faults, and the note that reports each one where it touches a result."""

from dataclasses import dataclass, field

from jara.core.errors import Kind, Note


@dataclass(frozen=True)
class Fault:
    """``in_r`` completes "R-JARA …", and ``here`` says what jara does instead."""

    number: int
    in_r: str
    here: str
    repeatable: bool = True  # by as_r

    def note(self, as_r: bool) -> Note:
        repeated = "R-JARA's fault {number} is repeated, as asked: it {in_r}."
        corrected = "Differs from R-JARA (fault {number}), which {in_r}: here {here}."
        text = repeated if as_r and self.repeatable else corrected
        return Note(Kind.R_DIFFERENCE, text, number=self.number, in_r=self.in_r, here=self.here)


@dataclass
class Remarks:
    """What the user must be told, gathered along the way."""

    notes: list[Note] = field(default_factory=list)
    faults: list[int] = field(default_factory=list)

    def add(self, kind: Kind, template: str, /, *, advice: str = "", **facts: object) -> None:
        self.notes.append(Note(kind, template, advice=advice, **facts))

    def fault(self, fault: Fault) -> None:
        if fault.number not in self.faults:
            self.faults.append(fault.number)


# fmt: off
RECYCLED_ZEROS = Fault(
    1, "replaces zeros with values from other columns", "each column's own value is used")
SHUFFLED_TESTS = Fault(
    2, "runs the Geweke and Heidelberger-Welch tests on shuffled draws", "they run on each ordered chain")
REORDERED_GROUPS = Fault(
    3, "applies variance groups after moving the reference series to the front", "they follow your columns")
PROJECTION_YEAR = Fault(
    4, "takes the wrong years when the projection rate starts from a year", "the rates from that year on are used")
UNIFORM_NOISE = Fault(
    5, "projects with uniform noise whatever the process error", "the noise has the process error's size")
INDEX_UNITS = Fault(
    6, "lets the units of a very small index bias the trend", "that index is rescaled for the fit")
FORGETFUL_HINDCAST = Fault(
    7, "forgets the time block and mixed trends when a hindcast drops years", "every setting is kept")
OBSCURE_STOP = Fault(
    8, "stops with an error on these settings", "they work", repeatable=False)
THRESHOLDS = Fault(
    9, "misplaces changes on a threshold, and some under A1", "the IUCN thresholds apply", repeatable=False)
CLIPPED_HINDCAST = Fault(
    10, "moves the highest draws before it tabulates a hindcast's status", "they stay", repeatable=False)
IGNORED_DEPLETION = Fault(
    11, "ignores a single pk.i value", "it applies to every site")
ZEROS_ABOVE_COUNTS = Fault(
    12, "replaces a zero with more than the counts around it", "it is at most half of them")
EXCLUDED_ROWS = Fault(
    13, "counts the years left out when it sets the generation length", "only those kept count")
# fmt: on

FAULTS = {fault.number: fault for fault in list(globals().values()) if isinstance(fault, Fault)}
