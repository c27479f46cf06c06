"""`Lanes`: several floats that a kernel works on at once, and the operations on them that have no operator.

A kernel reads like scalar code, and each lane holds a separate draw. With `internals` there are eight, in the
processor's vector instructions. If that fails its self-test, `plain` stands in with one.
"""

from types import ModuleType
from typing import TYPE_CHECKING, Any

from jara.core.errors import Kind, Note

Lanes = Any  # exists only inside kernels


def _choose() -> tuple[ModuleType, tuple[Note, ...]]:
    try:
        from jara.engines.fast.kernels import internals

        internals.self_test()
    except Exception as error:
        from jara.engines.fast.kernels import plain

        note = Note(
            Kind.MACHINE,
            "The fast engine's shortcuts do not work with the Numba installed here ({cause}), so it ran without "
            "them. The posterior is the same, but every run takes longer and a seed gives other draws.",
            advice="Installing jara again in a new environment should mend this.",
            cause=f"{type(error).__name__}: {next(iter(str(error).strip().splitlines()), '')}",
        )
        return plain, (note,)
    return internals, ()


backend, FALLBACK_NOTES = _choose()

if TYPE_CHECKING:
    from jara.engines.fast.kernels.plain import LaneArray as LaneArray
else:
    LaneArray = backend.LaneArray

WIDTH: int = backend.WIDTH
LANES = backend.LANES  # the type, for Numba

# Each is described in internals/lanes.py.
load, store, first_lane = backend.load, backend.store, backend.first_lane
where, at_least, at_most = backend.where, backend.at_least, backend.at_most
sqrt, erf, polynomial = backend.sqrt, backend.erf, backend.polynomial
split_exponent, power_of_two = backend.split_exponent, backend.power_of_two
uniform = backend.uniform
