"""Structured arrays, which are stored as their `.npy` files."""

import ast
import dataclasses
import math
from typing import Any, Self

import numpy as np
from numpy.lib.format import descr_to_dtype, dtype_to_descr
from numpy.typing import DTypeLike

from intpress._native import IntpressError


def has_fields(dtype: np.dtype[Any]) -> bool:
    """Whether a dtype is of records that an `.npy` header can describe."""
    if not dtype.names or dtype.hasobject or dtype.itemsize == 0:
        return False
    try:
        return bool(dtype.descr)
    except ValueError:  # Its fields overlap, or are out of order.
        return False


def descr_of(dtype: np.dtype[Any]) -> str:
    """A dtype of records, as an `.npy` header spells it."""
    return repr(dtype_to_descr(dtype))


@dataclasses.dataclass(frozen=True)
class Records:
    """The records in a file whose bytes are the values of some compressed data."""

    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    fortran_order: bool
    offset: int

    @classmethod
    def of(cls, found: tuple[str, list[int], bool, int] | None) -> Self | None:
        """Takes what the native half has found, if it has."""
        if found is None:
            return None
        descr, shape, fortran_order, offset = found
        try:
            dtype = descr_to_dtype(ast.literal_eval(descr))
        except (SyntaxError, TypeError, ValueError) as error:
            raise IntpressError(f"NumPy does not take the records' dtype: {error}") from None
        return cls(dtype, tuple(shape), fortran_order, offset)

    @property
    def end(self) -> int:
        """The byte after the last record."""
        return self.offset + math.prod(self.shape) * self.dtype.itemsize

    def check(self, dtype: DTypeLike | None) -> None:
        """Refuses any other dtype."""
        if dtype is not None and np.dtype(dtype) != self.dtype:
            raise IntpressError(f"the values are {self.dtype}, not {np.dtype(dtype)}")
