"""A high-throughput codec for NumPy arrays of integers, floats, truth values and times.

>>> import numpy as np, intpress
>>> data = intpress.compress(np.arange(6, dtype=np.int16).reshape(2, 3))
>>> intpress.decompress(data)
array([[0, 1, 2],
       [3, 4, 5]], dtype=int16)

`Writer`, `Reader` and `read_blocks` handle files that are larger than memory.
`open` reads and writes any file, such as a table, as `gzip.open` does.
`Model` codes many small blocks.
The codecs for Zarr are in `intpress.zarr` (format 3) and `intpress.numcodecs` (format 2).
"""

import contextlib
import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from intpress import _native
from intpress._arrays import (
    compress_array,
    dtype_of,
    element_of,
    memory_of,
    settings_of,
    thread_limit,
)
from intpress._exact import exact_array, exact_array_or_records
from intpress._model import Model
from intpress._native import IntpressError, __version__, release_scratch
from intpress._open import open as open
from intpress._reader import Info, Reader, bytes_of, info, read_blocks
from intpress._records import Records
from intpress._writer import Writer

with contextlib.suppress(ImportError):
    from intpress import _fsspec  # noqa: F401

if TYPE_CHECKING:
    from typing_extensions import Buffer

# Without `open`, so that `import *` does not hide the built-in one.
__all__ = [
    "Info",
    "IntpressError",
    "Model",
    "Reader",
    "Writer",
    "__version__",
    "compress",
    "decompress",
    "info",
    "read_blocks",
    "release_scratch",
]

_DEFAULT_LIMIT = 4 << 30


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
    verify: bool | None = None,
    threads: int | None = None,
) -> bytes:
    """Compresses an array into the `.ipz` that the command makes of its `.npy` file.

    An array that is contiguous in C or Fortran order is not copied. Other threads run meanwhile,
    and must not write to it.

    Args:
        array: Integers or floats of up to 64 bits, bool, datetime64 or timedelta64, of any shape,
            strides and byte order. Every bit comes back. A list, a table or a column is taken
            if NumPy makes such an array of it without changing a value. A structured array is
            coded field by field, and a table whose columns differ in dtype becomes one.
        level: "fastest", "fast", "default" or "best".
        code: A code to force, such as "golomb:14".
        penalty: What the code is to minimise, such as "exp:1.1".
        transform: A transform to force, such as "none" or "delta".
        row_length: The width of an image or a table, if the shape does not tell it.
        chunk_len: The most values in a chunk, from 1024 to 2**22. The default is 2**18.
        format_version: 1, to write only what release 1.0 reads, which is integers; or 2 for release
            1.1, which has no records.
        verify: Whether to decode each chunk as it is written, and compare. By default only "best"
            does. A chunk that differs is written without transforms, with a RuntimeWarning.
        threads: The most threads to use, or None for all cores. With 1, no pool is started.

    Raises:
        TypeError: If the array is of another dtype, a value is masked, null or would be rounded, or
            an option is unknown.
        ValueError: If an option cannot be obeyed.
    """
    settings = settings_of(
        {"level": level, "code": code, "penalty": penalty, "transform": transform},
        {"row_length": row_length, "chunk_len": chunk_len, "format_version": format_version},
        verify,
    )
    convert = exact_array if format_version in (1, 2) else exact_array_or_records
    return compress_array(convert(array), settings, threads, for_storage=False)


