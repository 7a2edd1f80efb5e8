"""Array types and small helpers that the whole engine uses."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]


def read_only(values: ArrayLike) -> Floats:
    """A copy that cannot be changed, safe to hand out from a cache."""
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


def unit_vectors(vectors: ArrayLike) -> Floats:
    """Scale the last axis to length 1. A zero vector stays zero."""
    array = np.asarray(vectors, dtype=float)
    length = np.linalg.norm(array, axis=-1, keepdims=True)
    return np.asarray(array / np.where(length > 0, length, 1.0))


def reuse_freed_memory() -> None:
    """For work in many pieces. Linux hands freed memory back, and each piece would fetch it anew.

    It keeps twice the size of the largest block that has been freed. This one is never touched.
    """
    np.empty(16_000_000, np.uint8)
