"""R's objects as plain data. A vector's numbers mean what its class says, so an unknown class is not read."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import rdata
from rdata.parser import RObject, RObjectType

# These only describe their numbers.
_PLAIN = {"AsIs", "numeric", "integer", "double", "labelled", "haven_labelled", "units", "table", "array"}
# R's NA is a signalling NaN, on which any arithmetic raises NumPy's "invalid value" warning.
_SIGNALLING_NA = 0x7FF00000000007A2


def converted(content: bytes, encoding: str) -> Any:
    parsed = rdata.parser.parse_data(content)
    _tidy(parsed.object)
    known = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _dates, "POSIXct": _moments, "integer64": _long_integers}
    return rdata.conversion.convert(parsed, _Constructors(known), default_encoding=encoding)


class _Constructors(dict[Any, Callable[..., Any]]):
    def get(self, name: Any, default: Any = None) -> Any:
        return super().get(name, self._unknown)

    def _unknown(self, value: Any, attributes: Any) -> Any:
        classes = list(attributes["class"])
        is_vector = isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind in "iuf"
        if not is_vector or any(name in self or name in _PLAIN for name in classes):
            return NotImplemented
        return np.full(len(value), f"R class {classes[0]}")


def _tidy(root: RObject) -> None:
    """Drop functions, keep repeated names apart, which the library would merge, and make NA an ordinary NaN."""
    waiting: list[Any] = [root]
    while waiting:
        node = waiting.pop()
        if not isinstance(node, RObject):
            continue
        if node.info.type in (RObjectType.CLO, RObjectType.BCODE):
            node.info.type = RObjectType.NILVALUE
            node.info.object = False
            node.attributes = None
        elif node.info.type in (RObjectType.LIST, RObjectType.VEC):
            waiting += node.value
            _tell_names_apart(node.attributes)
        elif node.info.type == RObjectType.REAL:
            node.value = np.where(node.value.view(np.uint64) == _SIGNALLING_NA, np.nan, node.value)


def _tell_names_apart(attributes: RObject | None) -> None:
    while attributes is not None and attributes.info.type == RObjectType.LIST:
        tag = attributes.tag and (attributes.tag.referenced_object or attributes.tag)
        value, attributes = attributes.value
        if tag and tag.value.value == b"names":
            seen: Counter[bytes] = Counter()
            for name in (each for each in value.value if each.value is not None):
                seen[name.value] += 1
                # The reader strips control characters, and then treats the repeat as it would in any file.
                name.value += b"\x01" * (seen[name.value] - 1)


def _numbers(values: Any) -> np.ndarray:
    return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)


def _dates(days: Any, attributes: Any) -> Any:
    return pd.to_datetime(_numbers(days), unit="D").to_numpy()


def _moments(seconds: Any, attributes: Any) -> Any:
    moments = pd.to_datetime(_numbers(seconds), unit="s", utc=True)
    zone = str(next(iter(attributes.get("tzone", ())), ""))
    try:
        return moments.tz_convert(zone or "UTC").tz_localize(None).to_numpy()
    except (KeyError, ValueError):
        return moments.tz_localize(None).to_numpy()


def _long_integers(bits: Any, attributes: Any) -> Any:
    """bit64 keeps them in the bits of doubles, with the smallest for NA."""
    values = np.ma.getdata(bits).astype(np.float64).view(np.int64)
    return np.where(values == np.iinfo(np.int64).min, np.nan, values.astype(float))
