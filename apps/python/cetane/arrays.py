"""Arrays on their way to and from the compiled part."""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

_KINDS: dict[type, tuple[str, str]] = {
    np.float64: ("numbers", "fiub"), np.int64: ("whole numbers", "iub"), np.bool_: ("flags", "b")}


def floats(data: bytes) -> Floats:
    """An array over bytes cannot be made writable, so an edit that would reach nothing raises."""
    return np.frombuffer(data, np.float64)


def vectors(data: bytes) -> Floats:
    return floats(data).reshape(-1, 3)


def locked(values: NDArray[Any]) -> NDArray[Any]:
    return np.frombuffer(values.tobytes(), values.dtype).reshape(values.shape)


def checked(values: object, shape: tuple[int, ...], what: str, kind: type = np.float64) -> NDArray[Any]:
    """A contiguous array of that shape and kind, in which -1 stands for any length. Nothing is rounded or broadcast."""
    wanted, fitting_kinds = _KINDS[kind]
    expected = f"{' × '.join('N' if length < 0 else str(length) for length in shape)} {wanted}"
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{what}: give {expected}, in rows of one length") from error
    if array.size == 0 and shape[0] <= 0:
        return np.zeros((0, *shape[1:]), kind)
    is_masked = isinstance(values, np.ma.MaskedArray) and np.any(values.mask)
    if array.dtype.kind not in fitting_kinds or is_masked:
        found = "None" if values is None else "masked values" if is_masked else f"values of {array.dtype}"
        raise InputError(f"{what}: {found} will not do; give {expected}")
    if array.ndim != len(shape) or any(0 <= length != found for length, found in zip(shape, array.shape)):
        raise InputError(f"{what}: the shape {array.shape} will not do; give {expected}")
    return np.ascontiguousarray(array, kind)
