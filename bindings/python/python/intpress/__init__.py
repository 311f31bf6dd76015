"""A high-throughput codec for NumPy arrays of integers.

>>> import numpy as np, intpress
>>> data = intpress.compress(np.arange(6, dtype=np.int16).reshape(2, 3))
>>> intpress.decompress(data)
array([[0, 1, 2],
       [3, 4, 5]], dtype=int16)

The codecs for Zarr are in `intpress.zarr` (format 3) and `intpress.numcodecs` (format 2).
"""

import math
import operator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from intpress import _native
from intpress._native import IntpressError, __version__

if TYPE_CHECKING:
    from typing_extensions import Buffer

__all__ = ["IntpressError", "__version__", "compress", "decompress"]

# The native half names types as the command does.
_DTYPES = {
    f"{kind}{8 * size}{suffix}": np.dtype(f"{order}{kind}{size}")
    for order, suffix in [(">", "be"), ("<", "")]
    for kind in "ui"
    for size in [1, 2, 4, 8]
}
_ELEMENTS = {dtype.str: element for element, dtype in _DTYPES.items()}


def compress(
    array: ArrayLike,
    *,
    level: str = "default",
    code: str = "auto",
    penalty: str = "linear",
    transform: str = "auto",
    row_length: int | None = None,
    chunk_len: int | None = None,
    format_version: int | None = None,
) -> bytes:
    """Compresses an array of integers into the `.ipz` that the command makes of its `.npy` file.

    An array that is contiguous in C or Fortran order is not copied. Other threads run meanwhile,
    and must not write to it.

    Args:
        array: Integers of 8 to 64 bits, of any shape, strides and byte order.
        level: "fastest", "fast", "default" or "best".
        code: A code to force, such as "golomb:14".
        penalty: What the code is to minimise, such as "exp:1.1".
        transform: A transform to force, such as "none" or "delta".
        row_length: The width of an image or a table, if the shape does not tell it.
        chunk_len: The most values in a chunk, from 1024 to 2**22. The default is 2**18.
        format_version: 1, to write only what release 1.0 reads.

    Raises:
        TypeError: If the array is not of integers, or an option is unknown.
        ValueError: If an option cannot be obeyed.
    """
    if isinstance(array, np.ma.MaskedArray):
        raise TypeError("the mask would be lost: compress array.filled(), or array.data")
    values = np.asarray(array)
    fortran_order = values.flags.f_contiguous and not values.flags.c_contiguous
    layout = _element(values.dtype), list(values.shape), fortran_order

    settings = {"level": level, "code": code, "penalty": penalty, "transform": transform}
    for name, value in settings.items():
        if not isinstance(value, str):
            raise TypeError(f"{name} must be a string, not {value!r}")
    numbers = {"row_length": row_length, "chunk_len": chunk_len, "format_version": format_version}
    for name, number in numbers.items():
        if number is not None:
            settings[name] = str(operator.index(number))
    return _native.compress(_memory(values, fortran_order), layout, settings)


def decompress(
    data: "Buffer | NDArray[np.uint8]",
    *,
    dtype: DTypeLike | None = None,
    limit: int | None = 4 << 30,
) -> NDArray[np.integer[Any]]:
    """Decompresses an `.ipz` into a new array, with the dtype, shape and order that it had.

    Data that came from a raw file, from text or from several arrays gives a flat array.

    Args:
        data: Bytes, or any other contiguous buffer.
        dtype: The dtype to expect, in the byte order wanted. Values that came from text decode
            into any that holds them: by default the one they were compressed as, or else int64.
        limit: The most bytes that the array may take, or None for no limit. A few bytes can stand
            for very many values, so data from strangers calls for a low one.

    Raises:
        IntpressError: If the data is foreign, cut, damaged, of another dtype or past the limit.
    """
    view = memoryview(data)  # type: ignore[arg-type, unused-ignore]
    packed = view.cast("B") if view.nbytes else memoryview(b"")
    native_limit = None if limit is None else int(min(max(limit, 0), 2**64 - 1))
    element, shape, fortran_order = _native.layout(packed, native_limit)
    if dtype is not None:
        element = _element(np.dtype(dtype))

    size = math.prod(shape) * _DTYPES[element].itemsize
    if limit is not None and size > limit:
        raise IntpressError(
            f"the values take {size} bytes, past the limit of {limit}; "
            "pass a higher limit, or limit=None"
        )
    array = np.empty(shape, _DTYPES[element], order="F" if fortran_order else "C")
    _native.decompress_into(packed, _memory(array, fortran_order), (element, shape, fortran_order))
    return array


def _element(dtype: np.dtype[Any]) -> str:
    if dtype.kind not in "iu":
        raise TypeError(f"intpress takes only integers of 8 to 64 bits, not {dtype}")
    return _ELEMENTS[dtype.str]


def _memory(array: NDArray[Any], fortran_order: bool) -> NDArray[np.uint8]:
    """The array's bytes in that order: a view if they lie so, and else a copy."""
    return array.ravel("F" if fortran_order else "C").view(np.uint8)
