"""Between NumPy's arrays and the executable's JSON, in which a complex array is {"re": ..., "im": ...}."""

import json
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

ComplexArray = NDArray[np.complex128]
RealArray = NDArray[np.float64]

# These lists are places, not quantities, and those in `cancels` differ in length.
_INDEX_KEYS = ("cancels", "decoding_order")


def in_parts(array: ArrayLike) -> dict[str, Any]:
    entries = np.asarray(array, dtype=np.complex128)
    return {"re": entries.real.tolist(), "im": entries.imag.tolist()}


def to_json(value: Any) -> str:
    return json.dumps(value, default=_plain)


def with_arrays(record: dict[str, Any]) -> dict[str, Any]:
    """The record with each list of numbers as an array, in which what was not measured is NaN."""
    return {key: value if key in _INDEX_KEYS else _array(value) for key, value in record.items()}


def _plain(value: Any) -> Any:
    array = np.asarray(value)
    if array.dtype == object:
        raise TypeError(f"{value!r} is neither a number, nor text, nor an array.")
    return in_parts(array) if np.iscomplexobj(array) else array.tolist()


def _array(value: Any) -> Any:
    if isinstance(value, dict) and value.keys() == {"re", "im"}:
        return np.array(value["re"], dtype=float) + 1j * np.array(value["im"], dtype=float)
    if isinstance(value, list) and value and all(entry is None or isinstance(entry, int | float) for entry in value):
        return np.array(value, dtype=bool if isinstance(value[0], bool) else float)
    return value