def decompress(
    data: "Buffer | NDArray[np.uint8]",
    *,
    dtype: DTypeLike | None = None,
    limit: int | None = _DEFAULT_LIMIT,
    out: NDArray[Any] | None = None,
    threads: int | None = None,
) -> NDArray[Any]:
    """Decompresses an `.ipz` into an array, with the dtype, shape and order that it had.

    Data that came from a raw file, from text or from several arrays gives a flat array.

    Args:
        data: Bytes, or any other contiguous buffer.
        dtype: The dtype to expect, in the byte order wanted. Values that came from text decode
            into any that holds them: by default the one they were compressed as, or else int64.
        limit: The most bytes that a new array may take, or None for no limit. A few bytes can stand
            for very many values, so data from strangers calls for a low one.
        out: The array to fill and to return, in place of a new one. It has the data's shape, or
            either is flat and they have the same size. No other thread may use it meanwhile, and
            after an error it may hold some of the values.
        threads: The most threads to use, or None for all cores. With 1, no pool is started.

    Raises:
        IntpressError: If the data is foreign, cut, damaged, of another dtype or shape, or past the
            limit.
    """
    packed = bytes_of(data)
    native_limit = None if limit is None else int(min(max(limit, 0), 2**64 - 1))
    element, shape, fortran_order = _native.layout(packed, native_limit)
    records = Records.of(_native.records(packed))
    if records is not None and [records.end] == shape:
        return _decompress_records(packed, records, dtype, limit, out, threads)
    if out is not None:
        _check_out(out, dtype, tuple(shape))
        dtype = out.dtype
    wanted = dtype_of(element) if dtype is None else np.dtype(dtype)
    layout = element_of(wanted), shape, fortran_order

    if out is None:
        _check_limit(math.prod(shape) * wanted.itemsize, limit)
    if out is not None and _can_decode_into(out, fortran_order, packed):
        array = np.asarray(out)
    else:
        array = np.empty(shape, wanted, order="F" if fortran_order else "C")
    _native.decompress_into(packed, memory_of(array, fortran_order), layout, thread_limit(threads))
    if out is None:
        return array
    if not np.may_share_memory(array, out):
        out[...] = array.reshape(out.shape)
    return out


def _decompress_records(
    packed: memoryview,
    records: Records,
    dtype: DTypeLike | None,
    limit: int | None,
    out: NDArray[Any] | None,
    threads: int | None,
) -> NDArray[Any]:
    if out is None:
        _check_limit(records.end - records.offset, limit)
    else:
        _check_out(out, dtype, records.shape)
    records.check(dtype if out is None else out.dtype)
    file = np.empty(records.end, np.uint8)
    _native.decompress_into(packed, file, ("u8", [len(file)], False), thread_limit(threads))
    flat = file[records.offset :].view(records.dtype)
    array = flat.reshape(records.shape, order="F" if records.fortran_order else "C")
    if out is None:
        return array
    out[...] = array.reshape(out.shape)
    return out


def _check_limit(size: int, limit: int | None) -> None:
    if limit is not None and size > limit:
        raise IntpressError(
            f"the values take {size} bytes, past the limit of {limit}; "
            "pass a higher limit, or limit=None"
        )


def _check_out(out: object, dtype: DTypeLike | None, shape: tuple[int, ...]) -> None:
    if not isinstance(out, np.ndarray) or isinstance(out, np.ma.MaskedArray):
        raise TypeError(f"out must be a NumPy array without a mask, not {type(out)}")
    if not out.flags.writeable:
        raise ValueError("out is read-only")
    if dtype is not None and np.dtype(dtype) != out.dtype:
        raise ValueError(f"dtype is {np.dtype(dtype)}, but out is of {out.dtype}")
    if out.shape != shape and (1 not in (out.ndim, len(shape)) or out.size != math.prod(shape)):
        raise IntpressError(f"the values have the shape {shape}, but out has {out.shape}")


def _can_decode_into(out: NDArray[Any], fortran_order: bool, packed: memoryview) -> bool:
    """Whether the memory of `out` is laid out as the values are, and lies apart from the data."""
    in_order = out.flags.f_contiguous and out.ndim > 1 if fortran_order else out.flags.c_contiguous
    is_aligned = out.ctypes.data % out.itemsize == 0
    return in_order and is_aligned and not np.may_share_memory(out, np.frombuffer(packed, np.uint8))
